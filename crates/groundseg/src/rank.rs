//! Numbers for the cells that hold points. A word for each cell would be too large for the cache.

use std::hint::select_unpredictable;

use planefit::simd::vectorised;

use crate::bitmap::Bitmap;

/// Numbers a set of cells in their order, from 1. Zero stands for every other cell.
#[derive(Debug, Default)]
pub(crate) struct Ranks {
    pub cells: Bitmap,
    /// For each word of the bitmap the number of its first cell, and then one more than the last number.
    firsts: Vec<u32>,
}

impl Ranks {
    /// Takes the union of some sets, and returns how many numbers there are, zero included.
    pub fn fill<'a>(&mut self, sets: impl Iterator<Item = &'a Bitmap>) -> usize {
        self.cells.unite(sets);
        let (words, mut next) = (self.cells.words(), 1);
        self.firsts.resize(words.len() + 1, 0);
        vectorised(
            #[inline(always)]
            || {
                for (first, word) in self.firsts.iter_mut().zip(words) {
                    *first = next;
                    next += word.count_ones();
                }
            },
        );
        self.firsts[words.len()] = next;
        next as usize
    }

    /// The number of the first cell from the start of a word on.
    pub fn first_in(&self, word: usize) -> usize {
        self.firsts[word] as usize
    }

    /// The function from a cell to its number. Counting bits is one instruction only under [`vectorised`].
    #[inline(always)]
    pub fn numbers(&self) -> impl Fn(usize) -> usize + Copy {
        let words = self.cells.words();
        let firsts = &self.firsts[..words.len()];
        #[inline(always)]
        move |cell| {
            let Some(word) = words.get(cell / 64) else { return 0 };
            let up_to = word << (63 - cell % 64);
            select_unpredictable(up_to >> 63 == 1, firsts[cell / 64] + up_to.count_ones() - 1, 0) as usize
        }
    }
}
