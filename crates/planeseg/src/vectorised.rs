//! Loops compiled for the machine's widest vector instructions.

pub(crate) use opc_mesh::simd::vectorised;

/// The nearest integer to a value under 2²². Unlike a cast, it vectorises.
#[inline(always)]
pub(crate) fn round(value: f32) -> i32 {
    /// Adding this leaves the nearest integer in the low bits of the sum.
    const SHIFT: f32 = 1.5 * (1 << 23) as f32;
    (value + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits()) as i32
}
