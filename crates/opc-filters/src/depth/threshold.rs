//! Removal of depths that are too near or too far.

use super::DepthImage;
use crate::error::{Error, require};

/// The range of depths to keep, both ends included.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Threshold {
    /// The least depth, in metres.
    pub min_distance: f32,
    /// The greatest depth, in metres; may be infinite.
    pub max_distance: f32,
}

impl Default for Threshold {
    fn default() -> Self {
        Self { min_distance: 0.0, max_distance: 2.5 }
    }
}

impl Threshold {
    /// Checks each option's range.
    pub fn validate(&self) -> Result<(), Error> {
        let (min, max) = (self.min_distance, self.max_distance);
        require(min >= 0.0, "threshold.min_distance", "0 or more", min)?;
        require(max > min, "threshold.max_distance", "more than min_distance", max)
    }
}

impl DepthImage {
    /// Sets depths outside the range to 0.
    ///
    /// ```
    /// # use opc_filters::depth::{DepthImage, Threshold};
    /// # let camera = opc_mesh::Camera::new(opc_mesh::Intrinsics::new(300.0, 300.0, 0.0, 0.0)?, 1000.0);
    /// let mut image = DepthImage::new(1, 3, vec![800, 2500, 2501], camera)?;
    /// image.threshold(&Threshold::default())?;
    /// assert_eq!(image.values(), [800, 2500, 0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn threshold(&mut self, options: &Threshold) -> Result<(), Error> {
        options.validate()?;
        let kept = self.units(options.min_distance)..=self.units(options.max_distance);
        for depth in &mut self.values {
            *depth = if kept.contains(&f32::from(*depth)) { *depth } else { 0 };
        }
        Ok(())
    }
}
