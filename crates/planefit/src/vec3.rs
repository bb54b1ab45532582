//! Vector algebra on plain arrays, which inlines into vectorised loops.

use std::ops::{Add, Mul, Sub};

/// A point or a direction.
pub type Vec3 = [f64; 3];

/// In double precision.
#[inline(always)]
pub fn widen(a: [f32; 3]) -> Vec3 {
    [a[0].into(), a[1].into(), a[2].into()]
}

/// In single precision.
#[inline(always)]
pub fn narrow(a: Vec3) -> [f32; 3] {
    [a[0] as f32, a[1] as f32, a[2] as f32]
}

/// The sum.
#[inline(always)]
pub fn add<T: Copy + Add<Output = T>>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

/// The difference.
#[inline(always)]
pub fn sub<T: Copy + Sub<Output = T>>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

/// A multiple.
#[inline(always)]
pub fn scale<T: Copy + Mul<Output = T>>(a: [T; 3], factor: T) -> [T; 3] {
    [a[0] * factor, a[1] * factor, a[2] * factor]
}

/// The scalar product.
#[inline(always)]
pub fn dot<T: Copy + Add<Output = T> + Mul<Output = T>>(a: [T; 3], b: [T; 3]) -> T {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The vector product.
#[inline(always)]
pub fn cross<T: Copy + Sub<Output = T> + Mul<Output = T>>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The length.
#[inline(always)]
pub fn norm(a: Vec3) -> f64 {
    dot(a, a).sqrt()
}

/// The unit vector, or zero if there is none. For a caller's vector of any size, see [`direction`].
#[inline(always)]
pub fn unit(a: Vec3) -> Vec3 {
    let length = norm(a);
    if length > 0.0 { scale(a, length.recip()) } else { [0.0; 3] }
}

/// The direction of `vector`, if it has one.
#[inline]
pub fn direction(vector: [f64; 3]) -> Option<[f64; 3]> {
    // Scaled first, so that the squares neither overflow nor vanish.
    let largest = vector.iter().fold(0.0, |largest, part| part.abs().max(largest));
    let scaled = vector.map(|part| part / largest);
    let length = dot(scaled, scaled).sqrt();
    length.is_finite().then(|| scaled.map(|part| part / length))
}

/// One over the length of `vector`, or NaN if `f32` cannot measure that.
#[inline(always)]
pub fn inverse_length(vector: [f32; 3]) -> f32 {
    let square = dot(vector, vector);
    if (f32::MIN_POSITIVE..=f32::MAX).contains(&square) { 1.0 / square.sqrt() } else { f32::NAN }
}
