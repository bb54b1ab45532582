#![doc = include_str!("../README.md")]

mod error;
#[cfg_attr(gpu, path = "gpu/mod.rs")]
#[cfg_attr(not(gpu), path = "no_gpu.rs")]
mod gpu;

pub use error::Error;

use opc_filters::{Bilateral, Laplacian};
use opc_mesh::{GridNormals, OrganizedCloud};

/// The smoothing filters of [`opc_filters::Filters`] on a GPU.
///
/// It owns the stream and the buffers, so keep one for a stream of frames. It may move between threads.
#[derive(Debug)]
pub struct CudaFilters(gpu::Gpu);

impl CudaFilters {
    /// Loads the driver, and the kernels on the first GPU. `CUDA_VISIBLE_DEVICES` chooses which that is.
    ///
    /// ```
    /// match opc_filters_cuda::CudaFilters::new() {
    ///     Ok(gpu) => println!("smoothing on {}", gpu.device_name()),
    ///     Err(why) => assert!(why.to_string().contains("CUDA")),
    /// }
    /// ```
    pub fn new() -> Result<Self, Error> {
        gpu::Gpu::open().map(Self)
    }

    /// The GPU's name, as its driver gives it.
    pub fn device_name(&self) -> &str {
        self.0.name()
    }

    /// Smooths the points in place and computes their smoothed normals, with one upload and one download.
    ///
    /// ```
    /// # use opc_filters::{Bilateral, Laplacian};
    /// # let wall: Vec<[f32; 3]> = (0..25).map(|i| [(i % 5) as f32 / 50.0, (i / 5) as f32 / 50.0, 2.0]).collect();
    /// let (mut cloud, mut normals) = (opc_mesh::OrganizedCloud::default(), opc_mesh::GridNormals::default());
    /// cloud.load(5, 5, &wall, 1, [0.0; 3])?;
    /// if let Ok(mut gpu) = opc_filters_cuda::CudaFilters::new() {
    ///     gpu.smooth(&mut cloud, &Laplacian::default(), &Bilateral::default(), &mut normals)?;
    ///     assert!(normals.first.get(12)[2] < -0.999, "the wall faces the sensor");
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn smooth(
        &mut self,
        cloud: &mut OrganizedCloud,
        laplacian: &Laplacian,
        bilateral: &Bilateral,
        normals: &mut GridNormals,
    ) -> Result<(), Error> {
        laplacian.validate()?;
        bilateral.validate()?;
        let mut planes = self.0.run(cloud, Some(laplacian), Some(bilateral))?;
        unpack(&mut planes, cloud.offsets_mut());
        unpack(&mut planes, normals.planes_for(cloud.grid()));
        Ok(())
    }

    /// Only smooths the points, like [`opc_filters::Filters::laplacian`].
    ///
    /// ```
    /// # let mut wall: Vec<[f32; 3]> = (0..9).map(|i| [(i % 3) as f32 / 10.0, (i / 3) as f32 / 10.0, 2.0]).collect();
    /// wall[4][2] = 2.02; // the middle of a wall 2 m away
    /// let mut cloud = opc_mesh::OrganizedCloud::default();
    /// cloud.load(3, 3, &wall, 1, [0.0; 3])?;
    /// if let Ok(mut gpu) = opc_filters_cuda::CudaFilters::new() {
    ///     gpu.laplacian(&mut cloud, &opc_filters::Laplacian::default())?;
    ///     assert!((cloud.points().position(4)[2] - 2.0).abs() < 1e-3);
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn laplacian(&mut self, cloud: &mut OrganizedCloud, options: &Laplacian) -> Result<(), Error> {
        options.validate()?;
        let mut planes = self.0.run(cloud, Some(options), None)?;
        unpack(&mut planes, cloud.offsets_mut());
        Ok(())
    }

    /// Only computes smoothed normals, like [`opc_filters::Filters::bilateral`].
    ///
    /// ```
    /// # let wall: Vec<[f32; 3]> = (0..25).map(|i| [(i % 5) as f32 / 50.0, (i / 5) as f32 / 50.0, 2.0]).collect();
    /// let (mut cloud, mut normals) = (opc_mesh::OrganizedCloud::default(), opc_mesh::GridNormals::default());
    /// cloud.load(5, 5, &wall, 1, [0.0; 3])?;
    /// if let Ok(mut gpu) = opc_filters_cuda::CudaFilters::new() {
    ///     gpu.bilateral(&cloud, &opc_filters::Bilateral::default(), &mut normals)?;
    ///     assert!(normals.first.get(12)[2] < -0.999, "the wall faces the sensor");
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn bilateral(
        &mut self,
        cloud: &OrganizedCloud,
        options: &Bilateral,
        normals: &mut GridNormals,
    ) -> Result<(), Error> {
        options.validate()?;
        let mut planes = self.0.run(cloud, None, Some(options))?;
        unpack(&mut planes, normals.planes_for(cloud.grid()));
        Ok(())
    }
}

/// Moves the first planes of a download into their places.
fn unpack<const N: usize>(download: &mut &[f32], planes: [&mut [f32]; N]) {
    for plane in planes {
        let (values, rest) = download.split_at(plane.len());
        plane.copy_from_slice(values);
        *download = rest;
    }
}
