//! A reusable set of indices.

use std::ops::Range;

/// The places of the bits that are set, lowest first.
#[inline(always)]
pub fn ranks(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let rank = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        rank
    })
}

/// A bit for each index. It remembers which words it touched, so emptying it costs what filling
/// it did, however large the mesh.
#[derive(Debug, Clone, Default)]
pub struct Bits {
    words: Vec<u64>,
    touched: Vec<u32>,
}

impl Bits {
    /// Empties the set and makes room for the indices under `len`.
    pub fn reset(&mut self, len: usize) {
        for word in self.touched.drain(..) {
            self.words[word as usize] = 0;
        }
        self.words.resize(len.div_ceil(64), 0);
    }

    /// Whether an index is a member.
    #[inline]
    pub fn contains(&self, index: usize) -> bool {
        self.words.get(index / 64).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    /// Adds an index.
    #[inline]
    pub fn insert(&mut self, index: usize) {
        self.merge(index / 64, 1 << (index % 64));
    }

    /// Adds indices, which are about `count`.
    #[inline]
    pub fn insert_all(&mut self, count: usize, indices: impl Iterator<Item = usize>) {
        if count <= self.words.len() / 4 {
            return indices.for_each(|index| self.insert(index));
        }
        // Looking through all words afterwards costs less than a branch for each index.
        let words = &mut self.words[..];
        indices.for_each(|index| words[index / 64] |= 1 << (index % 64));
        self.touched.clear();
        self.touched.extend((0..).zip(&self.words).filter(|word| *word.1 != 0).map(|word| word.0));
    }

    /// Takes an index out. That is for marks that are tested but never listed: a word that it empties is listed again
    /// when it next gets a member.
    #[inline]
    pub fn remove(&mut self, index: usize) {
        self.words[index / 64] &= !(1 << (index % 64));
    }

    /// Adds consecutive indices.
    #[inline]
    pub fn insert_range(&mut self, range: Range<usize>) {
        let mut at = range.start;
        while at < range.end {
            let count = (64 - at % 64).min(range.end - at);
            self.merge(at / 64, u64::MAX >> (64 - count) << (at % 64));
            at += count;
        }
    }

    #[inline]
    fn merge(&mut self, word: usize, bits: u64) {
        if self.words[word] == 0 {
            self.touched.push(word as u32);
        }
        self.words[word] |= bits;
    }

    /// The members, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        let candidates = self.touched.iter().flat_map(|&word| word as usize * 64..(word as usize + 1) * 64);
        candidates.filter(|&index| self.contains(index))
    }

    /// The other indices, ascending. They run on to the end of the last word.
    pub fn absent(&self) -> impl Iterator<Item = usize> + '_ {
        let halves = self.words.iter().flat_map(|&word| [word as u32, (word >> 32) as u32]);
        halves.enumerate().flat_map(|(half, bits)| ranks(!bits).map(move |rank| 32 * half + rank))
    }

    /// The members, as ascending ranges that do not touch.
    pub fn spans(&mut self) -> Vec<Range<u32>> {
        self.touched.sort_unstable();
        let mut spans: Vec<Range<u32>> = Vec::new();
        for &word in &self.touched {
            let mut bits = self.words[word as usize];
            while bits != 0 {
                let skip = bits.trailing_zeros();
                let start = word * 64 + skip;
                let end = start + (bits >> skip).trailing_ones();
                match spans.last_mut() {
                    Some(last) if last.end == start => last.end = end,
                    _ => spans.push(start..end),
                }
                // Adding the lowest set bit carries through the lowest run of ones.
                bits &= bits.wrapping_add(1 << skip);
            }
        }
        spans
    }
}
