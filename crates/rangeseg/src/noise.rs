//! A sensor's noise and spacing as functions of range, measured from planes fitted to small blocks.

use rayon::prelude::*;

use crate::Overrides;
use crate::field::{CELL, Field, MARGIN};
use crate::layers::{is_quantised, layer_step};
use crate::sums::Sums;
use crate::tuning::noise::{self, BINS, BLOCK, LEAST};
use crate::tuning::{CAMERA, LASER, Profile, layers, rays, warp};
use planefit::simd::vectorised;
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

/// The root mean square residuals, relative to the range, around one place.
struct Sample {
    range: f64,
    cells: f64,
    block: f64,
}

impl Sample {
    fn new(block: &Sums, cells: f64) -> Self {
        Self { range: (block.count / block.products[9]).sqrt(), cells, block: relative_residual(block) }
    }
}

impl Noise {
    /// Measures an unweighted field. `None` if it has too few valid pixels or no sensor made it.
    pub fn measure(field: &Field, overrides: &Overrides<'_>) -> Option<Self> {
        let measured_step = ray_step(field)?;
        let (mut samples, wide) = sample(field);
        samples.sort_by(|a, b| a.range.total_cmp(&b.range));
        let range = samples.get(samples.len() / 2)?.range;
        let step = overrides.spacing.map_or(measured_step, |spacing| spacing / range);
        let (random, growth) = power_law(&samples, range)?;

        let floor = noise::RESOLUTION * step.min(noise::COARSE);
        let enough_to_tell = wide.len() >= warp::MIN_SQUARES && step < warp::MAX_RAY_STEP;
        // Clutter makes blocks uneven too, so it takes less to convince where the data looks like a camera's.
        let telling_share = || if is_quantised(field, random) { warp::UNEVEN_SHARE } else { warp::CORRELATED_SHARE };
        let (mut warp, mut blotch) = (0.0, 0.0);
        if enough_to_tell && few_are_even(&samples, telling_share()) {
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
        if let Some(step) = layer_step(field).filter(|&step| random < layers::BARE * step) {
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
            uneven: few_are_even(&samples, warp::UNEVEN_SHARE),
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
    #[inline(always)]
    pub fn relative_variance(&self, range: f32) -> f32 {
        let t = range * self.per_range;
        let growth = self.shape[0] / t + self.shape[1] + self.shape[2] * t;
        let (warp, blotch) = (self.warp * t, self.blotch * growth * growth);
        self.random * growth * growth + self.floor + if warp < blotch { blotch } else { warp }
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

/// The median angle between neighbouring rays, or `None` if they do not fan out as a sensor's do.
fn ray_step(field: &Field) -> Option<f64> {
    let (width, len) = (field.width, field.q[3].len());
    let ray = |index: usize| nalgebra::Vector3::from_fn(|axis, _| f64::from(field.q[axis][index]));
    let (mut steps, mut askew) = (Vec::new(), 0);
    for at in (width..len - width).step_by((len / rays::PROBES) | 1) {
        if ![at, at - 1, at + 1, at - width, at + width].into_iter().all(|index| field.is_valid(index)) {
            continue;
        }
        let (across, down) = (ray(at + 1) - ray(at - 1), ray(at + width) - ray(at - width));
        steps.push((across.cross(&down).norm()).sqrt() / 2.0);
        // Seen from elsewhere than the sensor, rows and columns run together on surfaces that are edge-on.
        askew += usize::from(across.cross(&down).norm() <= rays::ASKEW_SINE * across.norm() * down.norm());
    }
    let fans_out = steps.len() >= rays::MIN_PROBES && askew * rays::ASKEW_ONE_IN < steps.len();
    if fans_out { median(steps) } else { None }
}

/// Samples of blocks, and of squares of four blocks.
fn sample(field: &Field) -> (Vec<Sample>, Vec<Sample>) {
    const SIDE: usize = 2 * BLOCK * CELL;
    let [down, across] = [field.height, field.width].map(|len| (len - 2 * MARGIN).div_ceil(SIDE));
    // A stride that shares a factor with the row length would look at some columns only.
    let stride = ((down * across / noise::SQUARES).max(1)..)
        .find(|&stride| (2..=stride).all(|factor| stride % factor != 0 || across % factor != 0));
    let squares: Vec<_> = (0..down * across).step_by(stride.unwrap_or(1)).collect();
    let measured = squares.par_iter().map(|square| {
        let corner = [square / across, square % across].map(|index| MARGIN + index * SIDE);
        let blocks = [[0, 0], [0, 1], [1, 0], [1, 1]]
            .map(|[row, col]| block(field, [corner[0] + row * SIDE / 2, corner[1] + col * SIDE / 2]));
        let whole: Sums = blocks.iter().map(|block| block.0).sum();
        let filled = blocks.iter().all(|block| block.0.count > noise::MIN_BLOCK_SHARE * (SIDE * SIDE / 4) as f64);
        (blocks.map(|block| block.1), filled.then(|| Sample::new(&whole, 0.0)))
    });
    let (samples, wide): (Vec<_>, Vec<_>) = measured.unzip();
    (samples.into_iter().flatten().flatten().collect(), wide.into_iter().flatten().collect())
}

fn block(field: &Field, [top, left]: [usize; 2]) -> (Sums, Option<Sample>) {
    let (mut whole, mut cells) = (Sums::default(), Vec::with_capacity(BLOCK * BLOCK));
    for row in (top..field.height - MARGIN).step_by(CELL).take(BLOCK) {
        for col in (left..field.width - MARGIN).step_by(CELL).take(BLOCK) {
            let cell = vectorised(
                #[inline(always)]
                || field.cell(row * field.width + col),
            );
            whole += cell;
            if cell.count >= noise::MIN_CELL_PIXELS {
                cells.push(relative_residual(&cell).powi(2));
            }
        }
    }
    // Cells across an edge are far above the rest, and are left out of the mean.
    let limit = noise::EDGE_CELL * quantile(&mut cells, 0.5).unwrap_or(0.0);
    cells.retain(|&cell| cell <= limit);
    let sample =
        (!cells.is_empty()).then(|| Sample::new(&whole, (cells.iter().sum::<f64>() / cells.len() as f64).sqrt()));
    (whole, sample)
}

fn relative_residual(sums: &Sums) -> f64 {
    (sums.misfit() / (sums.count - 3.0) * sums.count / sums.products[9]).sqrt()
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
