//! What can be wrong with an input.

/// Why a mesh could not be built or smoothed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are more points or triangles than 32-bit handles can number.
    #[error("{count} {what} are too many: the most is {limit}")]
    TooMany {
        /// "points", "vertices" or "triangles".
        what: &'static str,
        /// How many were given.
        count: usize,
        /// How many are possible.
        limit: usize,
    },
    /// The coordinates are so large or so small that exact arithmetic would leave the range of `f64`.
    #[error(
        "point {point} has the largest coordinate, {magnitude:e}, which must lie between 1e-40 and 1e60: rescale the points"
    )]
    ExtremeScale {
        /// The index of the point with the largest coordinate.
        point: usize,
        /// That coordinate, without its sign.
        magnitude: f64,
    },
    /// The up axis is zero or not finite.
    #[error("the up axis {0:?} has no direction")]
    BadUpAxis([f64; 3]),
    /// A triangle names a vertex that does not exist.
    #[error("triangle {triangle} names vertex {vertex}, but there are only {vertex_count} vertices")]
    VertexOutOfRange {
        /// The first triangle at fault.
        triangle: usize,
        /// The vertex that it names.
        vertex: u32,
        /// How many vertices there are.
        vertex_count: usize,
    },
    /// A parameter is out of its range.
    #[error("{name} must be {rule}, but is {value}")]
    BadParameter {
        /// The parameter.
        name: &'static str,
        /// What was given.
        value: f64,
        /// What is allowed.
        rule: &'static str,
    },
    /// The points or normals belong to another mesh.
    #[error("the mesh needs {expected} {what}, but {found} were given")]
    WrongLength {
        /// "points" or "normals".
        what: &'static str,
        /// How many were given.
        found: usize,
        /// How many the mesh needs.
        expected: usize,
    },
}

impl Error {
    pub(crate) fn check_count(what: &'static str, count: usize, limit: usize) -> Result<(), Self> {
        if count > limit {
            return Err(Self::TooMany { what, count, limit });
        }
        Ok(())
    }
}
