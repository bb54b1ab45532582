//! Divides each pixel by its noise, so that residuals come in standard deviations.

use planefit::simd::vectorised;
use rayon::prelude::*;

use crate::field::{Field, MARGIN};
use crate::noise::Noise;
use crate::tuning::noise::{MAX_SLOPE, POINTING};

/// Weighs an unweighted field, and sums the cells.
pub(crate) fn weigh(field: &mut Field, noise: &Noise) {
    let (width, inverse) = (field.width, &field.inverse_range);
    let inner = MARGIN * width..(field.height - MARGIN) * width;
    let [x, y, z, w] = field.q.each_mut().map(|plane| plane[inner.clone()].par_chunks_mut(width));
    (x, y, z, w).into_par_iter().enumerate().with_min_len(16).for_each(|(row, (x, y, z, w))| {
        let at = (row + MARGIN) * width;
        let around = [1, width]
            .map(|step| [at - 2 * step, at - step, at + step, at + 2 * step].map(|start| &inverse[start..][..width]));
        vectorised(
            #[inline(always)]
            || weigh_row(noise, around, x, y, z, w),
        );
    });

    field.sum_cells();
}

/// `around` holds the inverse ranges two and one before, and one and two after, along the row and down the column.
#[inline(always)]
fn weigh_row(noise: &Noise, around: [[&[f32]; 4]; 2], x: &mut [f32], y: &mut [f32], z: &mut [f32], w: &mut [f32]) {
    let len = w.len();
    let (x, y, z) = (&mut x[..len], &mut y[..len], &mut z[..len]);
    let [[a, b, c, d], [e, f, g, h]] = around;
    let (across, down) = ([&a[..len], &b[..len], &c[..len], &d[..len]], [&e[..len], &f[..len], &g[..len], &h[..len]]);
    for i in 0..len {
        let inverse = w[i];
        let slopes = [
            slope([across[0][i], across[1][i], inverse, across[2][i], across[3][i]]),
            slope([down[0][i], down[1][i], inverse, down[2][i], down[3][i]]),
        ];
        let pointing = POINTING * POINTING * (slopes[0] * slopes[0] + slopes[1] * slopes[1]);
        let variance = noise.relative_variance(1.0 / inverse) * inverse * inverse + pointing;
        let weight = 1.0 / variance.sqrt();
        let weight = if (inverse > 0.0) & (weight < f32::INFINITY) { weight } else { 0.0 };
        [x[i], y[i], z[i], w[i]] = [x[i] * weight, y[i] * weight, z[i] * weight, inverse * weight];
    }
}

/// The second smallest of the four steps, which a jump in range or a stray pixel does not raise.
#[inline(always)]
fn slope([a, b, middle, c, d]: [f32; 5]) -> f32 {
    let min = |a: f32, b: f32| if a < b { a } else { b };
    let max = |a: f32, b: f32| if a < b { b } else { a };
    let steps = [(a - b).abs(), (b - middle).abs(), (middle - c).abs(), (c - d).abs()];
    let second = min(
        max(min(steps[0], steps[1]), min(steps[2], steps[3])),
        min(max(steps[0], steps[1]), max(steps[2], steps[3])),
    );
    // Among missing pixels the slope is unknown: a step to one of them is the whole inverse range.
    if second < 0.5 * middle { min(second, MAX_SLOPE * middle) } else { 0.0 }
}
