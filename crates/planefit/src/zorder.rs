//! Places on the Z-order curve, along which neighbours in space are mostly neighbours in memory.

/// For each byte, its bits moved `step` places apart.
const fn spread_bytes(step: u32) -> [u32; 256] {
    let mut table = [0; 256];
    let mut byte = 1;
    while byte < 256 {
        table[byte] = table[byte / 2] << step | (byte & 1) as u32;
        byte += 1;
    }
    table
}

/// Interleaves the bits of two coordinates. The first takes the lowest.
#[inline]
pub fn code_2d(place: [u16; 2]) -> u32 {
    static BYTES: [u32; 256] = spread_bytes(2);
    let spread = |bits: u16| BYTES[usize::from(bits >> 8)] << 16 | BYTES[usize::from(bits & 255)];
    spread(place[0]) | spread(place[1]) << 1
}

/// The same for three coordinates under 2²¹.
#[inline]
pub fn code_3d(place: [u32; 3]) -> u64 {
    static BYTES: [u32; 256] = spread_bytes(3);
    let byte = |bits: u32| u64::from(BYTES[(bits & 255) as usize]);
    let spread = |bits: u32| byte(bits >> 16) << 48 | byte(bits >> 8) << 24 | byte(bits);
    spread(place[0]) | spread(place[1]) << 1 | spread(place[2]) << 2
}

/// Cuts items with ascending codes into the largest cells that hold no more than `most`, or only one code.
/// Cells are halved one axis at a time. Returns where each starts, and where the last ends.
pub fn cut<T>(items: &[T], code: impl Fn(&T) -> u64, most: usize) -> Vec<u32> {
    let (mut starts, mut ends, mut start) = (Vec::with_capacity(2 * items.len() / most + 2), vec![items.len()], 0);
    starts.push(0);
    while let Some(&end) = ends.last() {
        let differing = if end - start <= most { 0 } else { code(&items[start]) ^ code(&items[end - 1]) };
        match differing.checked_ilog2() {
            Some(bit) => ends.push(start + items[start..end].partition_point(|item| code(item) >> bit & 1 == 0)),
            None => {
                starts.push(end as u32);
                start = end;
                ends.pop();
            }
        }
    }
    starts
}

/// Puts the numbers under `count` in the order of their codes, and equal ones in their own. Returns the codes too.
#[cfg(feature = "rayon")]
pub fn sorted(count: usize, code: impl Fn(usize) -> u64 + Sync + Send) -> (Vec<u64>, Vec<u32>) {
    use rayon::prelude::*;

    use crate::buffer::split_by_lengths;

    const TASK: usize = 1 << 13;
    /// Each reads all the codes, so more would gain nothing.
    const MOST_SHARES: usize = 16;
    let codes: Vec<u64> = (0..count).into_par_iter().with_min_len(TASK).map(&code).collect();
    // Whole words sort fastest, so a number takes the place of its code's last bits if both do not fit.
    let number_bits = usize::BITS - count.leading_zeros();
    let all =
        codes.par_chunks(TASK).map(|codes| codes.iter().fold(1, |all, code| all | code)).reduce(|| 1, |a, b| a | b);
    let lost = number_bits.saturating_sub(all.leading_zeros());

    // The standard library's sort is about twice as fast as `rayon`'s, so each thread runs that on a range of codes.
    let shares = rayon::current_num_threads().min(count / TASK).clamp(1, MOST_SHARES);
    let mut sample = Vec::from_iter(codes.iter().step_by(count / 500 + 1).map(|code| code >> lost));
    sample.sort_unstable();
    let limit = |share: usize| {
        if share == 0 { 0 } else { sample.get(share * sample.len() / shares).copied().unwrap_or(u64::MAX) }
    };
    let holds = |share: usize| {
        let (low, width) = (limit(share), limit(share + 1) - limit(share));
        move |code: u64| (code >> lost).wrapping_sub(low) < width
    };
    let size = |share| codes.iter().copied().map(holds(share)).filter(|&holds| holds).count();
    let sizes: Vec<_> = if shares > 1 { (0..shares).into_par_iter().map(size).collect() } else { vec![count] };
    let (mut keys, mut order) = (vec![0; count], vec![0; count]);
    let outputs = (split_by_lengths(&mut keys, sizes.clone()), split_by_lengths(&mut order, sizes));
    outputs.into_par_iter().enumerate().for_each(|(share, (keys, order))| {
        let (holds, mut filled) = (holds(share), 0);
        for (&code, number) in codes.iter().zip(0..) {
            let Some(key) = keys.get_mut(filled) else { break };
            *key = code >> lost << number_bits | number;
            filled += usize::from(holds(code));
        }
        keys.sort_unstable();
        for (key, number) in keys.iter_mut().zip(&mut *order) {
            *number = (*key & ((1 << number_bits) - 1)) as u32;
            *key = if lost > 0 { codes[*number as usize] } else { *key >> number_bits };
        }
        let mut start = 0;
        for run in keys.chunk_by_mut(|a, b| (a ^ b) >> lost == 0).filter(|_| lost > 0) {
            if !run.is_sorted() {
                order[start..][..run.len()].sort_unstable_by_key(|&number| (codes[number as usize], number));
                run.sort_unstable();
            }
            start += run.len();
        }
    });
    (keys, order)
}
