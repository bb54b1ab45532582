//! Finds the *rim* of a segment: the few points that its outline can pass through, so that only they are triangulated.
//!
//! A triangle is too long only if its circumcircle is empty and half as wide as the limit on edges. Call a place
//! *open* if no point is within that radius, and the rim the points that are nearest to some open place. The rim's own
//! triangulation then has every triangle that is too long. Its other long triangles span points that were left out,
//! and are told apart by their circumcentre, which is not open. Both sets are found on a grid of bits.

use planefit::simd::vectorised;

use crate::tuning::{OPEN_CELLS, RIM_CELLS, RIM_CELLS_A_POINT};

type Place = [f64; 2];

/// Empty cells around the points, so that open places surround them and no row spills into the next.
const MARGIN: usize = OPEN_CELLS as usize + 2;

pub(crate) struct Rim {
    grid: Grid,
    /// A bit for each cell, row by row.
    open: Vec<u64>,
    near_open: Vec<u64>,
}

#[derive(Clone, Copy)]
struct Grid {
    corner: Place,
    /// Cells in a unit of length.
    scale: f64,
    /// The words of a row.
    words: usize,
    rows: usize,
}

impl Grid {
    #[inline]
    fn cell(&self, place: Place) -> Option<usize> {
        let [x, y] = [0, 1].map(|axis| (place[axis] - self.corner[axis]) * self.scale);
        let is_inside = (x >= 0.0) & (x < (64 * self.words) as f64) & (y >= 0.0) & (y < self.rows as f64);
        is_inside.then(|| y as u32 as usize * 64 * self.words + x as u32 as usize)
    }

    /// Beyond the grid, every place is open.
    #[inline]
    fn holds(&self, bits: &[u64], place: Place) -> bool {
        self.cell(place).is_none_or(|cell| bits[cell / 64] >> (cell % 64) & 1 == 1)
    }

    /// The cells within `radius` of those that are set.
    #[inline(always)]
    fn dilated(&self, bits: &[u64], radius: f64) -> Vec<u64> {
        let (mut all, mut spare) = (bits.to_vec(), vec![0; bits.len()]);
        // A row that joins later is widened less often, which makes the disc.
        let mut rise = 1;
        for half_width in (0..=radius as usize).rev() {
            while ((rise * rise + half_width * half_width) as f64) <= radius * radius {
                let step = rise * self.words;
                all[step..].iter_mut().zip(bits).for_each(|(word, below)| *word |= below);
                all.iter_mut().zip(&bits[step..]).for_each(|(word, above)| *word |= above);
                rise += 1;
            }
            if half_width > 0 {
                // The first and the last word are in the margin.
                let last = all.len() - 1;
                (spare[0], spare[last]) = (all[0], all[last]);
                for (((wide, before), word), after) in spare[1..].iter_mut().zip(&all).zip(&all[1..]).zip(&all[2..]) {
                    *wide = word | word << 1 | word >> 1 | before >> 63 | after << 63;
                }
                std::mem::swap(&mut all, &mut spare);
            }
        }
        all
    }
}

impl Rim {
    /// The rim for edges of `max_edge` or more. Only the `dense` places can be inside it.
    /// `None` if they are too scattered for a grid to pay.
    pub fn new(dense: &[Place], max_edge: f64) -> Option<Self> {
        let (mut low, mut high) = (*dense.first()?, dense[0]);
        for place in dense {
            for axis in 0..2 {
                low[axis] = if place[axis] < low[axis] { place[axis] } else { low[axis] };
                high[axis] = if place[axis] > high[axis] { place[axis] } else { high[axis] };
            }
        }
        // Rounding two places to cells may bring them one closer.
        let scale = (OPEN_CELLS + 1.0) / (max_edge / 2.0);
        let [columns, rows] = [0, 1].map(|axis| (high[axis] - low[axis]) * scale + (2 * MARGIN + 1) as f64);
        if !(scale.is_normal() && columns * rows <= RIM_CELLS_A_POINT * dense.len() as f64) {
            return None;
        }
        let corner = low.map(|low| low - MARGIN as f64 / scale);
        let grid = Grid { corner, scale, words: (columns as usize).div_ceil(64), rows: rows as usize };
        let mut taken = vec![0; grid.words * grid.rows];
        dense.iter().filter_map(|&place| grid.cell(place)).for_each(|cell| taken[cell / 64] |= 1 << (cell % 64));
        vectorised(
            #[inline(always)]
            || {
                let mut open = grid.dilated(&taken, OPEN_CELLS);
                open.iter_mut().for_each(|word| *word = !*word);
                Some(Self { near_open: grid.dilated(&open, RIM_CELLS), open, grid })
            },
        )
    }

    #[inline]
    pub fn contains(&self, place: Place) -> bool {
        self.grid.holds(&self.near_open, place)
    }

    /// Whether a triangle of the rim spans points that were left out, or is small.
    #[inline]
    pub fn is_filled(&self, [a, b, c]: [Place; 3]) -> bool {
        let (u, v) = ([b[0] - a[0], b[1] - a[1]], [c[0] - a[0], c[1] - a[1]]);
        let (uu, vv, scale) = (u[0] * u[0] + u[1] * u[1], v[0] * v[0] + v[1] * v[1], 0.5 / (u[0] * v[1] - u[1] * v[0]));
        let centre = [a[0] + (v[1] * uu - u[1] * vv) * scale, a[1] + (u[0] * vv - v[0] * uu) * scale];
        !self.grid.holds(&self.open, centre)
    }
}
