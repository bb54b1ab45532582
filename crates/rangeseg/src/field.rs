//! The image as the refinement reads it: weighted rays, with a margin that spares all edge cases.

use opc_mesh::OrganizedCloud;
use rayon::prelude::*;

use crate::sums::{Sums, products};
use crate::tuning::layers::LINES;
use planefit::simd::vectorised;

/// The side of a cell, the smallest square that gets a plane of its own.
pub(crate) const CELL: usize = 4;
/// The side of a tile, the square of pixels that is labelled in one go.
pub(crate) const TILE: usize = 12;
/// The invalid pixels around the image.
pub(crate) const MARGIN: usize = CELL;

/// The last component of a missing pixel that is [bridged](crate::gaps). It is too small to add to any sum.
pub(crate) const BRIDGED: f32 = -1e-18;

/// Each pixel's `q` (see [`super::sums`]), one plane a component. An invalid pixel is all zero, so
/// it adds nothing to any sum and fits every plane alike.
#[derive(Debug, Default)]
pub(crate) struct Field {
    pub width: usize,
    pub height: usize,
    /// The columns of the image itself.
    cols: usize,
    pub q: [Vec<f32>; 4],
    pub inverse_range: Vec<f32>,
    /// The sums of each cell, row by row.
    pub cells: Vec<Sums>,
    /// The misfit of each cell's own plane.
    pub misfits: Vec<f64>,
}

impl Field {
    /// Takes the rays with no weights. `sensor` is relative to the cloud's origin.
    pub fn load(&mut self, cloud: &OrganizedCloud, sensor: [f32; 3], mask: Option<&[bool]>) {
        let (rows, cols) = (cloud.rows(), cloud.cols());
        self.cols = cols;
        [self.height, self.width] = [rows, cols].map(|len| len.next_multiple_of(TILE) + 2 * MARGIN);
        // Rows a power of two apart would all fall into the same few cache sets.
        self.width += if self.width.is_multiple_of(128) { 2 * CELL } else { 0 };
        let (width, len, points) = (self.width, self.width * self.height, cloud.offsets());
        let [x, y, z, _] = &mut self.q;
        let [x, y, z, w] = [x, y, z, &mut self.inverse_range].map(|plane| {
            plane.resize(len, 0.0);
            plane.par_chunks_mut(width)
        });
        (x, y, z, w).into_par_iter().enumerate().with_min_len(16).for_each(|(row, (x, y, z, w))| {
            [&mut *x, &mut *y, &mut *z, &mut *w].into_iter().for_each(|plane| plane.fill(0.0));
            let Some(at) = row.checked_sub(MARGIN).filter(|&row| row < rows).map(|row| row * cols) else { return };
            let mut out = [x, y, z, w].map(|plane| &mut plane[MARGIN..][..cols]);
            let points = points.map(|plane| &plane[at..][..cols]);
            vectorised(
                #[inline(always)]
                || rays(points, sensor, &mut out),
            );
            for (col, _) in
                mask.into_iter().flat_map(|mask| mask[at..][..cols].iter().enumerate()).filter(|(_, kept)| !**kept)
            {
                out.iter_mut().for_each(|plane| plane[col] = 0.0);
            }
        });
        self.q[3].clone_from(&self.inverse_range);
    }

    /// Sums the cells, once the pixels are weighted.
    pub fn sum_cells(&mut self) {
        let width = self.width;
        let (mut cells, mut misfits) = (std::mem::take(&mut self.cells), std::mem::take(&mut self.misfits));
        cells.resize(self.width * self.height / (CELL * CELL), Sums::default());
        misfits.resize(cells.len(), 0.0);
        let rows = cells.par_chunks_mut(width / CELL).zip(misfits.par_chunks_mut(width / CELL));
        rows.enumerate().with_min_len(4).for_each(|(row, (cells, misfits))| {
            vectorised(
                #[inline(always)]
                || {
                    for (col, cell) in cells.iter_mut().enumerate() {
                        *cell = self.cell((row * width + col) * CELL);
                    }
                    misfits.iter_mut().zip(&*cells).for_each(|(misfit, cell)| *misfit = cell.misfit());
                },
            );
        });
        (self.cells, self.misfits) = (cells, misfits);
    }

    /// The inverse ranges along some rows and some columns, evenly spread.
    pub fn lines(&self) -> impl Iterator<Item = Vec<f32>> {
        let (width, height) = (self.width, self.height);
        let rows = (1..=LINES).map(move |line| (line * height / (LINES + 1) * width, 1, width));
        let cols = (1..=LINES).map(move |line| (line * width / (LINES + 1), width, height));
        rows.chain(cols)
            .map(|(start, stride, len)| self.inverse_range[start..].iter().step_by(stride).take(len).copied().collect())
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

    #[inline(always)]
    pub fn pixel(&self, index: usize) -> [f32; 4] {
        [self.q[0][index], self.q[1][index], self.q[2][index], self.q[3][index]]
    }

    #[inline(always)]
    pub fn is_valid(&self, index: usize) -> bool {
        self.q[3][index] > 0.0
    }

    /// The sums of the cell whose first pixel is `corner`.
    #[inline(always)]
    pub fn cell(&self, corner: usize) -> Sums {
        let (mut lanes, mut counts) = ([[0.0; CELL]; 10], [0.0; CELL]);
        for row in 0..CELL {
            let at = corner + row * self.width;
            let [x, y, z, w] = [
                &self.q[0][at..][..CELL],
                &self.q[1][at..][..CELL],
                &self.q[2][at..][..CELL],
                &self.q[3][at..][..CELL],
            ];
            for lane in 0..CELL {
                let terms = products([x[lane].into(), y[lane].into(), z[lane].into(), w[lane].into()]);
                for term in 0..10 {
                    lanes[term][lane] += terms[term];
                }
                counts[lane] += if w[lane] > 0.0 { 1.0 } else { 0.0 };
            }
        }
        let total = |lanes: &[f64; CELL]| (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
        let mut sums = Sums { products: [0.0; 10], count: total(&counts) };
        for (product, lanes) in sums.products.iter_mut().zip(&lanes) {
            *product = total(lanes);
        }
        sums
    }

    /// The pixels of a cell, given by its index among the cells.
    pub fn cell_pixels(&self, cell: usize) -> impl Iterator<Item = usize> + use<> {
        let (width, corner) = (self.width, self.corner(cell));
        (0..CELL * CELL).map(move |pixel| corner + pixel / CELL * width + pixel % CELL)
    }
}

#[inline(always)]
fn rays(points: [&[f32]; 3], sensor: [f32; 3], [x, y, z, w]: &mut [&mut [f32]; 4]) {
    let len = w.len();
    let (x, y, z, from) =
        (&mut x[..len], &mut y[..len], &mut z[..len], [&points[0][..len], &points[1][..len], &points[2][..len]]);
    for i in 0..len {
        let p = [from[0][i] - sensor[0], from[1][i] - sensor[1], from[2][i] - sensor[2]];
        let inverse = 1.0 / (p[0] * p[0] + p[1] * p[1] + p[2] * p[2]).sqrt();
        let keep = |value: f32| if inverse < f32::INFINITY { value } else { 0.0 };
        [x[i], y[i], z[i], w[i]] = [keep(p[0] * inverse), keep(p[1] * inverse), keep(p[2] * inverse), keep(inverse)];
    }
}
