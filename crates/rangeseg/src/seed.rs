//! New segments where no plane fits yet: flat cells, merged from the bottom up.
//!
//! Bands of rows find their squares and price their pairs in parallel. A laser's also make their plainest merges.

use planefit::simd::vectorised;
use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::field::{CELL, Field};
use crate::label::UNEXPLAINED;
use crate::merge::{Merger, Tolerance};
use crate::sums::Sums;
use crate::tuning::seed::{BAND, MIN_CELL_PIXELS, MIN_PIXELS, MISFIT_EACH, MISFIT_MORE, QUARTERS};

const NO_SET: u32 = u32::MAX;
/// Squares of 2 x 2 and 4 x 4 cells are taken whole if flat, which spares most merging.
const SQUARE: usize = 4;
const CORNERS: [[usize; 2]; 4] = [[0, 0], [0, 1], [1, 0], [1, 1]];

#[derive(Debug, Default)]
pub(crate) struct Seeder {
    bands: Vec<Band>,
}

/// [`BAND`] rows of cells.
#[derive(Debug, Default)]
struct Band {
    /// For each cell, how many of its pixels are unexplained, and its set in the merger.
    counts: Vec<u8>,
    sets: Vec<u32>,
    squares: Vec<Square>,
    merger: Merger,
}

/// A flat square of cells.
#[derive(Debug)]
struct Square {
    /// The first cell, counted from the band's.
    cell: usize,
    side: usize,
    sums: Sums,
    misfit: f64,
}

impl Seeder {
    /// Labels unexplained pixels with new segments, whose sums are appended to `segments`.
    pub fn seed(
        &mut self,
        field: &Field,
        merger: &mut Merger,
        tolerance: Tolerance,
        min_pixels: usize,
        labels: &mut [u32],
        segments: &mut Vec<Sums>,
    ) {
        let (across, band_len) = (field.width / CELL, BAND * CELL * field.width);
        self.bands.resize_with(labels.len().div_ceil(band_len), Band::default);
        self.bands.par_iter_mut().zip(labels.par_chunks(band_len)).enumerate().with_max_len(1).awake().for_each(
            |(index, (band, own))| {
                vectorised(
                    #[inline(always)]
                    || {
                        band.count(own, field.width);
                        band.find_squares(field, labels, index * BAND * across);
                    },
                );
                band.merge(across, tolerance);
            },
        );

        merger.clear();
        let sets: Vec<_> = self.bands.iter_mut().map(|band| merger.take_in(&mut band.merger)).collect();
        for (bands, sets) in self.bands.windows(2).zip(sets.windows(2)) {
            for (&upper, &lower) in bands[0].sets[(BAND - 1) * across..].iter().zip(&bands[1].sets) {
                if upper != NO_SET && lower != NO_SET {
                    merger.connect(sets[0][upper as usize], sets[1][lower as usize]);
                }
            }
        }
        merger.merge(tolerance);

        let places = merger.collect(MIN_PIXELS.max(min_pixels as f64), segments);
        (labels.par_chunks_mut(band_len), &self.bands, &sets).into_par_iter().awake().for_each(
            |(labels, band, sets)| {
                for (square, &set) in band.squares.iter().zip(sets) {
                    let Some(new) = places[set as usize] else { continue };
                    let corner = field.corner(square.cell);
                    for line in 0..square.side * CELL {
                        for cell in
                            labels[corner + line * field.width..][..square.side * CELL].as_chunks_mut::<CELL>().0
                        {
                            // No label is above the marks, and this spares a branch.
                            *cell = cell.map(|label| label.min(if label == UNEXPLAINED { new } else { u32::MAX }));
                        }
                    }
                }
            },
        );
    }
}

impl Band {
    #[inline(always)]
    fn count(&mut self, labels: &[u32], width: usize) {
        let mut columns = vec![0; width];
        self.counts.clear();
        for strip in labels.chunks_exact(CELL * width) {
            let line = |line: usize| &strip[line * width..][..width];
            for (count, ((a, b), (c, d))) in
                columns.iter_mut().zip(line(0).iter().zip(line(1)).zip(line(2).iter().zip(line(3))))
            {
                let one = |label: &u32| u8::from(*label == UNEXPLAINED);
                *count = one(a) + one(b) + one(c) + one(d);
            }
            // The product's top byte is the sum of the four.
            let total = |columns: &[u8; CELL]| (u32::from_le_bytes(*columns).wrapping_mul(0x0101_0101) >> 24) as u8;
            self.counts.extend(columns.as_chunks().0.iter().map(total));
        }
    }

    /// `first` is the band's first cell.
    #[inline(always)]
    fn find_squares(&mut self, field: &Field, labels: &[u32], first: usize) {
        let (across, down) = (field.width / CELL, self.counts.len() * CELL / field.width);
        let mut most = vec![0; across];
        self.squares.clear();
        for top in (0..down).step_by(SQUARE) {
            // After the first round few cells are left.
            most.fill(0);
            for counts in self.counts[top * across..].chunks(across).take(SQUARE) {
                most.iter_mut().zip(counts).for_each(|(most, &count)| *most = count.max(*most));
            }
            let is_worthwhile = |most: &[u8]| most.iter().any(|&count| count >= MIN_CELL_PIXELS as u8);
            for (left, _) in (0..).step_by(SQUARE).zip(most.chunks(SQUARE)).filter(|(_, most)| is_worthwhile(most)) {
                let (before, mut whole_quarters) = (self.squares.len(), 0);
                for [row, col] in CORNERS.map(|[row, col]| [top + 2 * row, left + 2 * col]) {
                    let before = self.squares.len();
                    for [row, col] in CORNERS.map(|corner| [row + corner[0], col + corner[1]]) {
                        let cell = row * across + col;
                        if row < down && col < across && self.counts[cell] >= MIN_CELL_PIXELS as u8 {
                            self.add_if_flat(field, labels, first, cell);
                        }
                    }
                    whole_quarters += usize::from(self.squares.len() == before + 4 && self.join_quarters(before));
                }
                if whole_quarters == 4 {
                    self.join_quarters(before);
                }
            }
        }
    }

    #[inline(always)]
    fn add_if_flat(&mut self, field: &Field, labels: &[u32], first: usize, cell: usize) {
        let (sums, variance) = if usize::from(self.counts[cell]) == CELL * CELL {
            (field.cells[first + cell], field.variances[first + cell])
        } else {
            let sums = field.sums(field.cell_pixels(first + cell).filter(|&pixel| labels[pixel] == UNEXPLAINED));
            (sums, sums.variance())
        };
        let misfit = variance * (sums.count() - 3.0);
        if sums.count() >= MIN_CELL_PIXELS && misfit <= MISFIT_EACH * (sums.count() - 3.0) + MISFIT_MORE {
            self.squares.push(Square { cell, side: 1, sums, misfit });
        }
    }

    /// Makes one square of the last four, which start at `first`, if it is flat.
    #[inline(always)]
    fn join_quarters(&mut self, first: usize) -> bool {
        let [a, b, c, d] = &mut self.squares[first..] else { return false };
        let sums = a.sums + b.sums + c.sums + d.sums;
        let misfit = sums.misfit();
        let flat = misfit - (a.misfit + b.misfit + c.misfit + d.misfit) <= QUARTERS;
        if flat {
            (a.side, a.sums, a.misfit) = (2 * a.side, sums, misfit);
            self.squares.truncate(first + 1);
        }
        flat
    }

    fn merge(&mut self, across: usize, tolerance: Tolerance) {
        self.merger.clear();
        self.sets.clear();
        self.sets.resize(self.counts.len(), NO_SET);
        for square in &self.squares {
            let set = self.merger.add(square.sums, square.misfit);
            (0..square.side).for_each(|row| self.sets[square.cell + row * across..][..square.side].fill(set));
        }
        for (set, square) in (0..).zip(&self.squares) {
            // The margin's cells are empty, so no square reaches the end of its row.
            for (out, along) in [(1, across), (across, 1)] {
                let beside =
                    (0..square.side).filter_map(|step| self.sets.get(square.cell + square.side * out + step * along));
                beside.filter(|&&other| other != NO_SET).for_each(|&other| self.merger.connect(set, other));
            }
        }
        self.merger.merge_plainest(tolerance, tolerance.local_passes);
    }
}
