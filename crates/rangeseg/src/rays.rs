//! The image as it was measured: a direction and an inverse range for each pixel, with no weights yet.

use opc_mesh::OrganizedCloud;
use planefit::simd::vectorised;
use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::field::{Field, MARGIN};
use crate::lanes::Lanes;
use crate::tuning::layers::LINES;
use crate::vectors::Floats;

/// Pixels are numbered as in the [`Field`], margin included. An invalid one is all zero.
pub(crate) struct Rays<'a> {
    pub width: usize,
    pub height: usize,
    pub inverse_range: &'a [f32],
    cloud: &'a OrganizedCloud,
    /// Relative to the cloud's origin.
    sensor: [f32; 3],
}

impl<'a> Rays<'a> {
    /// Only the inverse ranges are stored, in `memory`: a direction is cheaper to work out than to fetch.
    pub fn new(cloud: &'a OrganizedCloud, sensor: [f64; 3], mask: Option<&[bool]>, memory: &'a mut Vec<f32>) -> Self {
        let (rows, cols, origin) = (cloud.rows(), cloud.cols(), cloud.points().origin);
        let sensor = std::array::from_fn(|axis| (sensor[axis] - origin[axis]) as f32);
        let [height, width] = Field::shape_for(rows, cols);
        memory.resize(width * height, 0.0);
        memory.par_chunks_mut(width).enumerate().with_min_len(16).awake().for_each(|(row, line)| {
            let Some(row) = row.checked_sub(MARGIN).filter(|&row| row < rows) else { return line.fill(0.0) };
            line[..MARGIN].fill(0.0);
            line[MARGIN + cols..].fill(0.0);
            let (line, points) = (&mut line[MARGIN..][..cols], cloud.offsets().map(|plane| &plane[row * cols..]));
            vectorised(
                #[inline(always)]
                || inverse_ranges(points, sensor, line),
            );
            for (inverse, &kept) in line.iter_mut().zip(mask.map_or(&[][..], |mask| &mask[row * cols..])) {
                *inverse = if kept { *inverse } else { 0.0 };
            }
        });
        Self { width, height, inverse_range: memory, cloud, sensor }
    }

    /// The image's rows and columns.
    pub fn shape(&self) -> [usize; 2] {
        [self.cloud.rows(), self.cloud.cols()]
    }

    /// The direction of a pixel, if it is valid.
    #[inline]
    pub fn direction(&self, row: usize, col: usize) -> Option<[f32; 3]> {
        let inverse = Some(self.inverse_range[row * self.width + col]).filter(|&inverse| inverse > 0.0)?;
        let point = self.cloud.points().offsets.get((row - MARGIN) * self.cloud.cols() + col - MARGIN);
        Some(std::array::from_fn(|axis| (point[axis] - self.sensor[axis]) * inverse))
    }

    /// A row of the image itself, if it has so many.
    #[inline(always)]
    pub fn row(&self, row: usize) -> Option<Row<'_>> {
        let [rows, cols] = self.shape();
        (row < rows).then(|| Row {
            points: self.cloud.offsets().map(|plane| &plane[row * cols..][..cols]),
            inverse_range: &self.inverse_range[(row + MARGIN) * self.width + MARGIN..][..cols],
            sensor: self.sensor,
        })
    }

    /// The inverse ranges along some rows and some columns, evenly spread.
    pub fn lines(&self) -> Vec<Vec<f32>> {
        let (width, height) = (self.width, self.height);
        let rows = (1..=LINES).map(|line| (line * height / (LINES + 1) * width, 1, width));
        let cols = (1..=LINES).map(|line| (line * width / (LINES + 1), width, height));
        let line = |(start, stride, len)| (0..len).map(|at: usize| self.inverse_range[start + at * stride]).collect();
        rows.chain(cols).map(line).collect()
    }
}

pub(crate) struct Row<'a> {
    points: [&'a [f32]; 3],
    inverse_range: &'a [f32],
    sensor: [f32; 3],
}

impl Row<'_> {
    /// The directions and inverse ranges from a column on. Whatever lies beyond the image is invalid.
    #[inline(always)]
    pub fn read<S: Lanes>(&self, s: S, col: usize) -> [Floats<S>; 4] {
        let inverse = padded(s, self.inverse_range, col);
        let (mut q, valid) = ([inverse; 4], Floats::splat(s, 0.0).less(inverse));
        for (axis, direction) in q[..3].iter_mut().enumerate() {
            *direction = ((padded(s, self.points[axis], col) - Floats::splat(s, self.sensor[axis])) * inverse) & valid;
        }
        q
    }
}

#[inline(always)]
fn padded<S: Lanes>(s: S, values: &[f32], at: usize) -> Floats<S> {
    #[cold]
    fn last(values: &[f32], at: usize) -> [f32; 8] {
        std::array::from_fn(|lane| values.get(at + lane).copied().unwrap_or(0.0))
    }
    if at + S::F32_LANES <= values.len() { Floats::load(s, values, at) } else { Floats::load(s, &last(values, at), 0) }
}

#[inline(always)]
fn inverse_ranges([x, y, z]: [&[f32]; 3], sensor: [f32; 3], inverses: &mut [f32]) {
    for (inverse, ((x, y), z)) in inverses.iter_mut().zip(x.iter().zip(y).zip(z)) {
        let [x, y, z] = [x - sensor[0], y - sensor[1], z - sensor[2]];
        let value = 1.0 / (x * x + y * y + z * z).sqrt();
        *inverse = if value < f32::INFINITY { value } else { 0.0 };
    }
}
