//! The pixels of a depth image, whole or fractional.

use std::borrow::Cow;

use opc_filters::depth::DepthImage;
use opc_mesh::{Camera, OrganizedCloud};

use super::{Cloud, Data};
use crate::Error;

/// Fractional depths reach the depth filters, which work on 16 bits, in millimetres where that will do.
const FINEST_SCALE: f64 = 1000.0;
const MOST_STEPS: f64 = u16::MAX as f64;

/// Depths in the camera's unit, row after row.
#[derive(Debug, Clone)]
pub(crate) enum Depths<'a> {
    Whole(Cow<'a, [u16]>),
    Float(Cow<'a, [f32]>),
}

impl Cloud<'_> {
    /// The depth image with 0 in place of `marker`, if it holds that value.
    pub(crate) fn without_depth(&self, marker: u16) -> Option<Self> {
        let Data::Depth { rows, cols, depth: Depths::Whole(values), camera } = &self.data else { return None };
        (marker != 0 && values.contains(&marker)).then(|| {
            let depth = Depths::Whole(values.iter().map(|&value| if value == marker { 0 } else { value }).collect());
            Self { data: Data::Depth { rows: *rows, cols: *cols, depth, camera: *camera }, ..self.clone() }
        })
    }
}

impl Depths<'_> {
    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Whole(values) => values.len(),
            Self::Float(values) => values.len(),
        }
    }

    /// A pixel's depth, unless the camera saw nothing there.
    #[inline]
    pub fn get(&self, index: usize) -> Option<f64> {
        match self {
            Self::Whole(values) => Some(values[index]).filter(|&depth| depth != 0).map(f64::from),
            Self::Float(values) => Some(values[index]).filter(|depth| depth.is_finite() && *depth > 0.0).map(f64::from),
        }
    }

    #[inline(never)]
    pub fn point(&self, index: usize, cols: usize, camera: &Camera) -> [f64; 3] {
        let Some(depth) = self.get(index) else { return [f64::NAN; 3] };
        let (k, z) = (&camera.intrinsics, depth / camera.depth_scale);
        let (x, y) = (((index % cols) as f64 - k.cx) * z / k.fx, ((index / cols) as f64 - k.cy) * z / k.fy);
        match camera.pose {
            Some(pose) => std::array::from_fn(|i| pose[i][0] * x + pose[i][1] * y + pose[i][2] * z + pose[i][3]),
            None => [x, y, z],
        }
    }

    /// Fills `cloud` with the points of every `stride`-th row and column.
    pub fn back_project(
        &self,
        (rows, cols): (usize, usize),
        camera: &Camera,
        stride: usize,
        cloud: &mut OrganizedCloud,
    ) -> Result<(), opc_mesh::Error> {
        match self {
            Self::Whole(values) => cloud.load_depth(rows, cols, values, camera, stride),
            Self::Float(values) => cloud.load_float_depth(rows, cols, values, camera, stride),
        }
    }

    /// Fills the depth filters' `image`. `max_distance` is the key `depth.max_distance`.
    ///
    /// The step of fractional depths follows from that key and not from the frame, since the temporal
    /// filter starts afresh when the step changes.
    pub fn load_for_filters(
        &self,
        (rows, cols): (usize, usize),
        mut camera: Camera,
        max_distance: f64,
        image: &mut DepthImage,
    ) -> Result<(), Error> {
        if let Self::Whole(values) = self {
            return image.load(rows, cols, values, camera).map_err(Error::input);
        }
        let scale = if max_distance > 0.0 { FINEST_SCALE.min(MOST_STEPS / max_distance) } else { FINEST_SCALE };
        let rounded = |index| {
            let metres = self.get(index).unwrap_or(0.0) / camera.depth_scale;
            match (metres * scale).round() {
                steps if steps <= MOST_STEPS => Ok(steps as u16),
                _ if max_distance > 0.0 => Ok(0),
                _ => Err(Error::Input(format!(
                    "a depth of {metres} m is beyond the depth filters' {} m; set depth.max_distance to the farthest that matters",
                    MOST_STEPS / scale
                ))),
            }
        };
        let values = (0..self.len()).map(rounded).collect::<Result<Vec<_>, _>>()?;
        camera.depth_scale = scale;
        image.load(rows, cols, &values, camera).map_err(Error::input)
    }
}
