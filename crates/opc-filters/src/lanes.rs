//! The few vector operations that `pulp::Simd` lacks. All that differs between instruction sets is here.

use pulp::{Arch, Simd};

/// Adding 1.5 × 2²³ rounds an `f32` to a whole number and leaves that in the low bits.
const ROUNDER: f32 = 12_582_912.0;

/// An instruction set that the kernels can run on.
pub(crate) trait Lanes: Simd {
    /// `1 / sqrt(x)` to at least 11 bits; exactly 0 for infinity.
    fn rsqrt(self, x: Self::f32s) -> Self::f32s;

    /// Interleaves two vectors: `a0 b0 a1 b1 ...`, first half and second half.
    fn zip(self, a: Self::f32s, b: Self::f32s) -> [Self::f32s; 2];

    /// `2^x` to one part in 13,000, for `x` from -120 to 120.
    #[inline(always)]
    fn exp2<const N: usize>(self, x: [Self::f32s; N]) -> [Self::f32s; N] {
        let (mut rounded, mut fractions) = (x, x);
        for i in 0..N {
            rounded[i] = self.add_f32s(x[i], self.splat_f32s(ROUNDER));
            fractions[i] = self.sub_f32s(x[i], self.sub_f32s(rounded[i], self.splat_f32s(ROUNDER)));
        }
        let mut powers = cubic(self, EXP2_AROUND_ZERO, fractions);
        for (power, &rounded) in powers.iter_mut().zip(&rounded) {
            // The whole part goes straight into the exponent field.
            let whole = self.wrapping_dyn_shl_u32s(self.transmute_u32s_f32s(rounded), self.splat_u32s(23));
            *power = self.transmute_f32s_u32s(self.add_u32s(self.transmute_u32s_f32s(*power), whole));
        }
        powers
    }

    /// `1 / sqrt(x)` to full precision: one Newton step on the estimate.
    #[inline(always)]
    fn precise_rsqrt(self, x: Self::f32s) -> Self::f32s {
        let estimate = self.rsqrt(x);
        let error = self.negate_mul_add_e_f32s(self.mul_f32s(x, estimate), estimate, self.splat_f32s(1.0));
        self.mul_add_e_f32s(self.mul_f32s(estimate, self.splat_f32s(0.5)), error, estimate)
    }
}

/// The cubic with the least relative error against `2^x` from -0.5 to 0.5, highest power first.
const EXP2_AROUND_ZERO: [f32; 4] = [0.055_171_67, 0.242_611_12, 0.693_261, 0.999_928_06];

/// Horner's rule, each step on all of `x` before the next.
#[inline(always)]
fn cubic<S: Simd, const N: usize>(simd: S, coefficients: [f32; 4], x: [S::f32s; N]) -> [S::f32s; N] {
    let mut sums = [simd.splat_f32s(coefficients[0]); N];
    for &coefficient in &coefficients[1..] {
        for (sum, &x) in sums.iter_mut().zip(&x) {
            *sum = simd.mul_add_e_f32s(*sum, x, simd.splat_f32s(coefficient));
        }
    }
    sums
}

/// Work that is written once for all instruction sets.
pub(crate) trait Job {
    /// Must be `#[inline(always)]`, like all that it calls, to be compiled for the instruction set.
    fn run<S: Lanes>(self, simd: S);
}

/// Runs `job` with the instructions of `level`.
pub(crate) fn dispatch(level: Arch, job: impl Job) {
    match level {
        #[cfg(target_arch = "x86_64")]
        Arch::V4(simd) => simd.vectorize(
            #[inline(always)]
            || job.run(simd),
        ),
        #[cfg(target_arch = "x86_64")]
        Arch::V3(simd) => simd.vectorize(
            #[inline(always)]
            || job.run(simd),
        ),
        #[cfg(target_arch = "aarch64")]
        Arch::Neon(simd) => simd.vectorize(
            #[inline(always)]
            || job.run(simd),
        ),
        _ => job.run(pulp::Scalar::new()),
    }
}

impl Lanes for pulp::Scalar {
    #[inline(always)]
    fn rsqrt(self, x: f32) -> f32 {
        1.0 / x.sqrt()
    }

    #[inline(always)]
    fn zip(self, a: f32, b: f32) -> [f32; 2] {
        [a, b]
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use pulp::bytemuck::cast;
    use pulp::x86::{V3, V4};
    use pulp::{f32x8, f32x16};

    use super::{Lanes, cubic};

    /// As `EXP2_AROUND_ZERO`, from 0 to 1.
    const EXP2_ABOVE_ZERO: [f32; 4] = [0.078_024_52, 0.226_067_16, 0.695_833_56, 0.999_925_2];

    impl Lanes for V3 {
        #[inline(always)]
        fn rsqrt(self, x: f32x8) -> f32x8 {
            cast(self.avx._mm256_rsqrt_ps(cast(x)))
        }

        #[inline(always)]
        fn zip(self, a: f32x8, b: f32x8) -> [f32x8; 2] {
            // AVX interleaves within each 128-bit half, so the halves need sorting afterwards.
            let low = self.avx._mm256_unpacklo_ps(cast(a), cast(b));
            let high = self.avx._mm256_unpackhi_ps(cast(a), cast(b));
            [
                cast(self.avx._mm256_permute2f128_ps::<0x20>(low, high)),
                cast(self.avx._mm256_permute2f128_ps::<0x31>(low, high)),
            ]
        }
    }

    impl Lanes for V4 {
        #[inline(always)]
        fn rsqrt(self, x: f32x16) -> f32x16 {
            cast(self.avx512f._mm512_rsqrt14_ps(cast(x)))
        }

        #[inline(always)]
        fn zip(self, a: f32x16, b: f32x16) -> [f32x16; 2] {
            const LOW: [u32; 16] = [0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23];
            const HIGH: [u32; 16] = [8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31];
            [
                cast(self.avx512f._mm512_permutex2var_ps(cast(a), cast(LOW), cast(b))),
                cast(self.avx512f._mm512_permutex2var_ps(cast(a), cast(HIGH), cast(b))),
            ]
        }

        /// AVX-512 has one instruction to split off the fraction and one to apply the whole part.
        #[inline(always)]
        fn exp2<const N: usize>(self, x: [f32x16; N]) -> [f32x16; N] {
            const ROUND_DOWN: i32 = 1;
            let mut fractions = x;
            for fraction in &mut fractions {
                *fraction = cast(self.avx512dq._mm512_reduce_ps::<ROUND_DOWN>(cast(*fraction)));
            }
            let mut powers = cubic(self, EXP2_ABOVE_ZERO, fractions);
            for (power, &x) in powers.iter_mut().zip(&x) {
                *power = cast(self.avx512f._mm512_scalef_ps(cast(*power), cast(x)));
            }
            powers
        }
    }
}

#[cfg(target_arch = "aarch64")]
mod arm {
    use pulp::aarch64::Neon;
    use pulp::bytemuck::cast;
    use pulp::f32x4;

    impl super::Lanes for Neon {
        #[inline(always)]
        fn rsqrt(self, x: f32x4) -> f32x4 {
            // The estimate has only 8 bits. The step instruction defines infinity times 0 as 0.
            let estimate = self.neon.vrsqrteq_f32(cast(x));
            let step = self.neon.vrsqrtsq_f32(cast(x), self.neon.vmulq_f32(estimate, estimate));
            cast(self.neon.vmulq_f32(estimate, step))
        }

        #[inline(always)]
        fn zip(self, a: f32x4, b: f32x4) -> [f32x4; 2] {
            let (a, b) = (cast(a), cast(b));
            [cast(self.neon.vzip1q_f32(a, b)), cast(self.neon.vzip2q_f32(a, b))]
        }
    }
}
