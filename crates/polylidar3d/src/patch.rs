//! A segment with its plane and raw outlines: what every method hands to the clean-up.

use std::ops::Range;

use halfedge::{Topology, VertexId};
use nalgebra::Point3;
use planefit::Frame;
use planefit::tasks::Awake;
use planeseg::{Plane, Pool, Region};
use polyextract::Tracer;
use rayon::prelude::*;

/// The fewest vertices that are worth a task.
const TASK: usize = 1024;

/// A shell and then its holes. The rings are open, and the shell runs counter-clockwise.
pub(crate) type Outline = Vec<Vec<Point3<f64>>>;

#[derive(Debug)]
pub(crate) struct Patch {
    pub plane: Plane,
    pub rmse: f64,
    pub outlines: Vec<Outline>,
    /// The vertices that get the segment's label.
    pub vertices: Vec<Range<u32>>,
    /// What the clean-up's `auto` values mean for this segment.
    pub suggested: Suggested,
}

/// Clean-up values in the cloud's units. The default is no clean-up.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Suggested {
    pub simplify: f64,
    pub min_area: f64,
    pub min_hole_area: f64,
}

impl Patch {
    /// The vertices of all its outlines.
    pub fn corner_count(&self) -> usize {
        self.outlines.iter().flatten().map(Vec::len).sum()
    }

    /// Turns the patch over, so that its normal points the other way.
    pub fn flip(&mut self) {
        self.plane.normal = -self.plane.normal;
        self.outlines.iter_mut().flatten().for_each(|ring| ring.reverse());
    }
}

/// Traces regions' outlines, from any thread.
#[derive(Default)]
pub(crate) struct Outliner(Pool<Tracer>);

impl Outliner {
    /// The outline of a region. `plane` faces as the triangles' winding says.
    pub fn trace(
        &self,
        mesh: &impl Topology,
        region: &Region<'_>,
        plane: &Plane,
        min_hole_vertices: usize,
        position: impl Fn(VertexId) -> [f64; 3] + Sync,
    ) -> Option<Outline> {
        self.assemble(self.rings(mesh, region, min_hole_vertices), mesh, region, plane, min_hole_vertices, position)
    }

    /// The same, given the region's rings that are `long` enough for holes.
    pub fn assemble(
        &self,
        long: Vec<Vec<VertexId>>,
        mesh: &impl Topology,
        region: &Region<'_>,
        plane: &Plane,
        min_hole_vertices: usize,
        position: impl Fn(VertexId) -> [f64; 3] + Sync,
    ) -> Option<Outline> {
        let outline = |mut rings: Vec<Vec<VertexId>>| {
            let places = places(&mut rings, &position);
            assemble(rings, &places, plane, min_hole_vertices)
        };
        // The shell itself may be short.
        outline(long).or_else(|| outline(self.rings(mesh, region, 0)))
    }

    /// The same for triangles that may be wound either way, as those of a mirrored image are.
    pub fn trace_either_way(
        &self,
        mesh: &impl Topology,
        region: &Region<'_>,
        plane: &Plane,
        min_hole_vertices: usize,
        position: impl Fn(VertexId) -> [f64; 3] + Sync,
    ) -> Option<Outline> {
        let mut rings = self.rings(mesh, region, 0);
        let places = places(&mut rings, position);
        let arm = |vertex: &VertexId| places[vertex.index()] - plane.point;
        let twice_area = |ring: &Vec<VertexId>| {
            let mut last = ring.last().map(arm).unwrap_or_default();
            ring.iter()
                .map(arm)
                .map(|arm| std::mem::replace(&mut last, arm).cross(&arm).dot(&plane.normal))
                .sum::<f64>()
        };
        if rings.iter().map(twice_area).sum::<f64>() < 0.0 {
            rings.iter_mut().for_each(|ring| ring.reverse());
        }
        assemble(rings, &places, plane, min_hole_vertices)
    }

    /// The rings of at least so many vertices.
    pub fn rings(&self, mesh: &impl Topology, region: &Region<'_>, min_vertices: usize) -> Vec<Vec<VertexId>> {
        let seeds = region.border_seeds().iter().copied();
        self.0.with(|tracer| tracer.long_rings(mesh, seeds, |triangle| region.contains(triangle), min_vertices))
    }
}

/// The positions of the rings' vertices, each of which is renamed to its place among them. They are costly to find.
fn places(rings: &mut [Vec<VertexId>], position: impl Fn(VertexId) -> [f64; 3] + Sync) -> Vec<Point3<f64>> {
    let vertices = rings.concat();
    rings.iter_mut().flatten().zip(0..).for_each(|(vertex, place)| *vertex = VertexId::new(place));
    vertices.par_iter().with_min_len(TASK).awake().map(|&vertex| position(vertex).into()).collect()
}

/// The outline that the rings of one region make.
fn assemble(
    rings: Vec<Vec<VertexId>>,
    places: &[Point3<f64>],
    plane: &Plane,
    min_hole_vertices: usize,
) -> Option<Outline> {
    let frame = Frame::new(plane.point, plane.normal);
    let polygon = polyextract::assemble(rings, |vertex| frame.flatten(&places[vertex.index()]), min_hole_vertices)?;
    let rings = std::iter::once(&polygon.shell).chain(&polygon.holes);
    Some(rings.map(|ring| ring.iter().map(|vertex| places[vertex.index()]).collect()).collect())
}
