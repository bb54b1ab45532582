//! The explicit half-edge mesh.

use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::{EdgeId, Topology, TriangleId, VertexId};

/// A half-edge as the mesh stores it: `4 * triangle + corner`. Unlike an [`EdgeId`], it yields
/// its triangle and corner by a shift and a mask, which the inner loops depend on.
pub(crate) type Link = u32;

/// The twin of a half-edge on the border.
pub(crate) const NO_LINK: Link = u32::MAX;

/// The most triangles. The triangle of [`NO_LINK`] lies beyond them, even if they are padded.
pub(crate) const MAX_TRIANGLES: usize = 1_000_000_000;

/// Where a half-edge stands in an array of three entries a triangle: its [`EdgeId`] number.
#[inline(always)]
pub(crate) const fn flat(link: Link) -> usize {
    (link - (link >> 2)) as usize
}

/// `(corner + 1) % 3`. A static table is one load; the remainder is five instructions.
static END_CORNERS: [u8; 5] = [1, 2, 0, 1, 2];

/// The corner at which a half-edge ends.
#[inline(always)]
pub(crate) const fn end_corner(link: Link) -> usize {
    END_CORNERS[link as usize & 3] as usize
}

/// The corner that is not on a half-edge.
#[inline(always)]
pub(crate) const fn opposite_corner(link: Link) -> usize {
    END_CORNERS[(link as usize & 3) + 1] as usize
}

/// Triangles and the twin of each half-edge. It holds no positions.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Mesh {
    pub(crate) vertex_count: usize,
    pub(crate) triangles: Vec<[VertexId; 3]>,
    pub(crate) twins: Vec<[Link; 3]>,
}

impl Mesh {
    /// The corners of every triangle.
    #[inline]
    pub fn triangles(&self) -> &[[VertexId; 3]] {
        &self.triangles
    }

    /// The half-edges with no twin, in ascending order.
    pub(crate) fn border(&self) -> Vec<EdgeId> {
        const TASK: usize = 1 << 15;
        const RUN: usize = 32;
        let in_task = |(task, twins): (usize, &[Link])| {
            let mut found = Vec::new();
            // Few runs hold any, and `contains` tests a whole run at once.
            for (run, twins) in twins.chunks(RUN).enumerate().filter(|run| run.1.contains(&NO_LINK)) {
                let edges = twins.iter().zip((task * TASK + run * RUN) as u32..);
                found.extend(edges.filter(|edge| *edge.0 == NO_LINK).map(|edge| EdgeId::new(edge.1)));
            }
            found
        };
        self.twins.as_flattened().par_chunks(TASK).enumerate().awake().flat_map_iter(in_task).collect()
    }
}

impl Topology for Mesh {
    #[inline]
    fn vertex_count(&self) -> usize {
        self.vertex_count
    }

    #[inline]
    fn triangle_count(&self) -> usize {
        self.triangles.len()
    }

    #[inline]
    fn corners(&self, triangle: TriangleId) -> [VertexId; 3] {
        self.triangles[triangle.index()]
    }

    #[inline]
    fn neighbours(&self, triangle: TriangleId) -> [Option<TriangleId>; 3] {
        let across = |twin: Link| (twin != NO_LINK).then_some(TriangleId::new(twin >> 2));
        let [a, b, c] = self.twins[triangle.index()];
        [across(a), across(b), across(c)]
    }

    #[inline]
    fn twin(&self, edge: EdgeId) -> Option<EdgeId> {
        let twin = self.twins.as_flattened()[edge.index()];
        (twin != NO_LINK).then_some(EdgeId::new(flat(twin) as u32))
    }

    #[inline]
    fn origin(&self, edge: EdgeId) -> VertexId {
        self.triangles.as_flattened()[edge.index()]
    }
}
