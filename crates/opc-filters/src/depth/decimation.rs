//! Shrinking of a depth image by a whole factor.

use opc_mesh::Intrinsics;

use super::{DepthImage, vectorised};
use crate::error::{Error, require};

/// Each square block of pixels becomes the median of its measurements (the nearer of the two middle
/// ones), so no depth is invented between a foreground and its background.
///
/// Rows and columns that do not fill a block are dropped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decimation {
    /// The side of a block in pixels, from 1 (no change) to 8.
    pub magnitude: usize,
}

const MAX_MAGNITUDE: usize = 8;

impl Default for Decimation {
    fn default() -> Self {
        Self { magnitude: 2 }
    }
}

impl Decimation {
    /// Checks each option's range.
    pub fn validate(&self) -> Result<(), Error> {
        let side = self.magnitude;
        require((1..=MAX_MAGNITUDE).contains(&side), "decimation.magnitude", "from 1 to 8", side)
    }
}

impl DepthImage {
    /// Shrinks the image and changes the camera's intrinsics to match.
    ///
    /// ```
    /// # use opc_filters::depth::{Decimation, DepthImage};
    /// # let camera = opc_mesh::Camera::new(opc_mesh::Intrinsics::new(300.0, 300.0, 0.0, 0.0)?, 1000.0);
    /// let mut image = DepthImage::new(2, 2, vec![1000, 0, 1004, 3000], camera)?;
    /// image.decimate(&Decimation::default())?;
    /// assert_eq!(image.values(), [1004]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn decimate(&mut self, options: &Decimation) -> Result<(), Error> {
        options.validate()?;
        let side = options.magnitude;
        if side == 1 {
            return Ok(());
        }
        let (rows, cols) = (self.rows / side, self.cols / side);
        self.spare.resize(rows * cols, 0);
        for (row, shrunk) in self.spare.chunks_mut(cols.max(1)).enumerate() {
            let source = &self.values[row * side * self.cols..][..side * self.cols];
            match side {
                2 => vectorised(
                    #[inline(always)]
                    || halve(source, shrunk),
                ),
                _ => shrink(source, side, shrunk),
            }
        }
        std::mem::swap(&mut self.values, &mut self.spare);
        (self.rows, self.cols) = (rows, cols);

        // A new pixel's centre is the middle of its block, not the block's first pixel.
        let (Intrinsics { fx, fy, cx, cy }, side) = (self.camera.intrinsics, side as f64);
        let centre = |old: f64| (old - (side - 1.0) / 2.0) / side;
        self.camera.intrinsics = Intrinsics { fx: fx / side, fy: fy / side, cx: centre(cx), cy: centre(cy) };
        Ok(())
    }
}

/// One output row from `side` rows of the image.
fn shrink(source: &[u16], side: usize, shrunk: &mut [u16]) {
    let mut found = [0; MAX_MAGNITUDE * MAX_MAGNITUDE];
    for (column, median) in shrunk.iter_mut().enumerate() {
        let mut count = 0;
        for row in source.chunks(source.len() / side) {
            for &depth in &row[column * side..][..side] {
                found[count] = depth;
                count += usize::from(depth != 0);
            }
        }
        *median = match count {
            0 => 0,
            _ => *found[..count].select_nth_unstable((count - 1) / 2).1,
        };
    }
}

/// The usual case of `shrink`, as a sorting network that the compiler vectorises.
#[inline(always)]
fn halve(source: &[u16], shrunk: &mut [u16]) {
    let (upper, lower) = source.split_at(source.len() / 2);
    let blocks = upper.as_chunks::<2>().0.iter().zip(lower.as_chunks::<2>().0);
    // Subtracting 1 wraps "no measurement" round to the end of the order.
    let sorted = |&[a, b]: &[u16; 2]| {
        let (a, b) = (a.wrapping_sub(1), b.wrapping_sub(1));
        (a.min(b), a.max(b))
    };
    for (median, (upper, lower)) in shrunk.iter_mut().zip(blocks) {
        let ((a, b), (c, d)) = (sorted(upper), sorted(lower));
        let (least, middle) = (a.min(c), (a.max(c), b.min(d)));
        let three_or_four = middle.0.max(middle.1) != u16::MAX;
        *median = if three_or_four { middle.0.min(middle.1) } else { least }.wrapping_add(1);
    }
}
