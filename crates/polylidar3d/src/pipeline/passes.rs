//! The SynPEB benchmark's choice of Laplacian passes from the noise of a scan.

use opc_mesh::OrganizedCloud;

use crate::diagnose::median;

/// Probes along each side of the image. So many put the estimate within about 2 %.
const PROBES: usize = 64;
/// The benchmark's noise levels lie this far apart, in metres, and each takes two passes more than the last.
const LEVEL: f64 = 0.005;
/// The median size of a second difference of noise with a deviation of 1: 0.6745 √6.
const MEDIAN_BEND: f64 = 1.652;

/// 2, 4, 6 or 8, for the nearest of 5, 10, 15 and 20 mm of noise.
///
/// The noise comes from how three neighbours in a row bend. Unlike their scatter, that does not grow
/// with their spacing or depend on which way the rays point.
pub(super) fn laplacian_passes(cloud: &OrganizedCloud, unit: f64) -> u32 {
    let (rows, cols) = (cloud.rows(), cloud.cols());
    if rows < 2 || cols < 3 {
        return 0;
    }
    let spread = |len: usize| (0..PROBES).map(move |index| (2 * index + 1) * len / (2 * PROBES));
    let starts = spread(rows).flat_map(|row| spread(cols - 2).map(move |col| row * cols + col));
    let bends = starts.map(|at| {
        let [a, b, c] = [at, at + 1, at + 2].map(|index| nalgebra::Vector3::from(cloud.points().offsets.get(index)));
        f64::from((a - 2.0 * b + c).norm()) * unit
    });
    let noise = median(bends.filter(|bend| bend.is_finite()).collect()) / MEDIAN_BEND;
    2 * ((noise / LEVEL).round() as u32).clamp(1, 4)
}
