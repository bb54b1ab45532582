//! The one trait that segmenting and ring tracing need.

use crate::{EdgeId, TriangleId, VertexId};

/// Which triangles meet where. It knows no positions.
///
/// Twins are mutual, and run between the same two vertices in opposite directions. As with a
/// slice, a method may panic on a handle that is out of range.
///
/// ```
/// use halfedge::{Topology, TriangleId};
///
/// fn border_edges(mesh: &impl Topology) -> usize {
///     let edges = (0..mesh.triangle_count() as u32).flat_map(|number| TriangleId::new(number).edges());
///     edges.filter(|&edge| mesh.twin(edge).is_none()).count()
/// }
///
/// let mut square = halfedge::Delaunay::default();
/// square.triangulate(4, |index| [(index % 2) as f64, (index / 2) as f64])?;
/// assert_eq!(border_edges(square.mesh()), 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Topology: Sync {
    /// One more than the largest vertex number. Not every vertex need be in a triangle.
    fn vertex_count(&self) -> usize;

    /// One more than the largest triangle number.
    fn triangle_count(&self) -> usize;

    /// The corners of a triangle, counter-clockwise seen from its normal's side.
    fn corners(&self, triangle: TriangleId) -> [VertexId; 3];

    /// The opposite half-edge in the neighbouring triangle, or `None` on the mesh's border.
    fn twin(&self, edge: EdgeId) -> Option<EdgeId>;

    /// The triangles across a triangle's three half-edges.
    #[inline]
    fn neighbours(&self, triangle: TriangleId) -> [Option<TriangleId>; 3] {
        triangle.edges().map(|edge| self.twin(edge).map(EdgeId::triangle))
    }

    /// The vertex at which a half-edge starts.
    #[inline]
    fn origin(&self, edge: EdgeId) -> VertexId {
        self.corners(edge.triangle())[edge.corner()]
    }
}
