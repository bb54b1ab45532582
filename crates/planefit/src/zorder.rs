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

    const TASK: usize = 1 << 13;
    let mut keys: Vec<u64> = (0..count).into_par_iter().with_min_len(TASK).map(&code).collect();
    // Whole words sort fastest, so a number takes the place of its code's last bits if both do not fit.
    let number_bits = usize::BITS - count.leading_zeros();
    let lost = number_bits.saturating_sub(keys.iter().fold(1, |all, key| all | key).leading_zeros());
    let codes = if lost > 0 { keys.clone() } else { Vec::new() };
    keys.iter_mut().zip(0..).for_each(|(key, number)| *key = *key >> lost << number_bits | number);
    sort_by_halves(&mut keys, (count / rayon::current_num_threads()).max(TASK) + 1);
    let mut order: Vec<u32> = keys.iter().map(|key| (key & ((1 << number_bits) - 1)) as u32).collect();
    if lost == 0 {
        keys.iter_mut().for_each(|key| *key >>= number_bits);
        return (keys, order);
    }
    let mut start = 0;
    for run in keys.chunk_by(|a, b| (a ^ b) >> number_bits == 0) {
        if run.len() > 1 {
            order[start..][..run.len()].sort_unstable_by_key(|&number| (codes[number as usize], number));
        }
        start += run.len();
    }
    keys.par_iter_mut().zip(&order).with_min_len(TASK).for_each(|(key, &number)| *key = codes[number as usize]);
    (keys, order)
}

/// The standard library's sort is about twice as fast as `rayon`'s, so each thread runs that on a share.
#[cfg(feature = "rayon")]
fn sort_by_halves(keys: &mut [u64], share: usize) {
    if keys.len() <= share {
        return keys.sort_unstable();
    }
    let (low, _, high) = keys.select_nth_unstable(keys.len() / 2);
    rayon::join(|| sort_by_halves(low, share), || sort_by_halves(high, share));
}
