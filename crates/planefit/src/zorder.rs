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
