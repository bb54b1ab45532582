//! What can be wrong with an input.

/// Why no polygons could be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The points could not be triangulated.
    #[error(transparent)]
    Triangulation(#[from] halfedge::Error),
    /// A length in the options is zero, negative or NaN.
    #[error("{name} must be positive, but is {value}")]
    NotPositive {
        /// The option.
        name: &'static str,
        /// What was given.
        value: f64,
    },
    /// A triangle is not in the mesh.
    #[error("there is no triangle {triangle} in a mesh of {triangle_count}")]
    TriangleOutOfRange {
        /// The triangle that was given.
        triangle: usize,
        /// How many triangles there are.
        triangle_count: usize,
    },
}
