//! [`Lanes`] in AVX2. Most of its shuffles work within each half of a vector, so the halves need sorting too.

use std::arch::x86_64::{__m256, __m256d, __m256i};

use pulp::bytemuck::cast;
use pulp::x86::V3;
use pulp::{f32x8, i16x16, u32x8};

use super::Lanes;
use crate::sums::Sums;

impl Lanes for V3 {
    #[inline(always)]
    fn unzip(self, pixels: &[[f32; 4]]) -> [f32x8; 4] {
        let p = &pixels[..8];
        cast(transposed(self, cast([p[0], p[4], p[1], p[5], p[2], p[6], p[3], p[7]])))
    }

    #[inline(always)]
    fn zip(self, components: [f32x8; 4], pixels: &mut [[f32; 4]]) {
        let p: [[f32; 4]; 8] = cast(transposed(self, cast(components)));
        pixels[..8].copy_from_slice(&[p[0], p[2], p[4], p[6], p[1], p[3], p[5], p[7]]);
    }

    #[inline(always)]
    fn truncate(self, [a, b]: [f32x8; 2]) -> i16x16 {
        self.narrow(cast([self.avx._mm256_cvttps_epi32(cast(a)), self.avx._mm256_cvttps_epi32(cast(b))]))
    }

    #[inline(always)]
    fn narrow(self, [a, b]: [u32x8; 2]) -> i16x16 {
        cast(self.avx2._mm256_permute4x64_epi64::<0b11_01_10_00>(self.avx2._mm256_packs_epi32(cast(a), cast(b))))
    }

    #[inline(always)]
    fn widen(self, values: i16x16) -> [u32x8; 2] {
        let [a, b] = cast(values);
        cast([self.avx2._mm256_cvtepi16_epi32(a), self.avx2._mm256_cvtepi16_epi32(b)])
    }

    #[inline(always)]
    fn mul_high(self, a: i16x16, b: i16x16) -> i16x16 {
        cast(self.avx2._mm256_mulhi_epi16(cast(a), cast(b)))
    }

    #[inline(always)]
    fn differing(self, a: &[u32; 32], b: &[u32; 32]) -> u32 {
        let (mut equal, b, s): ([__m256i; 4], [__m256i; 4], _) = (cast(*a), cast(*b), self.avx2);
        for i in 0..4 {
            equal[i] = s._mm256_cmpeq_epi32(equal[i], b[i]);
        }
        let bytes =
            s._mm256_packs_epi16(s._mm256_packs_epi32(equal[0], equal[1]), s._mm256_packs_epi32(equal[2], equal[3]));
        !s._mm256_movemask_epi8(s._mm256_permutevar8x32_epi32(bytes, cast([0, 4, 1, 5, 2, 6, 3, 7_u32]))) as u32
    }

    /// The product of two `f32` is exact in an `f64`, so fusing it with the sum changes nothing.
    #[inline(always)]
    fn add_pixel(self, sums: Sums, pixel: &[f32; 4]) -> Sums {
        let (s, [a, b, c]): (_, [__m256d; 3]) = (self.avx, cast(sums.0));
        let xyzw = s._mm256_cvtps_pd(cast(*pixel));
        let zwxy = s._mm256_permute2f128_pd::<1>(xyzw, xyzw);
        let yzwx = s._mm256_shuffle_pd::<0b0101>(xyzw, zwxy);
        let valid = s._mm256_and_pd(s._mm256_cmp_pd::<1>(cast([0.0; 4]), xyzw), cast([0.0, 0.0, 0.0, 1.0]));
        let last = s._mm256_blend_pd::<0b1100>(s._mm256_mul_pd(xyzw, zwxy), valid);
        Sums(cast([
            self.fma._mm256_fmadd_pd(xyzw, xyzw, a),
            self.fma._mm256_fmadd_pd(xyzw, yzwx, b),
            s._mm256_add_pd(last, c),
        ]))
    }
}

/// Transposes the 4 x 4 values in each half.
#[inline(always)]
fn transposed(simd: V3, [a, b, c, d]: [__m256; 4]) -> [__m256; 4] {
    let s = simd.avx;
    let [low, high] = [s._mm256_unpacklo_ps(a, c), s._mm256_unpackhi_ps(a, c)];
    let [next_low, next_high] = [s._mm256_unpacklo_ps(b, d), s._mm256_unpackhi_ps(b, d)];
    [
        s._mm256_unpacklo_ps(low, next_low),
        s._mm256_unpackhi_ps(low, next_low),
        s._mm256_unpacklo_ps(high, next_high),
        s._mm256_unpackhi_ps(high, next_high),
    ]
}
