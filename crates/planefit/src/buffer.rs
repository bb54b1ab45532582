//! Sizing of reusable buffers.

use rayon::prelude::*;

/// How many turns of a short loop before its use an item is best [prefetched](prefetch).
pub const AHEAD: usize = 24;

/// Gives `buffer` the length `len` for a pass that overwrites all of it.
///
/// Old entries are left as they are, so a warm buffer costs nothing. New ones are written in
/// parallel, because first touching their pages is a large part of a cold run.
pub fn make_room<T: Clone + Default + Send>(buffer: &mut Vec<T>, len: usize) {
    buffer.truncate(len);
    let missing = len - buffer.len();
    buffer.reserve_exact(missing);
    buffer.par_extend(rayon::iter::repeat_n(T::default(), missing).with_min_len(1 << 16));
}

/// Brings `slice` into the cache before it is read out of order, which costs far more from memory than this does.
#[inline]
pub fn warm<T: Copy>(slice: &[T]) {
    for &item in slice.iter().step_by((64 / size_of::<T>()).max(1)) {
        std::hint::black_box(item);
    }
}

/// Asks for `slice[index]` to be brought into the cache, and goes on without waiting for it. Any index will do.
#[inline(always)]
pub fn prefetch<T>(slice: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    #[allow(unsafe_code)]
    // SAFETY: a prefetch cannot fault or change anything, whatever its address, and every x86-64 has the instruction.
    // Moving the borders of a large cloud, or the pixels of an image, gains a tenth by it.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(slice.as_ptr().wrapping_add(index).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (slice, index);
}

/// Cuts `slice` into consecutive parts of the given lengths, so that threads can fill one each.
pub fn split_by_lengths<T>(mut slice: &mut [T], lengths: impl IntoIterator<Item = usize>) -> Vec<&mut [T]> {
    let take = |len| {
        let (part, rest) = std::mem::take(&mut slice).split_at_mut(len);
        slice = rest;
        part
    };
    lengths.into_iter().map(take).collect()
}

#[test]
fn a_prefetch_of_any_index_does_no_harm() {
    let values = [1, 2, 3];
    [0, 3, 1 << 30, usize::MAX].into_iter().for_each(|index| prefetch(std::hint::black_box(&values), index));
    assert_eq!(values, [1, 2, 3]);
}
