//! Known 2D shapes: points drawn from them, and the error of an outline.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use polylidar3d::Scene;
use polylidar3d::geo::indexed::IntervalTreeMultiPolygon;
use polylidar3d::geo::{Area, BooleanOps, BoundingRect, Contains, Coord, LineString, MultiPolygon, Polygon};
use serde::Deserialize;

use crate::{files, sim};

type Rings = Vec<Vec<[f64; 2]>>;

#[derive(Deserialize)]
#[serde(tag = "type", content = "coordinates")]
enum Geometry {
    Polygon(Rings),
    MultiPolygon(Vec<Rings>),
}

#[derive(Deserialize)]
struct Feature {
    geometry: Geometry,
}

/// The shape of a GeoJSON feature.
pub fn read(path: &Path) -> Result<MultiPolygon> {
    let feature: Feature = serde_json::from_slice(&files::read(path)?)
        .with_context(|| format!("{} is not a GeoJSON feature with polygons", path.display()))?;
    let shape: MultiPolygon = match feature.geometry {
        Geometry::Polygon(rings) => polygon(rings).into(),
        Geometry::MultiPolygon(parts) => parts.into_iter().map(polygon).collect(),
    };
    // Points are drawn from its bounding box until enough fall inside.
    let filled = shape.bounding_rect().map_or(0.0, |bounds| shape.unsigned_area() / bounds.unsigned_area());
    ensure!(filled > 0.001, "the shape in {} has next to no area", path.display());
    Ok(shape)
}

fn polygon(rings: Rings) -> Polygon {
    let mut rings = rings.into_iter().map(LineString::from);
    Polygon::new(rings.next().unwrap_or_else(LineString::empty), rings.collect())
}

/// `count` points spread evenly over a shape that came from [`read`].
pub fn sample(shape: &MultiPolygon, count: usize) -> Vec<[f64; 2]> {
    let (bounds, index) = (shape.bounding_rect().expect("it has area"), IntervalTreeMultiPolygon::new(shape));
    sim::scatter(count, bounds.min().into(), bounds.max().into(), |point| index.contains(&Coord::from(point)))
}

/// The surfaces of 2D points, in the points' own coordinates.
pub fn of_scene(scene: &Scene) -> MultiPolygon {
    let flat = scene.surfaces().iter().map(|surface| {
        let rings = [surface.shell()].into_iter().chain(surface.holes().iter().map(Vec::as_slice));
        polygon(rings.map(|ring| ring.iter().map(|point| [point.x, point.y]).collect()).collect())
    });
    flat.collect()
}

pub fn holes(shape: &MultiPolygon) -> usize {
    shape.iter().map(|polygon| polygon.interiors().len()).sum()
}

/// The area in just one of the two shapes, as a fraction of the true area.
pub fn error(truth: &MultiPolygon, found: &MultiPolygon) -> f64 {
    truth.xor(found).unsigned_area() / truth.unsigned_area()
}

#[test]
fn a_square_shifted_by_a_tenth_is_a_fifth_wrong() {
    let square = |x: f64| polygon(vec![vec![[x, 0.0], [x + 10.0, 0.0], [x + 10.0, 10.0], [x, 10.0]]]).into();
    assert!((error(&square(0.0), &square(1.0)) - 0.2).abs() < 1e-6);
}
