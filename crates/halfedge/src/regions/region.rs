//! A finished segment, as it is handed to the caller.

use std::ops::Range;

use crate::{EdgeId, Topology, TriangleId};

use planefit::Bits;

/// An edge-connected set of triangles that lie on one plane.
///
/// It is lent to a callback, which may trace its outline while other regions still grow.
#[derive(Debug)]
pub struct Region<'a> {
    group: usize,
    triangle_count: usize,
    /// Holds triangle `t` at `t ^ flip`. A grid sets `flip`, which puts a row's triangles in their order along it.
    triangles: &'a Bits,
    flip: usize,
    seeds: &'a [EdgeId],
    vertices: Vec<Range<u32>>,
}

impl Region<'_> {
    /// The index of the direction, or the label, that the region belongs to.
    pub fn group(&self) -> usize {
        self.group
    }

    /// The number of triangles.
    pub fn triangle_count(&self) -> usize {
        self.triangle_count
    }

    /// Whether a triangle belongs to the region.
    #[inline]
    pub fn contains(&self, triangle: TriangleId) -> bool {
        self.triangles.contains(triangle.index() ^ self.flip)
    }

    /// The triangles, in ascending order.
    pub fn triangles(&self) -> Vec<TriangleId> {
        let mut triangles: Vec<_> =
            self.triangles.iter().map(|index| TriangleId::new((index ^ self.flip) as u32)).collect();
        triangles.sort_unstable();
        triangles
    }

    /// Half-edges on the region's border, at least one on each of its loops.
    pub fn border_seeds(&self) -> &[EdgeId] {
        self.seeds
    }

    /// The vertices, as ascending ranges of their numbers.
    pub fn vertices(&self) -> &[Range<u32>] {
        &self.vertices
    }

    /// Takes the vertices, to keep them beyond the callback.
    pub fn into_vertices(self) -> Vec<Range<u32>> {
        self.vertices
    }
}

/// The memory behind one [`Region`].
#[derive(Debug, Default)]
pub struct RegionScratch {
    pub triangles: Bits,
    pub vertices: Bits,
    pub seeds: Vec<EdgeId>,
}

impl RegionScratch {
    pub fn reset(&mut self, topology: &impl Topology) {
        self.triangles.reset(topology.triangle_count());
        self.vertices.reset(topology.vertex_count());
        self.seeds.clear();
    }

    /// The region of the triangles and vertices put in, seeded by those `candidates` that are on its border.
    pub fn region(
        &mut self,
        topology: &impl Topology,
        candidates: impl Iterator<Item = EdgeId>,
        group: usize,
        triangle_count: usize,
        flip: usize,
    ) -> Region<'_> {
        let inside = |edge: EdgeId| self.triangles.contains(edge.triangle().index() ^ flip);
        self.seeds.extend(candidates.filter(|&edge| !topology.twin(edge).is_some_and(inside)));
        let vertices = self.vertices.spans();
        Region { group, triangle_count, triangles: &self.triangles, flip, seeds: &self.seeds, vertices }
    }
}
