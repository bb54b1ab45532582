//! Known shapes are sampled, traced and straightened, and compared with themselves.

mod fringes;
mod links;
mod polygons;
mod roofs;

use geo::{Area, BoundingRect, Contains, LineString, Validation};
use nalgebra::{Point3, Vector3};
use planefit::Frame;
use polyextract::{HullOptions, concave_hull};
use polyregular::{Face, Options, Polygon, Straightened, straighten};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

type Ring = Vec<[f64; 3]>;

fn rng(seed: u64) -> StdRng {
    StdRng::seed_from_u64(seed)
}

/// The plane of a ring, facing as it winds.
fn frame(ring: &[[f64; 3]]) -> Frame {
    let arms: Vec<_> = ring.iter().map(|&vertex| Point3::from(vertex) - Point3::from(ring[0])).collect();
    Frame::new(ring[0].into(), arms.windows(2).map(|pair| pair[0].cross(&pair[1])).sum::<Vector3<f64>>().normalize())
}

fn flatten(frame: &Frame, polygon: &[Ring]) -> geo::Polygon {
    let ring =
        |ring: &Ring| ring.iter().map(|&vertex| frame.flatten::<[f64; 2]>(&vertex.into())).collect::<LineString>();
    geo::Polygon::new(ring(&polygon[0]), polygon[1..].iter().map(ring).collect())
}

fn area(polygon: &[Ring]) -> f64 {
    flatten(&frame(&polygon[0]), polygon).unsigned_area()
}

fn level(corners: &[[f64; 2]], z: f64) -> Ring {
    corners.iter().map(|&[x, y]| [x, y, z]).collect()
}

fn rectangle([x, y]: [f64; 2], [width, depth]: [f64; 2], z: f64) -> Ring {
    level(&[[x, y], [x + width, y], [x + width, y + depth], [x, y + depth]], z)
}

/// Random points on a polygon, one to a unit of area, and their concave hull without its chance holes.
fn scan(truth: &[Ring], rng: &mut StdRng) -> Face {
    let frame = frame(&truth[0]);
    let shape = flatten(&frame, truth);
    let (bounds, mut points) = (shape.bounding_rect().unwrap(), Vec::new());
    for _ in 0..bounds.unsigned_area().round() as usize {
        let point =
            [rng.random_range(bounds.min().x..bounds.max().x), rng.random_range(bounds.min().y..bounds.max().y)];
        points.extend(shape.contains(&geo::Point::from(point)).then_some(point));
    }
    let mut options = HullOptions::default();
    options.max_edge = Some(3.5);
    let hull = concave_hull(&points, &options).unwrap().polygons.swap_remove(0);
    let points: Ring = points.into_iter().map(|point| frame.lift(point, 0.0).into()).collect();
    let rings = std::iter::once(&hull.shell).chain(&hull.holes);
    let rings = rings.map(|ring| ring.iter().map(|vertex| points[vertex.index()]).collect::<Ring>());
    let polygon = rings.filter(|ring| area(std::slice::from_ref(ring)) > 30.0).collect();
    let mut face = Face::new(frame.origin.into(), frame.normal.into(), vec![polygon], 1.0);
    face.points = points;
    face
}

/// Straightens faces, and checks that every polygon is valid, wound the right way and on its plane.
fn checked(faces: &[Face]) -> Vec<Straightened> {
    let results = straighten(faces, &Options::default()).unwrap();
    for (face, result) in faces.iter().zip(&results) {
        let plane = Frame::new(face.point.into(), Vector3::from(face.normal).normalize());
        for polygon in &result.polygons {
            let flat = flatten(&plane, polygon);
            assert!(flat.is_valid() && flat.signed_area() > 0.0, "{flat:?}");
            assert!(polygon.iter().flatten().all(|&vertex| (plane.height(&vertex.into()) - result.shift).abs() < 1e-6));
        }
    }
    results
}

/// The one polygon of each of these faces, scanned and straightened together.
fn redrawn(truths: &[Polygon], seed: u64) -> Vec<Polygon> {
    let mut rng = rng(seed);
    let faces: Vec<Face> = truths.iter().map(|truth| scan(truth, &mut rng)).collect();
    checked(&faces)
        .into_iter()
        .map(|result| <[Polygon; 1]>::try_from(result.polygons).unwrap())
        .map(|[only]| only)
        .collect()
}

/// The farthest that a corner of `truth` is from one of `found`.
fn corner_error(truth: &[[f64; 3]], found: &[[f64; 3]]) -> f64 {
    let distance =
        |a: &[f64; 3]| found.iter().map(|&b| (Point3::from(*a) - Point3::from(b)).norm()).fold(f64::MAX, f64::min);
    truth.iter().map(distance).fold(0.0, f64::max)
}

fn config() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases: 48, rng_seed, failure_persistence: None, ..Default::default() }
}
