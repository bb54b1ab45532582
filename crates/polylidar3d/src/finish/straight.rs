//! `polygon.outlines`: straight sides and shared corners in place of the traced outlines.

use nalgebra::{Point3, Vector3};
use planefit::Bits;
use planefit::tasks::{self, Awake};
use polyregular::Face;
use rayon::prelude::*;

use crate::config::{Heights, Outlines, Setting};
use crate::job::Job;
use crate::patch::{Outline, Patch};
use crate::{Error, Kind, Surface};

/// A segment's resolution, in spacings.
const RESOLUTION: f64 = 1.5;
/// A mesh's outline was drawn, not scanned, if its edges are on average this many times its resolution.
const DRAWN: f64 = 8.0;
/// Fewer points than this tell no density, and are more likely the face's own corners.
const FEWEST: f64 = 10.0;

/// Whether the outlines are to be straightened. Keys that only make sense of traced outlines keep those.
pub(super) fn is_wanted(job: &Job<'_>) -> bool {
    let polygon = &job.config.polygon;
    match polygon.outlines {
        Outlines::Auto => job.fitted && polygon.heights == Heights::Plane && polygon.simplify == Setting::Auto,
        chosen => chosen == Outlines::Straight,
    }
}

/// The distance between a patch's points, or `None` for a drawn face, whose outline is exact.
pub(super) fn spacing(job: &Job<'_>, patch: &Patch) -> Option<f64> {
    let rings = || patch.outlines.iter().flatten();
    let resolution = patch.suggested.simplify;
    let corners = patch.corner_count() as f64;
    if job.cloud.kind() == Kind::Mesh && job.fitted {
        let length = rings().flat_map(|ring| edges(ring)).map(|(a, b)| (b - a).norm()).sum::<f64>();
        return (length < DRAWN * resolution * corners).then_some(resolution / RESOLUTION);
    }
    // A triangulation has two triangles for each inner point, and one for each on its outline.
    let count = patch.vertices.iter().map(|span| span.len()).sum::<usize>() as f64;
    if count < FEWEST {
        return None;
    }
    let area = rings().map(|ring| area(ring, &patch.plane.normal)).sum::<f64>().abs();
    Some((area / (count - corners / 2.0).max(count / 2.0)).sqrt().max(resolution / RESOLUTION))
        .filter(|spacing| spacing.is_normal())
}

/// What stands in for the spacing of an exact outline when its neighbours are sought: a thousandth of its size.
pub(super) fn exact_spacing(surface: &Surface) -> f64 {
    1e-3 * surface.area().sqrt()
}

/// Redraws the patches that have a spacing. Pieces and holes that the clean-up would drop go first.
pub(super) fn straighten(
    job: &Job<'_>,
    patches: &mut [Patch],
    spacings: &[Option<f64>],
    vertex_count: usize,
    position: &(impl Fn(usize) -> [f64; 3] + Sync),
) -> Result<(), Error> {
    let chosen: Vec<_> =
        patches.iter().zip(spacings).filter_map(|(patch, spacing)| Some((patch, (*spacing)?))).collect();
    let limits: Vec<_> = chosen.iter().map(|(patch, _)| super::options(job, patch.suggested)).collect();
    let is_mesh = job.cloud.kind() == Kind::Mesh;
    let face = |((patch, spacing), limits): (&(&Patch, f64), &polypost::Options)| {
        let size = |ring: &[Point3<f64>]| area(ring, &patch.plane.normal).abs();
        let polygon = |outline: &Outline| {
            let (shell, holes) = outline.split_first()?;
            let rings = std::iter::once(shell).chain(holes.iter().filter(|hole| size(hole) >= limits.min_hole_area));
            // A user's limit is for the true area, which is larger.
            (size(shell) >= limits.min_area.min(patch.suggested.min_area))
                .then(|| rings.map(|ring| ring.iter().map(|&vertex| vertex.into()).collect()).collect())
        };
        let polygons = patch.outlines.iter().filter_map(polygon).collect();
        let mut face = Face::new(patch.plane.point.into(), patch.plane.normal.into(), polygons, *spacing);
        face.noise = patch.rmse;
        face
    };
    let faces = || chosen.par_iter().zip(&limits).with_max_len(16).awake().map(face).collect::<Vec<Face>>();
    // An image's pixels between two surfaces are blends of both, and no fringe.
    let has_strays = job.fitted && job.cloud.kind() == Kind::Points;
    let strays = || if has_strays { strays(patches, vertex_count, position) } else { Vec::new() };
    let (faces, strays) = tasks::join(faces, strays);
    let spans = |face: usize| if is_mesh { &[][..] } else { &chosen[face].0.vertices };
    let counts: Vec<usize> =
        (0..faces.len()).into_par_iter().awake().map(|face| spans(face).iter().map(|span| span.len()).sum()).collect();
    let points = |face: usize, step: usize| {
        let mut vertices = Vec::with_capacity(counts[face] / step + 1);
        spans(face).iter().cloned().flatten().step_by(step).for_each(|vertex| vertices.push(vertex));
        positions(&vertices, position)
    };
    let mut options = polyregular::Options::default();
    options.up = job.up().into();
    let straightened = polyregular::straighten_on_demand(&faces, &|face| counts[face], &points, &strays, &options)
        .map_err(Error::input)?;
    let chosen = patches.iter_mut().zip(spacings).filter(|(_, spacing)| spacing.is_some());
    for ((patch, _), straight) in chosen.zip(straightened) {
        let ring = |ring: Vec<[f64; 3]>| ring.into_iter().map(Point3::from).collect();
        patch.outlines = straight.polygons.into_iter().map(|rings| rings.into_iter().map(ring).collect()).collect();
        patch.plane.point += patch.plane.normal * straight.shift;
        patch.rmse = patch.rmse.hypot(straight.shift);
        patch.suggested.simplify = 0.0;
    }
    Ok(())
}

/// The points that are on no patch.
fn strays(patches: &[Patch], count: usize, position: impl Fn(usize) -> [f64; 3] + Sync) -> Vec<[f64; 3]> {
    let mut taken = Bits::default();
    taken.reset(count);
    for span in patches.iter().flat_map(|patch| &patch.vertices) {
        taken.insert_range(span.start as usize..span.end as usize);
    }
    let free = taken.absent().take_while(|&point| point < count).map(|point| point as u32);
    let mut strays = positions(&Vec::from_iter(free), position);
    strays.retain(|point| point[0].is_finite());
    strays
}

fn positions(vertices: &[u32], position: impl Fn(usize) -> [f64; 3] + Sync) -> Vec<[f64; 3]> {
    vertices.par_iter().with_min_len(4096).awake().map(|&vertex| position(vertex as usize)).collect()
}

fn edges(ring: &[Point3<f64>]) -> impl Iterator<Item = (&Point3<f64>, &Point3<f64>)> {
    ring.iter().zip(ring.iter().cycle().skip(1))
}

/// Positive for a ring that runs counter-clockwise around the normal.
fn area(ring: &[Point3<f64>], normal: &Vector3<f64>) -> f64 {
    edges(ring).map(|(a, b)| (a - ring[0]).cross(&(b - ring[0]))).sum::<Vector3<f64>>().dot(normal) / 2.0
}
