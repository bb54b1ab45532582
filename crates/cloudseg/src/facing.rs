//! Which side of each of a cloud's planes is its front.

use std::collections::HashMap;
use std::ops::Range;

use planefit::tasks::Awake;
use planefit::vec3::{Vec3, cross, dot, norm, sub};
use planefit::{Fit, Moments, Plane, Points, median, quantile};
use rayon::prelude::*;

use crate::fitter::FittedSegment;
use crate::tuning::{
    COVERED, DISTINCT, FACING_FACES, FACING_SAMPLE, FOOT_REACH, MAIN_WALLS, ONE_SIDED, RESOLUTION, THIN_THING,
    THINNING, UPRIGHT, WALL_TOP, WALLED,
};

/// A segment, and some of its points as offsets.
struct Face {
    plane: Fit,
    sample: Vec<Vec3>,
    count: usize,
    spacing: f64,
    upright: bool,
}

impl Face {
    fn area(&self) -> f64 {
        self.count as f64 * self.spacing * self.spacing
    }
}

/// For each of a cloud's segments, whether its plane should be turned over.
///
/// The two sides of a thin thing face apart. Otherwise a plane faces the unit vector `up`, unless it is a ceiling or
/// upright. An upright one faces the sensor or, if nothing shows where that stood, the floor or ground at its foot.
#[doc(hidden)]
pub fn faces_away<R>(segments: &[FittedSegment<R>], points: &Points, up: Vec3, sensor: Option<Vec3>) -> Vec<bool> {
    let size = |vertices: &[Range<u32>]| vertices.iter().map(ExactSizeIterator::len).sum::<usize>();
    let area = |count: usize, resolution: f64| count as f64 * resolution * resolution;
    let mut areas = Vec::from_iter(segments.iter().map(|segment| area(size(&segment.vertices), segment.resolution)));
    areas.sort_unstable_by(|a, b| b.total_cmp(a));
    let large = areas.get(FACING_FACES - 1).copied().unwrap_or(0.0);
    let face = |(vertices, plane, resolution): (&[Range<u32>], Plane, f64)| {
        let count = size(vertices);
        let picked = vertices
            .iter()
            .cloned()
            .flatten()
            .step_by(count.div_ceil(FACING_SAMPLE[usize::from(area(count, resolution) >= large)]).max(1));
        let sample: Vec<Vec3> = picked.map(|point| points.offsets.get(point as usize).map(f64::from)).collect();
        let normal = plane.normal.into();
        let plane = Fit { normal, ..Moments::of(sample.iter().copied()).fit(normal) };
        Face { plane, sample, count, spacing: resolution / RESOLUTION, upright: dot(normal, up).abs() <= UPRIGHT }
    };
    let shared: Vec<_> =
        segments.iter().map(|segment| (&segment.vertices[..], segment.plane, segment.resolution)).collect();
    let faces: Vec<Face> = shared.into_par_iter().awake().map(face).collect();
    let mut largest: Vec<&Face> = faces.iter().collect();
    largest.sort_by(|a, b| b.area().total_cmp(&a.area()));
    largest.truncate(FACING_FACES);

    let viewpoint = sub(sensor.unwrap_or_default(), points.origin);
    let is_seen = sensor.is_some() || thins_with_range(&largest, viewpoint);
    let ceiling_height = ceiling_height(&largest, up);
    let front = |face: &Face| {
        let (centre, normal) = (face.plane.centre, face.plane.normal);
        let towards_viewpoint = dot(normal, sub(viewpoint, centre));
        let apart = largest.iter().find(|other| is_back(face, other)).filter(|_| !is_seen);
        match apart {
            Some(back) => -face.plane.height(back.plane.centre),
            None if face.upright && is_seen => towards_viewpoint,
            None if face.upright => open_side(face, &largest, up).unwrap_or(towards_viewpoint),
            None if ceiling_height.is_some_and(|height| dot(centre, up) > height) => -dot(normal, up),
            None => dot(normal, up),
        }
    };
    faces.par_iter().awake().map(|face| front(face) < 0.0).collect()
}

/// Whether the far faces are sampled much more thinly than the near ones, as from a scanner at the viewpoint.
fn thins_with_range(faces: &[&Face], viewpoint: Vec3) -> bool {
    let ranged = |face: &&Face| (norm(sub(face.plane.centre, viewpoint)), face.spacing);
    let mut ranges: Vec<(f64, f64)> = faces.iter().map(ranged).collect();
    ranges.sort_by(|a, b| a.0.total_cmp(&b.0));
    let third = ranges.len() / 3;
    let [near, far] = [&ranges[..third], &ranges[ranges.len() - third..]]
        .map(|part| [median(part.iter().map(|entry| entry.0)), median(part.iter().map(|entry| entry.1))]);
    near.into_iter().zip(far).all(|pair| matches!(pair, (Some(near), Some(far)) if far > THINNING * near))
}

/// Whether two faces are the sides of one thin thing: parallel, close, and of like size and place.
fn is_back(face: &Face, other: &Face) -> bool {
    let (width, offset) = (face.plane.width.min(other.plane.width), sub(other.plane.centre, face.plane.centre));
    let gap = face.plane.height(other.plane.centre).abs();
    dot(face.plane.normal, other.plane.normal).abs() > DISTINCT
        && (f64::MIN_POSITIVE..THIN_THING * width).contains(&gap)
        && norm(cross(offset, face.plane.normal)) < THIN_THING * width
        && face.plane.width.max(other.plane.width) < (1.0 + THIN_THING) * width
}

/// The side of an upright face on which the floor or the ground lies, if it lies on one only.
fn open_side(face: &Face, faces: &[&Face], up: Vec3) -> Option<f64> {
    let (along, mut areas) = (cross(face.plane.normal, up), [0.0; 2]);
    let reach = FOOT_REACH * face.plane.length;
    for floor in faces.iter().filter(|floor| !floor.upright) {
        if norm(sub(floor.plane.centre, face.plane.centre)) > FOOT_REACH * (reach + floor.plane.length) {
            continue;
        }
        for &point in &floor.sample {
            let (offset, out) = (sub(point, face.plane.centre), face.plane.height(point));
            if dot(offset, up) < 0.0 && dot(offset, along).abs() < reach && out.abs() < reach {
                areas[usize::from(out > 0.0)] += floor.area() / floor.sample.len() as f64;
            }
        }
    }
    let [behind, before] = areas;
    (before.max(behind) > ONE_SIDED * before.min(behind)).then_some(before - behind)
}

/// Indoors, the height above which a face is a ceiling.
///
/// A room's ceiling is at the top of its walls and has the floor under it. Under a roof, a scan from outside has none.
fn ceiling_height(faces: &[&Face], up: Vec3) -> Option<f64> {
    let (walls, level): (Vec<&Face>, Vec<&Face>) = faces.iter().partition(|face| face.upright);
    let area = |faces: &[&Face]| faces.iter().map(|face| face.area()).sum::<f64>();
    if area(&walls) < WALLED * area(&level) {
        return None;
    }
    let top = |wall: &&Face| wall.sample.iter().map(|&point| dot(point, up)).fold(f64::MIN, f64::max);
    let tall = |wall: &&Face| WALL_TOP * top(wall) + (1.0 - WALL_TOP) * dot(wall.plane.centre, up);
    let height = quantile(&mut walls.iter().take(MAIN_WALLS).map(tall).collect::<Vec<_>>(), 0.5)?;

    // Seen from above, in cells that the samples of the widest face still fill.
    let cell = level.iter().map(|face| (face.area() / face.sample.len() as f64).sqrt()).fold(0.0, f64::max);
    let axes = Fit { normal: up, ..Fit::default() }.axes();
    let mut columns: HashMap<[i64; 2], [bool; 2]> = HashMap::new();
    for face in level {
        for &point in &face.sample {
            let column = columns.entry(axes.map(|axis| (dot(point, axis) / cell).floor() as i64)).or_default();
            column[usize::from(dot(face.plane.centre, up) > height)] = true;
        }
    }
    let high = columns.values().filter(|[_, high]| *high).count();
    let over_floor = columns.values().filter(|column| **column == [true; 2]).count();
    (over_floor as f64 > COVERED * high as f64).then_some(height)
}
