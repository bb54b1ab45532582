//! The loop that both smoothing filters share: many passes of a symmetric window over a band of rows.
//!
//! - **Each pair is visited once.** Weights are symmetric, so a site exchanges only with the half of
//!   its window that comes after it, and both ends add to their running sums.
//! - **Passes are in place.** After those exchanges a site's sum is complete and nobody needs its
//!   old value any more.
//! - **Passes are fused.** Each one trails the one before by `reach` rows in a small ring of rows,
//!   so the image is read and written once however many passes there are.
//!
//! A site's sum is added up in the same order wherever its band starts, so the result does not
//! depend on the number of bands.

use std::ops::Range;

use pulp::bytemuck::{self, Pod, Zeroable};

use crate::bands::Arena;
use crate::lanes::Lanes;
use crate::strips;

/// The arithmetic of a filter, on one site (a point or a cell) in each lane.
pub(crate) trait Stencil<S: Lanes>: Copy {
    /// What is known of a site: an array of vectors.
    type Value: Pod;
    /// What its neighbours add up to: an array of vectors that starts at zero.
    type Sum: Pod;

    /// Adds each of `others` to the sum of `site`, and `site` to the sum of each of them.
    fn exchange<const N: usize>(
        self,
        site: &Self::Value,
        sum: &mut Self::Sum,
        others: &[Self::Value; N],
        their_sums: &mut [Self::Sum; N],
    );

    /// Updates a site from its complete sum, in the lanes that are `movable`.
    fn finish(self, value: &mut Self::Value, sum: &Self::Sum, movable: S::m32s);
}

/// Where rows of values come from and go to, in strip order.
pub(crate) trait Rows<Value> {
    /// Fills `values`, and tells whether any site of the row may be valid. Rows are asked for in order.
    fn load(&mut self, row: usize, values: &mut [Value]) -> bool;

    /// Takes a finished row.
    fn store(&mut self, row: usize, values: &[Value]);
}

/// What to run.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Plan {
    /// Rows and columns of sites.
    pub(crate) sites: [usize; 2],
    /// How far the window extends from its middle: half the kernel.
    pub(crate) reach: usize,
    pub(crate) passes: usize,
}

impl Plan {
    /// A plan with no passes if the fixed border leaves nothing to move.
    pub(crate) fn new(sites: [usize; 2], kernel: usize, iterations: u32) -> Self {
        if kernel == 1 || iterations == 0 || sites.iter().any(|&count| count < kernel) {
            return Self { sites, reach: 0, passes: 0 };
        }
        Self { sites, reach: kernel / 2, passes: iterations as usize }
    }

    /// How many rows beyond a band its result depends on.
    pub(crate) fn halo(&self) -> usize {
        self.reach * self.passes
    }

    /// The rows that a band's result depends on.
    pub(crate) fn around(&self, band: &Range<usize>) -> Range<usize> {
        band.start.saturating_sub(self.halo())..(band.end + self.halo()).min(self.sites[0])
    }
}

/// Runs all passes over the rows of `band`, each `width` vectors long.
#[inline(always)]
pub(crate) fn run<S: Lanes, K: Stencil<S>>(
    simd: S,
    stencil: K,
    plan: Plan,
    band: Range<usize>,
    width: usize,
    arena: &mut Arena,
    rows: &mut impl Rows<K::Value>,
) {
    let (reach, halo, needed) = (plan.reach, plan.halo(), plan.around(&band));
    let mut ring = Ring::new(simd, stencil, plan, width, arena);
    for newest in needed.start..band.end + halo {
        if newest < needed.end {
            ring.load(newest, rows);
        }
        for pass in 1..=plan.passes {
            // Each pass needs `reach` fewer rows of the halo than the one before.
            let first = band.start.saturating_sub(halo - (pass - 1) * reach);
            let Some(row) = newest.checked_sub(pass * reach).filter(|&row| row >= first) else {
                break;
            };
            // The rows of the bottom border are fixed, and so is all that comes after them.
            if row + reach < plan.sites[0] {
                // A constant reach lets the compiler unroll the window.
                match reach {
                    1 => ring.sweep::<3>(row, 1),
                    2 => ring.sweep::<5>(row, 2),
                    _ => ring.sweep::<1>(row, reach),
                }
            }
        }
        if newest >= band.start + halo {
            rows.store(newest - halo, ring.row(newest - halo));
        }
    }
}

/// The rows that are between the first pass and the last.
///
/// A row has `reach` extra vectors at either end, which stand for the adjacent strips' columns. The
/// first and last strips are taken as adjacent too, which is harmless: it joins only fixed sites.
struct Ring<'a, S: Lanes, K: Stencil<S>> {
    simd: S,
    stencil: K,
    reach: usize,
    width: usize,
    /// The number of rows in the ring.
    depth: usize,
    values: &'a mut [K::Value],
    sums: &'a mut [K::Sum],
    /// 1 for a movable site and 0 for a fixed one: for a row in the top border, then for any other.
    movable: &'a [S::f32s],
    /// For each row of the ring, whether it is worth sweeping.
    occupied: Vec<bool>,
}

impl<'a, S: Lanes, K: Stencil<S>> Ring<'a, S, K> {
    #[inline(always)]
    fn new(simd: S, stencil: K, plan: Plan, width: usize, arena: &'a mut Arena) -> Self {
        let (reach, depth) = (plan.reach, (plan.halo() + 1).min(plan.sites[0]));
        let sites = depth * (width + 2 * reach);
        let [values, sums] =
            [size_of::<K::Value>(), size_of::<K::Sum>()].map(|size| sites * size / size_of::<S::f32s>());
        let (movable, rest) = arena.take::<S::f32s>(2 * width + values + sums).split_at_mut(2 * width);
        let (values, sums) = rest.split_at_mut(values);
        movable[..width].fill(Zeroable::zeroed());
        strips::flag_columns::<S>(&mut movable[width..], reach..plan.sites[1] - reach);
        let (values, sums) = (bytemuck::cast_slice_mut(values), bytemuck::cast_slice_mut(sums));
        Self { simd, stencil, reach, width, depth, values, sums, movable, occupied: vec![false; depth] }
    }

    /// Where a row starts, with its extra vectors.
    #[inline(always)]
    fn start(&self, row: usize) -> usize {
        row % self.depth * (self.width + 2 * self.reach)
    }

    #[inline(always)]
    fn row(&self, row: usize) -> &[K::Value] {
        &self.values[self.start(row) + self.reach..][..self.width]
    }

    #[inline(always)]
    fn load(&mut self, row: usize, rows: &mut impl Rows<K::Value>) {
        let start = self.start(row);
        let values = &mut self.values[start + self.reach..][..self.width];
        self.occupied[row % self.depth] = rows.load(row, values);
        self.sums[start..][..self.width + 2 * self.reach].fill(Zeroable::zeroed());
        self.copy_across_strips(start, self.reach);
    }

    /// One pass over one row: exchanges with all later neighbours, `N` at a time, then the update.
    #[inline(always)]
    fn sweep<const N: usize>(&mut self, row: usize, reach: usize) {
        if !self.occupied[row % self.depth] {
            return;
        }
        let (simd, width, start) = (self.simd, self.width, self.start(row));
        self.exchange_rows::<N>(start, self.start(row + 1), reach, true);
        for below in row + 2..row + reach + 1 {
            self.exchange_rows::<N>(start, self.start(below), reach, false);
        }
        self.collect_across_strips(start, start + width, reach, S::F32_LANES - 1);
        self.collect_across_strips(start + reach + width, start + reach, reach, 1);

        // A loop of its own: the update is one long chain, which would stall the exchanges.
        let movable = &self.movable[if row < reach { 0 } else { width }..][..width];
        let sites = self.values[start + reach..].iter_mut().zip(&mut self.sums[start + reach..]);
        for ((value, sum), &movable) in sites.zip(movable) {
            self.stencil.finish(value, sum, simd.greater_than_f32s(movable, simd.splat_f32s(0.0)));
            *sum = Zeroable::zeroed();
        }
        self.copy_across_strips(start, reach);
    }

    /// Exchanges each site of a row with its window's sites in one lower row and, if `rightwards`,
    /// with those on its right. Two rows at a time is what the first-level cache holds.
    #[inline(always)]
    fn exchange_rows<const N: usize>(&mut self, upper: usize, lower: usize, reach: usize, rightwards: bool) {
        let (stencil, len, side) = (self.stencil, self.width + 2 * reach, 2 * reach + 1);
        let (values, lower_values) = (&self.values[upper..][..len], &self.values[lower..][..len]);
        let rows = self.sums.get_disjoint_mut([upper..upper + len, lower..lower + len]);
        let [sums, lower_sums] = rows.expect("the ring holds a whole window");
        for (left, (own, below)) in values.windows(side).zip(lower_values.windows(side)).enumerate() {
            let (own_sums, below_sums) = (&mut sums[left..left + side], &mut lower_sums[left..left + side]);
            let (site, mut sum) = (&own[reach], own_sums[reach]);
            exchange_all::<S, K, N>(stencil, site, &mut sum, below, below_sums);
            if rightwards {
                exchange_all::<S, K, 1>(stencil, site, &mut sum, &own[reach + 1..], &mut own_sums[reach + 1..]);
            }
            own_sums[reach] = sum;
        }
    }

    /// Fills a row's extra vectors with the values at the ends of the adjacent strips.
    #[inline(always)]
    fn copy_across_strips(&mut self, start: usize, reach: usize) {
        for left in start..start + reach {
            let right = left + reach + self.width;
            self.values[left] = rotated(self.simd, self.values[left + self.width], 1);
            self.values[right] = rotated(self.simd, self.values[left + reach], S::F32_LANES - 1);
        }
    }

    /// Moves the sums in the extra vectors at `from` to the columns at `to` that they stand for.
    #[inline(always)]
    fn collect_across_strips(&mut self, from: usize, to: usize, reach: usize, turn: usize) {
        for step in 0..reach {
            let extra = rotated(self.simd, self.sums[from + step], turn);
            self.sums[from + step] = Zeroable::zeroed();
            let extra: &[S::f32s] = bytemuck::cast_slice(std::slice::from_ref(&extra));
            for (sum, &extra) in vectors::<S, _>(&mut self.sums[to + step]).iter_mut().zip(extra) {
                *sum = self.simd.add_f32s(*sum, extra);
            }
        }
    }
}

/// Exchanges one site with all of `others`, whose number is a multiple of `N`.
#[inline(always)]
fn exchange_all<S: Lanes, K: Stencil<S>, const N: usize>(
    stencil: K,
    site: &K::Value,
    sum: &mut K::Sum,
    others: &[K::Value],
    their_sums: &mut [K::Sum],
) {
    for (others, their_sums) in others.as_chunks::<N>().0.iter().zip(their_sums.as_chunks_mut().0) {
        stencil.exchange(site, sum, others, their_sums);
    }
}

#[inline(always)]
fn vectors<S: Lanes, T: Pod>(item: &mut T) -> &mut [S::f32s] {
    bytemuck::cast_slice_mut(std::slice::from_mut(item))
}

/// Moves every lane of every vector in `item` up by `turn`, cyclically.
#[inline(always)]
pub(crate) fn rotated<S: Lanes, T: Pod>(simd: S, mut item: T, turn: usize) -> T {
    for vector in vectors::<S, T>(&mut item) {
        *vector = simd.rotate_right_f32s(*vector, turn);
    }
    item
}
