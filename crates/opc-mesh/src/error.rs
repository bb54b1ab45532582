/// Why an image or a camera was refused.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The data do not hold one entry a pixel.
    #[error("an image of {rows} rows and {cols} columns cannot hold {len} pixels")]
    Shape {
        /// The stated number of rows.
        rows: usize,
        /// The stated number of columns.
        cols: usize,
        /// The number of pixels given.
        len: usize,
    },
    /// The image has more than [`Grid::MAX_POINTS`](crate::Grid::MAX_POINTS) pixels.
    #[error("an image of {rows} rows and {cols} columns is too large for 32-bit edge numbers")]
    TooLarge {
        /// The number of rows.
        rows: usize,
        /// The number of columns.
        cols: usize,
    },
    /// A number is outside its range.
    #[error("{name} must be {expected}, not {value}")]
    Parameter {
        /// The parameter's name.
        name: &'static str,
        /// What it may be.
        expected: &'static str,
        /// What it was.
        value: f64,
    },
    /// The camera's pose is not a usable transform.
    #[error("the camera pose {0}")]
    Pose(&'static str),
}

pub(crate) fn require(holds: bool, name: &'static str, expected: &'static str, value: f64) -> Result<(), Error> {
    holds.then_some(()).ok_or(Error::Parameter { name, expected, value })
}
