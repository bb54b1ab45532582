//! Checks polypost against `geo` and against definitions worked out point by point.

mod cases;
mod properties;

use geo::{Area, Coord, LineString, MapCoords, Polygon, Validation, Winding};

fn ring(points: &[(f64, f64)]) -> LineString {
    points.iter().copied().collect()
}

fn rings(polygon: &Polygon) -> impl Iterator<Item = &LineString> {
    std::iter::once(polygon.exterior()).chain(polygon.interiors())
}

fn area(polygons: &[Polygon]) -> f64 {
    polygons.iter().map(Area::unsigned_area).sum()
}

/// The polygon turned and moved to survey coordinates, with the rounding that this brings.
fn surveyed(polygon: &Polygon) -> Polygon {
    polygon.map_coords(|Coord { x, y }| Coord {
        x: 665_187.52 + (0.6 * x - 0.8 * y),
        y: 5_648_349.895 + (0.8 * x + 0.6 * y),
    })
}

/// Asserts what is promised of every result.
#[track_caller]
fn assert_sound(polygons: &[Polygon]) {
    for polygon in polygons {
        assert_eq!(polygon.check_validation(), Ok(()), "{polygon:?}");
        assert_eq!(surveyed(polygon).check_validation(), Ok(()), "{polygon:?}");
        assert!(polypost::is_valid(polygon), "{polygon:?}");
        assert!(polygon.exterior().is_ccw() && polygon.interiors().iter().all(Winding::is_cw));
    }
}
