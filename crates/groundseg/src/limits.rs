//! The options as the steps use them, and the square grid of cells around the sensor.

use crate::body::Body;
use crate::level::Level;
use crate::options::GroundOptions;
use crate::tuning::grid::*;

/// Lengths are in metres.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Limits {
    pub step: f32,
    /// Rise over run.
    pub slope: f32,
    pub clearance: f32,
    pub gap: f32,
    /// The median distance of the level ground from the sensor.
    pub range: f32,
    /// The height that the beams come from.
    pub eye: f32,
    pub body: Option<Body>,
    pub cell: f32,
    /// Cells along a side of the grid; a multiple of 64.
    pub side: usize,
    /// Cells along a side of a block, which gives one sample of the ground.
    pub block: usize,
    /// Rows in a band, which is one parallel task; a multiple of `block`.
    pub band: usize,
}

impl Limits {
    pub fn new(options: &GroundOptions<'_>, level: &Level, cell: f64) -> Self {
        let range = level.range;
        let slope = options.max_slope.to_radians().tan();
        let side = (SIDE_IN_RANGES * range / cell).clamp(*SIDE.start(), *SIDE.end()) as usize;
        // Over a shorter run, a chain of allowed steps would climb more than the allowed slope.
        let block = (options.max_step / slope / cell).round().clamp(*BLOCK.start(), *BLOCK.end()) as usize;
        Self {
            step: options.max_step as f32,
            slope: slope as f32,
            clearance: options.clearance as f32,
            gap: options.max_gap as f32,
            range: range as f32,
            eye: level.eye as f32,
            body: level.body,
            cell: cell as f32,
            side: side.next_multiple_of(64),
            block,
            band: BAND_ROWS.next_multiple_of(block),
        }
    }

    /// A cell size that grows with the scan's range, in round steps so that it is steady from frame to frame.
    pub fn cell_for(range: f64) -> f64 {
        let sizes = (range / RANGE_PER_SIZE).clamp(1.0, CAR_SIZES).max(range / FAR_RANGE_PER_SIZE);
        (sizes.ceil() / SIZES_PER_METRE).min(LARGEST_CELL)
    }

    /// The middle of a row or column of cells, in metres from the sensor.
    #[inline(always)]
    pub fn middle(&self, cells: u16) -> f32 {
        ((i32::from(cells) - (self.side / 2) as i32) as f32 + 0.5) * self.cell
    }

    /// Metres from the sensor along an axis, as cells from the grid's corner.
    #[inline(always)]
    pub fn in_cells(&self, metres: f32) -> f32 {
        metres * self.cell.recip() + (self.side / 2) as f32
    }
}
