//! The choice of vector instructions, made once at run time.
//!
//! This is shared between the workspace's crates. It is no part of the interface, which would otherwise
//! be tied to one version of `pulp`.

use std::sync::OnceLock;

use pulp::Arch;

/// The widest instruction level that this machine has.
///
/// The environment variable `POLYLIDAR3D_SIMD`, read on the first call, caps it when it is
/// `scalar` or `avx2`.
#[inline]
pub fn arch() -> Arch {
    static CHOSEN: OnceLock<Arch> = OnceLock::new();
    *CHOSEN.get_or_init(|| {
        let allowed = match std::env::var("POLYLIDAR3D_SIMD").as_deref() {
            Ok("scalar") => 1,
            Ok("avx2") => 2,
            _ => usize::MAX,
        };
        levels().into_iter().take(allowed).next_back().unwrap_or(Arch::Scalar)
    })
}

/// Runs `kernel` at that level. It must be `#[inline(always)]`, like everything hot that it calls.
///
/// The `FnOnce` bound matters: a closure that is inferred to be `Fn` is called through a shim, which
/// is not inlined and so gets no vector instructions.
#[inline(always)]
pub fn vectorised<R>(kernel: impl FnOnce() -> R) -> R {
    arch().dispatch(kernel)
}

/// Every instruction level that this machine has, narrowest first.
pub fn levels() -> Vec<Arch> {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let vector = [pulp::x86::V3::try_new().map(Arch::V3), pulp::x86::V4::try_new().map(Arch::V4)];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let vector = [Some(Arch::new()).filter(|arch| !matches!(arch, Arch::Scalar))];
    [Arch::Scalar].into_iter().chain(vector.into_iter().flatten()).collect()
}

/// The greater of two values, or the second if either is NaN. Unlike `max`, it is one instruction.
#[inline(always)]
pub fn larger<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

/// The lesser, likewise.
#[inline(always)]
pub fn smaller<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

/// The nearest integer to a value under 2²². Unlike a cast, it vectorises.
#[inline(always)]
pub fn round(value: f32) -> i32 {
    /// Adding this leaves the nearest integer in the low bits of the sum.
    const SHIFT: f32 = 1.5 * (1 << 23) as f32;
    (value + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits()) as i32
}
