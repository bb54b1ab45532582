//! Values that replace what a segmenter would measure.

use crate::Error;

/// Values to use in place of those measured from the data. Lengths are in the points' unit.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Overrides<'a> {
    /// The noise's standard deviation. For a sensor, at the median range.
    pub noise: Option<f64>,
    /// The distance between neighbouring points. For a sensor, at the median range.
    pub spacing: Option<f64>,
    /// The longest edge of a segment's triangles; infinite for no limit.
    pub max_edge: Option<f64>,
    /// The farthest that a point may lie from its segment's plane; infinite for no limit.
    pub max_distance: Option<f64>,
    /// The fewest triangles of a segment.
    pub min_triangles: Option<usize>,
    /// A flag for each vertex: whether it may lie on a segment.
    pub mask: Option<&'a [bool]>,
    /// What the points are a piece of.
    #[doc(hidden)]
    pub whole: Option<Whole>,
}

/// What a piece of a cloud must know of all of it, to be segmented as it would be there.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Whole {
    /// The least coordinates of the cloud.
    pub low: [f64; 3],
    /// The longest side of its box.
    pub extent: f64,
    /// Its typical noise, and that of its roughest flat places.
    pub noise: [f64; 2],
    /// Whether hardly any of it is flat.
    pub is_doubtful: bool,
}

impl Overrides<'_> {
    #[doc(hidden)]
    pub fn check(&self, vertex_count: usize) -> Result<(), Error> {
        Error::check_size("noise", self.noise)?;
        Error::check_size("spacing", self.spacing)?;
        Error::check_size("max_edge", self.max_edge)?;
        Error::check_size("max_distance", self.max_distance)?;
        Error::check_mask(self.mask, vertex_count)
    }
}
