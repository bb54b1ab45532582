//! Planes in meshes and unorganized clouds, with no parameters to set.
//!
//! Both become a graph: `faces` of a mesh's triangles, `sites` of a cloud's points. `solve` segments either.

use std::ops::Range;

use halfedge::{Delaunay, Mesh, Points, Topology, VertexId};
use rayon::prelude::*;

use crate::faces::Faces;
use crate::graph::TOLERANCE;
use crate::sheet::Pin;
use crate::sites::Sites;
use crate::solve::solve;
use crate::survey::Survey;
use crate::{Error, Overrides, Plane, Region, Rejected};
use crate::{sheet, sites};
use halfedge::regions::Flood;
use planefit::Pool;
use planefit::median;
use planefit::vec3::{add, dot, sub, unit, widen};
use planefit::{Fit, Moments};

/// The side of the smallest surface, in its segment's resolution.
const MIN_SIDE: f64 = 2.0;
/// The side of the smallest hole, likewise. Gaps that random sampling leaves are smaller.
const MIN_HOLE_SIDE: f64 = 2.3;
/// The sine of 10°. A plane within this of vertical has no upper side.
const UPRIGHT: f64 = 0.17;

/// Finds the planes of a mesh or an unorganized cloud, with thresholds that follow from its noise and spacing.
///
/// Curved surfaces and foliage give no segment. The result is the same on any number of threads.
#[derive(Debug, Default)]
pub struct Fitter {
    flood: Flood,
    triangulators: Pool<Delaunay>,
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
    /// How far a point may lie from its plane, where the noise is typical.
    pub max_distance: f64,
    /// The longest edge of a triangle, where the spacing is typical. Infinite for a mesh.
    pub max_edge: f64,
    /// The fewest triangles of a segment. A mesh's segment may have fewer if they are large.
    pub min_triangles: usize,
    /// The triangles or distinct points that took part.
    pub usable: usize,
    /// The candidates that did not become segments.
    pub rejected: Rejected,
}

/// One plane that a [`Fitter`] found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FittedSegment<R> {
    /// The least-squares plane. It faces as a mesh's winding says; in a cloud, either way.
    pub plane: Plane,
    /// The root mean square distance of the vertices from the plane.
    pub rmse: f64,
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

/// Whether a cloud's plane should be turned over, to face the unit vector `up` or, if it is upright, the `sensor`.
#[doc(hidden)]
pub fn faces_away(plane: &Plane, up: [f64; 3], sensor: [f64; 3]) -> bool {
    let rise = dot(plane.normal.into(), up);
    let facing = if rise.abs() > UPRIGHT { rise } else { dot(plane.normal.into(), sub(sensor, plane.point.into())) };
    facing < 0.0
}

/// A piece of a cloud's segment, triangulated in its own plane.
#[derive(Debug)]
#[non_exhaustive]
pub struct Sheet<'a> {
    /// The triangulation of the whole segment. It faces as the plane does.
    pub mesh: &'a Mesh,
    /// The triangles of this piece.
    pub region: Region<'a>,
    /// The segment's plane.
    pub plane: &'a Plane,
    pins: &'a [Pin],
    sources: &'a [u32],
    origin: [f64; 3],
}

impl Sheet<'_> {
    /// Where a vertex lies: at a point of the cloud, or on the line in which the plane meets another.
    pub fn position(&self, vertex: VertexId) -> [f64; 3] {
        add(self.origin, self.pins[self.sources[vertex.index()] as usize].position)
    }
}

impl Fitter {
    /// Segments a mesh, weighting triangles by area. `finish` is called on each piece of each segment.
    ///
    /// Triangles that repeat a corner, or have one that is not finite, are left out.
    ///
    /// # Errors
    /// If the points or the mask do not match the mesh, or an override is negative or NaN.
    pub fn mesh<R: Send>(
        &mut self,
        mesh: &impl Topology,
        points: &Points,
        overrides: &Overrides<'_>,
        finish: impl Fn(&Region<'_>, &Plane) -> Option<R> + Sync,
    ) -> Result<Fitted<R>, Error> {
        overrides.check(mesh.vertex_count())?;
        Error::check_vectors("points", &points.offsets, mesh.vertex_count())?;
        let mut faces = Faces::new(mesh, &points.offsets, overrides);
        let survey = Survey::new(&faces, overrides);
        faces.describe(&survey);
        let (partition, rejected) = faces.solve(&survey, overrides);

        let segment = |(label, nodes): (usize, Vec<u32>)| {
            let part = Some(&partition.parts[label]).filter(|part| !nodes.is_empty() && part.plane.width > 0.0)?;
            let (plane, mut pieces) = (placed(&part.plane, points), Vec::new());
            let triangles = nodes.iter().map(|&node| faces.triangles[node as usize]);
            self.flood.pieces(mesh, triangles, label, |region| pieces.extend(finish(&region, &plane)));
            let vertices = spans(nodes.iter().flat_map(|&node| faces.corners[node as usize]).collect());
            let (rmse, resolution) = (plane.rmse(points, &vertices), survey.resolution(part));
            Some(FittedSegment { plane, rmse, resolution, vertices, pieces })
        };
        Ok(Fitted {
            segments: partition.members().into_par_iter().enumerate().filter_map(segment).collect(),
            noise: survey.noise,
            spacing: survey.spacing,
            max_distance: overrides.max_distance.unwrap_or(TOLERANCE * survey.noise),
            max_edge: overrides.max_edge.unwrap_or(f64::INFINITY),
            min_triangles: overrides.min_triangles.unwrap_or(faces.min_triangles(&survey)),
            usable: faces.triangles.len(),
            rejected,
        })
    }

    /// Segments unorganized points, which may lie on planes of any direction and behind one another.
    /// `finish` is called on each piece of each segment.
    ///
    /// Points that are not finite are left out. `up` serves only to tell the top of a hedge from a rough roof or wall.
    ///
    /// # Errors
    /// If the mask does not match the points, or an override is negative or NaN.
    pub fn cloud<R: Send>(
        &mut self,
        points: &Points,
        up: [f64; 3],
        overrides: &Overrides<'_>,
        finish: impl Fn(&Sheet<'_>) -> Option<R> + Sync,
    ) -> Result<Fitted<R>, Error> {
        overrides.check(points.len())?;
        Error::check_vectors("points", &points.offsets, points.len())?;
        let sites = Sites::new(&points.offsets, overrides);
        // A triangulation has two triangles to a point.
        let min_sites =
            overrides.min_triangles.map_or(sites::MIN_SITES.min(sites.cells.len()), |least| least / 2).max(3);
        let (partition, rejected) = solve(&sites, overrides.max_distance, |part, nodes, all| {
            sites.judge(part, nodes, all, min_sites, unit(up))
        });
        let mut members = vec![Vec::new(); partition.parts.len()];
        for (label, site, point) in sites.point_labels(&points.offsets, &partition) {
            members[label as usize].push((site, point));
        }

        let spacing_at = |site: u32| overrides.spacing.unwrap_or_else(|| sites.spacing_at(site));
        let segment = |(label, members): (usize, Vec<(u32, u32)>)| {
            let pin = |&(site, point): &(u32, u32)| Pin {
                position: widen(points.offsets.get(point as usize)),
                spacing: spacing_at(site),
            };
            let mut pins: Vec<Pin> = members.iter().map(pin).collect();
            let fit = Moments::of(pins.iter().map(|pin| pin.position)).fit([0.0; 3]);
            let spacing = median(pins.iter().map(|pin| pin.spacing))?;
            let own_sites = members.chunk_by(|a, b| a.0 == b.0).map(|run| run[0].0);
            let own_sites = own_sites.filter(|&site| partition.labels[site as usize] == label as u32);
            pins.extend(
                own_sites
                    .filter_map(|site| sheet::crease(&sites, &partition, site, spacing_at(site)))
                    .flatten()
                    .flatten(),
            );

            let (plane, mut pieces) = (placed(&fit, points), Vec::new());
            self.triangulators.with(|delaunay| {
                let kept = sheet::triangulate(delaunay, &fit, &pins, overrides.max_edge);
                let (mesh, sources) = (delaunay.mesh(), delaunay.sources());
                let visit = |region: Region<'_>| {
                    pieces.extend(finish(&Sheet {
                        mesh,
                        region,
                        plane: &plane,
                        pins: &pins,
                        sources,
                        origin: points.origin,
                    }));
                };
                self.flood.pieces(mesh, sheet::marked(&kept), label, visit);
            });
            let vertices = spans(members.iter().map(|member| member.1).collect());
            let (rmse, resolution) = (plane.rmse(points, &vertices), (1.5 * spacing).min(fit.width));
            (fit.width > 0.0).then_some(FittedSegment { plane, rmse, resolution, vertices, pieces })
        };
        let spacing = overrides.spacing.unwrap_or_else(|| sites.spacing());
        Ok(Fitted {
            segments: members.into_par_iter().enumerate().with_max_len(16).filter_map(segment).collect(),
            noise: sites.noise,
            spacing,
            max_distance: overrides.max_distance.unwrap_or(TOLERANCE * sites.noise.max(0.01 * spacing)),
            max_edge: overrides.max_edge.unwrap_or(sheet::MAX_EDGE * spacing),
            min_triangles: 2 * min_sites,
            usable: sites.cells.len(),
            rejected,
        })
    }
}

/// A fit among the offsets, in the points' own coordinates.
fn placed(fit: &Fit, points: &Points) -> Plane {
    Plane { point: add(points.origin, fit.centre).into(), normal: fit.normal.into() }
}

/// The numbers as ascending ranges.
fn spans(mut numbers: Vec<u32>) -> Vec<Range<u32>> {
    numbers.sort_unstable();
    numbers.chunk_by(|a, b| b - a <= 1).map(|run| run[0]..run[run.len() - 1] + 1).collect()
}
