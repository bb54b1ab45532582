//! The segmenter, and what it returns.

use std::ops::Range;

use halfedge::Delaunay;
use halfedge::regions::Flood;
use planefit::vec3::add;
use planefit::{Bits, Fit, Plane, Points, Pool};

use crate::faces::Faces;
use crate::sites::Spare;
use crate::solve::Rejected;
use crate::tuning::{MIN_HOLE_SIDE, MIN_SIDE, TOLERANCE};

/// Finds the planes of a mesh or an unorganized cloud, with thresholds that follow from its noise and spacing.
///
/// Curved surfaces and foliage give no segment. The result is the same on any number of threads.
/// It keeps its memory from call to call, and hands each piece to a function of yours; for one input,
/// [`segment_cloud`](crate::segment_cloud) and [`segment_mesh`](crate::segment_mesh) are shorter.
#[derive(Debug, Default)]
pub struct Fitter {
    /// Leaves the points well inside a cloud's segment out of its triangulation, which keeps the outlines.
    #[doc(hidden)]
    pub outlines_only: bool,
    marks: Pool<Bits>,
    pub(crate) spare: Spare,
    pub(crate) faces: Faces,
    pub(crate) flood: Flood,
    pub(crate) triangulators: Pool<Delaunay>,
}

/// What a [`Fitter`] found and measured. Lengths are in the points' unit.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fitted<R> {
    /// The segments, in a fixed order.
    pub segments: Vec<FittedSegment<R>>,
    /// The noise's standard deviation where the surface is flat.
    pub noise: f64,
    /// The median distance between neighbouring points, after thinning those closer than the noise.
    pub spacing: f64,
    /// A distance from its plane that no point of any segment exceeds: three times the noise, or more if a surface
    /// is rough or warped.
    pub max_distance: f64,
    /// The longest edge of a triangle, where the spacing is typical. Infinite for a mesh.
    pub max_edge: f64,
    /// The fewest triangles of a segment. A mesh's segment may have fewer if they are large.
    pub min_triangles: usize,
    /// The triangles or distinct points that took part.
    pub usable: usize,
    /// The candidates that did not become segments.
    pub rejected: Rejected,
    /// Why the measured noise, and with it the segments, may be wrong.
    pub doubt: Option<Doubt>,
}

/// A reason to state the noise rather than trust its measurement.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Doubt {
    /// Hardly any place is flat, as in a wood.
    SeldomFlat,
    /// The points scatter about the planes that were found by this much, which is far from the noise.
    Scatter(f64),
}

impl<R> Fitted<R> {
    /// For each of `count` points, the number of its segment. A mesh's vertex on a crease gets the last of them.
    ///
    /// ```
    /// let points = [[0.0, 0.0, 1.0], [1.0, 0.0, 1.0], [f64::NAN; 3], [1.0, 1.0, 1.0], [0.0, 1.0, 1.0]];
    /// let found = cloudseg::segment_cloud(&points, &Default::default())?;
    /// assert_eq!(found.labels(points.len()), [Some(0), Some(0), None, Some(0), Some(0)]);
    /// # Ok::<(), cloudseg::Error>(())
    /// ```
    pub fn labels(&self, count: usize) -> Vec<Option<usize>> {
        let mut labels = vec![None; count];
        for (label, segment) in self.segments.iter().enumerate() {
            let members = segment.vertices.iter().cloned().flatten().map(|vertex| vertex as usize);
            members.filter(|&vertex| vertex < count).for_each(|vertex| labels[vertex] = Some(label));
        }
        labels
    }
}

/// One plane that a [`Fitter`] found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FittedSegment<R> {
    /// The least-squares plane. It faces as a mesh's winding says; in a cloud, either way.
    pub plane: Plane,
    /// The root mean square distance of the vertices from the plane.
    pub rmse: f64,
    /// The distance of the farthest.
    pub max_distance: f64,
    /// The size under which a detail of the outline is an accident of sampling or rounding.
    pub resolution: f64,
    /// The points or vertices, as ascending ranges of their numbers.
    pub vertices: Vec<Range<u32>>,
    /// What the caller made of each edge-connected piece.
    pub pieces: Vec<R>,
}

impl<R> FittedSegment<R> {
    /// The area under which a piece of the outline is an accident of sampling.
    pub fn min_area(&self) -> f64 {
        (MIN_SIDE * self.resolution).powi(2)
    }

    /// The area under which a hole is.
    pub fn min_hole_area(&self) -> f64 {
        (MIN_HOLE_SIDE * self.resolution).powi(2)
    }
}

/// A fit among the offsets, in the points' own coordinates.
pub(crate) fn placed(fit: &Fit, points: &Points) -> Plane {
    Plane { point: add(points.origin, fit.centre).into(), normal: fit.normal.into() }
}

/// The tolerance that all the segments keep.
pub(crate) fn widest<R>(segments: &[FittedSegment<R>], noise: f64) -> f64 {
    segments.iter().map(|segment| segment.max_distance).fold(TOLERANCE * noise, f64::max)
}

impl Fitter {
    /// The numbers under `count` that `mark` inserts, as ascending ranges.
    pub(crate) fn spans(&self, count: usize, mark: impl FnOnce(&mut Bits)) -> Vec<Range<u32>> {
        self.marks.with(|marks| {
            marks.reset(count);
            mark(marks);
            marks.spans()
        })
    }
}
