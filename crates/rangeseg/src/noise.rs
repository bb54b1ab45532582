//! A sensor's noise and spacing as functions of range, measured from planes fitted to small blocks.

use crate::Overrides;
use crate::lanes::Lanes;
use crate::layers::{is_quantised, layer_step};
use crate::rays::Rays;
use crate::samples::{Sample, ray_step, sample};
use crate::tuning::noise::{self, BINS, LEAST};
use crate::tuning::{CAMERA, LASER, Profile, layers, warp};
use crate::vectors::Floats;
use planefit::tasks;
use planefit::{median, quantile};

/// What was measured of a sensor, at the median range. Lengths are in the points' unit.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct RangeScale {
    /// The median range.
    pub range: f64,
    /// The distance between neighbouring points on a surface that faces the sensor.
    pub spacing: f64,
    /// The standard deviation along the ray, with the part that does not average out.
    pub noise: f64,
    /// The power of the range that the random noise grows with: 0 for a laser, 2 for a depth camera.
    pub growth: f64,
    /// Whether neighbouring pixels err alike, as a depth camera's do.
    pub correlated: bool,
}

impl RangeScale {
    /// The kind of sensor that this is.
    pub(crate) fn profile(&self) -> &'static Profile {
        if self.correlated { &CAMERA } else { &LASER }
    }
}

/// The noise model. Its terms are relative to the range, so that no unit enters.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Noise {
    pub scale: RangeScale,
    /// Whether many blocks are not quite flat, as in a real, cluttered room.
    pub uneven: bool,
    per_range: f32,
    /// The random part grows as `shape[0] / t + shape[1] + shape[2] * t`, at `t` times the median range.
    shape: [f32; 3],
    /// The variances at the median range: of the random part, and of the three that do not average out.
    random: f32,
    /// What the spacing does not resolve.
    floor: f32,
    /// A camera's slow bending, which grows as `t`.
    warp: f32,
    /// A stereo camera's blotches, which grow as the random part does. The larger of this and the warp counts.
    blotch: f32,
}

impl Noise {
    /// Measures an image, whose [lines](Rays::lines) are given. `None` if it has too few valid pixels or no sensor made it.
    pub fn measure(image: &Rays<'_>, lines: &[Vec<f32>], overrides: &Overrides<'_>) -> Option<Self> {
        let ((measured_step, layer_step), (samples, wide)) =
            tasks::join(|| (ray_step(image), layer_step(lines)), || sample(image));
        let measured_step = measured_step?;
        let range = samples.get(samples.len() / 2)?.range;
        let step = overrides.spacing.map_or(measured_step, |spacing| spacing / range);
        let (random, growth) = power_law(&samples, range)?;

        let floor = noise::RESOLUTION * step.min(noise::COARSE);
        let enough_to_tell = wide.len() >= warp::MIN_SQUARES && step < warp::MAX_RAY_STEP;
        // Clutter makes blocks uneven too, so it takes less to convince where the data looks like a camera's.
        let uneven = few_are_even(&samples, warp::UNEVEN_SHARE);
        let convincing = || few_are_even(&samples, warp::CORRELATED_SHARE) || is_quantised(image.inverse_range, random);
        let (mut warp, mut blotch) = (0.0, 0.0);
        if enough_to_tell && uneven && convincing() {
            let on_a_plane = |samples: &[Sample], growth: f64| {
                let at_median = |sample: &Sample| sample.block * (range / sample.range).powf(growth - 1.0);
                quantile(&mut Vec::from_iter(samples.iter().map(at_median)), warp::QUANTILE)
            };
            warp = (warp::GAIN * on_a_plane(&wide, 1.0)?).min(warp::MAX);
            // Among clutter even the flattest squares hold edges, but enough of the smaller blocks do not.
            blotch = (warp::SQUARE_BLOTCH * on_a_plane(&wide, growth)?)
                .min(warp::BLOCK_BLOTCH * on_a_plane(&samples, growth)?);
        }
        // Where noise does not blur the layers, rounding is the error, and all of it is bias.
        if let Some(step) = layer_step.filter(|&step| random < layers::BARE * step) {
            warp = warp.max(layers::BIAS * step);
        }
        let correlated = warp > warp::CAMERA * floor;
        let (mut floor, mut parts, mut total) = (floor, [random, warp, blotch], random.hypot(warp.max(blotch)));
        if let Some(noise) = overrides.noise.map(|noise| noise / range) {
            parts = if total > 0.0 { parts.map(|part| part * noise / total) } else { [noise, 0.0, 0.0] };
            (floor, total) = (floor.min(noise), noise);
        }
        let variance = |deviation: f64| (deviation * deviation) as f32;
        let [random, warp, blotch] = parts.map(variance);
        Some(Self {
            scale: RangeScale { range, spacing: step * range, noise: total * range, growth, correlated },
            uneven,
            per_range: range.recip() as f32,
            // Between two whole powers of the range, a blend of them stands in for the power law.
            shape: [1.0 - growth, 1.0 - (growth - 1.0).abs(), growth - 1.0].map(|share| share.max(0.0) as f32),
            random,
            floor: variance(floor.max(LEAST)),
            warp,
            blotch,
        })
    }

    /// The variance of a range, over its square.
    pub fn relative_variance(&self, range: f32) -> f32 {
        self.relative_variances(Floats::splat(pulp::Scalar128b, range)).lanes()[0]
    }

    /// The same for a range in each lane.
    #[inline(always)]
    pub fn relative_variances<S: Lanes>(&self, range: Floats<S>) -> Floats<S> {
        let (s, [near, level, far]) = (range.0, self.shape);
        let t = range * Floats::splat(s, self.per_range);
        let growth = Floats::splat(s, near) / t + Floats::splat(s, level) + Floats::splat(s, far) * t;
        let (warp, blotch) = (Floats::splat(s, self.warp) * t, Floats::splat(s, self.blotch) * growth * growth);
        Floats::splat(s, self.random) * growth * growth + Floats::splat(s, self.floor) + warp.max(blotch)
    }

    /// The share of the variance that does not average out.
    pub fn bias_share(&self) -> f64 {
        f64::from(1.0 - self.random / self.relative_variance(self.scale.range as f32))
    }
}

/// With independent noise, most blocks that are flat at all fit a plane as well as their cells do.
fn few_are_even(samples: &[Sample], share: f64) -> bool {
    let within = |ratio: f64| samples.iter().filter(|sample| sample.block < ratio * sample.cells).count() as f64;
    within(warp::EVEN) <= within(warp::FLAT) * share + warp::EVEN_BY_CHANCE * samples.len() as f64
}

/// The relative noise of cells at `range`, and the power that noise grows with, from samples in order of range.
fn power_law(samples: &[Sample], range: f64) -> Option<(f64, f64)> {
    let bins = samples.chunks(samples.len().div_ceil(BINS)).map(|bin| {
        let noise = quantile(&mut bin.iter().map(|sample| sample.cells).collect::<Vec<_>>(), noise::BIN_QUANTILE)?;
        Some(((bin[bin.len() / 2].range / range).ln(), noise.max(1e-9).ln()))
    });
    let bins = bins.collect::<Option<Vec<_>>>()?;
    // The median of the slopes between bins is not misled by one that holds only clutter.
    let pairs = bins.iter().flat_map(|a| {
        bins.iter().filter(move |b| b.0 > a.0 + noise::MIN_BIN_GAP).map(move |b| (b.1 - a.1) / (b.0 - a.0))
    });
    let slope = median(pairs).unwrap_or(0.0).clamp(-1.0, 1.0);
    let level = median(bins.iter().map(|bin| bin.1 - slope * bin.0))?;
    Some((level.exp(), 1.0 + slope))
}
