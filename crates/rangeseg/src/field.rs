//! The image as the refinement reads it: weighted rays, with a margin that spares all edge cases.

use crate::lanes::{Lanes, with_lanes};
use crate::sums::Sums;

/// The side of a cell, the smallest square that gets a plane of its own.
pub(crate) const CELL: usize = 4;
/// The pixels that a line of the cache holds.
pub(crate) const PIXELS_A_LINE: usize = 4;
/// The side of a tile, the square of pixels that is labelled in one go.
pub(crate) const TILE: usize = 12;
/// The invalid pixels around the image.
pub(crate) const MARGIN: usize = CELL;

/// The last component of a missing pixel that is [bridged](crate::gaps). It is too small to add to any sum.
pub(crate) const BRIDGED: f32 = -1e-18;

/// Each pixel's `q` (see [`super::sums`]). An invalid pixel is all zero, so it adds
/// nothing to any sum and fits every plane alike.
#[derive(Debug, Default)]
pub(crate) struct Field {
    pub width: usize,
    pub height: usize,
    /// The columns of the image itself.
    cols: usize,
    pub q: Vec<[f32; 4]>,
    /// The sums of each cell, row by row.
    pub cells: Vec<Sums>,
    /// Each cell's [variance](Sums::variance).
    pub variances: Vec<f64>,
}

impl Field {
    /// The height and width for an image of so many rows and columns.
    pub fn shape_for(rows: usize, cols: usize) -> [usize; 2] {
        let [height, width] = [rows, cols].map(|len| len.next_multiple_of(TILE) + 2 * MARGIN);
        // Rows a power of two apart would all fall into the same few cache sets.
        [height, width + if width.is_multiple_of(128) { 2 * CELL } else { 0 }]
    }

    /// Makes room for an image, which must then be written in full.
    pub fn reshape(&mut self, [rows, cols]: [usize; 2]) {
        ([self.height, self.width], self.cols) = (Self::shape_for(rows, cols), cols);
        let len = self.width * self.height;
        self.q.resize(len, [0.0; 4]);
        self.cells.resize(len / (CELL * CELL), Sums::default());
        self.variances.resize(self.cells.len(), 0.0);
    }

    /// A pixel's index in the image, which has no margin.
    pub fn in_image(&self, pixel: u32) -> u32 {
        let (width, margin) = (self.width as u32, MARGIN as u32);
        (pixel / width - margin) * self.cols as u32 + pixel % width - margin
    }

    /// The first pixel of a cell, given by its index among the cells.
    pub fn corner(&self, cell: usize) -> usize {
        let across = self.width / CELL;
        (cell / across * self.width + cell % across) * CELL
    }

    /// The sums of some pixels.
    pub fn sums(&self, pixels: impl Iterator<Item = usize>) -> Sums {
        with_lanes!(|s| {
            let mut sums = Sums::default();
            for pixel in pixels {
                sums = s.add_pixel(sums, &self.q[pixel]);
            }
            sums
        })
    }

    /// The pixels of a cell, given by its index among the cells.
    pub fn cell_pixels(&self, cell: usize) -> impl Iterator<Item = usize> + use<> {
        let (width, corner) = (self.width, self.corner(cell));
        (0..CELL * CELL).map(move |pixel| corner + pixel / CELL * width + pixel % CELL)
    }
}

/// Sums a row of cells, from the rows of pixels that start `width` apart in `q`.
#[inline(always)]
pub(crate) fn sum_cells(simd: impl Lanes, q: &[[f32; 4]], width: usize, cells: &mut [Sums], variances: &mut [f64]) {
    let line = |line: usize| &q[line * width..].as_chunks::<CELL>().0[..cells.len()];
    let lines = [line(0), line(1), line(2), line(3)];
    for (col, cell) in cells.iter_mut().enumerate() {
        let mut sums = Sums::default();
        for line in lines {
            for pixel in &line[col] {
                sums = simd.add_pixel(sums, pixel);
            }
        }
        *cell = sums;
    }
    // A loop of its own, so that the divisions of several cells overlap.
    for (variance, cell) in variances.iter_mut().zip(cells) {
        *variance = cell.variance();
    }
}
