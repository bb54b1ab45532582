//! Gives each pixel to the nearby plane that fits the window around it best.
//!
//! A tile and its rim are copied into flat arrays of 16-pixel rows. A 5 x 5 window sum is then two
//! plain loops over the array, which vectorise at any width; the lanes past the tile are ignored.

use rayon::prelude::*;

use crate::borders::Creases;
use crate::field::{Field, MARGIN, TILE};
use crate::label::{UNEXPLAINED, VACANT};
use crate::tuning::assign::{CLIP, OFF_PLANE, SETTLED_GAIN, UNFIT};
use planefit::simd::{round, vectorised};

const REACH: usize = 2;
const WINDOW: f32 = ((2 * REACH + 1) * (2 * REACH + 1)) as f32;
const SIDE: usize = TILE + 2 * REACH;
/// The pixels of a tile with its rim.
const RIMMED: usize = SIDE * SIDE;
const INNER: usize = TILE * SIDE;
/// Where the tile's first pixel lies among the rimmed ones.
const CENTRE: usize = REACH * SIDE + REACH;
/// `VACANT` in the lanes past the tile, and 0 within it.
const PAST_TILE: [u32; INNER] = {
    let (mut marks, mut i) = ([0; INNER], 0);
    while i < INNER {
        marks[i] = if i % SIDE < TILE { 0 } else { VACANT };
        i += 1;
    }
    marks
};

/// A cost above any real one.
const BARRED: f32 = 1e6;

/// What speaks for a label besides the fit, in units of one squared residual.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Priors<'a> {
    /// The cost of each pixel in the window that had another label.
    pub dissent: f32,
    /// The cost of being on the wrong side of the line where two planes meet.
    pub wrong_side: f32,
    pub creases: &'a Creases,
}

#[derive(Debug, Default)]
pub(crate) struct Assigner {
    previous: Vec<u32>,
}

impl Assigner {
    /// Relabels the pixels. Returns for each plane how much better it fits its pixels than any other does.
    pub fn assign(
        &mut self,
        field: &Field,
        planes: &[[f32; 3]],
        priors: Priors<'_>,
        labels: &mut Vec<u32>,
    ) -> Vec<f32> {
        std::mem::swap(&mut self.previous, labels);
        labels.resize(self.previous.len(), VACANT);
        let (width, previous) = (field.width, &self.previous);
        let (top, rest) = labels.split_at_mut(MARGIN * width);
        let (inner, bottom) = rest.split_at_mut((field.height - 2 * MARGIN) * width);
        top.fill(VACANT);
        bottom.fill(VACANT);

        let gains = inner.par_chunks_mut(TILE * width).enumerate().map_init(Tile::new, |tile, (row, band)| {
            let (first, mut candidates, mut gains) = ((MARGIN + row * TILE) * width, Vec::new(), Vec::new());
            band.copy_from_slice(&previous[first..][..band.len()]);
            vectorised(
                #[inline(always)]
                || {
                    for left in (MARGIN..=width - MARGIN - TILE).step_by(TILE) {
                        let corner = first + left - REACH * width - REACH;
                        copy_rimmed(previous, corner, width, &mut tile.previous);
                        let uniform = list_labels(&tile.previous, &mut candidates);
                        if uniform || candidates.is_empty() {
                            gains.extend(candidates.iter().map(|&label| (label, SETTLED_GAIN)));
                            continue;
                        }
                        for (to, from) in tile.q.iter_mut().zip(&field.q) {
                            copy_rimmed(from, corner, width, to);
                        }
                        tile.choose(&candidates, planes, priors, &mut gains);
                        for line in 0..TILE {
                            band[line * width + left..][..TILE].copy_from_slice(&tile.chosen[line * SIDE..][..TILE]);
                        }
                    }
                },
            );
            gains
        });
        let mut totals = vec![0.0; planes.len()];
        gains.collect::<Vec<_>>().into_iter().flatten().for_each(|(label, gain)| totals[label as usize] += gain);
        totals
    }
}

#[inline(always)]
fn copy_rimmed<T: Copy>(image: &[T], corner: usize, width: usize, to: &mut [T; RIMMED]) {
    for (line, to) in to.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
        to.copy_from_slice(&image[corner + line * width..][..SIDE]);
    }
}

/// Lists the distinct segments in ascending order, and says whether all pixels have one label.
#[inline(always)]
fn list_labels(labels: &[u32; RIMMED], found: &mut Vec<u32>) -> bool {
    found.clear();
    let mut from = 0;
    loop {
        // Labels under `from` wrap around to the top, so the minimum is the next one.
        let (mut least, mut most) = (u32::MAX, 0);
        for &label in labels {
            least = least.min(label.wrapping_sub(from));
            most = most.max(label);
        }
        let next = least.wrapping_add(from);
        if next >= UNEXPLAINED {
            return false;
        }
        found.push(next);
        if next == most {
            return found.len() == 1;
        }
        from = next + 1;
    }
}

/// The working memory of one tile.
#[repr(align(64))]
struct Tile {
    q: [[f32; RIMMED]; 4],
    previous: [u32; RIMMED],
    chosen: [u32; INNER],
    /// For each candidate, its window costs: by the fit alone, and with the priors.
    fits: Vec<[f32; INNER]>,
    costs: Vec<[f32; INNER]>,
}

impl Tile {
    fn new() -> Self {
        Self { q: [[0.0; RIMMED]; 4], previous: [0; RIMMED], chosen: [0; INNER], fits: Vec::new(), costs: Vec::new() }
    }

    #[inline(always)]
    fn choose(&mut self, candidates: &[u32], planes: &[[f32; 3]], priors: Priors<'_>, gains: &mut Vec<(u32, f32)>) {
        if self.fits.len() < candidates.len() {
            self.fits.resize(candidates.len(), [0.0; INNER]);
            self.costs.resize(candidates.len(), [0.0; INNER]);
        }
        // A plane that is near no pixel of the tile, as one across a jump in range, drops out here.
        let (mut rivals, mut count, mut least) = ([0; 64], 0, [CLIP; RIMMED]);
        for &label in candidates {
            if count < rivals.len() && self.price(count, label, planes[label as usize], priors.dissent, &mut least) {
                rivals[count] = label;
                count += 1;
            }
        }
        let rivals = &rivals[..count];
        for (slot, &label) in rivals.iter().enumerate() {
            self.charge_wrong_sides(
                slot,
                priors.creases.of(label).filter(|crease| rivals.contains(&crease.0)),
                priors.wrong_side,
            );
        }

        let (mut best, mut winner) = ([BARRED; INNER], [UNEXPLAINED; INNER]);
        for (costs, &label) in self.costs.iter().zip(rivals) {
            for i in 0..INNER {
                winner[i] = if costs[i] < best[i] { label } else { winner[i] };
                best[i] = if costs[i] < best[i] { costs[i] } else { best[i] };
            }
        }
        for (least, &weight) in least.iter_mut().zip(&self.q[3]) {
            *least -= if weight > 0.0 { UNFIT } else { 0.0 };
        }
        let excess = window_sums(&least);
        for i in 0..INNER {
            // The two marks are the largest labels, so `max` applies them without a branch.
            let unexplained = if excess[i] > 0.0 { UNEXPLAINED } else { 0 };
            let vacant = if self.q[3][CENTRE + i] == 0.0 { VACANT } else { PAST_TILE[i] };
            self.chosen[i] = winner[i].max(unexplained).max(vacant);
        }
        self.credit(rivals, gains);
    }

    /// Fills a candidate's costs and lowers `least` to its residuals. False if it fits no pixel.
    #[inline(always)]
    fn price(&mut self, slot: usize, label: u32, [a, b, c]: [f32; 3], dissent: f32, least: &mut [f32; RIMMED]) -> bool {
        let ([x, y, z, w], mut squares, mut near) = (&self.q, [0.0; RIMMED], 0);
        for i in 0..RIMMED {
            let residual = a * x[i] + b * y[i] + c * z[i] - w[i];
            squares[i] = residual * residual;
            near += u32::from((squares[i] < OFF_PLANE) & (w[i] > 0.0));
        }
        if near == 0 {
            return false;
        }
        let (mut clipped, mut others) = ([0.0; RIMMED], [0.0; RIMMED]);
        for i in 0..RIMMED {
            clipped[i] = if squares[i] < CLIP { squares[i] } else { CLIP };
            least[i] = if clipped[i] < least[i] { clipped[i] } else { least[i] };
            others[i] = if self.previous[i] == label { 0.0 } else { dissent };
        }
        let (fit, others) = (window_sums(&clipped), window_sums(&others));
        let (fits, costs) = (&mut self.fits[slot], &mut self.costs[slot]);
        for i in 0..INNER {
            let on_plane = squares[CENTRE + i] < OFF_PLANE;
            fits[i] = if on_plane { fit[i] } else { CLIP * WINDOW };
            costs[i] = if on_plane { fit[i] + others[i] } else { BARRED };
        }
        true
    }

    /// Near the line where two planes meet the data cannot tell them apart, but that line is the exact border.
    #[inline(always)]
    fn charge_wrong_sides<'a>(
        &mut self,
        slot: usize,
        creases: impl Iterator<Item = &'a (u32, [f32; 3])>,
        penalty: f32,
    ) {
        let ([x, y, z, _], mut charge) = (&self.q, [0.0; INNER]);
        for &(_, [a, b, c]) in creases {
            for i in 0..INNER {
                let side = a * x[CENTRE + i] + b * y[CENTRE + i] + c * z[CENTRE + i];
                charge[i] = if side < 0.0 { penalty } else { charge[i] };
            }
        }
        self.costs[slot].iter_mut().zip(charge).for_each(|(cost, charge)| *cost += charge);
    }

    /// Credits each winner with how much better it fits than the runner-up.
    #[inline(always)]
    fn credit(&self, rivals: &[u32], gains: &mut Vec<(u32, f32)>) {
        let (mut own, mut other) = ([0.0; INNER], [CLIP * WINDOW; INNER]);
        for (fits, &label) in self.fits.iter().zip(rivals) {
            for i in 0..INNER {
                own[i] = if self.chosen[i] == label { fits[i] } else { own[i] };
                other[i] = if (self.chosen[i] != label) & (fits[i] < other[i]) { fits[i] } else { other[i] };
            }
        }
        // Whole numbers, since the compiler may not reorder a sum of floats into vectors.
        let mut margins = [0; INNER];
        for i in 0..INNER {
            margins[i] = round(other[i] - own[i]);
        }
        for &label in rivals {
            let mut total = 0_i32;
            for (margin, &chosen) in margins.iter().zip(&self.chosen) {
                total = total.wrapping_add(margin & -i32::from(chosen == label));
            }
            gains.push((label, total as f32 / WINDOW));
        }
    }
}

/// The sum over the window around each pixel of the tile.
#[inline(always)]
fn window_sums(values: &[f32; RIMMED]) -> [f32; INNER] {
    let (mut columns, mut sums) = ([0.0; INNER + SIDE], [0.0; INNER]);
    for i in 0..INNER {
        columns[i] = values[i] + values[i + SIDE] + values[i + 2 * SIDE] + values[i + 3 * SIDE] + values[i + 4 * SIDE];
    }
    for i in 0..INNER {
        sums[i] = columns[i] + columns[i + 1] + columns[i + 2] + columns[i + 3] + columns[i + 4];
    }
    sums
}
