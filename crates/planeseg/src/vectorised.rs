//! Loops compiled for the machine's widest vector instructions.

/// Runs `kernel`, which must be `#[inline(always)]` like everything hot that it calls.
///
/// The `FnOnce` bound matters: a closure that is inferred to be `Fn` is called through a shim, which
/// is not inlined and so gets no vector instructions.
#[inline(always)]
pub(crate) fn vectorised<R>(kernel: impl FnOnce() -> R) -> R {
    opc_mesh::simd::arch().dispatch(kernel)
}

/// The nearest integer to a value under 2²². Unlike a cast, it vectorises.
#[inline(always)]
pub(crate) fn round(value: f32) -> i32 {
    /// Adding this leaves the nearest integer in the low bits of the sum.
    const SHIFT: f32 = 1.5 * (1 << 23) as f32;
    (value + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits()) as i32
}
