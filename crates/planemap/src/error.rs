//! What can go wrong.

/// Why options or a frame were refused. The map is then as it was.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is out of range.
    #[error("{name} is {value}; it must be between {least} and {most}")]
    Option {
        /// The field of [`Options`](crate::Options).
        name: &'static str,
        /// Its value.
        value: f64,
        /// The least allowed.
        least: f64,
        /// The most allowed.
        most: f64,
    },
    /// The frame's pose is no rigid motion, or one of its other parts is not finite.
    #[error("{0}")]
    Frame(String),
    /// No surface faces up, so there is nothing to drive on.
    #[error("the map has no floor: no surface faces up")]
    NoFloor,
    /// The occupancy grid would not fit in memory.
    #[error("an occupancy grid of {cols} by {rows} cells is too large; choose a coarser resolution")]
    TooLarge {
        /// Its width.
        cols: usize,
        /// Its height.
        rows: usize,
    },
}

pub(crate) fn check(name: &'static str, value: f64, least: f64, most: f64) -> Result<(), Error> {
    if (least..=most).contains(&value) { Ok(()) } else { Err(Error::Option { name, value, least, most }) }
}
