//! What can be wrong with the input.

/// The largest magnitude accepted. Distance tests multiply four lengths, which must not overflow.
pub(crate) const LARGEST: f64 = 1e60;

/// Why a polygon could not be cleaned.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A coordinate is NaN, infinite or too large to compute with.
    #[error("vertex {vertex} of ring {ring} is ({x:?}, {y:?}); coordinates must be finite and within ±1e60")]
    Coordinate {
        /// 0 for the shell, then the holes from 1.
        ring: usize,
        /// The position in that ring.
        vertex: usize,
        /// Its first coordinate.
        x: f64,
        /// Its second coordinate.
        y: f64,
    },
    /// An option is negative, NaN or too large to compute with.
    #[error("{name} is {value:?}; it must be a number from 0 to 1e60")]
    Option {
        /// The field of [`Options`](crate::Options).
        name: &'static str,
        /// What it was set to.
        value: f64,
    },
}
