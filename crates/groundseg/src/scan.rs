//! The points in the level frame, and the cells of the grid that they fall in.
//!
//! A scanner puts several points in a row into one cell. The later steps work on such *streaks*, and read single
//! points only where a limit runs between a streak's lowest and highest.

use std::ops::Range;

use nalgebra::Matrix3;
use planefit::Points;
use planefit::simd::{larger, round, smaller, vectorised};
use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::bitmap::Bitmap;
use crate::frame::Frame;
use crate::level::Level;
use crate::limits::Limits;
use crate::options::GroundOptions;
use crate::tuning::{CHUNK, MOST_LANES};

/// Points that go through all steps of loading within the first-level cache.
const BATCH: usize = 512;

/// Added to the cell of a point that the mask leaves out.
pub(crate) const MASKED: u32 = 1 << 31;
/// The cell of a point that is ignored or off the grid.
const NOWHERE: u32 = !MASKED;

/// Consecutive points in one cell. They begin where the streak before ends.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Streak {
    /// Its cell, counted row by row, and later its column. Either may be [`MASKED`].
    pub place: u32,
    pub end: u32,
    pub low: f32,
    pub high: f32,
}

impl Streak {
    #[inline(always)]
    pub fn index(&self) -> usize {
        (self.place & !MASKED) as usize
    }

    #[inline(always)]
    pub fn is_masked(&self) -> bool {
        self.place & MASKED != 0
    }
}

/// One thread's share of the points. No result depends on where the lanes part.
#[derive(Debug, Default)]
#[repr(align(128))]
pub(crate) struct Lane {
    pub first: u32,
    pub streaks: Vec<Streak>,
    /// The cells that they lie in.
    pub cells: Bitmap,
}

#[derive(Debug, Default)]
pub(crate) struct Scan {
    pub points: Points,
    pub lanes: Vec<Lane>,
    pub has_mask: bool,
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
        self.has_mask = options.mask.is_some();
        let share = count.div_ceil(lane_count()).max(CHUNK).next_multiple_of(BATCH);
        self.lanes.resize_with(count.div_ceil(share), Lane::default);
        let points = &mut self.points.offsets;
        points.resize(count);
        let [x, y, z] = [&mut points.x, &mut points.y, &mut points.z].map(|axis| axis.par_chunks_mut(share));
        (x, y, z, &mut self.lanes).into_par_iter().enumerate().awake().for_each(|(number, (x, y, z, lane))| {
            lane.first = (number * share) as u32;
            lane.streaks.clear();
            lane.cells.reset(limits.side);
            let (mut cells, mut streaks) = ([NOWHERE; BATCH], [Streak::default(); BATCH]);
            let batches = x.chunks_mut(BATCH).zip(y.chunks_mut(BATCH)).zip(z.chunks_mut(BATCH));
            for (((x, y), z), first) in batches.zip((number * share..).step_by(BATCH)) {
                let cells = &mut cells[..x.len()];
                read(first, &point, level.frame, x, y, z);
                turn_and_place([x, y, z], cells, level, limits, options);
                if let Some(body) = limits.body {
                    for (cell, ((&x, &y), &z)) in cells.iter_mut().zip(x.iter().zip(&*y).zip(&*z)) {
                        *cell = if body.contains([x, y, z]) & (z > limits.step) { NOWHERE } else { *cell };
                    }
                }
                if let Some(mask) = options.mask {
                    cells
                        .iter_mut()
                        .zip(&mask[first..])
                        .for_each(|(cell, &allows)| *cell |= u32::from(!allows) * MASKED);
                }
                let streaks = find_streaks(first, cells, z, &mut streaks);
                lane.cells.extend(streaks.iter().map(Streak::index));
                lane.streaks.extend_from_slice(streaks);
            }
        });
    }
}

impl Lane {
    /// The streaks that have been given a column, each with its first point's number.
    #[inline(always)]
    pub fn on_grid(&self) -> impl Iterator<Item = (u32, &Streak)> {
        let mut start = self.first;
        let all = self.streaks.iter().map(move |streak| (std::mem::replace(&mut start, streak.end), streak));
        all.filter(|(_, streak)| streak.index() > 0)
    }
}

/// How many threads share the points, or the rays.
pub(crate) fn lane_count() -> usize {
    rayon::current_num_threads().min(MOST_LANES)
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

/// The streaks of the points from `first` on. Where one ends cannot be predicted, so the loop writes at every point.
fn find_streaks<'a>(first: usize, cells: &[u32], heights: &[f32], streaks: &'a mut [Streak; BATCH]) -> &'a [Streak] {
    let (mut last, mut streak) = (0, Streak { place: cells[0], end: first as u32, low: f32::NAN, high: f32::NAN });
    for (&cell, &z) in cells.iter().zip(heights) {
        let is_new = usize::from(cell != streak.place);
        let forget = [0.0, f32::INFINITY][is_new];
        let (low, high) = (smaller(streak.low + forget, z), larger(streak.high - forget, z));
        streak = Streak { place: cell, end: streak.end + 1, low, high };
        last += is_new;
        streaks[last % BATCH] = streak;
    }
    &streaks[..=last]
}

/// Adds a range that begins no earlier than the last of `spans`, joining the two if they touch.
#[inline(always)]
pub(crate) fn append<T: Ord + Copy>(spans: &mut Vec<Range<T>>, span: Range<T>) {
    match spans.last_mut() {
        Some(last) if last.end >= span.start => last.end = span.end.max(last.end),
        _ => spans.push(span),
    }
}
