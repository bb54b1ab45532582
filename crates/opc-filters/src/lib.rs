#![doc = include_str!("../README.md")]

mod bands;
mod bilateral;
pub mod depth;
mod error;
mod lanes;
mod laplacian;
mod options;
mod stencil;
mod strips;
mod vec3;

pub use error::Error;
pub use options::{Bilateral, Laplacian};

use opc_mesh::{GridNormals, OrganizedCloud, simd};

/// The smoothing filters. It owns their scratch memory, so keep one for a stream of frames.
#[derive(Debug, Clone)]
pub struct Filters {
    level: pulp::Arch,
    scratch: Vec<bands::Scratch>,
    spare: OrganizedCloud,
}

impl Default for Filters {
    fn default() -> Self {
        Self::with_level(simd::arch())
    }
}

impl Filters {
    /// Filters that use one of `simd::levels` instead of the widest, for tests.
    #[doc(hidden)]
    pub fn with_level(level: pulp::Arch) -> Self {
        Self { level, scratch: Vec::new(), spare: OrganizedCloud::default() }
    }

    /// Smooths the points in place. Invalid points stay invalid, and valid ones valid.
    ///
    /// ```
    /// use opc_filters::{Filters, Laplacian};
    ///
    /// // A wall 2 m away, whose middle point is 2 cm off.
    /// let mut wall: Vec<[f32; 3]> = (0..9).map(|i| [(i % 3) as f32 / 10.0, (i / 3) as f32 / 10.0, 2.0]).collect();
    /// wall[4][2] = 2.02;
    /// let mut cloud = opc_mesh::OrganizedCloud::default();
    /// cloud.load(3, 3, &wall, 1, [0.0; 3])?;
    ///
    /// Filters::default().laplacian(&mut cloud, &Laplacian::default())?;
    /// assert!((cloud.points().position(4)[2] - 2.0).abs() < 1e-3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn laplacian(&mut self, cloud: &mut OrganizedCloud, options: &Laplacian) -> Result<(), Error> {
        options.validate()?;
        for plan in laplacian::plans(cloud, options) {
            self.laplacian_in_place(cloud, options, plan);
        }
        Ok(())
    }

    /// Like [`laplacian`](Self::laplacian), but leaves `cloud` as it is and overwrites `smoothed`.
    ///
    /// ```
    /// use opc_filters::{Filters, Laplacian};
    /// use opc_mesh::OrganizedCloud;
    ///
    /// # let mut wall: Vec<[f32; 3]> = (0..9).map(|i| [(i % 3) as f32 / 10.0, (i / 3) as f32 / 10.0, 2.0]).collect();
    /// # wall[4][2] = 2.02;
    /// let (mut raw, mut smoothed) = (OrganizedCloud::default(), OrganizedCloud::default());
    /// raw.load(3, 3, &wall, 1, [0.0; 3])?; // as for `laplacian`
    /// Filters::default().laplacian_into(&raw, &mut smoothed, &Laplacian::default())?;
    /// assert!(raw.points().position(4)[2] > 2.019 && smoothed.points().position(4)[2] < 2.001);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn laplacian_into(
        &mut self,
        cloud: &OrganizedCloud,
        smoothed: &mut OrganizedCloud,
        options: &Laplacian,
    ) -> Result<(), Error> {
        options.validate()?;
        let mut plans = laplacian::plans(cloud, options);
        match plans.next() {
            Some(plan) => laplacian::smooth(self.level, &mut self.scratch, cloud, options, plan, smoothed),
            None => smoothed.clone_from(cloud),
        }
        plans.for_each(|plan| self.laplacian_in_place(smoothed, options, plan));
        Ok(())
    }

    fn laplacian_in_place(&mut self, cloud: &mut OrganizedCloud, options: &Laplacian, plan: stencil::Plan) {
        laplacian::smooth(self.level, &mut self.scratch, cloud, options, plan, &mut self.spare);
        std::mem::swap(cloud, &mut self.spare);
    }

    /// Computes each triangle's unit normal and smooths it; with no iterations, only computes it.
    ///
    /// A triangle with an invalid corner or no area gets NaN.
    ///
    /// ```
    /// use opc_filters::{Bilateral, Filters};
    /// use opc_mesh::{GridNormals, OrganizedCloud};
    ///
    /// let wall: Vec<[f32; 3]> = (0..25).map(|i| [(i % 5) as f32 / 50.0, (i / 5) as f32 / 50.0, 2.0]).collect();
    /// let (mut cloud, mut normals) = (OrganizedCloud::default(), GridNormals::default());
    /// cloud.load(5, 5, &wall, 1, [0.0; 3])?;
    ///
    /// Filters::default().bilateral(&cloud, &Bilateral::default(), &mut normals)?;
    /// assert!(normals.first.get(12)[2] < -0.999, "the middle cell faces the sensor");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn bilateral(
        &mut self,
        cloud: &OrganizedCloud,
        options: &Bilateral,
        normals: &mut GridNormals,
    ) -> Result<(), Error> {
        options.validate()?;
        bilateral::smooth(self.level, &mut self.scratch, cloud, options, normals);
        Ok(())
    }
}
