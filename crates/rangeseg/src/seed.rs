//! New segments where no plane fits yet: flat cells, merged from the bottom up.

use rayon::prelude::*;

use crate::field::{CELL, Field};
use crate::label::UNEXPLAINED;
use crate::merge::{Merger, Tolerance};
use crate::sums::Sums;
use crate::tuning::seed::{MIN_CELL_PIXELS, MIN_PIXELS, MISFIT_EACH, MISFIT_MORE, QUARTERS, SQUARE};

const NO_SET: u32 = u32::MAX;

/// A flat square of cells.
#[derive(Clone, Copy)]
struct Square {
    row: usize,
    col: usize,
    side: usize,
    sums: Sums,
    misfit: f64,
}

#[derive(Debug, Default)]
pub(crate) struct Seeder {
    /// The merger's set for each cell.
    sets: Vec<u32>,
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
        let (down, across) = (field.height / CELL, field.width / CELL);
        let bands = (0..down.div_ceil(SQUARE)).into_par_iter().map(|band| {
            let mut squares = Vec::new();
            let rows = &labels[band * SQUARE * CELL * field.width..];
            // After the first round few pixels are left, and counting them by columns vectorises.
            let mut left = vec![0_u32; field.width];
            for line in rows.chunks_exact(field.width).take(SQUARE * CELL) {
                left.iter_mut().zip(line).for_each(|(count, &label)| *count += u32::from(label == UNEXPLAINED));
            }
            for (col, left) in (0..across).step_by(SQUARE).zip(left.chunks(SQUARE * CELL)) {
                if f64::from(left.iter().sum::<u32>()) < MIN_CELL_PIXELS {
                    continue;
                }
                let whole = flat_squares(field, labels, (band * SQUARE, col), SQUARE, &mut squares);
                squares.extend(whole);
            }
            squares
        });
        merger.clear();
        self.sets.clear();
        self.sets.resize(down * across, NO_SET);
        for square in bands.collect::<Vec<_>>().iter().flatten() {
            let set = merger.add(square.sums, square.misfit);
            (square.row..square.row + square.side)
                .for_each(|row| self.sets[row * across + square.col..][..square.side].fill(set));
        }
        for (cell, &set) in self.sets.iter().enumerate().filter(|(_, set)| **set != NO_SET) {
            // The margin's cells are empty, so a flat cell has neighbours on every side.
            for (step, back) in [(1, across), (across, 1)] {
                let other = self.sets[cell + step];
                let seen = self.sets[cell - back] == set && self.sets[cell + step - back] == other;
                if other != set && other != NO_SET && !seen {
                    merger.connect(set, other);
                }
            }
        }
        merger.merge(tolerance);

        let places = merger.collect(MIN_PIXELS.max(min_pixels as f64), segments);
        labels.par_chunks_mut(CELL * field.width).zip(self.sets.par_chunks(across)).with_min_len(8).for_each(
            |(lines, sets)| {
                for (col, &set) in sets.iter().enumerate() {
                    let Some(&Some(new)) = places.get(set as usize) else { continue };
                    for line in 0..CELL {
                        let labels = &mut lines[line * field.width + col * CELL..][..CELL];
                        labels.iter_mut().for_each(|label| *label = if *label == UNEXPLAINED { new } else { *label });
                    }
                }
            },
        );
    }
}

/// Returns the square if it is flat as a whole, and otherwise adds its flat parts to `parts`.
fn flat_squares(
    field: &Field,
    labels: &[u32],
    (row, col): (usize, usize),
    side: usize,
    parts: &mut Vec<Square>,
) -> Option<Square> {
    if side == 1 {
        let (sums, misfit) =
            unexplained_sums(field, labels, row, col).filter(|cell| cell.0.count >= MIN_CELL_PIXELS)?;
        let flat = misfit <= MISFIT_EACH * (sums.count - 3.0) + MISFIT_MORE;
        return flat.then_some(Square { row, col, side, sums, misfit });
    }
    let half = side / 2;
    let mut quarter = |down: usize, right: usize| flat_squares(field, labels, (row + down, col + right), half, parts);
    let quarters = [quarter(0, 0), quarter(0, half), quarter(half, 0), quarter(half, half)];
    if quarters.iter().all(Option::is_some) {
        let sums: Sums = quarters.iter().flatten().map(|quarter| quarter.sums).sum();
        let misfit = sums.misfit();
        if misfit - quarters.iter().flatten().map(|quarter| quarter.misfit).sum::<f64>() <= QUARTERS {
            return Some(Square { row, col, side, sums, misfit });
        }
    }
    parts.extend(quarters.into_iter().flatten());
    None
}

/// The sums of a cell's unexplained pixels and their misfit, if there may be enough.
fn unexplained_sums(field: &Field, labels: &[u32], row: usize, col: usize) -> Option<(Sums, f64)> {
    let across = field.width / CELL;
    if col >= across || row * across >= field.cells.len() {
        return None;
    }
    let (cell, corner) = (row * across + col, (row * field.width + col) * CELL);
    let in_row =
        |row: usize| labels[corner + row * field.width..][..CELL].iter().filter(|&&label| label == UNEXPLAINED).count();
    let count = (0..CELL).map(in_row).sum::<usize>() as f64;
    if count < MIN_CELL_PIXELS {
        return None;
    }
    if count == (CELL * CELL) as f64 {
        return Some((field.cells[cell], field.misfits[cell]));
    }
    let mut sums = Sums::default();
    field
        .cell_pixels(cell)
        .filter(|&pixel| labels[pixel] == UNEXPLAINED)
        .for_each(|pixel| sums.push(field.pixel(pixel)));
    Some((sums, sums.misfit()))
}
