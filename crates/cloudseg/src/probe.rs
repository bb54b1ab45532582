//! Reads the noise at one place, at the smallest scale at which the surface looks flat.

use planefit::vec3::{Vec3, add, cross, dot, norm, sub, unit};
use planefit::{Fit, Moments, QuadricSums, quantile};

use crate::tuning::{
    BACK_OFFSET, BULKY, CANOPY_SKEW, COPY, CURVE_GROWTH, EXACT, FLAT, HIGHEST_STEP, LAYER_GAP, LOWEST_TERRACE,
    MIN_LAYER, MIN_PROBE_POINTS, PROBE_CURVED, PROBE_GROWTH, PROBE_LINE, PROBE_POINTS, PROBE_TRIM, SKEW_POINTS,
    TERRACE_SLACK, TERRACE_WIDTH, THIN_LAYER, TRIAL_SINE, WITHIN_SIGMA,
};

/// Which points, by their rank in distance, span trial planes with the nearest one.
pub(crate) const PAIRS: [[usize; 2]; 12] =
    [[1, 2], [1, 3], [2, 3], [1, 4], [3, 4], [2, 5], [4, 5], [3, 6], [5, 6], [4, 7], [6, 7], [5, 8]];

/// The noise at one place.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reading {
    pub noise: f64,
    /// The same at the next scale, if that is flat too.
    pub wider: f64,
    pub plane: Fit,
    /// Whether the scatter is a smooth curve's, and so no noise.
    pub curved: bool,
    /// Whether the next scale is flat too. One scan line, or a few leaves, can look flat by chance.
    pub confirmed: bool,
}

impl Reading {
    /// Whether the points lie on their plane as only computed or rounded ones do.
    pub fn is_exact(&self) -> bool {
        self.noise < EXACT * self.plane.width && !self.curved
    }
}

/// Reads the noise at a place. `look` is given ever more points to take from around it.
pub(crate) fn read(scales: u32, mut look: impl FnMut(usize) -> Option<Reading>) -> Option<Reading> {
    let (mut first, mut previous) = (None, None::<Reading>);
    for count in (0..scales).map(|scale| PROBE_POINTS * PROBE_GROWTH.pow(scale)) {
        let reading = look(count);
        match (previous, reading) {
            (Some(near), Some(far)) => {
                // A curve strays from its plane with the square of the distance.
                let curved = near.curved || (far.curved && far.noise > CURVE_GROWTH * near.noise);
                return Some(Reading { confirmed: true, curved, wider: far.noise, ..near });
            }
            (_, Some(exact)) if exact.is_exact() => return Some(Reading { confirmed: true, ..exact }),
            _ => (first, previous) = (first.or(reading), reading),
        }
    }
    first
}

/// So many of the points around a place, nearest first. `near` keeps them from scale to scale.
pub(crate) fn nearest(near: &mut Vec<Vec3>, count: usize, search: impl FnOnce(usize) -> Vec<Vec3>) -> &[Vec3] {
    // Nearly every probe needs its second scale, whose search finds the first's points too.
    if near.len() < count {
        *near = search(count.max(PROBE_GROWTH * PROBE_POINTS));
    }
    &near[..count.min(near.len())]
}

/// The scatter of a mesh's connected vertices about their plane, if they have one.
pub(crate) fn of_vertices(mut points: Vec<Vec3>) -> Option<Reading> {
    let (count, whole) = (points.len(), fit(&points));
    if count < MIN_PROBE_POINTS || !is_flat(whole.thickness, &whole) {
        return None;
    }
    // Fitting again without the farthest points discounts a crease at the rim.
    sort_by_height(&mut points, &whole);
    let plane = fit(&points[..count - count / PROBE_TRIM]);
    let mut distances: Vec<f64> = points.iter().map(|&point| plane.height(point).abs()).collect();
    // The fit absorbs a little of the errors.
    let noise = quantile(&mut distances, WITHIN_SIGMA)? * count as f64 / (count - 3) as f64;
    Some(Reading { noise, wider: noise, plane, curved: false, confirmed: false })
}

/// The scatter of a cloud's points, nearest first, about the plane that most of them lie on, if there is one.
///
/// The others may be across a crease, or on the back of a thin thing.
pub(crate) fn of_points(all: &[Vec3]) -> Option<Reading> {
    let sample: Vec<Vec3> = all.iter().step_by((all.len() / PROBE_POINTS).max(1)).copied().collect();
    let whole = fit(&sample);
    if whole.width < PROBE_LINE * whole.length {
        return None;
    }
    // Any three clumps of near-copies are flat, so each counts once.
    let mut points: Vec<Vec3> = Vec::with_capacity(sample.len());
    for &point in &sample {
        let is_apart = |&other: &Vec3| dot(sub(point, other), sub(point, other)) > (COPY * whole.width).powi(2);
        if points.iter().map(is_apart).fold(true, |all, is_apart| all & is_apart) {
            points.push(point);
        }
    }
    if points.len() < MIN_LAYER.min(sample.len()).max(MIN_PROBE_POINTS) {
        return None;
    }
    // In foliage, some slab is always fuller than the rest.
    let is_thin = |&(plane, count): &(Fit, usize)| count == sample.len() || plane.thickness < THIN_LAYER * plane.width;
    let (plane, count) =
        Some(layer(&mut points, whole)).filter(is_thin).unwrap_or_else(|| (fit(&points), points.len()));
    let noise = plane.thickness * (count as f64 / (count - 3) as f64).sqrt();
    let is_canopy = count == points.len() && all.len() >= SKEW_POINTS && skew(all).abs() > CANOPY_SKEW;
    if !is_flat(noise, &plane) || plane.width < PROBE_LINE * whole.width || is_canopy {
        return None;
    }
    let (axes, mut sums) = (plane.axes(), QuadricSums::default());
    for &point in &points[..count] {
        sums.add(axes.map(|axis| dot(sub(point, plane.centre), axis) / plane.length), plane.height(point), 1.0);
    }
    let quadric = sums.fit();
    let curved = quadric.misfit < (1.0 - PROBE_CURVED) * quadric.flat_misfit;
    Some(Reading { noise, wider: noise, plane, curved, confirmed: false })
}

/// Puts first the points of the best-filled plane, and returns it and their number.
///
/// The trial plane that is nearest to half of the points takes in the others, nearest first, until one lies far
/// outside the scatter so far: the estimator of Bab-Hadiashar and Suter (Robotica, 1999).
fn layer(points: &mut [Vec3], whole: Fit) -> (Fit, usize) {
    let mut count = MIN_LAYER.min(points.len());
    let (mut distances, mut reach, mut plane) = (Vec::with_capacity(points.len()), f64::INFINITY, whole);
    let trials = PAIRS.iter().filter_map(|&[a, b]| through([points[0], *points.get(a)?, *points.get(b)?]));
    for trial in trials.chain([whole]) {
        distances.clear();
        distances.extend(points.iter().map(|&point| trial.height(point).abs()));
        // Counting is cheaper than ranking, and rules most trials out.
        if distances.iter().filter(|&&distance| distance < reach).count() >= count {
            (reach, plane) = (*distances.select_nth_unstable_by_key(count - 1, |distance| distance.to_bits()).1, trial);
        }
    }
    loop {
        sort_by_height(points, &plane);
        plane = fit(&points[..count]);
        let (before, mut squares) = (count, plane.thickness.powi(2) * count as f64);
        while let Some(square) = points.get(count).map(|&point| plane.height(point).powi(2)) {
            if square > (LAYER_GAP.powi(2) * squares / (count - 3) as f64).max((EXACT * plane.width).powi(2)) {
                break;
            }
            (count, squares) = (count + 1, squares + square);
        }
        if count == before {
            return (plane, count);
        }
    }
}

/// The plane through three points, unless they are nearly in a row.
fn through([centre, a, b]: [Vec3; 3]) -> Option<Fit> {
    let (a, b) = (sub(a, centre), sub(b, centre));
    let normal = cross(a, b);
    let is_open = dot(normal, normal) > TRIAL_SINE.powi(2) * dot(a, a) * dot(b, b);
    is_open.then(|| Fit { centre, normal: unit(normal), ..Fit::default() })
}

/// The step, if an exact plane is one of the terraces into which rounding cuts a slope.
///
/// Then the points around it lie on parallel layers, with no riser between them.
pub(crate) fn terrace_step(points: &[Vec3], plane: &Fit) -> Option<f64> {
    let level = |point: &Vec3| plane.height(*point);
    let mut others: Vec<f64> = points.iter().map(|point| level(point).abs()).collect();
    others.retain(|&height| height > LAYER_GAP * EXACT * plane.width);
    let step = quantile(&mut others, LOWEST_TERRACE).filter(|&step| step < HIGHEST_STEP * plane.width)?;
    let on = |layer: f64| move |point: &&Vec3| (level(point) / step - layer).abs() < TERRACE_SLACK;
    let layer = |layer: f64| Moments::of(points.iter().filter(on(layer)).copied());
    let (own, [next, opposite]) = (layer(0.0), [layer(1.0), layer(-1.0)]);
    let [next, opposite] = if next.weight >= opposite.weight { [next, opposite] } else { [opposite, next] };
    let all_on_layers = points.iter().all(|point| on((level(point) / step).round())(&point));
    // The rows of a lattice on a wall are layers too, but have no width.
    let is_sheet = next.fit([0.0; 3]).width > TERRACE_WIDTH * plane.width;
    let offset = cross(sub(next.centre(), own.centre()), plane.normal);
    let is_back = opposite.weight == 0.0 && norm(offset) < BACK_OFFSET * plane.width;
    (all_on_layers && is_sheet && !is_back).then_some(step)
}

fn fit(points: &[Vec3]) -> Fit {
    // Sums around one of the points keep their digits.
    let first = points.first().copied().unwrap_or_default();
    let fit = Moments::of(points.iter().map(|&point| sub(point, first))).fit([0.0; 3]);
    Fit { centre: add(fit.centre, first), ..fit }
}

/// Whether the points fill a volume.
pub(crate) fn is_bulky(points: &[Vec3]) -> bool {
    let whole = fit(points);
    whole.thickness > BULKY * whole.width
}

fn is_flat(noise: f64, plane: &Fit) -> bool {
    noise < FLAT * plane.width && plane.width >= PROBE_LINE * plane.length
}

fn sort_by_height(points: &mut [Vec3], plane: &Fit) {
    points.sort_by_cached_key(|&point| plane.height(point).abs().to_bits());
}

/// The lopsidedness of the points about their plane. Noise has none; a wood, with the ground under it, has.
fn skew(points: &[Vec3]) -> f64 {
    let plane = fit(points);
    points.iter().map(|&point| (plane.height(point) / plane.thickness).powi(3)).sum::<f64>() / points.len() as f64
}
