//! Smoothing in disparity, where a stereo camera's noise is the same at every distance.

use super::DepthImage;
use crate::error::{Error, require};

/// Makes a filter average disparities, as the RealSense SDK does between its two disparity transforms.
///
/// A step is then smoothed over if it is within this `delta` or within the filter's own, in metres.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Disparity {
    /// The distance between the camera's two lenses, in metres: 0.05 for a RealSense D435.
    pub baseline: f32,
    /// The largest step that is smoothed over (δ), in pixels of disparity. The SDK counts 32nds of a pixel.
    pub delta: f32,
}

impl Disparity {
    /// Takes the baseline in metres and the largest step in pixels.
    pub fn new(baseline: f32, delta: f32) -> Self {
        Self { baseline, delta }
    }

    pub(super) fn validate(&self) -> Result<(), Error> {
        require(self.baseline.is_normal() && self.baseline > 0.0, "disparity.baseline", "above 0", self.baseline)?;
        require(self.delta >= 0.0, "disparity.delta", "0 or more", self.delta)
    }
}

/// The values that a filter averages, and which two of them lie on one surface. 0 is no measurement.
pub(super) trait Domain: Copy {
    /// Whether the spatial filter compares a pixel with its neighbour as it was, not with the running mean.
    const COMPARES_NEIGHBOURS: bool;

    /// A depth's value, or a value's depth.
    fn convert(self, value: f32) -> f32;

    fn is_near(self, a: f32, b: f32) -> bool;

    /// One step of an edge-preserving running mean: `new` is drawn towards `mean` only if it and
    /// `last` are measurements of one surface.
    #[inline(always)]
    fn blend(self, new: f32, last: f32, mean: f32, alpha: f32) -> f32 {
        let same_surface = (new > 0.0) & (last > 0.0) & self.is_near(new, last);
        if same_surface { mean + alpha * (new - mean) } else { new }
    }
}

#[derive(Clone, Copy)]
pub(super) struct InDepth {
    pub max_step: f32,
}

impl Domain for InDepth {
    const COMPARES_NEIGHBOURS: bool = false;

    #[inline(always)]
    fn convert(self, value: f32) -> f32 {
        value
    }

    #[inline(always)]
    fn is_near(self, a: f32, b: f32) -> bool {
        (a - b).abs() <= self.max_step
    }
}

/// Values are reciprocal depths, which are disparities but for a factor.
#[derive(Clone, Copy)]
pub(super) struct InDisparity {
    max_step: f32,
    max_depth_step: f32,
}

impl InDisparity {
    pub fn new(image: &DepthImage, disparity: Disparity, metres: f32) -> Self {
        let factor = image.camera.intrinsics.fx.abs() as f32 * image.units(disparity.baseline);
        Self { max_step: disparity.delta / factor, max_depth_step: image.units(metres) }
    }
}

impl Domain for InDisparity {
    const COMPARES_NEIGHBOURS: bool = true;

    #[inline(always)]
    fn convert(self, value: f32) -> f32 {
        if value > 0.0 { 1.0 / value } else { 0.0 }
    }

    #[inline(always)]
    fn is_near(self, a: f32, b: f32) -> bool {
        let step = (a - b).abs();
        (step <= self.max_step) | (step <= self.max_depth_step * a * b)
    }
}
