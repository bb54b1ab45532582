//! The little vector arithmetic that the crate needs.

pub(crate) type Vector = [f64; 3];

pub(crate) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(crate) fn difference(a: Vector, b: Vector) -> Vector {
    std::array::from_fn(|axis| a[axis] - b[axis])
}

/// The unit vector along the sum.
pub(crate) fn mean_direction(vectors: impl IntoIterator<Item = Vector>) -> Vector {
    let add = |a: Vector, b: Vector| std::array::from_fn(|axis| a[axis] + b[axis]);
    let sum = vectors.into_iter().fold([0.0; 3], add);
    let length = dot(sum, sum).sqrt();
    sum.map(|part| part / length)
}

/// Whether a normal has a direction at all.
pub(crate) fn is_usable(normal: [f32; 3]) -> bool {
    normal.iter().all(|part| part.is_finite()) && normal != [0.0; 3]
}
