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
}

impl Smoothing {
    pub fn new(device: Device) -> Result<Self, Error> {
        match device {
            Device::Cpu => Ok(Self::Cpu(Filters::default())),
            Device::Cuda => {
                Err(Error::Device("this build has no CUDA support: build it with the `cuda` feature".to_owned()))
            }
        }
    }

    /// Smooths the points in place and writes their smoothed triangle normals.
    pub fn run(
        &mut self,
        job: &mut Job<'_>,
        cloud: &mut OrganizedCloud,
        (laplacian, bilateral): (&Laplacian, &Bilateral),
        normals: &mut GridNormals,
    ) -> Result<(), Error> {
        match self {
            Self::Cpu(filters) => {
                job.begin(Stage::Laplacian);
                filters.laplacian(cloud, laplacian).map_err(Error::input)?;
                job.begin(Stage::Bilateral);
                filters.bilateral(cloud, bilateral, normals).map_err(Error::input)
            }
        }
    }
}
