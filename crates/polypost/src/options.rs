//! The parameters of a clean-up.

use crate::error::{Error, LARGEST};

/// What [`clean`](crate::clean) does. Zero turns a step off, so the default only repairs.
///
/// Lengths and areas are in the polygon's own units.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// How far the simplified outline may stray from a vertex it drops (α, a length).
    pub simplify: f64,
    /// How far it may stray outwards, or into a hole, if that is less. Keep it small where the outside is an obstacle.
    pub max_outset: Option<f64>,
    /// How far the outline first moves outwards, closing small holes and gaps (β_pos, a length).
    pub grow: f64,
    /// How far it then moves inwards, cutting narrow necks (β_neg, a length).
    pub shrink: f64,
    /// Smaller polygons are dropped, both before and after the other steps (γ, an area).
    pub min_area: f64,
    /// Smaller holes are filled at the end (δ, an area).
    pub min_hole_area: f64,
    /// The shape of the corners that growing and shrinking open up.
    pub join: Join,
}

/// How a buffer fills the gap that opens at a corner when its two edges move apart.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Join {
    /// Extend both edges until they meet, cut off at five times the distance.
    #[default]
    Mitre,
    /// An arc around the corner, with 16 chords to the quarter turn.
    Round,
    /// Move edges along the straight skeleton, with the `geo-buffer` crate. That is slow and often
    /// fails on noisy outlines, so its result is checked and [`Join::Mitre`] stands in if need be.
    #[cfg(feature = "geo-buffer")]
    Skeleton,
}

impl Options {
    /// Checks that every length and area is a usable number.
    ///
    /// # Errors
    /// [`Error::Option`], naming the first that is negative, NaN or infinite.
    pub fn validate(&self) -> Result<(), Error> {
        [
            ("simplify", self.simplify),
            ("max_outset", self.max_outset.unwrap_or(0.0)),
            ("grow", self.grow),
            ("shrink", self.shrink),
            ("min_area", self.min_area),
            ("min_hole_area", self.min_hole_area),
        ]
        .into_iter()
        .find(|(_, value)| !(0.0..=LARGEST).contains(value))
        .map_or(Ok(()), |(name, value)| Err(Error::Option { name, value }))
    }
}
