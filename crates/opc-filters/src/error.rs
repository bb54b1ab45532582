/// Why a filter did not run. Its input is then unchanged.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is outside its range.
    #[error("{name} must be {expected}, not {value}")]
    Option {
        /// The filter and the option, such as `laplacian.kernel`.
        name: &'static str,
        /// What it may be.
        expected: &'static str,
        /// What it was.
        value: String,
    },
    /// A depth image or its camera was refused.
    #[error(transparent)]
    Image(#[from] opc_mesh::Error),
}

pub(crate) fn require(
    holds: bool,
    name: &'static str,
    expected: &'static str,
    value: impl ToString,
) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Option { name, expected, value: value.to_string() }) }
}

pub(crate) fn require_fraction(name: &'static str, value: f32) -> Result<(), Error> {
    require((0.0..=1.0).contains(&value), name, "from 0 to 1", value)
}

pub(crate) fn require_iterations(name: &'static str, value: u32) -> Result<(), Error> {
    require(value <= 1000, name, "at most 1000", value)
}
