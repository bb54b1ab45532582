//! Arithmetic on one 3D vector in each lane.
//!
//! The axes are spelled out: a closure passed to `array::map` may not be inlined, and would then be
//! compiled without the vector instructions.

use pulp::Simd;

pub(crate) type Vec3<S> = [<S as Simd>::f32s; 3];

#[inline(always)]
pub(crate) fn add<S: Simd>(s: S, a: Vec3<S>, b: Vec3<S>) -> Vec3<S> {
    [s.add_f32s(a[0], b[0]), s.add_f32s(a[1], b[1]), s.add_f32s(a[2], b[2])]
}

#[inline(always)]
pub(crate) fn sub<S: Simd>(s: S, a: Vec3<S>, b: Vec3<S>) -> Vec3<S> {
    [s.sub_f32s(a[0], b[0]), s.sub_f32s(a[1], b[1]), s.sub_f32s(a[2], b[2])]
}

#[inline(always)]
pub(crate) fn scale<S: Simd>(s: S, k: S::f32s, a: Vec3<S>) -> Vec3<S> {
    [s.mul_f32s(k, a[0]), s.mul_f32s(k, a[1]), s.mul_f32s(k, a[2])]
}

/// `sum + k a`
#[inline(always)]
pub(crate) fn add_scaled<S: Simd>(s: S, sum: Vec3<S>, k: S::f32s, a: Vec3<S>) -> Vec3<S> {
    [s.mul_add_e_f32s(k, a[0], sum[0]), s.mul_add_e_f32s(k, a[1], sum[1]), s.mul_add_e_f32s(k, a[2], sum[2])]
}

/// `sum - k a`
#[inline(always)]
pub(crate) fn sub_scaled<S: Simd>(s: S, sum: Vec3<S>, k: S::f32s, a: Vec3<S>) -> Vec3<S> {
    [
        s.negate_mul_add_e_f32s(k, a[0], sum[0]),
        s.negate_mul_add_e_f32s(k, a[1], sum[1]),
        s.negate_mul_add_e_f32s(k, a[2], sum[2]),
    ]
}

/// `sum + a · b`
#[inline(always)]
pub(crate) fn add_dot<S: Simd>(s: S, sum: S::f32s, a: Vec3<S>, b: Vec3<S>) -> S::f32s {
    let sum = s.mul_add_e_f32s(a[0], b[0], sum);
    let sum = s.mul_add_e_f32s(a[1], b[1], sum);
    s.mul_add_e_f32s(a[2], b[2], sum)
}

/// `sum - a · b`
#[inline(always)]
pub(crate) fn sub_dot<S: Simd>(s: S, sum: S::f32s, a: Vec3<S>, b: Vec3<S>) -> S::f32s {
    let sum = s.negate_mul_add_e_f32s(a[0], b[0], sum);
    let sum = s.negate_mul_add_e_f32s(a[1], b[1], sum);
    s.negate_mul_add_e_f32s(a[2], b[2], sum)
}

/// Not fused: with both products rounded alike, two equal edges give exactly zero.
#[inline(always)]
pub(crate) fn cross<S: Simd>(s: S, a: Vec3<S>, b: Vec3<S>) -> Vec3<S> {
    [
        s.sub_f32s(s.mul_f32s(a[1], b[2]), s.mul_f32s(a[2], b[1])),
        s.sub_f32s(s.mul_f32s(a[2], b[0]), s.mul_f32s(a[0], b[2])),
        s.sub_f32s(s.mul_f32s(a[0], b[1]), s.mul_f32s(a[1], b[0])),
    ]
}

#[inline(always)]
pub(crate) fn select<S: Simd>(s: S, mask: S::m32s, a: Vec3<S>, b: Vec3<S>) -> Vec3<S> {
    [s.select_f32s(mask, a[0], b[0]), s.select_f32s(mask, a[1], b[1]), s.select_f32s(mask, a[2], b[2])]
}
