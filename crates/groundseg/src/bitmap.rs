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

    #[inline]
    pub fn insert(&mut self, cell: usize) {
        self.insert_if(true, cell);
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
        (0..radius).for_each(|step| {
            vectorised(
                #[inline(always)]
                || self.step(step % 2 == 0, |a, b| a | b),
            )
        });
    }

    /// Removes the cells within about `radius` of the outside. The grid's rim is then empty.
    pub fn shrink(&mut self, radius: usize) {
        (0..radius).for_each(|step| {
            vectorised(
                #[inline(always)]
                || self.step(step % 2 == 0, |a, b| a & b),
            )
        });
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

    /// Joins each cell with its four or eight neighbours. Taking turns gives an octagon, nearly a disc.
    #[inline(always)]
    fn step(&mut self, diagonals: bool, join: impl Fn(u64, u64) -> u64) {
        let Self { words, spare, side } = self;
        let (width, len) = (*side / 64, words.len());
        // The rim is kept empty, since a row's end runs on into the next row.
        clear_rim(words, width);
        spare.resize(len, 0);
        let inner = width..len - width;
        let beside = words[width - 1..].iter().zip(&words[width..]).zip(&words[width + 1..]);
        for (new, ((&before, &word), &after)) in spare[inner.clone()].iter_mut().zip(beside) {
            *new = join(word, join(word << 1 | before >> 63, word >> 1 | after << 63));
        }
        clear_rim(spare, width);
        if diagonals {
            let rows = spare.iter().zip(&spare[width..]).zip(&spare[2 * width..]);
            for (new, ((&above, &word), &below)) in words[inner].iter_mut().zip(rows) {
                *new = join(word, join(above, below));
            }
        } else {
            for (new, (&above, &below)) in spare[inner].iter_mut().zip(words.iter().zip(&words[2 * width..])) {
                *new = join(*new, join(above, below));
            }
            std::mem::swap(words, spare);
        }
    }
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

/// Which squares of [`Tiles::SIDE`] cells hold any of a bitmap's.
#[derive(Debug, Default)]
pub(crate) struct Tiles {
    /// For each row of tiles, the union of its rows of cells. Each byte of that is a tile.
    words: Vec<u64>,
    width: usize,
}

impl Tiles {
    pub const SIDE: usize = 8;

    pub fn cover(&mut self, cells: &Bitmap) {
        self.width = cells.side / 64;
        self.words.clear();
        self.words.resize(cells.words.len() / Self::SIDE, 0);
        for (tiles, rows) in self.words.chunks_mut(self.width).zip(cells.words.chunks(self.width * Self::SIDE)) {
            for row in rows.chunks(self.width) {
                tiles.iter_mut().zip(row).for_each(|(tiles, row)| *tiles |= row);
            }
        }
    }

    /// Whether the tile around a cell is not empty.
    #[inline]
    pub fn holds_any(&self, row: usize, col: usize) -> bool {
        self.words[row / Self::SIDE * self.width + col / 64].to_le_bytes()[col / Self::SIDE % 8] != 0
    }
}

#[cfg(test)]
mod tests {
    use rand::prelude::*;

    use super::*;

    #[test]
    fn growing_and_shrinking_agree_with_an_octagon() {
        const SIDE: usize = 128;
        let mut rng = StdRng::seed_from_u64(1);
        let inner = || (3..SIDE - 3).flat_map(|row| (3..SIDE - 3).map(move |col| row * SIDE + col));
        for (density, grows) in [(0.02, true), (0.97, false)] {
            let old: Vec<_> = (0..SIDE * SIDE).map(|_| rng.random_bool(density)).collect();
            let mut bitmap = Bitmap::default();
            bitmap.reset(SIDE);
            (0..SIDE * SIDE).filter(|&cell| old[cell]).for_each(|cell| bitmap.insert(cell));
            if grows {
                bitmap.grow(2)
            } else {
                bitmap.shrink(2)
            }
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
