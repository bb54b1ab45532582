//! Where images are smoothed.

use opc_filters::{Bilateral, Filters, Laplacian};
use opc_mesh::{GridNormals, OrganizedCloud};

use crate::job::Job;
use crate::{Error, Stage};

/// The processor that runs the Laplacian and bilateral filters of organized clouds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Device {
    /// The CPU's vector units.
    #[default]
    Cpu,
    /// An NVIDIA GPU. Needs the `cuda` feature and a driver.
    Cuda,
}

/// The two smoothing filters on one device.
pub(crate) enum Smoothing {
    Cpu(Filters),
    #[cfg(feature = "cuda")]
    Cuda(opc_filters_cuda::CudaFilters),
}

impl Smoothing {
    pub fn new(device: Device) -> Result<Self, Error> {
        match device {
            Device::Cpu => Ok(Self::Cpu(Filters::default())),
            #[cfg(feature = "cuda")]
            Device::Cuda => opc_filters_cuda::CudaFilters::new().map(Self::Cuda).map_err(cuda_error),
            #[cfg(not(feature = "cuda"))]
            Device::Cuda => {
                Err(Error::Device("this build has no CUDA support: build it with the `cuda` feature".to_owned()))
            }
        }
    }

    /// Writes the smoothed points of `raw` to `cloud`, and their smoothed triangle normals.
    pub fn run(
        &mut self,
        job: &mut Job<'_>,
        raw: &OrganizedCloud,
        cloud: &mut OrganizedCloud,
        (laplacian, bilateral): (&Laplacian, &Bilateral),
        normals: &mut GridNormals,
    ) -> Result<(), Error> {
        match self {
            Self::Cpu(filters) => {
                job.begin(Stage::Laplacian);
                filters.laplacian_into(raw, cloud, laplacian).map_err(Error::input)?;
                job.begin(Stage::Bilateral);
                filters.bilateral(cloud, bilateral, normals).map_err(Error::input)
            }
            #[cfg(feature = "cuda")]
            Self::Cuda(filters) => {
                // One stage for both: nothing comes back from the GPU between them.
                job.begin(Stage::Laplacian);
                cloud.clone_from(raw);
                filters.smooth(cloud, laplacian, bilateral, normals).map_err(cuda_error)
            }
        }
    }
}

#[cfg(feature = "cuda")]
fn cuda_error(error: opc_filters_cuda::Error) -> Error {
    match error {
        opc_filters_cuda::Error::Options(error) => Error::input(error),
        error => Error::Device(error.to_string()),
    }
}
