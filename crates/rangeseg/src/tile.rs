//! Gives each pixel of a tile to the nearby plane that fits the window around it best.
//!
//! Residuals and costs are 16-bit integers, so that a row of the tile with its rim is one vector of AVX2.

use std::f32::consts::SQRT_2;

use planefit::buffer::prefetch;

use crate::borders::Creases;
use crate::field::{Field, PIXELS_A_LINE, TILE};
use crate::label::{UNEXPLAINED, VACANT};
use crate::lanes::Lanes;
use crate::tuning::assign as tuning;
use crate::vectors::{Floats, Shorts, Words, starts};
use crate::window::{CENTRE, INNER, RIMMED, SIDE, WINDOW, sum_across, sum_down};

/// One deviation as a residual, and its square as a cost. The high half of a residual's square is its cost.
const DEVIATION: f32 = 2048.0 * SQRT_2;
const VARIANCE: f32 = 128.0;
const CLIP: i16 = cost(tuning::CLIP);
const OFF_PLANE: i16 = cost(tuning::OFF_PLANE);
/// A cost above any real one.
const BARRED: i16 = i16::MAX;
const _: () = assert!(WINDOW * (CLIP + cost(tuning::DISSENT)) + cost(tuning::WRONG_SIDE) < BARRED);
/// Gains are added up in steps of so many costs, so that they too fit 16 bits.
const GAIN_STEP: i16 = 32;
/// Stands for a rival's number where no plane wins.
const NOBODY: i16 = -1;
/// `NOBODY` in the lanes past the tile, and 0 within it.
const PAST_TILE: [i16; SIDE] = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, NOBODY, NOBODY, NOBODY, NOBODY];

const fn cost(square: f32) -> i16 {
    (square * VARIANCE + 0.5) as i16
}

/// What the pixels choose among, and what speaks for a label besides the fit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Choice<'a> {
    pub planes: &'a [[f32; 3]],
    /// What each pixel in the window adds if it had another label, as a squared residual.
    pub dissent: f32,
    pub creases: &'a Creases,
}

/// Keeps vectors from straddling cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Aligned<T>(T);

/// The working memory of one tile.
#[repr(C, align(64))]
pub(crate) struct Tile {
    q: [[f32; RIMMED]; 4],
    previous: [u32; RIMMED],
    chosen: [u32; INNER],
    /// A mask of the pixels that have a reading.
    valid: [i16; RIMMED],
    /// Each pixel's least clipped cost.
    least: [i16; RIMMED],
    /// Sums down the columns, on their way to being window sums.
    columns: [[i16; INNER + SIDE]; 2],
    /// The rival with the least cost so far, that cost, and its part that is the fit.
    winner: [i16; INNER],
    best: [i16; INNER],
    own_fit: [i16; INNER],
    /// The best fit of any rival, and the second best.
    fits: [[i16; INNER]; 2],
    /// The labels in and around the tile. The *rivals* are those of them whose plane is near a pixel.
    candidates: Vec<u32>,
    rivals: Vec<u32>,
    residuals: Vec<Aligned<[i16; RIMMED]>>,
}

impl Tile {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            q: [[0.0; RIMMED]; 4],
            previous: [0; RIMMED],
            chosen: [0; INNER],
            valid: [0; RIMMED],
            least: [0; RIMMED],
            columns: [[0; INNER + SIDE]; 2],
            winner: [0; INNER],
            best: [0; INNER],
            own_fit: [0; INNER],
            fits: [[0; INNER]; 2],
            candidates: Vec::new(),
            rivals: Vec::new(),
            residuals: Vec::new(),
        })
    }

    /// Labels the tile whose rim starts at `corner`, and returns its rows unless they stay as they were.
    ///
    /// Each plane is credited in `gains` with how much better it fits its pixels than any other does.
    #[inline(always)]
    pub fn label<S: Lanes>(
        &mut self,
        s: S,
        (field, previous): (&Field, &[u32]),
        corner: usize,
        choice: Choice<'_>,
        gains: &mut Vec<(u32, f32)>,
    ) -> Option<&[[u32; SIDE]]> {
        let uniform = self.list_labels(s, &previous[corner..], field.width);
        if uniform || self.candidates.is_empty() {
            gains.extend(self.candidates.first().map(|&label| (label, tuning::SETTLED_GAIN)));
            return None;
        }
        self.load(s, &field.q[corner..], field.width);
        self.find_rivals(s, choice.planes);
        (self.winner, self.best, self.fits) = ([NOBODY; INNER], [BARRED; INNER], [[CLIP * WINDOW; INNER]; 2]);
        match self.rivals.len() {
            1 => self.stand_alone(s),
            count => {
                for rival in 0..count {
                    self.compete(s, rival, choice);
                }
            }
        }
        self.leave_out_unfit(s);
        self.award(s, gains);
        Some(self.chosen.as_chunks().0)
    }

    /// Lists the distinct segments in ascending order, and says whether all pixels have one label.
    #[inline(always)]
    fn list_labels<S: Lanes>(&mut self, s: S, labels: &[u32], width: usize) -> bool {
        let (mut low, mut high) = (Words::splat(s, u32::MAX), Words::splat(s, 0));
        for row in 0..SIDE {
            let line = &labels[row * width..row * width + SIDE];
            for i in starts(SIDE, S::U32_LANES) {
                let labels = Words::load(s, line, i);
                (low, high) = (low.min(labels), high.max(labels));
                labels.store(&mut self.previous, row * SIDE + i);
            }
        }
        let (mut next, most) = (least(low), !least(!high));
        self.candidates.clear();
        while next < UNEXPLAINED {
            self.candidates.push(next);
            if next == most {
                return self.candidates.len() == 1;
            }
            // The labels up to this one wrap around to the top, so the minimum is the next one.
            low = Words::splat(s, u32::MAX);
            for i in starts(RIMMED, S::U32_LANES) {
                low = low.min(Words::load(s, &self.previous, i) - Words::splat(s, next + 1));
            }
            next += 1 + least(low);
        }
        false
    }

    #[inline(always)]
    fn load<S: Lanes>(&mut self, s: S, pixels: &[[f32; 4]], width: usize) {
        for row in 0..SIDE {
            let line = &pixels[row * width..row * width + SIDE];
            // The next tile is likely to be wanted too.
            (SIDE..SIDE + TILE)
                .step_by(PIXELS_A_LINE)
                .for_each(|col| prefetch(pixels, row * width + col + PIXELS_A_LINE - 1));
            for i in starts(SIDE, S::I16_LANES) {
                let mut valid = [Words::splat(s, 0); 2];
                for (half, valid) in valid.iter_mut().enumerate() {
                    let col = i + half * S::F32_LANES;
                    let [x, y, z, w] = Floats::unzip(s, &line[col..]);
                    let w = w * Floats::splat(s, DEVIATION);
                    for (to, component) in self.q.iter_mut().zip([x, y, z, w]) {
                        component.store(to, row * SIDE + col);
                    }
                    *valid = Floats::splat(s, 0.0).less(w).bits();
                }
                Shorts::narrow(valid).store(&mut self.valid, row * SIDE + i);
            }
        }
    }

    /// A plane that is near no pixel of the tile, as one across a jump in range, drops out here.
    #[inline(always)]
    fn find_rivals<S: Lanes>(&mut self, s: S, planes: &[[f32; 3]]) {
        if self.residuals.len() < self.candidates.len() {
            self.residuals.resize(self.candidates.len(), Aligned([0; RIMMED]));
        }
        self.rivals.clear();
        self.least = [CLIP; RIMMED];
        for &label in &self.candidates {
            let plane = planes[label as usize].map(|coefficient| coefficient * DEVIATION);
            let (residuals, mut near) = (&mut self.residuals[self.rivals.len()].0, Shorts::splat(s, 0));
            for i in starts(RIMMED, S::I16_LANES) {
                let residual =
                    Shorts::truncate([residual(s, plane, &self.q, i), residual(s, plane, &self.q, i + S::F32_LANES)]);
                let cost = residual.mul_high(residual);
                residual.store(residuals, i);
                near = near | (cost.less(Shorts::splat(s, OFF_PLANE)) & Shorts::load(s, &self.valid, i));
                Shorts::load(s, &self.least, i).min(cost).store(&mut self.least, i);
            }
            if near.lanes().iter().fold(0, |any, lane| any | lane) != 0 {
                self.rivals.push(label);
            }
        }
    }

    /// The same as [`compete`](Self::compete), for the only rival: no prior can change the outcome.
    #[inline(always)]
    fn stand_alone<S: Lanes>(&mut self, s: S) {
        sum_down(s, &self.least, &mut self.columns[0]);
        for i in starts(INNER, S::I16_LANES) {
            let residual = Shorts::load(s, &self.residuals[0].0, CENTRE + i);
            let (near, fit) =
                (residual.mul_high(residual).less(Shorts::splat(s, OFF_PLANE)), sum_across(s, &self.columns[0], i));
            (!near).store(&mut self.winner, i);
            fit.store(&mut self.own_fit, i);
            fit.store(&mut self.fits[0], i);
        }
    }

    /// Lets a rival take the pixels where it is the cheapest so far.
    #[inline(always)]
    fn compete<S: Lanes>(&mut self, s: S, rival: usize, choice: Choice<'_>) {
        let (label, residuals) = (self.rivals[rival], &self.residuals[rival].0);
        let (mut clipped, mut dissent) = (Aligned([0; RIMMED]), Aligned([0; RIMMED]));
        for i in starts(RIMMED, S::I16_LANES) {
            let (residual, own) = (Shorts::load(s, residuals, i), Words::splat(s, label));
            residual.mul_high(residual).min(Shorts::splat(s, CLIP)).store(&mut clipped.0, i);
            let [a, b] = [Words::load(s, &self.previous, i), Words::load(s, &self.previous, i + S::U32_LANES)];
            let agrees = Shorts::narrow([a.equal(own), b.equal(own)]);
            (!agrees & Shorts::splat(s, cost(choice.dissent))).store(&mut dissent.0, i);
        }
        sum_down(s, &clipped.0, &mut self.columns[0]);
        sum_down(s, &dissent.0, &mut self.columns[1]);

        // Near the line where two planes meet the data cannot tell them apart, but that line is the exact border.
        let mut wrong_side = Aligned([0; INNER]);
        for (&other, others) in self.rivals.iter().zip(&self.residuals) {
            let Some(hollow) = choice.creases.is_hollow(label, other) else { continue };
            let (near, far) = if hollow { (residuals, &others.0) } else { (&others.0, residuals) };
            for i in starts(INNER, S::I16_LANES) {
                let wrong = Shorts::load(s, near, CENTRE + i).less(Shorts::load(s, far, CENTRE + i));
                (Shorts::load(s, &wrong_side.0, i) | wrong).store(&mut wrong_side.0, i);
            }
        }

        for i in starts(INNER, S::I16_LANES) {
            let residual = Shorts::load(s, residuals, CENTRE + i);
            let barred = !residual.mul_high(residual).less(Shorts::splat(s, OFF_PLANE)) & Shorts::splat(s, BARRED);
            let fit = sum_across(s, &self.columns[0], i);
            let charge = Shorts::load(s, &wrong_side.0, i) & Shorts::splat(s, cost(tuning::WRONG_SIDE));
            let (cost, fit) = ((fit + sum_across(s, &self.columns[1], i) + charge) | barred, fit | barred);
            let (best, [first, second]) = (Shorts::load(s, &self.best, i), &mut self.fits);
            let wins = cost.less(best);
            best.min(cost).store(&mut self.best, i);
            wins.select(Shorts::splat(s, rival as i16), Shorts::load(s, &self.winner, i)).store(&mut self.winner, i);
            wins.select(fit, Shorts::load(s, &self.own_fit, i)).store(&mut self.own_fit, i);
            Shorts::load(s, second, i).min(Shorts::load(s, first, i).max(fit)).store(second, i);
            Shorts::load(s, first, i).min(fit).store(first, i);
        }
    }

    /// Takes the winner from pixels that are invalid, or whose window even the best planes do not explain.
    #[inline(always)]
    fn leave_out_unfit<S: Lanes>(&mut self, s: S) {
        for i in starts(RIMMED, S::I16_LANES) {
            let allowed = Shorts::load(s, &self.valid, i) & Shorts::splat(s, cost(tuning::UNFIT));
            (Shorts::load(s, &self.least, i) - allowed).store(&mut self.least, i);
        }
        sum_down(s, &self.least, &mut self.columns[0]);
        for i in starts(INNER, S::I16_LANES) {
            let mut vacant = [Words::splat(s, 0); 2];
            for (half, vacant) in vacant.iter_mut().enumerate() {
                let at = i + half * S::F32_LANES;
                *vacant = Floats::load(s, &self.q[3], CENTRE + at).equal(Floats::splat(s, 0.0)).bits();
                vacant.select(Words::splat(s, VACANT), Words::splat(s, UNEXPLAINED)).store(&mut self.chosen, at);
            }
            let unfit = Shorts::splat(s, 0).less(sum_across(s, &self.columns[0], i));
            let nobody = unfit | Shorts::narrow(vacant) | Shorts::load(s, &PAST_TILE, i % SIDE);
            (Shorts::load(s, &self.winner, i) | nobody).store(&mut self.winner, i);
        }
    }

    /// Labels each rival's pixels, and credits it with how much better it fits them than the runner-up.
    #[inline(always)]
    fn award<S: Lanes>(&mut self, s: S, gains: &mut Vec<(u32, f32)>) {
        let margins = &mut self.best;
        for i in starts(INNER, S::I16_LANES) {
            let (own, first) = (Shorts::load(s, &self.own_fit, i), Shorts::load(s, &self.fits[0], i));
            let margin = own.equal(first).select(Shorts::load(s, &self.fits[1], i), first) - own;
            let per_step = Shorts::splat(s, ((1 << 16) / i32::from(GAIN_STEP)) as i16);
            (margin + Shorts::splat(s, GAIN_STEP / 2)).mul_high(per_step).store(margins, i);
        }
        for (rival, &label) in (0..).zip(&self.rivals) {
            let mut total = Shorts::splat(s, 0);
            for i in starts(INNER, S::I16_LANES) {
                let won = Shorts::load(s, &self.winner, i).equal(Shorts::splat(s, rival));
                total = total + (won & Shorts::load(s, margins, i));
                for (half, won) in won.widen().into_iter().enumerate() {
                    let at = i + half * S::U32_LANES;
                    won.select(Words::splat(s, label), Words::load(s, &self.chosen, at)).store(&mut self.chosen, at);
                }
            }
            let total: i32 = total.lanes().iter().map(|&lane| i32::from(lane)).sum();
            gains.push((label, total as f32 * (f32::from(GAIN_STEP) / (f32::from(WINDOW) * VARIANCE))));
        }
    }
}

#[inline(always)]
fn least<S: Lanes>(words: Words<S>) -> u32 {
    words.lanes().iter().fold(u32::MAX, |least, &word| least.min(word))
}

#[inline(always)]
fn residual<S: Lanes>(s: S, [a, b, c]: [f32; 3], [x, y, z, w]: &[[f32; RIMMED]; 4], i: usize) -> Floats<S> {
    let [x, y, z, w] = [Floats::load(s, x, i), Floats::load(s, y, i), Floats::load(s, z, i), Floats::load(s, w, i)];
    Floats::splat(s, a) * x + Floats::splat(s, b) * y + Floats::splat(s, c) * z - w
}
