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
    pub fn new() -> Result<Self, Error> {
        gpu::Gpu::open().map(Self)
    }

    /// The GPU's name, as its driver gives it.
    pub fn device_name(&self) -> &str {
        self.0.name()
    }

    /// Smooths the points in place and computes their smoothed normals, with one upload and one download.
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
    pub fn laplacian(&mut self, cloud: &mut OrganizedCloud, options: &Laplacian) -> Result<(), Error> {
        options.validate()?;
        let mut planes = self.0.run(cloud, Some(options), None)?;
        unpack(&mut planes, cloud.offsets_mut());
        Ok(())
    }

    /// Only computes smoothed normals, like [`opc_filters::Filters::bilateral`].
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
