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

    /// Adds each of two neighbours to the other's sum.
    fn exchange(
        self,
        a: &Self::Value,
        b: &Self::Value,
        sum_a: &mut Self::Sum,
        sum_b: &mut Self::Sum,
    );

    /// Updates a site from its complete sum, in the lanes where `movable` is 1 and not 0.
    fn finish(self, value: &mut Self::Value, sum: &Self::Sum, movable: S::f32s);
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
            return Self {
                sites,
                reach: 0,
                passes: 0,
            };
        }
        Self {
            sites,
            reach: kernel / 2,
            passes: iterations as usize,
        }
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
                    1 => ring.sweep(row, 1),
                    2 => ring.sweep(row, 2),
                    _ => ring.sweep(row, reach),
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
    /// The `movable` flags of a row in the top border, then those of any other row.
    movable: &'a [S::f32s],
    /// For each row of the ring, whether it is worth sweeping.
    occupied: Vec<bool>,
}

impl<'a, S: Lanes, K: Stencil<S>> Ring<'a, S, K> {
    #[inline(always)]
    fn new(simd: S, stencil: K, plan: Plan, width: usize, arena: &'a mut Arena) -> Self {
        let (reach, depth) = (plan.reach, (plan.halo() + 1).min(plan.sites[0]));
        let sites = depth * (width + 2 * reach);
        let [values, sums] = [size_of::<K::Value>(), size_of::<K::Sum>()]
            .map(|size| sites * size / size_of::<S::f32s>());
        let (movable, rest) = arena
            .take::<S::f32s>(2 * width + values + sums)
            .split_at_mut(2 * width);
        let (values, sums) = rest.split_at_mut(values);
        movable[..width].fill(Zeroable::zeroed());
        strips::flag_columns::<S>(&mut movable[width..], reach..plan.sites[1] - reach);
        let (values, sums) = (
            bytemuck::cast_slice_mut(values),
            bytemuck::cast_slice_mut(sums),
        );
        Self {
            simd,
            stencil,
            reach,
            width,
            depth,
            values,
            sums,
            movable,
            occupied: vec![false; depth],
        }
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

    /// One pass over one row: exchanges with all later neighbours, then the update.
    #[inline(always)]
    fn sweep(&mut self, row: usize, reach: usize) {
        if !self.occupied[row % self.depth] {
            return;
        }
        let (stencil, width, start) = (self.stencil, self.width, self.start(row));
        let (stride, end) = (width + 2 * reach, self.values.len());
        let movable = &self.movable[if row < reach { 0 } else { width }..][..width];

        self.collect_across_strips(start, start + width, reach, S::F32_LANES - 1);
        let (values, sums) = (&mut *self.values, &mut self.sums[..end]);
        for (column, &movable) in movable.iter().enumerate() {
            let here = start + reach + column;
            let (mut value, mut sum) = (values[here], sums[here]);
            exchange_with(stencil, &value, &mut sum, values, sums, here + 1, reach);
            let mut below = start;
            for _ in 0..reach {
                below = if below + stride == end {
                    0
                } else {
                    below + stride
                };
                exchange_with(
                    stencil,
                    &value,
                    &mut sum,
                    values,
                    sums,
                    below + column,
                    2 * reach + 1,
                );
            }
            // A strip's first columns must wait for the end of the strip to their left.
            if column >= reach {
                stencil.finish(&mut value, &sum, movable);
                values[here] = value;
                sum = Zeroable::zeroed();
            }
            sums[here] = sum;
        }
        self.collect_across_strips(start + reach + width, start + reach, reach, 1);
        for (here, &movable) in (start + reach..).zip(&movable[..reach]) {
            stencil.finish(&mut self.values[here], &self.sums[here], movable);
            self.sums[here] = Zeroable::zeroed();
        }
        self.copy_across_strips(start, reach);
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
            for (sum, &extra) in vectors::<S, _>(&mut self.sums[to + step])
                .iter_mut()
                .zip(extra)
            {
                *sum = self.simd.add_f32s(*sum, extra);
            }
        }
    }
}

/// Exchanges one site with the `count` consecutive sites from `first` on.
#[inline(always)]
fn exchange_with<S: Lanes, K: Stencil<S>>(
    stencil: K,
    value: &K::Value,
    sum: &mut K::Sum,
    values: &[K::Value],
    sums: &mut [K::Sum],
    first: usize,
    count: usize,
) {
    let (values, sums) = (&values[first..][..count], &mut sums[first..][..count]);
    for index in 0..count {
        stencil.exchange(value, &values[index], sum, &mut sums[index]);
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
