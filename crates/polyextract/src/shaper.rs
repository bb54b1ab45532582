//! The triangles of a concave hull, and their connected pieces.

use halfedge::regions::Flood;
use halfedge::{Grown, Mesh, Region, Topology, TriangleId};
use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::erode::erode;
use crate::estimate::Sampling;
use crate::measure::Sides;
use crate::sparse::keep_sparser;

/// The flood's group of a triangle in the hull, and of one outside it.
pub(crate) const KEPT: u8 = 0;
pub(crate) const DROPPED: u8 = 1;
/// Triangles to a parallel task.
const CHUNK: usize = 2048;

/// Which triangles are in a hull. The caller has checked the values.
#[derive(Debug, Clone, Copy, Default)]
pub struct Limits<'a> {
    /// The longest edge.
    pub max_edge: Option<f64>,
    /// The largest circumradius.
    pub max_circumradius: Option<f64>,
    /// A flag for each vertex. A triangle needs two of its three.
    pub mask: Option<&'a [bool]>,
}

impl Limits<'_> {
    /// Whether a triangle passes all but the limit on edges.
    #[inline]
    fn allow(&self, mesh: &impl Topology, coordinates: &[[f64; 2]], triangle: TriangleId) -> bool {
        let flagged = |mask: &[bool]| mesh.corners(triangle).iter().filter(|corner| mask[corner.index()]).count() >= 2;
        self.max_circumradius.is_none_or(|radius| Sides::of(mesh, coordinates, triangle).circumradius() <= radius)
            && self.mask.is_none_or(flagged)
    }
}

/// Chooses a hull's triangles, and keeps its scratch memory between calls.
#[derive(Debug, Default)]
pub struct Shaper {
    groups: Vec<u8>,
    flood: Flood,
}

impl Shaper {
    /// Keeps the triangles that are within the limits, and drops the others.
    pub fn select(&mut self, mesh: &impl Topology, coordinates: &[[f64; 2]], limits: &Limits<'_>) {
        let max_squared = limits.max_edge.map_or(f64::INFINITY, |edge| edge * edge);
        self.groups.resize(mesh.triangle_count(), DROPPED);
        self.groups.par_chunks_mut(CHUNK).enumerate().awake().for_each(|(chunk, groups)| {
            let triangles = (chunk as u32 * CHUNK as u32..).map(TriangleId::new);
            for (group, triangle) in groups.iter_mut().zip(triangles.clone()) {
                let [a, b, c] = Sides::of(mesh, coordinates, triangle).squares();
                *group = if (a <= max_squared) & (b <= max_squared) & (c <= max_squared) { KEPT } else { DROPPED };
            }
            if limits.max_circumradius.is_some() || limits.mask.is_some() {
                let kept = groups.iter_mut().zip(triangles).filter(|entry| *entry.0 == KEPT);
                kept.filter(|entry| !limits.allow(mesh, coordinates, entry.1)).for_each(|entry| *entry.0 = DROPPED);
            }
        });
    }

    /// After a selection by the `bulk`'s longest edge, also keeps the parts that are sampled more sparsely.
    pub fn follow_spacing(&mut self, mesh: &Mesh, coordinates: &[[f64; 2]], limits: &Limits<'_>, bulk: Sampling) {
        let allowed = |triangle| limits.allow(mesh, coordinates, triangle);
        keep_sparser(&self.flood, (mesh, coordinates), bulk, allowed, &mut self.groups);
    }

    /// Also keeps what it takes to make one polygon with no holes around all the points.
    pub fn join_all(&mut self, mesh: &Mesh, coordinates: &[[f64; 2]]) {
        erode(mesh, coordinates, &mut self.groups);
    }

    /// Calls `finish` on each edge-connected piece of `min_triangles` or more.
    pub fn pieces<R: Send>(
        &self,
        mesh: &impl Topology,
        min_triangles: usize,
        finish: impl Fn(Region<'_>) -> R + Sync,
    ) -> Grown<R> {
        self.flood.grow(mesh, (&self.groups, 1), None, min_triangles, finish)
    }
}
