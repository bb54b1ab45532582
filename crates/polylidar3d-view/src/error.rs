//! What can go wrong.

/// Why a picture could not be made.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The colour image does not fit the input, or its own size.
    #[error("cannot draw over the colour image: {0}")]
    Photo(String),
    /// The bytes are no colour image that can be read.
    #[error("{0}")]
    Decoding(String),
    /// The PNG encoder refused the picture.
    #[error("cannot encode PNG: {0}")]
    Encoding(String),
}
