//! The least twelve of many keys, in every lane at once, by sorting networks.

use pulp::Simd;

/// The keys that are kept.
pub(super) const KEPT: usize = 12;
/// The keys that are offered together. Each then costs 11 instructions, and by itself 23.
pub(super) const BATCH: usize = 8;

/// Puts each of these pairs of places in order, one after the other.
macro_rules! order {
    ($simd:ident, $keys:ident: $($a:literal $b:literal),*) => {
        $(($keys[$a], $keys[$b]) = ($simd.min_u32s($keys[$a], $keys[$b]), $simd.max_u32s($keys[$a], $keys[$b]));)*
    };
}

/// The least of the ascending `best` and the `new`, ascending.
#[inline(always)]
pub(super) fn merged<S: Simd>(simd: S, mut best: [S::u32s; KEPT], mut new: [S::u32s; BATCH]) -> [S::u32s; KEPT] {
    // Batcher's odd-even merge sort.
    order!(simd, new: 0 1, 2 3, 0 2, 1 3, 1 2, 4 5, 6 7, 4 6, 5 7, 5 6);
    order!(simd, new: 0 4, 1 5, 2 6, 3 7, 2 4, 3 5, 1 2, 3 4, 5 6);
    // These are the least, and rise and then fall, so that his bitonic merge sorts them.
    for rank in 0..BATCH {
        best[KEPT - 1 - rank] = simd.min_u32s(best[KEPT - 1 - rank], new[rank]);
    }
    order!(simd, best: 0 8, 1 9, 2 10, 3 11, 4 8, 5 9, 6 10, 7 11);
    order!(simd, best: 0 2, 1 3, 0 1, 2 3, 4 6, 5 7, 4 5, 6 7, 8 10, 9 11, 8 9, 10 11);
    best
}

/// A network that sorts all zeros and ones sorts everything.
#[test]
fn the_networks_sort_all_zeros_and_ones() {
    for (zeros, bits) in (0..=KEPT).flat_map(|zeros| (0..1 << BATCH).map(move |bits| (zeros, bits))) {
        let best: [u32; KEPT] = std::array::from_fn(|rank| u32::from(rank >= zeros));
        let new: [u32; BATCH] = std::array::from_fn(|rank| bits >> rank & 1);
        let mut all = [&best[..], &new].concat();
        all.sort_unstable();
        assert_eq!(merged(pulp::Scalar, best, new), all[..KEPT]);
    }
}
