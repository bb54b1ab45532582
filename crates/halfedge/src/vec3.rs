//! The little vector algebra that this crate needs, for `f32` and `f64` alike.

use std::ops::{Add, Mul, Sub};

#[inline(always)]
pub(crate) fn sub<T: Copy + Sub<Output = T>>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline(always)]
pub(crate) fn dot<T: Copy + Add<Output = T> + Mul<Output = T>>(a: [T; 3], b: [T; 3]) -> T {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
pub(crate) fn cross<T: Copy + Sub<Output = T> + Mul<Output = T>>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The direction of `vector`, if it has one.
pub(crate) fn unit(vector: [f64; 3]) -> Option<[f64; 3]> {
    // Scaled first, so that the squares neither overflow nor vanish.
    let largest = vector.iter().fold(0.0, |largest, part| part.abs().max(largest));
    let scaled = vector.map(|part| part / largest);
    let length = dot(scaled, scaled).sqrt();
    length.is_finite().then(|| scaled.map(|part| part / length))
}

/// One over the length of `vector`, or NaN if `f32` cannot measure that.
#[inline(always)]
pub(crate) fn inverse_length(vector: [f32; 3]) -> f32 {
    let square = dot(vector, vector);
    if (f32::MIN_POSITIVE..=f32::MAX).contains(&square) { 1.0 / square.sqrt() } else { f32::NAN }
}
