//! Following the boundary of a set of triangles.

use halfedge::{EdgeId, Topology, TriangleId, VertexId};
use planefit::Bits;

/// Finds the rings that bound a set of triangles. It owns its working memory: keep one a thread.
///
/// That memory is one bit a half-edge and one a vertex, of which only the words that were touched are wiped,
/// so a call takes time in proportion to the boundary, not to the mesh.
#[derive(Clone, Debug, Default)]
pub struct Tracer {
    walked: Bits,
    /// The vertices walked since the start of the loop, less the rings already split off.
    path: Vec<VertexId>,
    on_path: Bits,
    min_vertices: usize,
}

impl Tracer {
    /// The boundary of the triangles for which `inside` holds.
    ///
    /// `seeds` are border half-edges of the set, at least one on every boundary loop that is wanted.
    /// Repeats, and half-edges that are not on the set's border, are skipped. Loops that touch at a
    /// vertex may be one loop or two, so it is safest to pass every border half-edge.
    ///
    /// Each ring is open (its first vertex is not repeated), visits no vertex twice, and has the set
    /// on its left: shells run counter-clockwise and holes clockwise. No position is read, so
    /// noise in the vertices cannot mislead the walk.
    ///
    /// ```
    /// use polyextract::halfedge::{Delaunay, TriangleId};
    ///
    /// let mut square = Delaunay::default();
    /// square.triangulate(4, |index| [(index % 2) as f64, (index / 2) as f64])?;
    /// let rings = polyextract::Tracer::default().rings(square.mesh(), TriangleId::new(0).edges(), |_| true);
    /// assert_eq!((rings.len(), rings[0].len()), (1, 4));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn rings(
        &mut self,
        topology: &impl Topology,
        seeds: impl IntoIterator<Item = EdgeId>,
        inside: impl Fn(TriangleId) -> bool,
    ) -> Vec<Vec<VertexId>> {
        self.long_rings(topology, seeds, inside, 0)
    }

    /// Those of the [`rings`](Self::rings) that have `min_vertices` or more. Most of a noisy surface's have not.
    #[doc(hidden)]
    pub fn long_rings(
        &mut self,
        topology: &impl Topology,
        seeds: impl IntoIterator<Item = EdgeId>,
        inside: impl Fn(TriangleId) -> bool,
        min_vertices: usize,
    ) -> Vec<Vec<VertexId>> {
        // Two vertices are the sides of a slit, which a non-manifold edge leaves. It encloses nothing.
        self.min_vertices = min_vertices.max(3);
        self.walked.reset(3 * topology.triangle_count());
        self.on_path.reset(topology.vertex_count());
        let inner_twin = |edge| topology.twin(edge).filter(|twin: &EdgeId| inside(twin.triangle()));
        let mut rings = Vec::new();
        for seed in seeds {
            let is_new = seed.triangle().index() < topology.triangle_count() && !self.walked.contains(seed.index());
            if !is_new || !inside(seed.triangle()) || inner_twin(seed).is_some() {
                continue;
            }
            let mut edge = seed;
            while !self.walked.contains(edge.index()) {
                self.walked.insert(edge.index());
                self.visit(topology.origin(edge), &mut rings);
                // Turn around the edge's end, through the set, to the next border half-edge.
                edge = edge.next();
                while let Some(twin) = inner_twin(edge) {
                    edge = twin.next();
                }
            }
            self.split_off_ring(0, &mut rings);
        }
        rings
    }

    /// Extends the path. Coming back to a vertex closes the ring that was walked since.
    #[inline]
    fn visit(&mut self, vertex: VertexId, rings: &mut Vec<Vec<VertexId>>) {
        if self.on_path.contains(vertex.index()) {
            // The search covers only vertices that now leave the path, so it is linear overall.
            let start = self.path.iter().rposition(|&earlier| earlier == vertex);
            self.split_off_ring(start.unwrap_or(self.path.len()), rings);
        }
        self.on_path.insert(vertex.index());
        self.path.push(vertex);
    }

    fn split_off_ring(&mut self, start: usize, rings: &mut Vec<Vec<VertexId>>) {
        let ring = &self.path[start..];
        for vertex in ring {
            self.on_path.remove(vertex.index());
        }
        if ring.len() >= self.min_vertices {
            rings.push(ring.to_vec());
        }
        self.path.truncate(start);
    }
}
