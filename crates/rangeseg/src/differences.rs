//! The places where two images of labels differ, which are few: borders, and pixels that changed their label.

use crate::lanes::Lanes;

/// Visits in ascending order each index at which the slices differ. The longer one's rest is ignored.
#[inline(always)]
pub(crate) fn each_difference(simd: impl Lanes, a: &[u32], b: &[u32], mut visit: impl FnMut(usize)) {
    let len = a.len().min(b.len());
    let (blocks, others) = (a[..len].as_chunks::<64>().0, b[..len].as_chunks::<64>().0);
    for (block, (a, b)) in blocks.iter().zip(others).enumerate() {
        let (a, b) = (a.as_chunks().0, b.as_chunks().0);
        let mut differing = u64::from(simd.differing(&a[0], &b[0])) | u64::from(simd.differing(&a[1], &b[1])) << 32;
        while differing != 0 {
            visit(64 * block + differing.trailing_zeros() as usize);
            differing &= differing - 1;
        }
    }
    (64 * blocks.len()..len).filter(|&index| a[index] != b[index]).for_each(visit);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::with_lanes;

    #[test]
    fn every_level_finds_each_difference() {
        let [a, b] = [7, 11].map(|step: u32| Vec::from_iter((0..300).map(|at| (at * at / step % 3) << (at % 32))));
        for level in planefit::simd::levels() {
            let mut found = Vec::new();
            with_lanes!(level, |s| each_difference(s, &a, &b[..299], |at| found.push(at)));
            assert_eq!(found, Vec::from_iter((0..299).filter(|&at| a[at] != b[at])), "{level:?}");
        }
    }
}
