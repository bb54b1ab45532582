//! The layout of a row inside the kernels: each vector lane walks its own strip of columns.
//!
//! With 4 lanes, a row of 12 columns becomes the vectors `[0 3 6 9] [1 4 7 10] [2 5 8 11]`. The
//! neighbours of one vector's pixels are then simply the next vector, so every access is aligned.
//! In image order nearly every 64-byte access to a neighbour would straddle two cache lines.

use pulp::bytemuck::{self, Zeroable};

use crate::lanes::Lanes;

const MAX_LANES: usize = 16;

/// Converts rows between image order and strip order.
pub(crate) struct Strips<'a, S> {
    simd: S,
    /// The number of vectors in a row, which is the number of columns in a strip.
    width: usize,
    /// One row in image order, padded to whole strips. Going through it is faster than transposing
    /// straight from the image, as memory is then read and written in sequence.
    line: &'a mut [f32],
}

/// The vectors in a row: at least one square block, and enough for a window to reach no further
/// than the next strip.
#[inline(always)]
pub(crate) fn width<S: Lanes>(cols: usize, reach: usize) -> usize {
    cols.div_ceil(S::F32_LANES).max(S::F32_LANES).max(reach)
}

/// Sets the lanes of `flags` to 1 where their column is in `columns`, and to 0 elsewhere.
#[inline(always)]
pub(crate) fn flag_columns<S: Lanes>(flags: &mut [S::f32s], columns: std::ops::Range<usize>) {
    let width = flags.len();
    for (index, flag) in flags.iter_mut().enumerate() {
        let lanes: &mut [f32] = bytemuck::cast_slice_mut(std::slice::from_mut(flag));
        for (lane, value) in lanes.iter_mut().enumerate() {
            *value = f32::from(columns.contains(&(lane * width + index)));
        }
    }
}

impl<'a, S: Lanes> Strips<'a, S> {
    /// `line` is scratch memory of one vector for each column of a strip.
    #[inline(always)]
    pub(crate) fn new(simd: S, line: &'a mut [S::f32s]) -> Self {
        Self { simd, width: line.len(), line: bytemuck::cast_slice_mut(line) }
    }

    /// Hands each vector of `row` to `put` with its site, some of them twice. The padding is NaN.
    #[inline(always)]
    pub(crate) fn read<T>(&mut self, row: &[f32], sites: &mut [T], put: impl Fn(&mut T, S::f32s)) {
        self.line[..row.len()].copy_from_slice(row);
        self.line[row.len()..].fill(f32::NAN);
        for start in self.blocks() {
            let mut block = [S::f32s::zeroed(); MAX_LANES];
            let mut strips = &*self.line;
            for vector in &mut block[..S::F32_LANES] {
                let strip;
                (strip, strips) = strips.split_at(self.width);
                *vector = bytemuck::pod_read_unaligned(bytemuck::cast_slice(&strip[start..][..S::F32_LANES]));
            }
            let (block, sites) = (transpose(self.simd, block), &mut sites[start..][..S::F32_LANES]);
            for index in 0..S::F32_LANES {
                put(&mut sites[index], block[index]);
            }
        }
    }

    /// Fills `row` with the vector that `get` takes from each of `sites`.
    #[inline(always)]
    pub(crate) fn write<T>(&mut self, row: &mut [f32], sites: &[T], get: impl Fn(&T) -> S::f32s) {
        for start in self.blocks() {
            let (mut block, sites) = ([S::f32s::zeroed(); MAX_LANES], &sites[start..][..S::F32_LANES]);
            for index in 0..S::F32_LANES {
                block[index] = get(&sites[index]);
            }
            let mut strips = &mut *self.line;
            for vector in &transpose(self.simd, block)[..S::F32_LANES] {
                let strip;
                (strip, strips) = strips.split_at_mut(self.width);
                strip[start..][..S::F32_LANES].copy_from_slice(bytemuck::cast_slice(std::slice::from_ref(vector)));
            }
        }
        row.copy_from_slice(&self.line[..row.len()]);
    }

    /// Where the square blocks start. The last one steps back to end with the strip.
    #[inline(always)]
    fn blocks(&self) -> impl Iterator<Item = usize> + use<S> {
        let last = self.width - S::F32_LANES;
        (0..self.width.div_ceil(S::F32_LANES)).map(move |block| last.min(block * S::F32_LANES))
    }
}

/// Transposes a square block: log₂(lanes) perfect shuffles swap the row and column bits.
#[inline(always)]
fn transpose<S: Lanes>(simd: S, mut block: [S::f32s; MAX_LANES]) -> [S::f32s; MAX_LANES] {
    let half = S::F32_LANES / 2;
    for _ in 0..S::F32_LANES.ilog2() {
        let old = block;
        for index in 0..half {
            [block[2 * index], block[2 * index + 1]] = simd.zip(old[index], old[index + half]);
        }
    }
    block
}

/// Whether a row holds anything but NaN.
#[inline(always)]
pub(crate) fn any_valid(row: &[f32]) -> bool {
    // No early exit within a chunk, so that it is tested as a vector.
    row.chunks(MAX_LANES).any(|chunk| chunk.iter().fold(false, |any, value| any | !value.is_nan()))
}
