//! A sensor's noise and spacing as functions of range, measured from planes fitted to small blocks.

use rayon::prelude::*;

use crate::Overrides;
use crate::field::{CELL, Field, MARGIN};
use crate::layers::{is_quantised, layer_step};
use crate::sums::Sums;
use planefit::simd::vectorised;
use planefit::{median, quantile};

/// The cells along the side of a block.
const BLOCK: usize = 4;
/// About this many groups of 2 x 2 blocks are looked at.
const SAMPLE: usize = 120;
/// Detail under this share of the point spacing is not resolved, however exact the data.
const RESOLUTION: f64 = 0.25;
/// The angle between rays, in radians, beyond which a coarser sensor is taken to be no less exact.
const COARSE: f64 = 0.004;
/// A depth camera bends a whole wall by about this many times what it bends a 32-pixel square,
const WARP_GAIN: f64 = 2.5;
/// and by no more than this share of the range.
const MAX_WARP: f64 = 0.014;
/// The bias to allow for depth in layers, in steps. With less than half, two bare layers would not merge.
const LAYER: f64 = 0.55;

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

/// The noise model. Its terms are relative to the range, so that no unit enters.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Noise {
    pub scale: RangeScale,
    /// Whether many blocks are not quite flat, as in a real, cluttered room.
    pub uneven: bool,
    per_range: f32,
    /// The random part is `random[0] / t + random[1] + random[2] * t`, at `t` times the median range.
    random: [f32; 3],
    /// The variance of the part that does not average out is `bias[0] + bias[1] * t`.
    bias: [f32; 2],
}

/// The root mean square residuals, relative to the range, around one place.
struct Sample {
    range: f64,
    cells: f64,
    block: f64,
}

impl Noise {
    /// Measures an unweighted field. `None` if it has too few valid pixels or no sensor made it.
    pub fn measure(field: &Field, overrides: &Overrides<'_>) -> Option<Self> {
        let measured_step = ray_step(field)?;
        let (mut samples, mut wide) = sample(field);
        samples.sort_by(|a, b| a.range.total_cmp(&b.range));
        let range = samples.get(samples.len() / 2)?.range;
        let step = overrides.spacing.map_or(measured_step, |spacing| spacing / range);
        let (mut random, growth) = power_law(&samples, range)?;

        let floor = RESOLUTION * step.min(COARSE);
        // Few and coarse blocks show the scene's shape, not the sensor's.
        let shows_warp = wide.len() >= 8 && step < 2.0 * COARSE && is_correlated(&samples, is_quantised(field, random));
        let mut warp = if shows_warp { (WARP_GAIN * quantile(&mut wide, 0.25)?).min(MAX_WARP) } else { 0.0 };
        // Where noise does not blur the layers, rounding is the error, and all of it is bias.
        if let Some(step) = layer_step(field).filter(|&step| random < 0.15 * step) {
            warp = warp.max(LAYER * step);
        }
        let correlated = warp > 1.2 * floor;
        let mut floor = floor.max(1e-6);
        if let Some(noise) = overrides.noise.map(|noise| noise / range) {
            let measured = random.hypot(warp);
            [random, warp] =
                if measured > 0.0 { [random, warp].map(|part| part * noise / measured) } else { [noise, 0.0] };
            floor = floor.min(noise).max(1e-6);
        }

        // Between two whole powers of the range, a blend of them stands in for the power law.
        let blend =
            [1.0 - growth, 1.0 - (growth - 1.0).abs(), growth - 1.0].map(|share| (random * share.max(0.0)) as f32);
        let scale = RangeScale { range, spacing: step * range, noise: random.hypot(warp) * range, growth, correlated };
        Some(Self {
            scale,
            uneven: is_correlated(&samples, true),
            per_range: range.recip() as f32,
            random: blend,
            bias: [floor, warp].map(|part| (part * part) as f32),
        })
    }

    /// The variance of a range, over its square.
    #[inline(always)]
    pub fn relative_variance(&self, range: f32) -> f32 {
        let t = range * self.per_range;
        let random = self.random[0] / t + self.random[1] + self.random[2] * t;
        random * random + self.bias[0] + self.bias[1] * t
    }

    /// The share of the variance that does not average out.
    pub fn bias_share(&self) -> f64 {
        f64::from((self.bias[0] + self.bias[1]) / self.relative_variance(self.scale.range as f32))
    }
}

/// With independent noise, most blocks that are flat at all fit a plane as well as their cells do.
fn is_correlated(samples: &[Sample], quantised: bool) -> bool {
    let within = |ratio: f64| samples.iter().filter(|sample| sample.block < ratio * sample.cells).count() as f64;
    // Clutter lowers the share too, so it takes less to convince where the data looks like a camera's.
    within(1.03) <= within(1.5) * if quantised { 0.65 } else { 0.3 }
}

/// The median angle between neighbouring rays, or `None` if they do not fan out as a sensor's do.
fn ray_step(field: &Field) -> Option<f64> {
    let (width, len) = (field.width, field.q[3].len());
    let ray = |index: usize| nalgebra::Vector3::from_fn(|axis, _| f64::from(field.q[axis][index]));
    let (mut steps, mut askew) = (Vec::new(), 0);
    for at in (width..len - width).step_by((len / 4000) | 1) {
        if ![at, at - 1, at + 1, at - width, at + width].into_iter().all(|index| field.is_valid(index)) {
            continue;
        }
        let (across, down) = (ray(at + 1) - ray(at - 1), ray(at + width) - ray(at - width));
        steps.push((across.cross(&down).norm()).sqrt() / 2.0);
        // Seen from elsewhere than the sensor, rows and columns run together on surfaces that are edge-on.
        askew += usize::from(across.cross(&down).norm() <= 0.5 * across.norm() * down.norm());
    }
    if steps.len() >= 16 && askew * 8 < steps.len() { median(steps) } else { None }
}

/// Samples of blocks, and the relative residuals of squares of four blocks.
fn sample(field: &Field) -> (Vec<Sample>, Vec<f64>) {
    const SIDE: usize = 2 * BLOCK * CELL;
    let [down, across] = [field.height, field.width].map(|len| (len - 2 * MARGIN).div_ceil(SIDE));
    // A stride that shares a factor with the row length would look at some columns only.
    let stride = ((down * across / SAMPLE).max(1)..)
        .find(|&stride| (2..=stride).all(|factor| stride % factor != 0 || across % factor != 0));
    let squares: Vec<_> = (0..down * across).step_by(stride.unwrap_or(1)).collect();
    let measured = squares.par_iter().map(|square| {
        let corner = [square / across, square % across].map(|index| MARGIN + index * SIDE);
        let blocks = [[0, 0], [0, 1], [1, 0], [1, 1]]
            .map(|[row, col]| block(field, [corner[0] + row * SIDE / 2, corner[1] + col * SIDE / 2]));
        let whole: Sums = blocks.iter().map(|block| block.0).sum();
        (
            blocks.map(|block| block.1),
            (4.0 * whole.count > 3.0 * (SIDE * SIDE) as f64).then(|| relative_residual(&whole)),
        )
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
            if cell.count >= 10.0 {
                cells.push(relative_residual(&cell).powi(2));
            }
        }
    }
    // Cells across an edge are far above the rest, and are left out of the mean.
    let limit = 6.0 * quantile(&mut cells, 0.5).unwrap_or(0.0);
    cells.retain(|&cell| cell <= limit);
    let sample = (!cells.is_empty()).then(|| Sample {
        range: (whole.count / whole.products[9]).sqrt(),
        cells: (cells.iter().sum::<f64>() / cells.len() as f64).sqrt(),
        block: relative_residual(&whole),
    });
    (whole, sample)
}

fn relative_residual(sums: &Sums) -> f64 {
    (sums.misfit() / (sums.count - 3.0) * sums.count / sums.products[9]).sqrt()
}

/// The relative noise of cells at `range`, and the power that noise grows with, from samples in order of range.
fn power_law(samples: &[Sample], range: f64) -> Option<(f64, f64)> {
    const BINS: usize = 8;
    let bins = samples.chunks(samples.len().div_ceil(BINS)).map(|bin| {
        let noise = quantile(&mut bin.iter().map(|sample| sample.cells).collect::<Vec<_>>(), 0.4)?;
        Some(((bin[bin.len() / 2].range / range).ln(), noise.max(1e-9).ln()))
    });
    let bins = bins.collect::<Option<Vec<_>>>()?;
    // The median of the slopes between bins is not misled by one that holds only clutter.
    let pairs =
        bins.iter().flat_map(|a| bins.iter().filter(move |b| b.0 > a.0 + 0.1).map(move |b| (b.1 - a.1) / (b.0 - a.0)));
    let slope = median(pairs).unwrap_or(0.0).clamp(-1.0, 1.0);
    let level = median(bins.iter().map(|bin| bin.1 - slope * bin.0))?;
    Some((level.exp(), 1.0 + slope))
}
