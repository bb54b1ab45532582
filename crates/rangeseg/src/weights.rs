//! Divides each pixel by its noise, so that residuals come in standard deviations.

use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::field::{CELL, Field, MARGIN, sum_cells};
use crate::label::{UNEXPLAINED, VACANT};
use crate::lanes::{Lanes, with_lanes};
use crate::noise::Noise;
use crate::rays::{Rays, Row};
use crate::tuning::noise::{MAX_SLOPE, POINTING};
use crate::vectors::{Floats, Words, starts};

/// Fills the field, and labels its valid pixels as unexplained and the others as vacant.
pub(crate) fn weigh(rays: &Rays<'_>, noise: &Noise, field: &mut Field, labels: &mut Vec<u32>) {
    field.reshape(rays.shape());
    labels.resize(field.q.len(), VACANT);
    let (width, across) = (field.width, field.width / CELL);
    let pixels = (field.q.par_chunks_mut(CELL * width), labels.par_chunks_mut(CELL * width));
    let strips = (pixels, field.cells.par_chunks_mut(across), field.variances.par_chunks_mut(across));
    // Each row of cells is summed while its pixels are still in the cache.
    strips.into_par_iter().enumerate().awake().for_each(|(strip, ((q, labels), cells, variances))| {
        with_lanes!(|s| {
            for (row, (q, labels)) in (strip * CELL..).zip(q.chunks_mut(width).zip(labels.chunks_mut(width))) {
                weigh_row(s, rays, noise, row, q, labels);
            }
            sum_cells(s, q, width, cells, variances);
        })
    });
}

#[inline(always)]
fn weigh_row<S: Lanes>(s: S, rays: &Rays<'_>, noise: &Noise, row: usize, q: &mut [[f32; 4]], labels: &mut [u32]) {
    let mut done = 0..0;
    if let Some(pixels) = row.checked_sub(MARGIN).and_then(|row| rays.row(row)) {
        let (width, len) = (rays.width, rays.shape()[1].next_multiple_of(S::F32_LANES));
        done = MARGIN..MARGIN + len;
        let (q, labels, noise) = (&mut q[done.clone()], &mut labels[done.clone()], *noise);
        let line = |step: isize| &rays.inverse_range[(row * width + MARGIN).wrapping_add_signed(step)..][..len];
        let around = |step: isize| [line(-2 * step), line(-step), line(step), line(2 * step)];
        let around = [around(1), around(width as isize)];
        for col in starts(len, S::F32_LANES) {
            let [x, y, z, w] = weighted(s, &noise, &pixels, &around, col);
            Floats::zip([x, y, z, w], &mut q[col..]);
            let missing = w.equal(Floats::splat(s, 0.0)).bits();
            missing.select(Words::splat(s, VACANT), Words::splat(s, UNEXPLAINED)).store(labels, col);
        }
    }
    for margin in [0..done.start, done.end..q.len()] {
        q[margin.clone()].fill([0.0; 4]);
        labels[margin].fill(VACANT);
    }
}

/// `around` holds the inverse ranges two and one before, and one and two after, along the row and down the column.
#[inline(always)]
fn weighted<S: Lanes>(s: S, noise: &Noise, row: &Row<'_>, around: &[[&[f32]; 4]; 2], col: usize) -> [Floats<S>; 4] {
    let [x, y, z, inverse] = row.read(s, col);
    let (across, down) = (slope(s, inverse, &around[0], col), slope(s, inverse, &around[1], col));
    let pointing = Floats::splat(s, POINTING * POINTING) * (across * across + down * down);
    let one = Floats::splat(s, 1.0);
    let weight = one / (noise.relative_variances(one / inverse) * inverse * inverse + pointing).sqrt();
    let weight = weight & Floats::splat(s, 0.0).less(inverse) & weight.less(Floats::splat(s, f32::INFINITY));
    [x * weight, y * weight, z * weight, inverse * weight]
}

/// The second smallest of the four steps, which a jump in range or a stray pixel does not raise.
#[inline(always)]
fn slope<S: Lanes>(s: S, middle: Floats<S>, [a, b, c, d]: &[&[f32]; 4], col: usize) -> Floats<S> {
    let [a, b, c, d] =
        [Floats::load(s, a, col), Floats::load(s, b, col), Floats::load(s, c, col), Floats::load(s, d, col)];
    let [a, b, c, d] = [(a - b).abs(), (b - middle).abs(), (middle - c).abs(), (c - d).abs()];
    let second = a.min(b).max(c.min(d)).min(a.max(b).min(c.max(d)));
    // Among missing pixels the slope is unknown: a step to one of them is the whole inverse range.
    second.min(Floats::splat(s, MAX_SLOPE) * middle) & second.less(Floats::splat(s, 0.5) * middle)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sums::Sums;
    use crate::testing::Scan;

    #[test]
    fn every_level_weighs_and_sums_by_the_formula() {
        let (Scan { cloud, noise, field, .. }, mut memory) = (Scan::new(1), Vec::new());
        let (rays, width) = (Rays::new(&cloud, [0.0; 3], None, &mut memory), field.width);
        let expected = |pixel: usize| {
            let Some([x, y, z]) = rays.direction(pixel / width, pixel % width) else { return [0.0; 4] };
            let inverse = rays.inverse_range[pixel];
            let [across, down] = [1, width].map(|step| {
                let at = |place: usize| rays.inverse_range[pixel + place * step - 2 * step];
                let mut steps = [0, 1, 2, 3].map(|place| (at(place) - at(place + 1)).abs());
                steps.sort_by(f32::total_cmp);
                if steps[1] < 0.5 * inverse { steps[1].min(MAX_SLOPE * inverse) } else { 0.0 }
            });
            let pointing = POINTING * POINTING * (across * across + down * down);
            let weight = (noise.relative_variance(inverse.recip()) * inverse * inverse + pointing).sqrt().recip();
            [x, y, z, inverse].map(|term| term * weight)
        };
        let expected = Vec::from_iter((0..field.q.len()).map(expected));
        for level in planefit::simd::levels() {
            let (mut q, mut labels) = (vec![[1.0; 4]; expected.len()], vec![0; expected.len()]);
            for (row, (q, labels)) in q.chunks_mut(width).zip(labels.chunks_mut(width)).enumerate() {
                with_lanes!(level, |s| weigh_row(s, &rays, &noise, row, q, labels));
            }
            assert!(q == expected, "{level:?}");
            assert!(labels.iter().zip(&q).all(|(&label, q)| label == if q[3] > 0.0 { UNEXPLAINED } else { VACANT }));

            let (mut cells, mut variances) = (vec![Sums::default(); width / CELL], vec![0.0; width / CELL]);
            with_lanes!(level, |s| sum_cells(s, &q[CELL * width..], width, &mut cells, &mut variances));
            for (cell, found) in (width / CELL..).zip(cells.into_iter().zip(variances)) {
                let sums: Sums = field.cell_pixels(cell).map(|pixel| Sums::of(q[pixel])).sum();
                assert_eq!(found, (sums, sums.variance()), "{level:?}");
            }
        }
    }
}
