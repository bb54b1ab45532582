//! The parameters of the search.

use crate::Error;

/// Which peaks count as dominant directions.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct PeakOptions {
    /// The least height of a peak, the highest being 255 (v_min). Default 25.
    pub min_height: u8,
    /// Peaks whose unit normals are this close merge (d_peak; a chord, so roughly radians).
    /// Default 0.1.
    pub merge_distance: f64,
    /// The least [`weight`](crate::Peak::weight) of a peak after merging. Default 0.15.
    pub min_weight: f64,
}

impl Default for PeakOptions {
    fn default() -> Self {
        Self { min_height: 25, merge_distance: 0.1, min_weight: 0.15 }
    }
}

impl PeakOptions {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        for (name, value) in [("merge_distance", self.merge_distance), ("min_weight", self.min_weight)] {
            if !(0.0..f64::INFINITY).contains(&value) {
                return Err(Error::Option { name, value, expected: "finite and not negative" });
            }
        }
        Ok(())
    }
}

/// The parameters of [`dominant_directions`](crate::dominant_directions).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// How many times the icosahedron is refined; each halves the cells' width. Default 4.
    pub level: u32,
    /// The share of the normals that vote (sample_pct), though never fewer than 10,000 if there
    /// are as many. Default 0.12.
    pub sample: f64,
    /// Which peaks count.
    pub peaks: PeakOptions,
}

impl Default for Options {
    fn default() -> Self {
        Self { level: 4, sample: 0.12, peaks: PeakOptions::default() }
    }
}
