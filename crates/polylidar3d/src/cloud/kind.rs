//! What a cloud is.

/// The kinds of input.
///
/// ```
/// use polylidar3d::{Cloud, Kind};
///
/// let kind = Cloud::points_2d(vec![[0.0, 1.0]]).kind();
/// assert_eq!((kind, kind.name()), (Kind::Points2d, "points2d"));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Points in a plane.
    Points2d,
    /// 3D points in no particular order.
    Points,
    /// 3D points in rows and columns, as a sensor saw them.
    Organized,
    /// A depth image and its camera.
    Depth,
    /// Vertices and triangles.
    Mesh,
}

impl Kind {
    /// `points2d`, `points`, `organized`, `depth` or `mesh`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Points2d => "points2d",
            Self::Points => "points",
            Self::Organized => "organized",
            Self::Depth => "depth",
            Self::Mesh => "mesh",
        }
    }
}

impl std::fmt::Display for Kind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name())
    }
}
