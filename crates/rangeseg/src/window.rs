//! Sums over the 5 x 5 window around each pixel of a tile.
//!
//! A tile and its rim are held in flat arrays of 16-pixel rows. A window sum is then two plain loops over
//! the array; the lanes past the tile are ignored.

use crate::field::TILE;
use crate::lanes::Lanes;
use crate::vectors::{Shorts, starts};

pub(crate) const REACH: usize = 2;
pub(crate) const WINDOW: i16 = ((2 * REACH + 1) * (2 * REACH + 1)) as i16;
pub(crate) const SIDE: usize = TILE + 2 * REACH;
/// The pixels of a tile with its rim.
pub(crate) const RIMMED: usize = SIDE * SIDE;
pub(crate) const INNER: usize = TILE * SIDE;
/// Where the tile's first pixel lies among the rimmed ones.
pub(crate) const CENTRE: usize = REACH * SIDE + REACH;

/// The first half of a window sum: over five rows.
#[inline(always)]
pub(crate) fn sum_down<S: Lanes>(s: S, values: &[i16; RIMMED], columns: &mut [i16; INNER + SIDE]) {
    for col in starts(SIDE, S::I16_LANES) {
        let mut sum = Shorts::splat(s, 0);
        for row in 0..2 * REACH {
            sum = sum + Shorts::load(s, values, row * SIDE + col);
        }
        for row in 0..TILE {
            sum = sum + Shorts::load(s, values, (row + 2 * REACH) * SIDE + col);
            sum.store(columns, row * SIDE + col);
            sum = sum - Shorts::load(s, values, row * SIDE + col);
        }
    }
}

/// The second half: over five of those columns.
#[inline(always)]
pub(crate) fn sum_across<S: Lanes>(s: S, columns: &[i16; INNER + SIDE], i: usize) -> Shorts<S> {
    let mut sum = Shorts::load(s, columns, i);
    for col in 1..2 * REACH + 1 {
        sum = sum + Shorts::load(s, columns, i + col);
    }
    sum
}
