//! What can go wrong.

/// Why a configuration or a cloud was refused.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No configuration key has this name.
    #[error("unknown key `{key}`; did you mean `{nearest}`?")]
    UnknownKey {
        /// The key as given.
        key: String,
        /// The known key most like it.
        nearest: String,
    },
    /// No preset has this name.
    #[error("unknown preset `{name}`; the presets are {}", crate::Preset::ALL.iter().map(|p| p.name()).collect::<Vec<_>>().join(", "))]
    UnknownPreset {
        /// The name as given.
        name: String,
    },
    /// A configuration value has the wrong type or is out of range.
    #[error("bad value for `{key}`: {reason}")]
    BadValue {
        /// The key that holds the value.
        key: String,
        /// The value and what was expected.
        reason: String,
    },
    /// The configuration text is not TOML.
    #[error("the configuration is not valid TOML: {0}")]
    Syntax(String),
    /// The cloud contradicts itself, or does not suit the configuration.
    #[error("{0}")]
    Input(String),
    /// The requested device cannot be used.
    #[error("{0}")]
    Device(String),
}

impl Error {
    /// Carries a stage's complaint about the data.
    pub(crate) fn input(cause: impl std::fmt::Display) -> Self {
        Self::Input(cause.to_string())
    }
}
