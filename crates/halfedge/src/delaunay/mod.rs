//! Exact Delaunay triangulation, by divide and conquer along the cuts of a quadtree.
//!
//! `sort` puts the points in Z-order, which makes every quadtree cell a range of vertices.
//! `divide` walks that tree, in parallel near its root, and `merge` stitches two neighbouring
//! triangulations into one. The tree depends on the points alone, and so does the result.

mod divide;
mod merge;
mod piece;
mod predicates;
mod slots;
mod sort;
mod zorder;

use crate::mesh::MAX_TRIANGLES;
use crate::{Error, Mesh, VertexId, simd};
use planefit::vec3::{cross, direction, dot};
use sort::{Sorted, Sorter};

type Point = [f64; 2];

/// A reusable Delaunay triangulator, which holds its latest result.
///
/// Vertices are numbered in spatial order, so that later passes over the mesh stay in the cache:
/// [`sources`](Self::sources) leads back to the input. Points that are not finite are left out,
/// and equal points become one vertex. Fewer than three distinct points, or points on one line,
/// give a mesh with no triangles. Triangles run counter-clockwise and none has zero area.
#[derive(Clone, Debug, Default)]
pub struct Delaunay {
    mesh: Mesh,
    vertices: Sorted,
    sorter: Sorter,
}

impl Delaunay {
    /// Triangulates the points `point(0)` to `point(count - 1)`, each of which is read once.
    ///
    /// A coordinate smaller than 1e-60 counts as zero.
    ///
    /// ```
    /// let points = [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0], [1.0, 1.0], [1.0, 1.0]];
    /// let mut delaunay = halfedge::Delaunay::default();
    /// delaunay.triangulate(points.len(), |index| points[index])?;
    /// assert_eq!((delaunay.mesh().triangles().len(), delaunay.duplicates().len()), (4, 1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If there are over 500 million points, or the largest finite coordinate is neither zero nor
    /// between 1e-40 and 1e60. The result is then empty.
    pub fn triangulate(&mut self, count: usize, point: impl Fn(usize) -> [f64; 2] + Sync) -> Result<(), Error> {
        Error::check_count("points", count, MAX_TRIANGLES / 2)
            .and_then(|()| self.sorter.sort(count, point, &mut self.vertices))
            .inspect_err(|_| *self = Self::default())?;
        divide::triangulate(simd::arch(), &self.vertices.coordinates, &self.vertices.cuts, &mut self.mesh);
        Ok(())
    }

    /// Triangulates 3D points as seen from the direction `up`, which the triangles then face.
    ///
    /// About a coordinate axis the projection is exact; about +z it keeps x and y as they are.
    /// A point with any coordinate that is not finite is left out.
    ///
    /// ```
    /// let wall = [[5.0, 0.0, 0.0], [5.0, 3.0, 0.0], [5.0, 3.0, 2.0], [5.0, 0.0, 2.0]];
    /// let mut delaunay = halfedge::Delaunay::default();
    /// delaunay.triangulate_about(wall.len(), |index| wall[index], [-1.0, 0.0, 0.0])?;
    /// assert_eq!(delaunay.mesh().triangles().len(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`triangulate`](Self::triangulate), or if `up` is zero or not finite.
    pub fn triangulate_about(
        &mut self,
        count: usize,
        point: impl Fn(usize) -> [f64; 3] + Sync,
        up: [f64; 3],
    ) -> Result<(), Error> {
        let Some([first, second]) = plane_axes(up) else {
            *self = Self::default();
            return Err(Error::BadUpAxis(up));
        };
        // Zero times infinity is NaN, so a bad height spoils the projection too, as it should.
        self.triangulate(count, |index| {
            let point = point(index);
            [dot(point, first), dot(point, second)]
        })
    }

    /// The triangles.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// For each vertex, the index of the first input point that lies there.
    pub fn sources(&self) -> &[u32] {
        &self.vertices.sources
    }

    /// Each input point that repeats an earlier one, and the vertex it fell on; by vertex.
    pub fn duplicates(&self) -> &[(u32, VertexId)] {
        &self.vertices.duplicates
    }

    /// Each vertex's place in the plane. Empty after [`release_scratch`](Self::release_scratch).
    pub fn coordinates(&self) -> &[[f64; 2]] {
        &self.vertices.coordinates
    }

    /// Frees the working memory and the coordinates. The mesh, sources and duplicates stay.
    pub fn release_scratch(&mut self) {
        self.sorter = Sorter::default();
        self.vertices.coordinates = Vec::new();
        self.vertices.cuts = Vec::new();
    }
}

/// Two unit vectors that form a right-handed frame with `up`.
fn plane_axes(up: [f64; 3]) -> Option<[[f64; 3]; 2]> {
    let up = direction(up)?;
    let other = if up[1].abs() < 0.9 { [0.0, 1.0, 0.0] } else { [1.0, 0.0, 0.0] };
    let first = direction(cross(other, up))?;
    Some([first, cross(up, first)])
}

#[test]
fn every_instruction_level_gives_the_same_mesh() {
    let mut delaunay = Delaunay::default();
    delaunay.triangulate(3000, |index| [(index as f64).sin(), (index % 70) as f64 / 70.0]).unwrap();
    for arch in simd::levels() {
        let mut mesh = Mesh::default();
        divide::triangulate(arch, &delaunay.vertices.coordinates, &delaunay.vertices.cuts, &mut mesh);
        assert!(mesh.triangles.len() > 5000 && mesh == delaunay.mesh);
    }
}
