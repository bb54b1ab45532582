//! From any set of triangles to one polygon for each connected piece.

use halfedge::{EdgeId, Topology, TriangleId, VertexId};

use crate::bitset::BitSet;
use crate::{Error, IndexPolygon, Tracer, assemble};

/// One polygon for each edge-connected piece of `triangles`, largest first.
///
/// Pieces that touch only at a vertex are separate. `project` and `min_hole_vertices` are as for
/// [`assemble`]; a piece that faces away in the projection gives no polygon. This takes time in
/// proportion to the mesh: for many sets of one mesh, keep a [`Tracer`].
///
/// # Errors
/// If a triangle is not in the mesh.
pub fn polygons(
    topology: &impl Topology,
    triangles: impl IntoIterator<Item = TriangleId>,
    project: impl Fn(VertexId) -> [f64; 2],
    min_hole_vertices: usize,
) -> Result<Vec<IndexPolygon>, Error> {
    let set = TriangleSet::new(topology, triangles)?;
    Ok(set.polygons(project, 0, min_hole_vertices))
}

pub(crate) struct TriangleSet<'a, T> {
    topology: &'a T,
    members: BitSet,
}

impl<'a, T: Topology> TriangleSet<'a, T> {
    pub fn new(topology: &'a T, triangles: impl IntoIterator<Item = TriangleId>) -> Result<Self, Error> {
        let (mut members, triangle_count) = (BitSet::default(), topology.triangle_count());
        members.reserve(triangle_count);
        for triangle in triangles.into_iter().map(TriangleId::index) {
            if triangle >= triangle_count {
                return Err(Error::TriangleOutOfRange { triangle, triangle_count });
            }
            members.insert(triangle);
        }
        Ok(Self { topology, members })
    }

    pub fn polygons(
        &self,
        project: impl Fn(VertexId) -> [f64; 2],
        min_triangles: usize,
        min_hole_vertices: usize,
    ) -> Vec<IndexPolygon> {
        let (mut unreached, mut tracer) = (self.members.clone(), Tracer::default());
        let mut found = Vec::new();
        for seed in (0..self.topology.triangle_count() as u32).map(TriangleId::new) {
            if !unreached.contains(seed.index()) {
                continue;
            }
            let (size, border) = self.flood(seed, &mut unreached);
            if size >= min_triangles {
                let rings = tracer.rings(self.topology, border, |triangle| self.members.contains(triangle.index()));
                let polygon = assemble(rings, &project, min_hole_vertices);
                found.extend(polygon.map(|polygon| (polygon.area(&project), polygon)));
            }
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        found.into_iter().map(|(_, polygon)| polygon).collect()
    }

    /// Takes the piece around `seed` out of `unreached`. Returns its size and its border.
    fn flood(&self, seed: TriangleId, unreached: &mut BitSet) -> (usize, Vec<EdgeId>) {
        let (mut size, mut border, mut pending) = (0, Vec::new(), vec![seed]);
        unreached.remove(seed.index());
        while let Some(triangle) = pending.pop() {
            size += 1;
            for edge in triangle.edges() {
                match self.topology.twin(edge).map(EdgeId::triangle) {
                    Some(neighbour) if unreached.contains(neighbour.index()) => {
                        unreached.remove(neighbour.index());
                        pending.push(neighbour);
                    }
                    Some(neighbour) if self.members.contains(neighbour.index()) => {}
                    _ => border.push(edge),
                }
            }
        }
        (size, border)
    }
}
