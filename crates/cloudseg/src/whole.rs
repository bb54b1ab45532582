//! Measures the noise of a cloud that is too large to hold, at the very probes that segmenting all of it would take.
//!
//! A segment near a threshold turns on a few percent of noise, and on where the octree's walls lie. A piece of a cloud
//! that is given the [`Whole`] has both as the whole cloud does, and so gives the same segments.

use planefit::vec3::{Vec3, sub, widen};
use planefit::{Points, Tree, Whole};

use crate::cells::{Cells, code, least_size};
use crate::noise::{Noise, places};
use crate::sample::middle;
pub use crate::tuning::{LEAST_NOISE, MIN_SITES, MOST_WARP, WARP, WARP_PEAK, WARP_SLOPE, WILD};
use crate::tuning::{PROBE_GROWTH, PROBE_POINTS, PROBE_SCALES, TERRACE_POINTS, WIDE_PROBE_STEP};
use crate::usable::Usable;

/// A point's place in Z-order. Points with one code count once.
#[inline]
pub fn code_in(whole: &Whole, point: Vec3) -> u64 {
    code(sub(point, whole.low), least_size(whole.extent).recip())
}

/// For a cloud with this many codes, each probe's rank among them, and how many of its nearest points it needs.
pub fn probes(codes: usize) -> Vec<(usize, usize)> {
    let scales = |probe: usize| PROBE_SCALES[usize::from(probe.is_multiple_of(WIDE_PROBE_STEP))];
    let needs = |probe: usize| (PROBE_POINTS * PROBE_GROWTH.pow(scales(probe) - 1)).max(TERRACE_POINTS);
    places(codes).into_iter().enumerate().map(|(probe, rank)| (rank, needs(probe))).collect()
}

/// For each wanted point of a piece, so many of the nearest, nearest first. They are offsets from a place in the piece.
pub fn nearest(piece: &[Vec3], wanted: &[(usize, usize)]) -> Vec<Vec<Vec3>> {
    let mut points = Points::default();
    points.fill(middle(piece.len(), |index| piece[index]), piece.len(), |index| piece[index]);
    let cells = Cells::new(&points.offsets, &Usable::new(&points.offsets, None), 0.0);
    let (tree, mut cell_of) = (Tree::new(&cells.centres, &cells.codes), vec![0; piece.len()]);
    for cell in 0..cells.len() {
        cells.points(cell).iter().for_each(|&point| cell_of[point as usize] = cell as u32);
    }
    let around = |&(point, count): &(usize, usize)| tree.around(cell_of[point] as usize, count).into_iter().map(widen);
    wanted.iter().map(|wanted| around(wanted).collect()).collect()
}

/// Gives the whole its noise, from the [`nearest`] points of each of its [`probes`].
pub fn measure(whole: &mut Whole, probes: &[Vec<Vec3>]) {
    let around = |probe: usize, count: usize| probes[probe].iter().take(count).copied().collect();
    let noise = Noise::at(&Vec::from_iter(0..probes.len()), around);
    (whole.noise, whole.is_doubtful) = ([noise.typical, noise.high], noise.doubtful);
}
