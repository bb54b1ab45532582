//! 2D points: the concave hull.

use geo::{Area, Euclidean, Length, LineString, Polygon};
use halfedge::{Topology, TriangleId};
use nalgebra::{Point3, Vector3};
use planeseg::{Criteria, Plane, Region};
use polyextract::estimate_max_edge;

use super::paper::{Paper, criteria};
use super::triangulated::Triangulated;
use crate::config::{Method, Setting};
use crate::diagnose::{self, Probe};
use crate::finish::finish;
use crate::job::Job;
use crate::patch::{Outline, Patch, Suggested};
use crate::{Error, Stage};

/// Fewer triangles than this are a few strays that happen to lie close, unless the whole set is tiny.
const ISLAND_TRIANGLES: usize = 4;
/// How deep chance dents a straight side, as a share of the longest chance gap.
const DENT: f64 = 0.25;
/// A tolerance, as the same share, that halves an outline's vertices and hardly moves it.
const DETAIL: f64 = 0.05;
/// No tolerance exceeds this share of a shape's mean width, which spares thin and tiny shapes.
const WIDTH_SHARE: f64 = 0.1;
const FEW_CORNERS: usize = 12;
/// The length of a long side, in chance gaps.
const LONG_SIDE: f64 = 4.0;

pub(super) fn run(job: &mut Job<'_>, triangulated: &mut Triangulated, paper: &mut Paper) -> Result<Vec<i32>, Error> {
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
    let mask = triangulated.mask(job);
    let estimate = (job.config.method == Method::Auto).then(|| estimate_max_edge(mesh, points)).flatten();
    let mut criteria = match estimate {
        Some(estimate) => auto_criteria(job, estimate, mesh.triangle_count(), mask.as_deref()),
        None => criteria(job, mesh.triangle_count(), mask.as_deref(), probes),
    };
    // The widest gap that sampling leaves by chance, unless the user asked for finer detail.
    let gap = estimate.map(|estimate| criteria.max_edge.map_or(estimate, |edge| edge.min(estimate)));
    criteria.max_circumradius = job.limit(job.config.segment.max_circumradius);

    let (outliner, min_hole_vertices) = (&paper.outliner, job.config.polygon.min_hole_vertices);
    let patch = |region: Region<'_>| {
        let plane = Plane { point: position(region.vertices().first()?.start as usize).into(), normal: Vector3::z() };
        let outline = outliner.trace(mesh, &region, &plane, min_hole_vertices, |vertex| position(vertex.index()))?;
        let is_main = 2 * region.triangle_count() > mesh.triangle_count();
        let suggested = gap.map(|gap| suggest(&outline, gap, is_main)).unwrap_or_default();
        Some(Patch { plane, rmse: 0.0, outlines: vec![outline], vertices: region.into_vertices(), suggested })
    };
    let grown = paper.grower.flat(mesh, points, &criteria, patch).map_err(Error::input)?;
    let patches: Vec<_> = grown.regions.into_iter().flatten().collect();
    if patches.is_empty() {
        diagnose::explain(job, &probes(), &[[0.0, 0.0, 1.0]], &criteria, grown.largest);
    }
    let labels = finish(job, patches, points.len(), position)?;
    Ok(triangulated.input_labels(job, &labels))
}

fn auto_criteria<'a>(job: &mut Job<'_>, estimate: f64, triangles: usize, mask: Option<&'a [bool]>) -> Criteria<'a> {
    let config = &job.config.segment;
    let mut criteria = Criteria::default();
    criteria.max_edge = config.max_edge.fixed().map_or(Some(estimate), |metres| job.limit(metres));
    criteria.min_triangles = config.min_triangles.fixed().unwrap_or((triangles / 25).clamp(1, ISLAND_TRIANGLES));
    criteria.mask = mask;
    job.report_length("segment.max_edge", config.max_edge, estimate);
    if config.min_triangles == Setting::Auto {
        job.report("segment.min_triangles", criteria.min_triangles as f64);
    }
    criteria
}

/// The clean-up for an outline through points whose chance gaps are up to `gap` long.
///
/// A tolerance that irons out the dents of a straight side would cost a coastline its detail. So it
/// is used only where it leaves a handful of corners, which shows that the sides are straight.
/// Any small island or hole has few corners, so rings other than the main shell must also have long sides.
fn suggest(outline: &Outline, gap: f64, is_main: bool) -> Suggested {
    let ring = |ring: &Vec<Point3<f64>>| ring.iter().map(|point| (point.x, point.y)).collect::<LineString>();
    // A hole of two triangles around one edge that is a little too long is no larger than this.
    let min_hole_area = gap * gap;
    let is_hole = |hole: &LineString| Polygon::new(hole.clone(), Vec::new()).unsigned_area() >= min_hole_area;
    let polygon = Polygon::new(ring(&outline[0]), outline[1..].iter().map(ring).filter(is_hole).collect());

    let perimeter: f64 = rings(&polygon).map(|ring| Euclidean.length(ring)).sum();
    let coarse = (DENT * gap).min(WIDTH_SHARE * 2.0 * polygon.unsigned_area() / perimeter);
    let has_few_sides = |(index, ring): (usize, &LineString)| {
        let sides = ring.lines().len();
        sides <= FEW_CORNERS && ((is_main && index == 0) || Euclidean.length(ring) >= LONG_SIDE * gap * sides as f64)
    };
    let is_straight = polypost::simplify(&polygon, coarse)
        .is_ok_and(|pieces| pieces.iter().all(|piece| rings(piece).enumerate().all(has_few_sides)));
    Suggested { simplify: if is_straight { coarse } else { coarse.min(DETAIL * gap) }, min_area: 0.0, min_hole_area }
}

fn rings(polygon: &Polygon) -> impl Iterator<Item = &LineString> {
    std::iter::once(polygon.exterior()).chain(polygon.interiors())
}
