//! Measures noise where the surface is flat, at the smallest scale at which it looks so.

use planefit::Moments;
use planefit::quantile;
use planefit::vec3::Vec3;
use rayon::prelude::*;

use crate::tuning::{
    FLAT, MIN_PROBE_POINTS, NOISE_QUANTILES, OFTEN_CONFIRMED, PROBE_GROWTH, PROBE_LINE, PROBE_POINTS, PROBE_SCALES,
    PROBE_TRIM, ROUNDING, SELDOM_FLAT, UNCONFIRMED_QUANTILE, WIDE_PROBE_STEP, WITHIN_SIGMA,
};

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
    let readings = pass(1, PROBE_SCALES[0]);
    if SELDOM_FLAT * readings.iter().filter(|one| one.confirmed).count() >= places.len() {
        return readings;
    }
    let wide = pass(WIDE_PROBE_STEP, PROBE_SCALES[1]);
    if wide.iter().filter(|one| one.confirmed).count() * WIDE_PROBE_STEP > readings.len() { wide } else { readings }
}

/// Reads the noise at a place, given a way to get so many points around it.
pub(crate) fn read(scales: u32, mut around: impl FnMut(usize) -> Vec<Vec3>) -> Option<Reading> {
    let (mut first, mut previous) = (None, None);
    for count in (0..scales).map(|scale| PROBE_POINTS * PROBE_GROWTH.pow(scale)) {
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
    if count < MIN_PROBE_POINTS || plane.thickness >= FLAT * plane.width || plane.width < PROBE_LINE * plane.length {
        return None;
    }
    // Fitting again without the farthest points discounts a crease at the rim.
    let kept = count - count / PROBE_TRIM;
    points.select_nth_unstable_by(kept, |&a, &b| plane.height(a).abs().total_cmp(&plane.height(b).abs()));
    let plane = Moments::of(points[..kept].iter().copied()).fit([0.0; 3]);
    let mut distances: Vec<f64> = points.iter().map(|&point| plane.height(point).abs()).collect();
    // Two thirds of normal errors are within a standard deviation; the fit absorbs a little of them.
    Some(quantile(&mut distances, WITHIN_SIGMA)? * count as f64 / (count - 3) as f64)
}

/// Whether the readings show a densely sampled surface.
pub(crate) fn is_confirmed(readings: &[Reading]) -> bool {
    OFTEN_CONFIRMED * readings.iter().filter(|one| one.confirmed).count() > readings.len()
}

/// The typical noise, and that of the roughest places that are still flat. Zero if no place is.
pub(crate) fn levels(readings: &[Reading]) -> [f64; 2] {
    // With few confirmed readings the faces are small, and many readings hold a crease.
    let (trusted, shares) =
        if is_confirmed(readings) { (true, NOISE_QUANTILES) } else { (false, [UNCONFIRMED_QUANTILE; 2]) };
    let mut values: Vec<f64> = readings.iter().filter(|one| one.confirmed || !trusted).map(|one| one.noise).collect();
    shares.map(|share| quantile(&mut values, share).unwrap_or(0.0))
}

/// The error to allow for in a coordinate of this size: single precision, or six digits in a file.
pub(crate) fn rounding(magnitude: f64) -> f64 {
    ROUNDING * magnitude
}

/// Up to `wanted` indices under `count`, spread by the golden ratio so that they follow no grid's rows.
pub(crate) fn spread(count: usize, wanted: usize) -> Vec<usize> {
    if count <= wanted {
        return (0..count).collect();
    }
    (0..wanted).map(|index| ((index as f64 * 0.618_033_988_749_895).fract() * count as f64) as usize).collect()
}
