//! Measures noise where the surface is flat, at the smallest scale at which it looks so.

use rayon::prelude::*;

use planefit::Moments;
use planefit::quantile;
use planefit::vec3::Vec3;

/// The places at which the noise is measured.
pub(crate) const PROBES: usize = 400;
/// The points in a probe's smallest neighbourhood.
const FIRST: usize = 24;
/// The sizes that are tried, each with three times the points of the last: as a rule, and in a very dense scan.
const SCALES: [u32; 2] = [3, 6];
/// A neighbourhood is flat if its thickness is under this share of its width.
const FLAT: f64 = 0.2;

/// The noise at one place.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reading {
    noise: f64,
    /// Whether the next scale is flat too. One scan line, or a few leaves, can look flat by chance.
    confirmed: bool,
}

/// Reads the noise at the places. If hardly any is flat, the points may be far closer than the noise: it looks wider.
pub(crate) fn survey<P: Copy + Sync>(places: &[P], read: impl Fn(P, u32) -> Option<Reading> + Sync) -> Vec<Reading> {
    let pass =
        |step, scales| places.par_iter().step_by(step).filter_map(|&place| read(place, scales)).collect::<Vec<_>>();
    let readings = pass(1, SCALES[0]);
    if 10 * readings.iter().filter(|one| one.confirmed).count() >= places.len() {
        return readings;
    }
    let wide = pass(9, SCALES[1]);
    if wide.iter().filter(|one| one.confirmed).count() * 9 > readings.len() { wide } else { readings }
}

/// Reads the noise at a place, given a way to get so many points around it.
pub(crate) fn read(scales: u32, mut around: impl FnMut(usize) -> Vec<Vec3>) -> Option<Reading> {
    let (mut first, mut previous) = (None, None);
    for count in (0..scales).map(|scale| FIRST * 3usize.pow(scale)) {
        let mut points = around(count);
        let noise = flat_noise(&mut points);
        if let (Some(noise), Some(_)) = (previous, noise) {
            return Some(Reading { noise, confirmed: true });
        }
        (first, previous) = (first.or(noise), noise);
        if points.len() < count {
            break;
        }
    }
    first.map(|noise| Reading { noise, confirmed: false })
}

/// The scatter of the points about their plane, if they have one.
fn flat_noise(points: &mut [Vec3]) -> Option<f64> {
    let count = points.len();
    let plane = Moments::of(points.iter().copied()).fit([0.0; 3]);
    if count < 8 || plane.thickness >= FLAT * plane.width || plane.width < 0.35 * plane.length {
        return None;
    }
    // Fitting again without the farthest points discounts a crease at the rim.
    let kept = count - count / 6;
    points.select_nth_unstable_by(kept, |&a, &b| plane.height(a).abs().total_cmp(&plane.height(b).abs()));
    let plane = Moments::of(points[..kept].iter().copied()).fit([0.0; 3]);
    let mut distances: Vec<f64> = points.iter().map(|&point| plane.height(point).abs()).collect();
    // Two thirds of normal errors are within a standard deviation; the fit absorbs a little of them.
    Some(quantile(&mut distances, 0.68)? * count as f64 / (count - 3) as f64)
}

/// Whether the readings show a densely sampled surface.
pub(crate) fn is_confirmed(readings: &[Reading]) -> bool {
    8 * readings.iter().filter(|one| one.confirmed).count() > readings.len()
}

/// The typical noise, and that of the roughest places that are still flat. Zero if no place is.
pub(crate) fn levels(readings: &[Reading]) -> [f64; 2] {
    // With few confirmed readings the faces are small, and many readings hold a crease.
    let (trusted, shares) = if is_confirmed(readings) { (true, [0.5, 0.9]) } else { (false, [0.3, 0.3]) };
    let mut values: Vec<f64> = readings.iter().filter(|one| one.confirmed || !trusted).map(|one| one.noise).collect();
    shares.map(|share| quantile(&mut values, share).unwrap_or(0.0))
}

/// The error to allow for in a coordinate of this size: single precision, or six digits in a file.
pub(crate) fn rounding(magnitude: f64) -> f64 {
    5e-7 * magnitude
}

/// Up to `wanted` indices under `count`, spread by the golden ratio so that they follow no grid's rows.
pub(crate) fn spread(count: usize, wanted: usize) -> Vec<usize> {
    if count <= wanted {
        return (0..count).collect();
    }
    (0..wanted).map(|index| ((index as f64 * 0.618_033_988_749_895).fract() * count as f64) as usize).collect()
}
