//! 2D points: the concave hull.

use halfedge::{Region, Topology, TriangleId};
use nalgebra::Vector3;
use planeseg::{Criteria, Plane};
use polyextract::{Limits, Sampling, Shaper, tolerances};

use super::paper::{Paper, criteria};
use super::triangulated::Triangulated;
use crate::config::{Method, Setting};
use crate::diagnose::{self, Probe};
use crate::finish::finish;
use crate::job::Job;
use crate::patch::{Outline, Patch, Suggested};
use crate::{Error, Stage};

pub(super) fn run(
    job: &mut Job<'_>,
    triangulated: &mut Triangulated,
    shaper: &mut Shaper,
    paper: &Paper,
) -> Result<Vec<i32>, Error> {
    triangulated.triangulate(job)?;
    job.begin(Stage::Extract);
    let (mesh, points) = (triangulated.delaunay.mesh(), triangulated.delaunay.coordinates());
    let position = |vertex: usize| [points[vertex][0], points[vertex][1], 0.0];
    let probes = || {
        diagnose::sample(mesh.triangle_count(), |triangle| {
            let vertices = mesh.corners(TriangleId::new(triangle as u32)).map(|corner| corner.index());
            Some(Probe { vertices, corners: vertices.map(position), normal: [0.0, 0.0, 1.0] })
        })
    };
    let (config, mask) = (&job.config.segment, triangulated.mask(job));
    let bulk = (job.config.method == Method::Auto).then(|| Sampling::measure(mesh, points)).flatten();
    let mut criteria = match bulk {
        Some(bulk) => auto_criteria(job, bulk, mesh.triangle_count(), mask.as_deref()),
        None => criteria(job, mesh.triangle_count(), mask.as_deref(), probes),
    };
    criteria.max_circumradius = job.limit(config.max_circumradius);

    let limits =
        Limits { max_edge: criteria.max_edge, max_circumradius: criteria.max_circumradius, mask: criteria.mask };
    shaper.select(mesh, points, &limits);
    if let Some(bulk) = bulk.filter(|_| config.max_edge == Setting::Auto) {
        shaper.follow_spacing(mesh, points, &limits, bulk);
    }
    if config.one_polygon {
        shaper.join_all(mesh, points);
        criteria.min_triangles = 1;
    }

    // The widest gap that sampling leaves by chance, unless the user asked for finer detail.
    let gap = bulk
        .filter(|bulk| !bulk.is_outline)
        .map(|bulk| criteria.max_edge.map_or(bulk.max_edge, |edge| edge.min(bulk.max_edge)));
    // Simplifying would cut off points that the one polygon must hold.
    let gap = gap.filter(|_| !config.one_polygon);
    let (outliner, min_hole_vertices) = (&paper.outliner, job.config.polygon.min_hole_vertices);
    let patch = |region: Region<'_>| {
        let plane = Plane { point: position(region.vertices().first()?.start as usize).into(), normal: Vector3::z() };
        let outline = outliner.trace(mesh, &region, &plane, min_hole_vertices, |vertex| position(vertex.index()))?;
        let is_main = 2 * region.triangle_count() > mesh.triangle_count();
        let suggested = gap.map(|gap| suggest(&outline, gap, is_main)).unwrap_or_default();
        Some(Patch { plane, rmse: 0.0, outlines: vec![outline], vertices: region.into_vertices(), suggested })
    };
    let grown = shaper.pieces(mesh, criteria.min_triangles, patch);
    let patches: Vec<_> = grown.regions.into_iter().flatten().collect();
    if patches.is_empty() {
        diagnose::explain(job, &probes(), &[[0.0, 0.0, 1.0]], &criteria, grown.largest);
    }
    let labels = finish(job, patches, points.len(), position)?;
    Ok(triangulated.input_labels(job, &labels))
}

fn auto_criteria<'a>(job: &mut Job<'_>, bulk: Sampling, triangles: usize, mask: Option<&'a [bool]>) -> Criteria<'a> {
    let config = &job.config.segment;
    let mut criteria = Criteria::default();
    criteria.max_edge = config.max_edge.fixed().map_or(Some(bulk.max_edge), |metres| job.limit(metres));
    criteria.min_triangles = config.min_triangles.fixed().unwrap_or(Sampling::min_triangles(triangles));
    criteria.mask = mask;
    job.report_length("segment.max_edge", config.max_edge, bulk.max_edge);
    if config.min_triangles == Setting::Auto {
        job.report("segment.min_triangles", criteria.min_triangles as f64);
    }
    criteria
}

fn suggest(outline: &Outline, gap: f64, is_main: bool) -> Suggested {
    let rings: Vec<Vec<_>> = outline.iter().map(|ring| ring.iter().map(|point| [point.x, point.y]).collect()).collect();
    let tolerances = tolerances(&rings, gap, is_main);
    Suggested { simplify: tolerances.simplify, min_hole_area: tolerances.min_hole_area, ..Suggested::default() }
}
