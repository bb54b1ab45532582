//! Samples of the input that follow no pattern of it.

use planefit::median;
use planefit::vec3::Vec3;

use crate::tuning::BULK_SAMPLE;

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
#[doc(hidden)]
pub fn middle(count: usize, point: impl Fn(usize) -> [f64; 3]) -> [f64; 3] {
    let sample = distinct(count, point);
    [0, 1, 2].map(|axis| median(sample.iter().map(|point| point[axis])).unwrap_or(0.0))
}
