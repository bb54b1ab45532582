//! The points in a few rows of the grid, by cell: which may be ground, and in the end which are.
//!
//! Noise decides most comparisons here, so the loops over points select where they might branch.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::limits::Limits;
use crate::scan::Scan;
use crate::sight::{Kind, Sight};
use crate::terrain::Terrain;
use crate::tuning::area::SHADOW_SHARE;
use crate::tuning::blind::WALL_HEIGHT;
use crate::tuning::heights::*;

/// A cell that holds points.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Column {
    /// Its place in the whole grid.
    pub cell: u32,
    /// The lowest point.
    x: f32,
    y: f32,
    bottom: f32,
    terrain: f32,
    /// The greatest height under the clearance: first above the lowest point, and later above the terrain.
    most: f32,
    /// The least height above the terrain of a point that may be ground.
    least: f32,
    /// Points up to this height above the terrain are ground.
    ground_top: f32,
    /// Points below the ground, but by less than the clearance.
    sunken: u8,
    /// Whether a masked point lies under the clearance and, once there is a terrain, not below the ground.
    is_masked: bool,
    /// Whether its own points span more than a step. The terrain is smooth, and may run through such a face.
    has_step: bool,
    pub has_ground: bool,
    /// Whether it holds an obstacle or a pit.
    pub is_blocked: bool,
}

/// A point of the band.
#[derive(Debug, Clone, Copy, Default)]
struct Member {
    column: u32,
    z: f32,
}

/// Rows of the grid that one thread works on.
#[derive(Debug, Default)]
pub(crate) struct Band {
    /// The numbers of its points.
    pub runs: Vec<Range<usize>>,
    pub columns: Vec<Column>,
    /// The lowest point of each block, of those from which nothing rises.
    pub samples: Vec<[f32; 3]>,
    /// The points of the runs, one run after another.
    members: Vec<Member>,
    first_cell: u32,
    /// Each column's least [`height_key`].
    lowest: Vec<u64>,
    by_block: Vec<u32>,
}

impl Band {
    /// Sorts the points of `runs` into columns and takes the samples.
    ///
    /// `cells` is the band's part of the grid, which gets each cell's column, counted from 1.
    pub fn fill(&mut self, first_cell: usize, cells: &mut [u32], scan: &Scan, limits: &Limits, mask: Option<&[bool]>) {
        self.first_cell = first_cell as u32;
        self.columns.drain(..).for_each(|column| cells[column.cell as usize - first_cell] = 0);
        let count = self.gather(cells, scan);
        self.columns.extend(self.lowest[..count].iter().map(|&key| {
            let index = key as u32 as usize;
            let [x, y, bottom] = scan.points.offsets.get(index);
            Column { cell: scan.cells[index], x, y, bottom, ..Column::default() }
        }));
        let clearance = limits.clearance;
        self.visit(mask, |z, is_allowed, column| {
            let rise = z - column.bottom;
            column.most = greater(below(clearance, rise), column.most);
            column.is_masked |= !is_allowed & (rise < clearance);
        });
        self.take_samples(limits);
    }

    /// Lists the members and finds each column's lowest point. Returns the number of columns.
    fn gather(&mut self, cells: &mut [u32], scan: &Scan) -> usize {
        self.members.resize(self.runs.iter().map(Range::len).sum(), Member::default());
        self.lowest.clear();
        self.lowest.resize(self.members.len().min(cells.len()), u64::MAX);
        let (lowest, first_cell) = (&mut self.lowest[..], self.first_cell);
        let (mut count, mut members) = (0, &mut self.members[..]);
        for run in &self.runs {
            let these;
            (these, members) = members.split_at_mut(run.len());
            let points = scan.cells[run.clone()].iter().zip(&scan.points.offsets.z[run.clone()]);
            for (member, (index, (&cell, &z))) in these.iter_mut().zip(run.clone().zip(points)) {
                let slot = &mut cells[(cell - first_cell) as usize];
                count += u32::from(*slot == 0);
                *slot = select_unpredictable(*slot == 0, count, *slot);
                *member = Member { column: *slot - 1, z };
                let lowest = &mut lowest[member.column as usize];
                *lowest = height_key(z, index).min(*lowest);
            }
        }
        count as usize
    }

    fn take_samples(&mut self, limits: &Limits) {
        let upright = (UPRIGHT * limits.step).max(DIAGONAL * limits.slope * limits.cell);
        let (side, block) = (limits.side as u32, limits.block as u32);
        let blocks = side.div_ceil(block);
        self.by_block.clear();
        self.by_block.resize(blocks as usize * limits.band / limits.block, u32::MAX);
        for (index, column) in (0..).zip(&self.columns) {
            let cell = column.cell - self.first_cell;
            let slot = &mut self.by_block[(cell / (side * block) * blocks + cell % side / block) as usize];
            // An empty block's lowest column so far is this one.
            let lowest = self.columns[index.min(*slot) as usize].bottom;
            let is_open = (column.most <= upright) & !column.is_masked;
            *slot = select_unpredictable(is_open & (column.bottom <= lowest), index, *slot);
        }
        let lowest = self.by_block.iter().filter_map(|&slot| self.columns.get(slot as usize));
        self.samples.clear();
        self.samples.extend(lowest.map(|column| [column.x, column.y, column.bottom]));
    }

    /// Judges each column by its points' heights above the terrain, and puts its [`Sight`] into `cells`.
    pub fn classify(&mut self, cells: &mut [u32], terrain: &Terrain, limits: &Limits, mask: Option<&[bool]>) {
        let Limits { step, clearance, eye, .. } = *limits;
        let highest_rise = step + limits.slope * limits.cell;
        let mut is_plain = mask.is_none();
        for column in &mut self.columns {
            column.terrain = terrain.height(column.x, column.y);
            let bottom = column.bottom - column.terrain;
            let is_ground = mask.is_none() && bottom > BOTTOM * step;
            column.has_step = is_ground & (column.most > highest_rise) & (bottom + column.most < clearance);
            (column.least, column.most, column.is_masked) = (if is_ground { bottom } else { f32::MAX }, 0.0, false);
            is_plain &= is_ground;
        }
        self.visit(None, |z, _, column| column.most = greater(below(clearance, z - column.terrain), column.most));
        if !is_plain {
            self.visit(mask, |z, is_allowed, column| {
                let height = z - column.terrain;
                if height <= BOTTOM * step {
                    column.sunken = column.sunken.saturating_add(u8::from(height > -clearance));
                } else if !is_allowed {
                    column.is_masked |= height < clearance;
                } else if height < column.least {
                    column.least = height;
                }
            });
        }

        // From this height on, an obstacle's shadow is as long as the obstacle may reach back.
        let tall = (SHADOW_SHARE / (1.0 + SHADOW_SHARE) * eye).max(step);
        let wall = (WALL_HEIGHT * eye.min(clearance)).max(step);
        for column in &mut self.columns {
            let has_obstacle = (column.most > step) | column.is_masked;
            column.ground_top = step * select_unpredictable(has_obstacle, FOOT, TOP);
            column.has_ground = column.least < column.ground_top;
            let has_obstacle = has_obstacle | column.has_step;
            // One low point among ground points is a reflection; more, or no ground, is a hole.
            let is_pit = column.sunken > u8::from(column.has_ground);
            let is_drop = is_pit | (!column.has_ground & (column.bottom - column.terrain <= BOTTOM * step));
            column.is_blocked = has_obstacle | is_pit;
            let (kind, z) = match (is_drop, has_obstacle) {
                (true, _) => (Kind::Drop, column.bottom),
                (_, true) => (Kind::Obstacle, column.bottom),
                _ => (Kind::Ground, column.terrain + column.least),
            };
            let sight = Sight::new(kind, z, column.most > tall, column.most > wall);
            let is_seen = is_drop | has_obstacle | column.has_ground;
            cells[(column.cell - self.first_cell) as usize] = select_unpredictable(is_seen, sight.0, 0);
        }
    }

    /// Whether each of the points from the band's `first` on is ground, the mask aside.
    #[inline]
    pub fn ground_flags(&self, first: usize, step: f32) -> impl Iterator<Item = bool> {
        let columns = &self.columns[..];
        self.members[first..].iter().map(move |member| {
            let column = &columns[member.column as usize];
            let height = member.z - column.terrain;
            (height > BOTTOM * step) & (height < column.ground_top)
        })
    }

    /// Calls `visit` with each point's height, whether it may be ground, and its column.
    #[inline(always)]
    fn visit(&mut self, mask: Option<&[bool]>, visit: impl Fn(f32, bool, &mut Column)) {
        let columns = &mut self.columns[..];
        let mut visit = |member: &Member, is_allowed| visit(member.z, is_allowed, &mut columns[member.column as usize]);
        match mask {
            None => self.members.iter().for_each(|member| visit(member, true)),
            Some(mask) => {
                let flags = self.runs.iter().flat_map(|run| &mask[run.clone()]);
                self.members.iter().zip(flags).for_each(|(member, &is_allowed)| visit(member, is_allowed));
            }
        }
    }
}

/// A number that orders points by height, and holds the point's index in its low half.
#[inline(always)]
fn height_key(z: f32, index: usize) -> u64 {
    let flip = (z.to_bits() as i32 >> 31) as u32 | 1 << 31;
    u64::from(z.to_bits() ^ flip) << 32 | index as u64
}

/// The height if it is under the limit, or else zero.
#[inline(always)]
fn below(limit: f32, height: f32) -> f32 {
    if height < limit { height } else { 0.0 }
}

/// One instruction, where `f32::max` spends several on NaN.
#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
