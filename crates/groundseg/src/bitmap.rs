//! A square set of cells that grows and shrinks 64 cells at a time.

use planefit::simd::vectorised;

/// One bit a cell, row after row. The side is a multiple of 64.
#[derive(Debug, Clone, Default)]
pub(crate) struct Bitmap {
    words: Vec<u64>,
    side: usize,
    spare: Vec<u64>,
}

impl Bitmap {
    pub fn reset(&mut self, side: usize) {
        self.side = side;
        self.words.clear();
        self.words.resize(side * side / 64, 0);
    }

    /// Becomes the union of one or more others.
    pub fn unite<'a>(&mut self, mut others: impl Iterator<Item = &'a Self>) {
        if let Some(first) = others.next() {
            self.side = first.side;
            self.words.clone_from(&first.words);
        }
        others.for_each(|other| self.combine(other, |a, b| a | b));
    }

    #[inline(always)]
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// Adds those of the cells that are on the grid.
    #[inline]
    pub fn extend(&mut self, cells: impl Iterator<Item = usize>) {
        let words = &mut self.words[..];
        for cell in cells {
            if let Some(word) = words.get_mut(cell / 64) {
                *word |= 1 << (cell % 64);
            }
        }
    }

    #[inline]
    pub fn insert_if(&mut self, condition: bool, cell: usize) {
        self.words[cell / 64] |= u64::from(condition) << (cell % 64);
    }

    #[inline]
    pub fn contains(&self, cell: usize) -> bool {
        self.words.get(cell / 64).is_some_and(|word| word >> (cell % 64) & 1 == 1)
    }

    pub fn count(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn combine(&mut self, other: &Self, combine: impl Fn(u64, u64) -> u64) {
        self.words.iter_mut().zip(&other.words).for_each(|(word, &other)| *word = combine(*word, other));
    }

    /// Adds the cells within about `radius`. The first step takes all eight neighbours.
    pub fn grow(&mut self, radius: usize) {
        vectorised(
            #[inline(always)]
            || self.steps(radius, |a, b| a | b),
        );
    }

    /// Removes the cells within about `radius` of the outside. The grid's rim is then empty.
    pub fn shrink(&mut self, radius: usize) {
        vectorised(
            #[inline(always)]
            || self.steps(radius, |a, b| a & b),
        );
    }

    /// The cells that begin a run along a row.
    pub fn run_starts(&self) -> impl Iterator<Item = usize> + '_ {
        let before = std::iter::once(&0).chain(&self.words);
        self.words.iter().zip(before).enumerate().flat_map(|(index, (&word, &before))| {
            let unless_empty = |bits: u64| (bits != 0).then_some(bits);
            let starts = unless_empty(word & !(word << 1 | before >> 63));
            std::iter::successors(starts, move |bits| unless_empty(bits & (bits - 1)))
                .map(move |bits| 64 * index + bits.trailing_zeros() as usize)
        })
    }

    /// Joins each cell with its eight and its four neighbours in turn. That gives an octagon, nearly a disc.
    #[inline(always)]
    fn steps(&mut self, count: usize, join: impl Fn(u64, u64) -> u64 + Copy) {
        let width = self.side / 64;
        let is_empty = |row: &&[u64]| row.iter().fold(0, |any, word| any | word) == 0;
        // Rows that the steps do not reach stay empty.
        let above = self.words.chunks(width).take_while(is_empty).count();
        let below = self.words[above * width..].rchunks(width).take_while(is_empty).count();
        let [above, below] = [above, below].map(|rows| rows.saturating_sub(count + 2));
        let mut from = &mut self.words[above * width..(self.side - below) * width];
        self.spare.resize(from.len(), 0);
        let mut to = &mut self.spare[..];
        for step in 0..count {
            // The rim is kept empty, since a row's end runs on into the next row.
            clear_rim(from, width);
            join_neighbours(from, to, width, step % 2 == 0, join);
            std::mem::swap(&mut from, &mut to);
        }
        if count % 2 == 1 {
            to.copy_from_slice(from);
        }
    }
}

/// One step. The first and the last row come out empty, and so do the words that adjoin them in memory.
#[inline(always)]
fn join_neighbours(from: &[u64], to: &mut [u64], width: usize, diagonals: bool, join: impl Fn(u64, u64) -> u64) {
    let len = from.len() - 2 * width - 2;
    // The words before, at and after a word, in the rows above it, of it and below it.
    let [above, own, below] = [0, 1, 2].map(|row| [0, 1, 2].map(|col| &from[row * width + col..][..len]));
    let upright = |col: usize, at: usize| join(own[col][at], join(above[col][at], below[col][at]));
    let beside = |before: u64, word: u64, after: u64| join(word << 1 | before >> 63, word >> 1 | after << 63);
    let inner = &mut to[width + 1..][..len];
    if diagonals {
        for (at, word) in inner.iter_mut().enumerate() {
            *word = join(upright(1, at), beside(upright(0, at), upright(1, at), upright(2, at)));
        }
    } else {
        for (at, word) in inner.iter_mut().enumerate() {
            *word = join(upright(1, at), beside(own[0][at], own[1][at], own[2][at]));
        }
    }
    to[..=width].fill(0);
    to[width + 1 + len..].fill(0);
}

#[inline(always)]
fn clear_rim(words: &mut [u64], width: usize) {
    let last_row = words.len() - width;
    words[..width].fill(0);
    words[last_row..].fill(0);
    for row in words.chunks_exact_mut(width) {
        row[0] &= !1;
        row[width - 1] &= u64::MAX >> 1;
    }
}

#[cfg(test)]
mod tests {
    use rand::prelude::*;

    use super::*;

    #[test]
    fn a_lone_cell_grows_to_an_octagon_and_shrinks_back() {
        let mut bitmap = Bitmap::default();
        bitmap.reset(128);
        bitmap.insert_if(true, 70 * 128 + 63);
        bitmap.grow(3);
        assert_eq!(bitmap.count(), 7 * 7 - 4);
        bitmap.shrink(3);
        assert!(bitmap.count() == 1 && bitmap.contains(70 * 128 + 63));
    }

    #[test]
    fn growing_and_shrinking_agree_with_an_octagon() {
        const SIDE: usize = 128;
        let mut rng = StdRng::seed_from_u64(1);
        let inner = || (3..SIDE - 3).flat_map(|row| (3..SIDE - 3).map(move |col| row * SIDE + col));
        let cases = |arch| [(arch, 0.02, true), (arch, 0.97, false)];
        for (arch, density, grows) in planefit::simd::levels().into_iter().flat_map(cases) {
            let old: Vec<_> = (0..SIDE * SIDE).map(|_| rng.random_bool(density)).collect();
            let mut bitmap = Bitmap::default();
            bitmap.reset(SIDE);
            (0..SIDE * SIDE).filter(|&cell| old[cell]).for_each(|cell| bitmap.insert_if(true, cell));
            arch.dispatch(
                #[inline(always)]
                || bitmap.steps(2, |a, b| if grows { a | b } else { a & b }),
            );
            for cell in inner() {
                let square = (0..25).filter(|place| ![0, 4, 20, 24].contains(place));
                let mut octagon = square.map(|place| old[cell + place / 5 * SIDE + place % 5 - 2 * SIDE - 2]);
                let expected = if grows { octagon.any(|set| set) } else { octagon.all(|set| set) };
                assert_eq!(bitmap.contains(cell), expected, "cell {cell}");
            }
            let starts =
                (0..SIDE * SIDE).filter(|&cell| bitmap.contains(cell) && !bitmap.contains(cell.wrapping_sub(1)));
            assert!(bitmap.run_starts().eq(starts));
        }
    }
}
