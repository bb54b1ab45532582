//! The points in the level frame, each with its cell of the grid.

use std::ops::Range;

use nalgebra::Matrix3;
use planefit::Points;
use planefit::simd::{round, vectorised};
use rayon::prelude::*;

use crate::frame::Frame;
use crate::level::Level;
use crate::limits::Limits;
use crate::options::GroundOptions;
use crate::tuning::CHUNK;

/// The cell of a point that is ignored or off the grid.
const NOWHERE: u32 = u32::MAX;

/// Consecutive points that lie in one band of the grid's rows. A scanner's order makes these long.
#[derive(Debug, Clone)]
pub(crate) struct Run {
    pub band: usize,
    pub points: Range<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Scan {
    pub points: Points,
    /// Each point's cell, counted row by row.
    pub cells: Vec<u32>,
    /// The runs in each chunk of points.
    pub runs: Vec<Vec<Run>>,
}

impl Scan {
    pub fn load(
        &mut self,
        count: usize,
        point: impl Fn(usize) -> [f64; 3] + Sync,
        level: &Level,
        limits: &Limits,
        options: &GroundOptions<'_>,
    ) {
        let points = &mut self.points.offsets;
        points.resize(count);
        self.cells.resize(count, NOWHERE);
        self.runs.resize_with(count.div_ceil(CHUNK), Vec::new);
        let [x, y, z] = [&mut points.x, &mut points.y, &mut points.z].map(|axis| axis.par_chunks_mut(CHUNK));
        let chunks = (x, y, z, self.cells.par_chunks_mut(CHUNK), &mut self.runs).into_par_iter();
        chunks.enumerate().for_each(|(chunk, (x, y, z, cells, runs))| {
            let first = chunk * CHUNK;
            read(first, &point, level.frame, x, y, z);
            turn_and_place([x, y, z], cells, level, limits, options);
            if let Some(body) = limits.body {
                for (cell, ((&x, &y), &z)) in cells.iter_mut().zip(x.iter().zip(&*y).zip(&*z)) {
                    *cell = if body.contains([x, y, z]) & (z > limits.step) { NOWHERE } else { *cell };
                }
            }
            split(cells, first, (limits.band * limits.side) as u32, runs);
        });
    }
}

/// The offsets from the frame's origin of the points from `first` on.
fn read(first: usize, point: impl Fn(usize) -> [f64; 3], frame: Frame, x: &mut [f32], y: &mut [f32], z: &mut [f32]) {
    for (index, ((x, y), z)) in (first..).zip(x.iter_mut().zip(y).zip(z)) {
        let offset = frame.offset(point(index));
        (*x, *y, *z) = (offset[0] as f32, offset[1] as f32, offset[2] as f32);
    }
}

/// Turns offsets from the frame's origin into its coordinates, and finds their cells.
fn turn_and_place(
    [x, y, z]: [&mut [f32]; 3],
    cells: &mut [u32],
    level: &Level,
    limits: &Limits,
    options: &GroundOptions<'_>,
) {
    // Rounded as the points were, so that one exactly at the sensor is at no distance from it.
    let sensor = level.frame.offset(options.sensor).map(|offset| offset as f32);
    let (min_range, limits) = (options.min_range as f32, *limits);
    let rotation: Matrix3<f32> = level.frame.rotation.cast();
    let [ahead, left, up]: [[f32; 3]; 3] = rotation.transpose().into();
    vectorised(
        #[inline(always)]
        move || {
            let dot = |a: [f32; 3], b: [f32; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
            let side = limits.side as f32;
            for (cell, ((x, y), z)) in cells.iter_mut().zip(x.iter_mut().zip(y).zip(z)) {
                let (offset, beam) = ([*x, *y, *z], [*x - sensor[0], *y - sensor[1], *z - sensor[2]]);
                (*x, *y, *z) = (dot(ahead, offset), dot(left, offset), dot(up, offset));
                let (row, col) = (limits.in_cells(*x).floor(), limits.in_cells(*y).floor());
                let is_on_grid = (row >= 0.0) & (row < side) & (col >= 0.0) & (col < side);
                let is_used = is_on_grid & (dot(beam, beam) > min_range * min_range);
                let index = round(row).wrapping_mul(limits.side as i32).wrapping_add(round(col));
                *cell = if is_used { index as u32 } else { NOWHERE };
            }
        },
    );
}

/// Lists the runs of the points from `first` on.
fn split(cells: &[u32], first: usize, cells_per_band: u32, runs: &mut Vec<Run>) {
    runs.clear();
    let mut start = 0;
    while let Some(&cell) = cells.get(start) {
        if cell == NOWHERE {
            start += 1;
            continue;
        }
        let band = cell / cells_per_band;
        let is_in_band = |&&cell: &&u32| cell.wrapping_sub(band * cells_per_band) < cells_per_band;
        let end = start + cells[start..].iter().take_while(is_in_band).count();
        runs.push(Run { band: band as usize, points: first + start..first + end });
        start = end;
    }
}
