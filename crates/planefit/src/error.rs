//! What can go wrong.

/// Why a segmentation was refused. The segmenters share this type, so that one `match` serves them all.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An array does not have one entry for each vertex or triangle.
    #[error("{found} {what} were given where the mesh needs {expected}")]
    Length {
        /// What the array holds.
        what: &'static str,
        /// Its length.
        found: usize,
        /// The length that the mesh calls for.
        expected: usize,
    },
    /// Group numbers are bytes, which limits the directions to 254.
    #[error("{0} directions were given; at most 254 are possible")]
    TooManyDirections(usize),
    /// A direction is zero or not finite.
    #[error("{0:?} is no direction")]
    Direction([f64; 3]),
    /// An option is negative or not a number.
    #[error("{name} cannot be {value}")]
    Option {
        /// The option's name.
        name: &'static str,
        /// Its value.
        value: f64,
    },
}

// The checks that the segmenters share.
#[doc(hidden)]
impl Error {
    pub fn check_length(what: &'static str, found: usize, expected: usize) -> Result<(), Self> {
        if found == expected { Ok(()) } else { Err(Self::Length { what, found, expected }) }
    }

    #[cfg(feature = "rayon")]
    pub fn check_vectors(what: &'static str, vectors: &crate::Vectors, expected: usize) -> Result<(), Self> {
        [&vectors.x, &vectors.y, &vectors.z]
            .iter()
            .try_for_each(|plane| Self::check_length(what, plane.len(), expected))
    }

    pub fn check_mask(mask: Option<&[bool]>, expected: usize) -> Result<(), Self> {
        mask.map_or(Ok(()), |mask| Self::check_length("mask flags", mask.len(), expected))
    }

    /// Accepts a missing value and any that is 0 or more.
    pub fn check_size(name: &'static str, value: Option<f64>) -> Result<(), Self> {
        match value {
            Some(value) if value.is_nan() || value < 0.0 => Err(Self::Option { name, value }),
            _ => Ok(()),
        }
    }
}
