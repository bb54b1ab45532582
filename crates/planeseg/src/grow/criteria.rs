//! The limits of the paper's region growing.

use crate::Error;

/// Which triangles may form a segment. Lengths are in the points' unit; `None` is no limit.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Criteria<'a> {
    /// The longest edge of a triangle (l_max).
    pub max_edge: Option<f64>,
    /// The largest circumradius of a triangle. Only 2D points are tested for it.
    pub max_circumradius: Option<f64>,
    /// The least cosine between a triangle's normal and its direction (ang_min). Its sign counts.
    pub min_similarity: f64,
    /// How far a triangle may lie from the mean of its segment so far, along the direction (ptp_max).
    pub max_distance: Option<f64>,
    /// The fewest triangles of a segment (tri_min).
    pub min_triangles: usize,
    /// A flag for each vertex. A triangle needs two of its three.
    pub mask: Option<&'a [bool]>,
}

impl Default for Criteria<'_> {
    fn default() -> Self {
        Self {
            max_edge: None,
            max_circumradius: None,
            min_similarity: 0.95,
            max_distance: None,
            min_triangles: 1,
            mask: None,
        }
    }
}

impl Criteria<'_> {
    pub(super) fn check(&self, vertex_count: usize) -> Result<(), Error> {
        Error::check_size("max_edge", self.max_edge)?;
        Error::check_size("max_circumradius", self.max_circumradius)?;
        Error::check_size("max_distance", self.max_distance)?;
        if self.min_similarity.is_nan() {
            return Err(Error::Option { name: "min_similarity", value: self.min_similarity });
        }
        Error::check_mask(self.mask, vertex_count)
    }

    pub(super) fn max_edge_squared(&self) -> f64 {
        self.max_edge.map_or(f64::INFINITY, |edge| edge * edge)
    }

    #[inline]
    pub(super) fn masks_out(&self, corners: [usize; 3]) -> bool {
        self.mask.is_some_and(|mask| corners.iter().filter(|&&corner| mask[corner]).count() < 2)
    }
}
