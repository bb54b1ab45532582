//! The noise of a whole input, from readings at many places.

use planefit::tasks::Awake;
use planefit::vec3::{Vec3, widen};
use planefit::{Tree, median, quantile};
use rayon::prelude::*;

use crate::cells::Cells;
use crate::probe::{self, Reading};
use crate::sample::spread;
use crate::tuning::{
    BUSH_POINTS, DOUBTFUL_NOISE, EXACT_QUANTILE, FEW_FLAT, FEWEST_EXACT, FEWEST_PROBES, MODELLED, NOISE_QUANTILES,
    OFTEN_CONFIRMED, POINTS_PER_PROBE, PROBE_SCALES, PROBES, ROUNDING, ROUNDING_NOISE, SCANNED, SELDOM_FLAT, SOME_FLAT,
    TERRACE_POINTS, TERRACE_PROBES, TERRACED, UNCONFIRMED_QUANTILE, UPPER_NOISE, WIDE_PROBE_STEP,
};

/// The standard deviation of a cloud's noise.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Noise {
    pub typical: f64,
    /// That of the roughest places that are still flat.
    pub high: f64,
    /// Whether so few places are flat that they may be so by chance.
    pub doubtful: bool,
    /// The noise of the exact places, if there are some but they were outvoted.
    pub exact: Option<f64>,
}

impl Noise {
    pub fn known(noise: f64) -> Self {
        Self { typical: noise, high: noise, doubtful: false, exact: None }
    }

    /// Measures it among cells that each hold one distinct point.
    pub fn of_cloud(cells: &Cells) -> Self {
        let tree = Tree::new(&cells.centres, &cells.codes);
        let around = |cell: usize, count| tree.around(cell, count).into_iter().map(widen).collect::<Vec<Vec3>>();
        Self::at(&places(cells.len()), around)
    }

    /// Measures it at these places, given so many of the points nearest to each.
    pub fn at(places: &[usize], around: impl Fn(usize, usize) -> Vec<Vec3> + Sync) -> Self {
        let read = |cell: usize, scales: u32| {
            // Foliage is no flatter for being seen wider, and the widest looks cost the most.
            let (mut is_bush, mut near) = (false, Vec::new());
            probe::read(scales, |count| {
                let points = (!is_bush).then(|| probe::nearest(&mut near, count, |count| around(cell, count)))?;
                is_bush = count >= BUSH_POINTS && probe::is_bulky(points);
                probe::of_points(points)
            })
        };
        let readings = survey(places, read);
        let (exact, mut noisy): (Vec<_>, Vec<_>) = readings.into_iter().partition(|(_, one)| one.is_exact());

        let asked = spread(exact.len(), TERRACE_PROBES);
        let step = |&at: &usize| probe::terrace_step(&around(exact[at].0, TERRACE_POINTS), &exact[at].1.plane);
        let steps: Vec<f64> = asked.iter().filter_map(step).collect();
        let is_rounded = steps.len() as f64 > (TERRACED * asked.len() as f64).max(1.0);
        let floor = if is_rounded { ROUNDING_NOISE * median(steps).unwrap_or(0.0) } else { 0.0 };

        let share = |count: usize| count as f64 / places.len() as f64;
        let sure = noisy.iter().filter(|(_, one)| one.confirmed && !one.curved).count();
        let has_exact = !is_rounded && share(exact.len()) >= FEWEST_EXACT;
        // Rounding shows on a tilted face, and not on one along the axes.
        let mut exact_noise: Vec<f64> = exact.iter().map(|(_, one)| one.noise).collect();
        let rounding = quantile(&mut exact_noise, EXACT_QUANTILE).filter(|_| has_exact);
        // A scanner's sweeps through foliage are exact planes too, but most of a model is flat or smoothly curved.
        let smooth = exact.len() + noisy.iter().filter(|(_, one)| one.curved).count();
        if let Some(rounding) = rounding.filter(|_| share(sure) < SCANNED && share(smooth) >= MODELLED) {
            return Self::known(rounding);
        }
        let flat = share(exact.len() + noisy.len());
        let doubtful = flat < if share(sure) < SCANNED { SOME_FLAT } else { FEW_FLAT } && places.len() >= FEWEST_PROBES;
        // What looks flat by chance is thick, and must not widen the search for what is flat indeed.
        let widths = noisy.iter().map(|(_, one)| one.plane.width);
        let cap = median(widths).filter(|_| doubtful).map_or(f64::MAX, |width| DOUBTFUL_NOISE * width);
        if share(noisy.iter().filter(|(_, one)| !one.curved).count()) >= FEW_FLAT {
            noisy.retain(|(_, one)| !one.curved);
        }
        let [middle, upper, high] = levels(&noisy);
        // The smoothest places are the likeliest to look flat. If the rest are much rougher, they are the rule.
        // In a small cloud, though, the rougher probes are those that hold a crease.
        let is_telling = places.len() == PROBES && share(sure) >= SCANNED;
        let typical = if is_telling { middle.max(upper / UPPER_NOISE) } else { middle };
        let [typical, high] = [typical, high].map(|level| level.min(cap).max(floor));
        Self { typical, high, doubtful, exact: rounding }
    }
}

/// The cells to probe, of so many.
pub(crate) fn places(cells: usize) -> Vec<usize> {
    spread(cells, (cells / POINTS_PER_PROBE).clamp(FEWEST_PROBES, PROBES))
}

/// Reads the noise at the places. If hardly any is flat, the points may be far closer than the noise: it looks wider.
pub(crate) fn survey<P: Copy + Send + Sync>(
    places: &[P],
    read: impl Fn(P, u32) -> Option<Reading> + Sync,
) -> Vec<(P, Reading)> {
    let pass = |step, scales| -> Vec<_> {
        places
            .par_iter()
            .step_by(step)
            .with_max_len(8)
            .awake()
            .filter_map(|&place| Some((place, read(place, scales)?)))
            .collect()
    };
    let readings = pass(1, PROBE_SCALES[0]);
    if SELDOM_FLAT * confirmed(&readings) >= places.len() {
        return readings;
    }
    let wide = pass(WIDE_PROBE_STEP, PROBE_SCALES[1]);
    // Each stands for the places that were passed over.
    if confirmed(&wide) * WIDE_PROBE_STEP > readings.len() { wide.repeat(WIDE_PROBE_STEP) } else { readings }
}

fn confirmed<P>(readings: &[(P, Reading)]) -> usize {
    readings.iter().filter(|(_, one)| one.confirmed).count()
}

/// Whether the readings show a densely sampled surface.
pub(crate) fn is_confirmed<P>(readings: &[(P, Reading)]) -> bool {
    OFTEN_CONFIRMED * confirmed(readings) > readings.len()
}

/// The median noise, an upper one, and that of the roughest places that are still flat. Zero if no place is.
pub(crate) fn levels<P>(readings: &[(P, Reading)]) -> [f64; 3] {
    // With few confirmed readings the faces are small, and many readings hold a crease.
    let trusted = is_confirmed(readings);
    let shares = if trusted { NOISE_QUANTILES } else { [UNCONFIRMED_QUANTILE; 3] };
    let used = readings.iter().filter(|(_, one)| one.confirmed || !trusted);
    let mut values: Vec<f64> = used.map(|(_, one)| one.noise).collect();
    shares.map(|share| quantile(&mut values, share).unwrap_or(0.0))
}

/// The error to allow for in a coordinate of this size: single precision, or six digits in a file.
pub(crate) fn rounding(magnitude: f64) -> f64 {
    ROUNDING * magnitude
}
