//! What can be wrong with the input.

/// Input that cannot be used.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// One of a face's values is unusable.
    #[error("face {face}: {what} must be {rule}")]
    Face {
        /// The face's place in the input.
        face: usize,
        /// The field of [`Face`](crate::Face).
        what: &'static str,
        /// What it has to be.
        rule: &'static str,
    },
    /// The up direction is zero or not finite.
    #[error("up must be a direction, not {0:?}")]
    Up([f64; 3]),
}
