//! What the streaks of one lane say of each column. The lanes' tallies merge to the same in any order.

use std::ops::Range;

use planefit::simd::{larger, smaller, vectorised};

use crate::limits::Limits;
use crate::rank::Ranks;
use crate::scan::{Lane, MASKED, Streak, append};
use crate::tuning::heights::BOTTOM;

/// Each list has an entry for each column.
#[derive(Debug, Default)]
#[repr(align(128))]
pub(crate) struct Tally {
    /// The least [`height_key`] of its streaks.
    pub lowest: Vec<u64>,
    /// The greatest height under the clearance: first above the lowest point, and later above the terrain.
    pub most: Vec<f32>,
    /// The least height above the terrain of a point that may be ground.
    pub least: Vec<f32>,
    /// Points below the ground, but by less than the clearance.
    pub sunken: Vec<u8>,
    /// Whether a masked point lies under the clearance and, once there is a terrain, not below the ground.
    pub is_masked: Vec<bool>,
}

impl Tally {
    /// Gives each streak its column in place of its cell, and finds `lowest`.
    pub fn find_lowest(&mut self, lane: &mut Lane, ranks: &Ranks, count: usize) {
        let lowest = refill(&mut self.lowest, count, u64::MAX);
        vectorised(
            #[inline(always)]
            || {
                let (mut start, column_of) = (lane.first, ranks.numbers());
                for streak in &mut lane.streaks {
                    let column = column_of(streak.index());
                    lowest[column] = lowest[column].min(height_key(streak.low, start));
                    (streak.place, start) = (column as u32 | streak.place & MASKED, streak.end);
                }
            },
        );
    }

    /// Finds `most` and `is_masked` above each column's bottom.
    pub fn measure_rise(&mut self, lane: &Lane, z: &[f32], bottoms: &[f32], clearance: f32) {
        let most = refill(&mut self.most, bottoms.len(), 0.0);
        let is_masked = refill(&mut self.is_masked, bottoms.len(), false);
        for (start, streak) in lane.on_grid() {
            let (column, bottom) = (streak.index(), bottoms[streak.index()]);
            most[column] = larger(most_of(start, streak, z, bottom, clearance), most[column]);
            if streak.is_masked() {
                is_masked[column] |= streak.low - bottom < clearance;
            }
        }
    }

    /// Finds all but `lowest` above each column's terrain.
    pub fn measure_heights(&mut self, lane: &Lane, z: &[f32], terrain: &[f32], limits: &Limits) {
        let (clearance, bottom, count) = (limits.clearance, BOTTOM * limits.step, terrain.len());
        let (most, least) = (refill(&mut self.most, count, 0.0), refill(&mut self.least, count, f32::MAX));
        let (sunken, is_masked) = (refill(&mut self.sunken, count, 0), refill(&mut self.is_masked, count, false));
        for (start, streak) in lane.on_grid() {
            let (column, terrain) = (streak.index(), terrain[streak.index()]);
            most[column] = larger(most_of(start, streak, z, terrain, clearance), most[column]);
            if streak.low - terrain > bottom && !streak.is_masked() {
                least[column] = smaller(streak.low - terrain, least[column]);
                continue;
            }
            for height in z[start as usize..streak.end as usize].iter().map(|z| z - terrain) {
                if height <= bottom {
                    sunken[column] = sunken[column].saturating_add(u8::from(height > -clearance));
                } else if streak.is_masked() {
                    is_masked[column] |= height < clearance;
                } else {
                    least[column] = smaller(height, least[column]);
                }
            }
        }
    }
}

/// The points of a lane that lie over their column's `terrain` by less than its `tops`, and not far under it.
pub(crate) fn ground_points(lane: &Lane, z: &[f32], [terrain, tops]: [&[f32]; 2], step: f32) -> Vec<Range<u32>> {
    let mut spans = Vec::new();
    for (start, streak) in lane.on_grid().filter(|(_, streak)| !streak.is_masked()) {
        let (terrain, top) = (terrain[streak.index()], tops[streak.index()]);
        let (is_over, is_under) = (|z: f32| z - terrain > BOTTOM * step, |z: f32| z - terrain < top);
        if is_over(streak.low) && is_under(streak.high) {
            append(&mut spans, start..streak.end);
        } else if is_under(streak.low) {
            let points = (start..streak.end).filter(|&at| is_over(z[at as usize]) & is_under(z[at as usize]));
            points.for_each(|at| append(&mut spans, at..at + 1));
        }
    }
    spans
}

/// Merges one list of all tallies into the first tally's, and returns that.
pub(crate) fn merge<T: Copy>(
    tallies: &mut [Tally],
    list: impl Fn(&mut Tally) -> &mut Vec<T>,
    join: impl Fn(T, T) -> T,
) -> &mut Vec<T> {
    let (first, others) = tallies.split_at_mut(1);
    let all = list(&mut first[0]);
    for other in others {
        all.iter_mut().zip(&*list(other)).for_each(|(all, &other)| *all = join(*all, other));
    }
    all
}

fn refill<T: Copy>(list: &mut Vec<T>, len: usize, value: T) -> &mut [T] {
    list.clear();
    list.resize(len, value);
    list
}

/// A streak's greatest height above `base` that is under the clearance, or else zero.
#[inline(always)]
fn most_of(start: u32, streak: &Streak, z: &[f32], base: f32, clearance: f32) -> f32 {
    if streak.high - base < clearance {
        return streak.high - base;
    }
    if streak.low - base >= clearance {
        return 0.0;
    }
    let heights = z[start as usize..streak.end as usize].iter().map(|z| z - base);
    heights.filter(|&height| height < clearance).fold(0.0, larger)
}

/// A number that orders streaks by their lowest height, and holds their first point's number in its low half.
#[inline(always)]
fn height_key(z: f32, start: u32) -> u64 {
    let flip = (z.to_bits() as i32 >> 31) as u32 | 1 << 31;
    u64::from(z.to_bits() ^ flip) << 32 | u64::from(start)
}

/// The height in a [`height_key`].
#[inline(always)]
pub(crate) fn height_in(key: u64) -> f32 {
    let ordered = (key >> 32) as u32;
    f32::from_bits(ordered ^ ((!ordered as i32 >> 31) as u32 | 1 << 31))
}
