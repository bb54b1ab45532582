//! A map against the room that was walked through.

use nalgebra::{Point3, Vector3};
use polylidar3d::geo::Contains;
use polylidar3d::{Scene, Surface};

use crate::report::percent;
use crate::sim::Walk;

pub const HEADER: &str = "floors | surfaces of each wall | seen floor covered % | worst box covered % | deepest cm | \
                          removed box's place covered % | surfaces on no face | surfaces | faces seen";

/// The distance between the points at which the floor is probed, and a fifth of it under boxes.
const PROBE: f64 = 0.04;

/// A true face: its normal and its corners.
struct Face(Vector3<f64>, Vec<Point3<f64>>);

impl Face {
    fn new(corners: Vec<Point3<f64>>) -> Self {
        Self((corners[1] - corners[0]).cross(&(corners[2] - corners[0])).normalize(), corners)
    }

    /// Whether a surface is on this face, or within `distance` of it.
    fn has(&self, surface: &Surface, distance: f64) -> bool {
        let Self(normal, corners) = self;
        let is_inside = |(a, b): (&Point3<f64>, &Point3<f64>)| {
            (b - a).normalize().cross(&(surface.centroid() - a)).dot(normal) > -0.02
        };
        normal.dot(&surface.plane().normal) > 0.9
            && normal.dot(&(surface.centroid() - corners[0])).abs() < distance
            && corners.iter().zip(corners.iter().cycle().skip(1)).all(is_inside)
    }

    fn centre(&self) -> Point3<f64> {
        (self.1.iter().map(|corner| corner.coords).sum::<Vector3<f64>>() / self.1.len() as f64).into()
    }
}

fn lattice(half: [f64; 2], step: f64) -> impl Iterator<Item = Point3<f64>> {
    let along = move |half: f64| (0..(2.0 * half / step) as usize).map(move |index| (index as f64 + 0.5) * step - half);
    along(half[0]).flat_map(move |x| along(half[1]).map(move |y| Point3::new(x, y, 0.0)))
}

/// The cells under [`HEADER`].
pub fn cells(walk: &Walk, times: &[f64], map: &Scene) -> Vec<String> {
    let faces: Vec<_> = walk.faces().into_iter().map(Face::new).collect();
    let on = |face: &Face, distance: f64| {
        map.surfaces().iter().filter(|surface| face.has(surface, distance)).collect::<Vec<_>>()
    };
    // The room's faces come first: four walls, the ceiling and the floor.
    let walls: Vec<_> = faces[..4].iter().map(|wall| on(wall, 0.2).len().to_string()).collect();
    let floors = on(&faces[5], 0.025);
    let from_above = |ring: &[Point3<f64>]| ring.iter().map(|point| [point.x, point.y]).collect();
    let polygons = floors.iter().map(|floor| {
        polylidar3d::geo::Polygon::new(
            from_above(floor.shell()),
            floor.holes().iter().map(|hole| from_above(hole)).collect(),
        )
    });
    let polygons: Vec<_> = polygons.collect();
    let is_covered = |point: &Point3<f64>| {
        polygons.iter().any(|polygon| polygon.contains(&polylidar3d::geo::Point::new(point.x, point.y)))
    };
    let share = |points: &[Point3<f64>]| percent(points.iter().filter(|point| is_covered(point)).count(), points.len());

    let sights: Vec<_> = times.iter().map(|&time| walk.sight(time)).collect();
    let is_seen = |point: &Point3<f64>| sights.iter().any(|sees| sees(point));
    let is_free = |point: &Point3<f64>| walk.blocks(1.0).all(|block| block.depth(point) < 0.0);
    let seen: Vec<_> = lattice(walk.half, PROBE).filter(|point| is_free(point) && is_seen(point)).collect();
    let seen_again = |point: &Point3<f64>| sights[times.len().div_ceil(2)..].iter().any(|sees| sees(point));
    let vacated: Vec<_> =
        seen.iter().copied().filter(|point| walk.removed().depth(point) > 0.0 && seen_again(point)).collect();

    let (mut worst, mut deepest) = (0.0, 0.0);
    for block in walk.blocks(1.0) {
        let under: Vec<_> =
            lattice([block.size[0], block.size[1]], PROBE / 5.0).map(|point| block.place * point).collect();
        let depths: Vec<_> = under.iter().filter(|point| is_covered(point)).map(|point| block.depth(point)).collect();
        worst = f64::max(worst, depths.len() as f64 / under.len() as f64);
        deepest = depths.into_iter().fold(deepest, f64::max);
    }
    let strays = map.surfaces().iter().filter(|surface| !faces.iter().any(|face| face.has(surface, 0.04))).count();
    let faces_seen = faces.iter().filter(|face| {
        is_seen(&face.centre()) || face.1.iter().any(|corner| is_seen(&corner.lerp(&face.centre(), 0.3)))
    });
    vec![
        floors.len().to_string(),
        walls.join(" "),
        share(&seen),
        format!("{:.1}", 100.0 * worst),
        format!("{:.1}", 100.0 * deepest),
        share(&vacated),
        strays.to_string(),
        map.surfaces().len().to_string(),
        faces_seen.count().to_string(),
    ]
}
