//! Samples of the input that follow no pattern of it.

use std::array::from_fn;

use planefit::quantile;
use planefit::simd::{larger, smaller};
use planefit::tasks::Awake;
use planefit::vec3::{Vec3, add, norm, scale, sub};
use rayon::prelude::*;

use crate::tuning::{BULK_QUANTILES, BULK_SAMPLE, COMPACT};

/// Up to `wanted` indices under `count`, spread by the golden ratio so that they follow no grid's rows.
pub(crate) fn spread(count: usize, wanted: usize) -> Vec<usize> {
    if count <= wanted {
        return (0..count).collect();
    }
    (0..wanted).map(|index| ((index as f64 * 0.618_033_988_749_895).fract() * count as f64) as usize).collect()
}

/// Some of the finite points, each place once: a file may hold any number of zeros for "no return".
pub(crate) fn distinct(count: usize, point: impl Fn(usize) -> Vec3) -> Vec<Vec3> {
    let mut sample: Vec<Vec3> = spread(count, BULK_SAMPLE).into_iter().map(point).collect();
    sample.retain(|point| point.iter().all(|value| value.is_finite()));
    sample.sort_unstable_by_key(|point| point.map(f64::to_bits));
    sample.dedup();
    sample
}

/// A place amid the points, from which their offsets keep their precision whatever strays there are.
///
/// Where it can, it does not depend on the points' order. The offsets' rounding breaks the ties among points on a
/// lattice, so another place would give tiles that are put together other segments than the file they were cut from.
#[doc(hidden)]
pub fn middle(count: usize, point: impl Fn(usize) -> [f64; 3] + Sync) -> [f64; 3] {
    const TASK: usize = 1 << 13;
    let sample = distinct(count, &point);
    let mut axes = [0, 1, 2].map(|axis| Vec::from_iter(sample.iter().map(|point| point[axis])));
    let mut at = |share: f64| axes.each_mut().map(|values| quantile(values, share).unwrap_or(0.0));
    let (median, [from, to]) = (at(0.5), BULK_QUANTILES.map(at));
    if count <= BULK_SAMPLE {
        return median;
    }
    // These comparisons pass over NaN.
    let cover = |[low, high]: [Vec3; 2], [from, to]: [Vec3; 2]| {
        [from_fn(|axis| smaller(from[axis], low[axis])), from_fn(|axis| larger(to[axis], high[axis]))]
    };
    let in_task = |first: usize| (first..count.min(first + TASK)).map(|at| [point(at); 2]).fold([median; 2], cover);
    let [low, high] = (0..count).into_par_iter().step_by(TASK).awake().map(in_task).reduce(|| [median; 2], cover);
    if norm(sub(high, low)) <= COMPACT * norm(sub(to, from)) { scale(add(low, high), 0.5) } else { median }
}

#[test]
fn the_middle_ignores_order_and_strays() {
    let point = |index: usize| [(index % 70) as f64, (index / 70) as f64, (index * index % 11) as f64];
    assert_eq!(middle(4900, point), middle(4900, |index| point(index * 11 % 4900)));
    assert!(norm(middle(4901, |index| if index < 4900 { point(index) } else { [1e9; 3] })) < 70.0);
}
