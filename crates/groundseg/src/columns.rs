//! The points by cell: which may be ground, and in the end which are.

use std::hint::select_unpredictable;
use std::ops::Range;

use planefit::Vectors;
use rayon::prelude::*;

use crate::free::Evidence;
use crate::limits::Limits;
use crate::options::GroundOptions;
use crate::terrain::Terrain;
use crate::tuning::CHUNK;
use crate::tuning::area::SHADOW_SHARE;
use crate::tuning::heights::*;

const NONE: u32 = u32::MAX;

/// A cell that holds points.
#[derive(Debug, Clone, Copy, Default)]
struct Column {
    row: u16,
    col: u16,
    /// The lowest point, and its height.
    lowest: u32,
    bottom: f32,
    /// Whether the lowest point is the foot of something, or masked out.
    is_covered: bool,
    terrain: f32,
    has_ground: bool,
    has_obstacle: bool,
    /// Whether an obstacle is tall enough to hide what stands behind it.
    casts_shadow: bool,
    /// Points below the ground, but by less than the clearance.
    sunken: u8,
}

#[derive(Debug, Default)]
pub(crate) struct Columns {
    columns: Vec<Column>,
    /// The column of each cell. Between calls it is all `NONE`, so that it never needs wiping.
    by_cell: Vec<u32>,
    by_point: Vec<u32>,
    by_block: Vec<u32>,
}

impl Columns {
    pub fn fill(&mut self, points: &Vectors, limits: &Limits, options: &GroundOptions<'_>) {
        let (side, columns) = (limits.side, &mut self.columns);
        let by_cell = &mut self.by_cell;
        by_cell.resize(side * side, NONE);
        columns.clear();
        // First each point's row and column, in parallel and with no branch.
        self.by_point.resize(points.len(), NONE);
        let chunks = (self.by_point.par_chunks_mut(CHUNK), points.x.par_chunks(CHUNK), points.y.par_chunks(CHUNK));
        chunks.into_par_iter().for_each(|(cells, x, y)| {
            let is_within = |at: f32| (at >= 0.0) & (at < side as f32);
            for ((cell, &x), &y) in cells.iter_mut().zip(x).zip(y) {
                let (row, col) = (limits.in_cells(x), limits.in_cells(y));
                *cell = if is_within(row) & is_within(col) { (row as u32) << 16 | col as u32 } else { NONE };
            }
        });
        for (index, (cell, &z)) in (0..).zip(self.by_point.iter_mut().zip(&points.z)).filter(|it| *it.1.0 != NONE) {
            let (row, col) = ((*cell >> 16) as u16, *cell as u16);
            let slot = &mut by_cell[usize::from(row) * side + usize::from(col)];
            if *slot == NONE {
                *slot = columns.len() as u32;
                columns.push(Column { row, col, lowest: index, bottom: f32::MAX, ..Column::default() });
            }
            *cell = *slot;
            // Noise decides which point is lower, so a branch would often be mispredicted.
            let column = &mut columns[*slot as usize];
            column.lowest = select_unpredictable(z < column.bottom, index, column.lowest);
            column.bottom = column.bottom.min(z);
        }
        for column in &*columns {
            by_cell[usize::from(column.row) * side + usize::from(column.col)] = NONE;
        }

        let upright = (UPRIGHT * limits.step).max(DIAGONAL * limits.slope * limits.cell);
        self.visit(points, |index, z, column| {
            let rise = z - column.bottom;
            column.is_covered |= ((rise > upright) | !options.allows(index)) & (rise < limits.clearance);
        });
    }

    /// The lowest uncovered point of each block.
    pub fn samples(&mut self, points: &Vectors, limits: &Limits, samples: &mut Vec<[f32; 3]>) {
        let blocks = limits.side.div_ceil(limits.block);
        self.by_block.clear();
        self.by_block.resize(blocks * blocks, NONE);
        samples.clear();
        for column in self.columns.iter().filter(|column| !column.is_covered) {
            let block = |cell: u16| usize::from(cell / limits.block as u16);
            let slot = &mut self.by_block[block(column.row) * blocks + block(column.col)];
            match samples.get_mut(*slot as usize) {
                Some(sample) if column.bottom < sample[2] => *sample = points.get(column.lowest as usize),
                Some(_) => {}
                None => {
                    *slot = samples.len() as u32;
                    samples.push(points.get(column.lowest as usize));
                }
            }
        }
    }

    /// Sorts the points by their height above the terrain, and returns those of the ground.
    pub fn classify(
        &mut self,
        points: &Vectors,
        terrain: &Terrain,
        limits: &Limits,
        options: &GroundOptions<'_>,
    ) -> Vec<Range<u32>> {
        let Limits { step, clearance, .. } = *limits;
        self.columns.par_iter_mut().with_min_len(CHUNK).for_each(|column| {
            let [x, y, _] = points.get(column.lowest as usize);
            column.terrain = terrain.height(x, y);
        });
        // From this height on, an obstacle's shadow is as long as the obstacle may reach back.
        let tall = (SHADOW_SHARE / (1.0 + SHADOW_SHARE) * limits.sensor_height).max(step);
        self.visit(points, |index, z, column| {
            let height = z - column.terrain;
            let least = if options.allows(index) { step } else { BOTTOM * step };
            column.has_obstacle |= (height > least) & (height < clearance);
            column.casts_shadow |= (height > tall) & (height < clearance);
            if height <= BOTTOM * step && height > -clearance {
                column.sunken = column.sunken.saturating_add(1);
            }
        });
        let mut ground: Vec<Range<u32>> = Vec::new();
        self.visit(points, |index, z, column| {
            let (height, top) = (z - column.terrain, if column.has_obstacle { FOOT } else { TOP });
            if height > BOTTOM * step && height < top * step && options.allows(index) {
                column.has_ground = true;
                match ground.last_mut() {
                    Some(span) if span.end == index as u32 => span.end += 1,
                    _ => ground.push(index as u32..index as u32 + 1),
                }
            }
        });
        ground
    }

    /// Marks what was seen in each cell.
    pub fn mark(&self, limits: &Limits, evidence: &mut Evidence) {
        evidence.reset(limits.side);
        for column in &self.columns {
            let cell = [column.row.into(), column.col.into()];
            if column.has_ground {
                evidence.ground.insert(cell);
            }
            if column.casts_shadow {
                evidence.tall.insert(cell);
            }
            // One low point among ground points is a reflection; more, or no ground, is a hole.
            if column.has_obstacle || column.sunken > u8::from(column.has_ground) {
                evidence.obstacles.insert(cell);
            }
            if column.bottom - column.terrain <= BOTTOM * limits.step {
                evidence.drops.insert(cell);
            }
        }
    }

    /// Calls `visit` with the index, height and column of each point on the grid.
    #[inline]
    fn visit(&mut self, points: &Vectors, mut visit: impl FnMut(usize, f32, &mut Column)) {
        for (index, (&column, &z)) in self.by_point.iter().zip(&points.z).enumerate() {
            if let Some(column) = self.columns.get_mut(column as usize) {
                visit(index, z, column);
            }
        }
    }
}
