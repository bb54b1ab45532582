//! Edge-preserving smoothing within one depth image.

use super::{DepthImage, blend, quantize, vectorised};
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
}

impl Default for Spatial {
    fn default() -> Self {
        Self { alpha: 0.35, delta: 0.008, iterations: 2, hole_fill: 2 }
    }
}

impl Spatial {
    /// Checks each option's range.
    pub fn validate(&self) -> Result<(), Error> {
        require_fraction("spatial.alpha", self.alpha)?;
        require(self.delta >= 0.0, "spatial.delta", "0 or more", self.delta)?;
        require_iterations("spatial.iterations", self.iterations)
    }
}

impl DepthImage {
    /// Smooths the image, then fills the edges of its holes.
    pub fn spatial(&mut self, options: &Spatial) -> Result<(), Error> {
        options.validate()?;
        if self.values.is_empty() {
            return Ok(());
        }
        let (rows, cols, max_step) = (self.rows, self.cols, self.units(options.delta));
        let [upright, turned] = &mut self.planes;
        upright.clear();
        upright.extend(self.values.iter().map(|&depth| f32::from(depth)));
        turned.resize(upright.len(), 0.0);
        for _ in 0..options.iterations {
            // A running mean vectorises only across its direction, so rows are smoothed as columns.
            transpose(upright, cols, turned);
            smooth_columns(turned, rows, options.alpha, max_step);
            transpose(turned, rows, upright);
            smooth_columns(upright, cols, options.alpha, max_step);
        }
        for (depth, &smooth) in self.values.iter_mut().zip(&*upright) {
            *depth = quantize(smooth);
        }
        for row in self.values.chunks_mut(cols) {
            fill_holes(row, options.hole_fill);
        }
        Ok(())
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
fn smooth_columns(image: &mut [f32], cols: usize, alpha: f32, max_step: f32) {
    vectorised(
        #[inline(always)]
        || {
            smooth_along(image.chunks_exact_mut(cols), alpha, max_step);
            smooth_along(image.chunks_exact_mut(cols).rev(), alpha, max_step);
        },
    );
}

#[inline(always)]
fn smooth_along<'a>(mut rows: impl Iterator<Item = &'a mut [f32]>, alpha: f32, max_step: f32) {
    let mut previous = rows.next().unwrap_or_default();
    for row in rows {
        for (depth, &mean) in row.iter_mut().zip(&*previous) {
            *depth = blend(*depth, mean, alpha, max_step);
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
