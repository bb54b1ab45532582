//! Edge-preserving smoothing within one depth image.

use super::disparity::{Domain, InDepth, InDisparity};
use super::{DepthImage, Disparity, quantize, vectorised};
use crate::error::{Error, require, require_fraction, require_iterations};

/// A running mean along each row and back, then along each column and back, that starts afresh at
/// every jump in depth.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Spatial {
    /// The weight of a pixel against the running mean (α), from 0 to 1; 1 smooths nothing.
    pub alpha: f32,
    /// The largest step that is smoothed over (δ), in metres.
    pub delta: f32,
    /// The number of passes (the SDK's "magnitude"), at most 1000.
    pub iterations: u32,
    /// A missing pixel takes the nearest depth in its row if that is at most this many pixels away.
    /// The SDK's hole-fill modes 0 to 4 stand for 0, 2, 4, 8 and 16 pixels.
    pub hole_fill: usize,
    /// Smooth disparities instead of depths.
    pub disparity: Option<Disparity>,
}

impl Default for Spatial {
    fn default() -> Self {
        Self { alpha: 0.35, delta: 0.008, iterations: 2, hole_fill: 2, disparity: None }
    }
}

impl Spatial {
    /// Checks each option's range.
    pub fn validate(&self) -> Result<(), Error> {
        require_fraction("spatial.alpha", self.alpha)?;
        require(self.delta >= 0.0, "spatial.delta", "0 or more", self.delta)?;
        self.disparity.iter().try_for_each(Disparity::validate)?;
        require_iterations("spatial.iterations", self.iterations)
    }
}

impl DepthImage {
    /// Smooths the image, then fills the edges of its holes.
    ///
    /// ```
    /// # use opc_filters::depth::{DepthImage, Spatial};
    /// # let camera = opc_mesh::Camera::new(opc_mesh::Intrinsics::new(300.0, 300.0, 0.0, 0.0)?, 1000.0);
    /// let mut image = DepthImage::new(1, 4, vec![1000, 1006, 2000, 0], camera)?;
    /// image.spatial(&Spatial::default())?;
    /// assert!(image.values()[0].abs_diff(image.values()[1]) <= 1, "noise is smoothed");
    /// assert_eq!(image.values()[2..], [2000, 2000], "the jump stays, and the hole is filled");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn spatial(&mut self, options: &Spatial) -> Result<(), Error> {
        options.validate()?;
        if self.values.is_empty() {
            return Ok(());
        }
        match options.disparity {
            Some(disparity) => self.smooth(InDisparity::new(self, disparity, options.delta), options),
            None => self.smooth(InDepth { max_step: self.units(options.delta) }, options),
        }
        for row in self.values.chunks_mut(self.cols) {
            fill_holes(row, options.hole_fill);
        }
        Ok(())
    }

    fn smooth(&mut self, domain: impl Domain, options: &Spatial) {
        let (rows, cols, [upright, turned, neighbours]) = (self.rows, self.cols, &mut self.planes);
        upright.clear();
        upright.extend(self.values.iter().map(|&depth| domain.convert(depth.into())));
        turned.resize(upright.len(), 0.0);
        for _ in 0..options.iterations {
            // A running mean vectorises only across its direction, so rows are smoothed as columns.
            transpose(upright, cols, turned);
            smooth_columns(turned, rows, options.alpha, domain, neighbours);
            transpose(turned, rows, upright);
            smooth_columns(upright, cols, options.alpha, domain, neighbours);
        }
        for (depth, &smooth) in self.values.iter_mut().zip(&*upright) {
            *depth = quantize(domain.convert(smooth));
        }
    }
}

fn transpose(image: &[f32], cols: usize, turned: &mut [f32]) {
    // So many rows at a time that each visit to an output row fills a cache line.
    const TILE: usize = 16;
    let rows = image.len() / cols;
    for (index, tile) in image.chunks(TILE * cols).enumerate() {
        let height = tile.len() / cols;
        for (column, turned_row) in turned.chunks_exact_mut(rows).enumerate() {
            for (row, value) in turned_row[index * TILE..][..height].iter_mut().enumerate() {
                *value = tile[row * cols + column];
            }
        }
    }
}

/// The running mean down each column and up again.
fn smooth_columns(image: &mut [f32], cols: usize, alpha: f32, domain: impl Domain, neighbours: &mut Vec<f32>) {
    vectorised(
        #[inline(always)]
        || {
            smooth_along(image.chunks_exact_mut(cols), alpha, domain, neighbours);
            smooth_along(image.chunks_exact_mut(cols).rev(), alpha, domain, neighbours);
        },
    );
}

/// `neighbours` holds the previous row as it was before it was smoothed.
#[inline(always)]
fn smooth_along<'a, D: Domain>(
    mut rows: impl Iterator<Item = &'a mut [f32]>,
    alpha: f32,
    domain: D,
    neighbours: &mut Vec<f32>,
) {
    let mut previous = rows.next().unwrap_or_default();
    (*previous).clone_into(neighbours);
    for row in rows {
        for ((value, &mean), neighbour) in row.iter_mut().zip(&*previous).zip(&mut *neighbours) {
            let last = if D::COMPARES_NEIGHBOURS { std::mem::replace(neighbour, *value) } else { mean };
            *value = domain.blend(*value, last, mean, alpha);
        }
        previous = row;
    }
}

/// Extends the measurements on both sides of each gap into it; the left one wins a tie.
fn fill_holes(row: &mut [u16], radius: usize) {
    let mut end = 0;
    while let Some(skipped) = row[end..].iter().position(|&depth| depth == 0) {
        let start = end + skipped;
        let len = row[start..].iter().take_while(|&&depth| depth == 0).count();
        end = start + len;
        let (left, right) = (row[..start].last().copied(), row.get(end).copied());
        let left_share = match (left, right) {
            (None, _) => 0,
            (_, None) => len,
            _ => len.div_ceil(2),
        };
        row[start..start + left_share.min(radius)].fill(left.unwrap_or(0));
        row[end - (len - left_share).min(radius)..end].fill(right.unwrap_or(0));
    }
}
