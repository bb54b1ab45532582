//! Adds to a hull the parts whose points lie farther apart than most.
//!
//! The limit on edges is doubled again and again. Each time, the triangles that it would add form connected
//! *fillings*. One whose own points are sparse enough to explain its edges is kept; a real hole or bay has only the
//! dense points of its rim, and stays open.

use halfedge::regions::Flood;
use halfedge::{EdgeId, Mesh, Region, Topology, TriangleId};
use planefit::median;

use crate::estimate::{Sampling, Sizes, fan, spacing_at};
use crate::measure::Sides;
use crate::shaper::{DROPPED, KEPT};
use crate::tuning::{ENCLOSED, ISLAND_POINTS, OTHER_DENSITY, SAMPLES, SPARSER};

struct Layers<'a> {
    mesh: &'a Mesh,
    coordinates: &'a [[f64; 2]],
    /// How the bulk of the points is sampled.
    bulk: Sampling,
    /// The median of each coordinate, which lies amid the bulk.
    middle: [f64; 2],
    groups: &'a mut [u8],
}

/// Marks in `groups` the dropped triangles of sparser parts as kept, if they are `allowed`.
pub(crate) fn keep_sparser(
    flood: &Flood,
    (mesh, coordinates): (&Mesh, &[[f64; 2]]),
    bulk: Sampling,
    allowed: impl Fn(TriangleId) -> bool,
    groups: &mut [u8],
) {
    let dropped = (0..).zip(&*groups).filter(|(_, group)| **group == DROPPED).map(|(index, _)| TriangleId::new(index));
    let sized = |triangle| (triangle, Sides::of(mesh, coordinates, triangle).longest());
    let mut open: Vec<(TriangleId, f64)> = dropped.filter(|&triangle| allowed(triangle)).map(sized).collect();
    let longest = open.iter().map(|entry| entry.1).fold(0.0, f64::max);
    let some = coordinates.iter().step_by(coordinates.len() / SAMPLES + 1);
    let middle = [0, 1].map(|axis| median(some.clone().map(|place| place[axis])).unwrap_or_default());
    let layers = Layers { mesh, coordinates, bulk, middle, groups };
    // No filling needs a wider limit than the bulk's margin around the longest edge of all.
    let (mut limit, last) = (2.0 * bulk.max_edge, 2.0 * longest * bulk.max_edge / bulk.spacing);
    while limit < last && !open.is_empty() {
        let mut added = Vec::new();
        let within = open.iter().filter(|entry| entry.1 <= limit).map(|entry| entry.0);
        flood.pieces(mesh, within, 0, |filling| added.extend(layers.explained(&filling, limit)));
        added.iter().for_each(|triangle| layers.groups[triangle.index()] = KEPT);
        open.retain(|entry| layers.groups[entry.0.index()] == DROPPED);
        limit *= 2.0;
    }
}

impl Layers<'_> {
    fn is_kept(&self, edge: EdgeId) -> bool {
        self.groups[edge.triangle().index()] == KEPT
    }

    /// One half-edge from each corner of these triangles.
    fn corners(&self, triangles: impl Iterator<Item = TriangleId>) -> Vec<EdgeId> {
        let mut corners: Vec<EdgeId> = triangles.flat_map(TriangleId::edges).collect();
        corners.sort_by_key(|&edge| self.mesh.origin(edge));
        corners.dedup_by_key(|edge| self.mesh.origin(*edge));
        corners
    }

    /// The triangles of a filling that its own points explain. None, if they call for more than `limit`: then the
    /// filling is not yet whole.
    fn explained(&self, filling: &Region<'_>, limit: f64) -> Vec<TriangleId> {
        let mut triangles = filling.triangles();
        let vertices = self.corners(triangles.iter().copied());
        let is_loose = |&edge: &EdgeId| !fan(self.mesh, edge).any(|edge| self.is_kept(edge));
        let loose: Vec<EdgeId> = vertices.iter().copied().filter(is_loose).collect();

        let is_island = loose.len() >= ISLAND_POINTS;
        let own = if is_island {
            loose.clone()
        } else if vertices.len() < ISLAND_POINTS {
            // Too few to measure: their neighbours help.
            self.corners(vertices.iter().flat_map(|&edge| fan(self.mesh, edge)).map(EdgeId::triangle))
        } else {
            vertices.clone()
        };
        let some = own.iter().copied().step_by(own.len().div_ceil(SAMPLES));
        let sizes = Sizes::new(self.mesh, self.coordinates, some.clone(), some.map(EdgeId::triangle), own.len());
        let spacing = if is_island { sizes.median_spacing() } else { sizes.rim_spacing() };
        let by_bulk = spacing * self.bulk.max_edge / self.bulk.spacing;
        let max_edge = if is_island { sizes.sampling(spacing).max_edge } else { by_bulk };
        let are_strays = if is_island {
            !self.bulk.uneven && self.are_outliers(filling, &loose)
        } else {
            2 * loose.len() > vertices.len()
        };
        // Where the density is known to vary, a small difference is no chance.
        let is_sparser = spacing > self.bulk.spacing * if self.bulk.uneven { 1.0 } else { SPARSER };
        if !is_sparser || max_edge > limit || are_strays {
            return Vec::new();
        }
        triangles.retain(|&triangle| Sides::of(self.mesh, self.coordinates, triangle).longest() <= max_edge);
        triangles
    }

    /// Whether a filling's loose points lie within the shape, in a hole or a bay, or all around it.
    fn are_outliers(&self, filling: &Region<'_>, loose: &[EdgeId]) -> bool {
        let place = |edge: EdgeId| self.coordinates[self.mesh.origin(edge).index()];
        let length =
            |&edge: &EdgeId| (place(edge)[0] - place(edge.next())[0]).hypot(place(edge)[1] - place(edge.next())[1]);
        let (mut shared, mut free) = (0.0, 0.0);
        for edge in filling.border_seeds() {
            if !self.mesh.twin(*edge).is_some_and(|twin| self.is_kept(twin)) {
                free += length(edge);
            // Sparse points too have a short triangle here and there, which is not the shape.
            } else if spacing_at(self.mesh, self.coordinates, *edge) <= OTHER_DENSITY * self.bulk.spacing {
                shared += length(edge);
            }
        }
        let flanks = |axis: usize| {
            let is_before = |&edge: &EdgeId| place(edge)[axis] < self.middle[axis];
            loose.iter().any(is_before) && !loose.iter().all(is_before)
        };
        (flanks(0) && flanks(1)) || shared > ENCLOSED * (shared + free)
    }
}
