//! Smoothing of each pixel over successive frames.

use opc_mesh::Intrinsics;

use super::disparity::{Domain, InDepth, InDisparity};
use super::{DepthImage, Disparity, quantize, vectorised};
use crate::error::{Error, require, require_fraction};

/// The settings of a running mean over frames that starts afresh at every jump in depth.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct TemporalOptions {
    /// The weight of the new frame against the running mean (α), from 0 to 1; 1 smooths nothing.
    pub alpha: f32,
    /// The largest change that is smoothed over (δ), in metres.
    pub delta: f32,
    /// When a missing pixel keeps its last depth, numbered as in the SDK. It must have been measured in:
    ///
    /// | 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 |
    /// |---|---|---|---|---|---|---|---|---|
    /// | (off) | 8 of the last 8 frames | 2 of 3 | 2 of 4 | 2 of 8 | 1 of 2 | 1 of 5 | 1 of 8 | any frame |
    pub persistence: u8,
    /// Smooth disparities instead of depths.
    pub disparity: Option<Disparity>,
}

/// For each persistence mode: how many measurements are needed, in how many of the last frames.
const PERSISTENCE: [(u8, u32); 9] = [(1, 0), (8, 8), (2, 3), (2, 4), (2, 8), (1, 2), (1, 5), (1, 8), (0, 0)];

impl Default for TemporalOptions {
    fn default() -> Self {
        Self { alpha: 0.3, delta: 0.06, persistence: 2, disparity: None }
    }
}

impl TemporalOptions {
    /// Checks each option's range.
    pub fn validate(&self) -> Result<(), Error> {
        require_fraction("temporal.alpha", self.alpha)?;
        require(self.delta >= 0.0, "temporal.delta", "0 or more", self.delta)?;
        self.disparity.iter().try_for_each(Disparity::validate)?;
        let mode = self.persistence;
        require(usize::from(mode) < PERSISTENCE.len(), "temporal.persistence", "from 0 to 8", mode)
    }
}

/// The temporal filter, which holds the history of one camera's frames.
///
/// A frame of another size, depth scale or intrinsics restarts the history.
#[derive(Debug, Clone, Default)]
pub struct Temporal {
    /// Rows, columns, depth scale and intrinsics of the frames so far, and whether the means are disparities.
    format: Option<(usize, usize, f64, Intrinsics, bool)>,
    /// Each pixel's running mean. It is not rounded, or it would stop short of a steady depth.
    means: Vec<f32>,
    /// A bit for each of the last 8 frames that measured the pixel, the latest lowest.
    measured: Vec<u8>,
}

impl Temporal {
    /// Forgets all earlier frames.
    pub fn reset(&mut self) {
        self.format = None;
    }

    /// Smooths `image` with the frames before it, and adds it to the history.
    ///
    /// ```
    /// # use opc_filters::depth::{DepthImage, Temporal, TemporalOptions};
    /// # let camera = opc_mesh::Camera::new(opc_mesh::Intrinsics::new(300.0, 300.0, 0.0, 0.0)?, 1000.0);
    /// let (mut history, options) = (Temporal::default(), TemporalOptions::default());
    /// let mut image = DepthImage::new(1, 2, vec![1000, 1000], camera)?;
    /// history.filter(&mut image, &options)?;
    /// image.load(1, 2, &[1010, 1500], camera)?;
    /// history.filter(&mut image, &options)?;
    /// assert_eq!(image.values(), [1003, 1500], "noise is damped, and motion is not");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn filter(&mut self, image: &mut DepthImage, options: &TemporalOptions) -> Result<(), Error> {
        options.validate()?;
        let camera = image.camera;
        let format = Some((image.rows, image.cols, camera.depth_scale, camera.intrinsics, options.disparity.is_some()));
        if self.format != format {
            self.format = format;
            self.means.clear();
            self.means.resize(image.values.len(), 0.0);
            self.measured.clear();
            self.measured.resize(image.values.len(), 0);
        }
        match options.disparity {
            Some(disparity) => self.add(InDisparity::new(image, disparity, options.delta), image, options),
            None => self.add(InDepth { max_step: image.units(options.delta) }, image, options),
        }
        Ok(())
    }

    fn add(&mut self, domain: impl Domain, image: &mut DepthImage, options: &TemporalOptions) {
        let alpha = options.alpha;
        let (needed, frames) = PERSISTENCE[usize::from(options.persistence)];
        let recent = ((1_u32 << frames) - 1) as u8;
        let pixels = image.values.iter_mut().zip(&mut self.means).zip(&mut self.measured);
        vectorised(
            #[inline(always)]
            move || {
                for ((depth, mean), measured) in pixels {
                    let present = *depth != 0;
                    let persists = (*measured & recent).count_ones() as u8 >= needed;
                    let blended = domain.blend(domain.convert(f32::from(*depth)), *mean, *mean, alpha);
                    *mean = if present { blended } else { *mean };
                    *depth = if present | persists { quantize(domain.convert(*mean)) } else { 0 };
                    *measured = (*measured << 1) | u8::from(present);
                }
            },
        );
    }
}
