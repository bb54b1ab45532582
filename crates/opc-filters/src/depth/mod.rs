//! Filters for 16-bit depth images, in the manner of the Intel RealSense SDK's.
//!
//! The defaults are those of the paper's table, and all lengths are in metres. The paper's authors
//! smooth in [`Disparity`], where its deltas of 8 and 60 count 32nds of a pixel. There the results are
//! the SDK's to within a depth unit, except in filled holes.
//!
//! ```
//! use opc_filters::depth::{Decimation, DepthImage, Spatial, Temporal, TemporalOptions, Threshold};
//! use opc_mesh::{Camera, Intrinsics, OrganizedCloud};
//!
//! let camera = Camera::new(Intrinsics::new(300.0, 300.0, 211.5, 119.5)?, 1000.0);
//! let mut history = Temporal::default(); // keep it for the next frame
//!
//! let mut image = DepthImage::new(240, 424, vec![1500; 240 * 424], camera)?;
//! image.decimate(&Decimation::default())?;
//! history.filter(&mut image, &TemporalOptions::default())?;
//! image.spatial(&Spatial::default())?;
//! image.threshold(&Threshold::default())?;
//!
//! let mut cloud = OrganizedCloud::default();
//! cloud.load_depth(image.rows(), image.cols(), image.values(), image.camera(), 1)?;
//! assert_eq!((cloud.rows(), cloud.cols(), image.camera().intrinsics.fx), (120, 212, 150.0));
//! # Ok::<(), opc_filters::Error>(())
//! ```

mod decimation;
mod disparity;
mod spatial;
mod temporal;
mod threshold;

pub use decimation::Decimation;
pub use disparity::Disparity;
pub use spatial::Spatial;
pub use temporal::{Temporal, TemporalOptions};
pub use threshold::Threshold;

use opc_mesh::{Camera, simd::vectorised};

use crate::Error;

/// A row-major depth image with the camera that goes with it. Depth 0 means no measurement.
///
/// It owns the filters' scratch memory: [`load`](Self::load) each frame into the same one.
#[derive(Debug, Clone)]
pub struct DepthImage {
    rows: usize,
    cols: usize,
    values: Vec<u16>,
    camera: Camera,
    spare: Vec<u16>,
    planes: [Vec<f32>; 3],
}

impl DepthImage {
    /// Takes an image after checking its size and its camera.
    pub fn new(rows: usize, cols: usize, values: Vec<u16>, camera: Camera) -> Result<Self, Error> {
        check(rows, cols, values.len(), &camera)?;
        Ok(Self { rows, cols, values, camera, spare: Vec::new(), planes: Default::default() })
    }

    /// Replaces the image with a copy of another, reusing the memory.
    pub fn load(&mut self, rows: usize, cols: usize, values: &[u16], camera: Camera) -> Result<(), Error> {
        check(rows, cols, values.len(), &camera)?;
        (self.rows, self.cols, self.camera) = (rows, cols, camera);
        values.clone_into(&mut self.values);
        Ok(())
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// The depths, in the camera's units.
    pub fn values(&self) -> &[u16] {
        &self.values
    }

    /// The camera, whose intrinsics follow any decimation.
    pub fn camera(&self) -> &Camera {
        &self.camera
    }

    /// A length in metres, in depth units. The nudge undoes the rounding of a decimal such as 0.008
    /// to `f32`, so that a limit which is a whole number of units is met exactly.
    fn units(&self, metres: f32) -> f32 {
        let units = f64::from(metres) * self.camera.depth_scale;
        let nudged = if (units - units.round()).abs() < 1e-6 * units { units.round() } else { units };
        nudged as f32
    }
}

fn check(rows: usize, cols: usize, len: usize, camera: &Camera) -> Result<(), Error> {
    if rows.checked_mul(cols) != Some(len) {
        return Err(opc_mesh::Error::Shape { rows, cols, len }.into());
    }
    Ok(camera.validate()?)
}

/// The nearest whole depth, for a value from 0 to 65535.
#[inline(always)]
fn quantize(depth: f32) -> u16 {
    // Adding 2²³ leaves the rounded value in the low bits. Unlike `as u16`, this vectorises.
    (depth + 8_388_608.0).to_bits() as u16
}
