//! From patches to surfaces and labels: clean-up, order and numbering.

mod straight;

use geo::{Area, Centroid, Coord, LineString, Polygon};
use nalgebra::Point3;
use planefit::Frame;
use planefit::tasks;

use crate::config::{Heights, Join, Setting};
use crate::job::Job;
use crate::patch::{Outline, Patch, Suggested};
use crate::scene::rounded;
use crate::surface::connect;
use crate::{Error, Kind, Plane, Stage, Surface};
use polypost::Nearest;

/// An outline of more vertices is cleaned while another thread indexes them.
const LONG_OUTLINE: usize = 1000;

/// Puts the patches' surfaces into the job's scene, and returns a label for each of the vertices.
///
/// Segments are numbered in the order of their largest surface. One that the clean-up removes
/// altogether leaves no label.
pub(crate) fn finish(
    job: &mut Job<'_>,
    mut patches: Vec<Patch>,
    vertex_count: usize,
    position: impl Fn(usize) -> [f64; 3] + Sync,
) -> Result<Vec<i32>, Error> {
    job.begin(Stage::Cleanup);
    keep_wanted_directions(job, &mut patches);
    // The longest outline starts first, so that no thread is left with it at the end.
    patches.sort_by_cached_key(|patch| std::cmp::Reverse(patch.corner_count()));
    let is_straight = straight::is_wanted(job);
    let is_linked = is_straight || job.fitted;
    let spacings: Vec<_> = patches.iter().filter(|_| is_linked).map(|patch| straight::spacing(job, patch)).collect();
    if is_straight {
        straight::straighten(job, &mut patches, &spacings, vertex_count, &position)?;
    }
    // A straight outline is on its plane already, and "nearest" keeps its shared vertices to the last bit.
    let is_exact = |index: usize| job.cloud.kind() == Kind::Points2d || (is_straight && spacings[index].is_some());
    let heights = |index: usize| if is_exact(index) { Heights::Nearest } else { job.config.polygon.heights };
    let heights: Vec<_> = (0..patches.len()).map(heights).collect();
    let options: Vec<_> = patches.iter().map(|patch| options(job, patch.suggested)).collect();
    let clean = |index: usize| surfaces(&patches[index], &options[index], heights[index]);
    let cleaned = tasks::largest_first(0..patches.len(), |&index| patches[index].corner_count(), clean);

    let mut found = Vec::new();
    for (index, surfaces) in cleaned.into_iter().enumerate() {
        found.extend(surfaces?.into_iter().map(|surface| (index, surface)));
    }
    found.sort_by(|a, b| b.1.area().total_cmp(&a.1.area()));
    let mut numbers = vec![None; patches.len()];
    let mut numbered = Vec::new();
    for (index, surface) in &mut found {
        surface.segment = *numbers[*index].get_or_insert_with(|| {
            numbered.push(&patches[*index]);
            numbered.len() as u32 - 1
        });
    }
    let (sources, mut surfaces): (Vec<usize>, Vec<Surface>) = found.into_iter().unzip();
    let up = job.up().into();
    let mut link = || {
        let spacing =
            |(surface, &index): (&Surface, &usize)| spacings[index].unwrap_or(straight::exact_spacing(surface));
        let spacings: Vec<f64> = surfaces.iter().zip(&sources).map(spacing).collect();
        connect(&mut surfaces, up, |surface| spacings[surface])
    };
    let label = || labels(&numbered, vertex_count, &position);
    let (linked, labels) = if is_linked { tasks::join(&mut link, label) } else { (Ok(()), label()) };
    linked?;
    job.scene.surfaces = surfaces;

    match numbered.first() {
        Some(largest) => report(job, largest.suggested, is_straight),
        None if !patches.is_empty() => explain(job, &patches),
        None => {}
    }
    Ok(labels)
}

/// A vertex that two segments share goes to the one whose plane is nearer.
fn labels(patches: &[&Patch], vertex_count: usize, position: impl Fn(usize) -> [f64; 3]) -> Vec<i32> {
    let mut labels = vec![-1; vertex_count];
    for (label, patch) in (0..).zip(patches) {
        for span in patch.vertices.iter().map(|span| span.start as usize..span.end as usize) {
            let owners = &mut labels[span.clone()];
            if owners.iter().fold(-1, |all, owner| all & owner) == -1 {
                owners.fill(label);
                continue;
            }
            for (vertex, owner) in span.zip(owners) {
                let distance =
                    |patch: &Patch| patch.plane.normal.dot(&(Point3::from(position(vertex)) - patch.plane.point)).abs();
                if *owner < 0 || distance(patch) <= distance(patches[*owner as usize]) {
                    *owner = label;
                }
            }
        }
    }
    labels
}

/// Methods that find every direction honour `normals.fixed` by dropping the other planes.
fn keep_wanted_directions(job: &mut Job<'_>, patches: &mut Vec<Patch>) {
    let (wanted, least) = (&job.config.normals.fixed, job.config.segment.min_similarity);
    if job.config.method == crate::config::Method::Paper || wanted.is_empty() || patches.is_empty() {
        return;
    }
    let count = patches.len();
    patches.retain(|patch| {
        wanted.iter().any(|&normal| patch.plane.normal.dot(&nalgebra::Vector3::from(normal).normalize()) >= least)
    });
    if patches.is_empty() {
        let reason =
            format!("none of the {count} planes is within min_similarity = {least} of normals.fixed = {wanted:?}");
        job.scene.why_empty.push(reason);
    }
}

fn options(job: &Job<'_>, suggested: Suggested) -> polypost::Options {
    let config = &job.config.polygon;
    let area = |setting: Setting<f64>| job.fixed_length(setting).map(|area| job.length(area));
    let mut options = polypost::Options::default();
    options.simplify = job.fixed_length(config.simplify).unwrap_or(suggested.simplify);
    // A scene that says what steps it shows must not then cover them. The hair of leeway is for rounding.
    options.max_outset = job.scene.lowest_step.map(|_| suggested.simplify / 100.0);
    options.grow = job.length(config.grow);
    options.shrink = job.length(config.shrink);
    options.join = match config.join {
        Join::Round => polypost::Join::Round,
        #[cfg(feature = "geo-buffer")]
        Join::Skeleton => polypost::Join::Skeleton,
        _ => polypost::Join::Mitre,
    };
    options.min_area = area(config.min_area).unwrap_or(suggested.min_area);
    options.min_hole_area = area(config.min_hole_area).unwrap_or(suggested.min_hole_area);
    options
}

fn report(job: &mut Job<'_>, suggested: Suggested, is_straight: bool) {
    let (config, unit) = (&job.config.polygon, job.cloud.unit());
    if !is_straight {
        job.report_length("polygon.simplify", config.simplify, suggested.simplify);
    }
    job.report_length("polygon.min_area", config.min_area, suggested.min_area * unit);
    job.report_length("polygon.min_hole_area", config.min_hole_area, suggested.min_hole_area * unit);
}

fn explain(job: &mut Job<'_>, patches: &[Patch]) {
    let repair_only = polypost::Options::default();
    let areas = patches.iter().flat_map(|patch| {
        let surfaces = surfaces(patch, &repair_only, Heights::Plane).unwrap_or_default();
        surfaces.into_iter().map(move |surface| (surface.area(), patch))
    });
    let count = patches.len();
    job.scene.why_empty.push(match areas.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((area, patch)) => {
            let square = job.cloud.unit().powi(2);
            format!(
                "clean-up removed all {count} segments: the largest has an area of {} before polygon.shrink = {}, and polygon.min_area = {}",
                rounded(area * square),
                job.config.polygon.shrink,
                rounded(options(job, patch.suggested).min_area * square),
            )
        }
        None => format!("the outlines of all {count} segments enclose no area"),
    });
}

fn surfaces(patch: &Patch, options: &polypost::Options, heights: Heights) -> Result<Vec<Surface>, Error> {
    let frame = Frame::new(patch.plane.point, patch.plane.normal);
    // Adding zero turns -0 into 0, which reads better in a file.
    let plane = Plane { normal: frame.normal.add_scalar(0.0), offset: 0.0 - frame.normal.dot(&frame.origin.coords) };
    let mut surfaces = Vec::new();
    for outline in &patch.outlines {
        let raw = flatten(&frame, outline);
        let (mut old_flat, mut old_points) = (Vec::new(), Vec::new());
        if heights == Heights::Nearest {
            for (ring, flat) in outline.iter().zip(std::iter::once(raw.exterior()).chain(raw.interiors())) {
                old_flat.extend_from_slice(&flat.0[..ring.len()]);
                old_points.extend_from_slice(ring);
            }
        }
        let (mut nearest, clean) = (Nearest::new(&old_flat), || polypost::clean(&raw, options));
        let is_worth_a_task = old_flat.len() > LONG_OUTLINE && options.grow + options.shrink > 0.0;
        let pieces = if is_worth_a_task { tasks::join(clean, || nearest.prepare()).0 } else { clean() };
        let pieces = pieces.map_err(Error::input)?;
        let mut lift = |flat: &Coord| match heights {
            Heights::Plane => frame.lift(*flat, 0.0),
            Heights::Nearest => match nearest.find(*flat) {
                // A vertex that survived is the point itself, to the last bit.
                same if old_flat[same] == *flat => old_points[same],
                near => frame.lift(*flat, frame.height(&old_points[near])),
            },
        };
        for piece in pieces {
            let Some(centroid) = piece.centroid() else { continue };
            let mut ring = |ring: &LineString| ring.0.iter().map(&mut lift).collect::<Vec<Point3<f64>>>();
            let (shell, holes) = (ring(piece.exterior()), piece.interiors().iter().map(ring).collect());
            surfaces.push(Surface::new(
                0,
                plane,
                frame.lift(centroid.0, 0.0),
                piece.unsigned_area(),
                patch.rmse,
                shell,
                holes,
            ));
        }
    }
    Ok(surfaces)
}

fn flatten(frame: &Frame, outline: &Outline) -> Polygon {
    let mut rings = outline
        .iter()
        .map(|ring| ring.iter().chain(ring.first()).map(|point| frame.flatten::<Coord>(point)).collect::<LineString>());
    Polygon::new(rings.next().unwrap_or_else(LineString::empty), rings.collect())
}
