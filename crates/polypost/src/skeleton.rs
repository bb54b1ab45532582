//! Straight-skeleton offsets by the `geo-buffer` crate, used only where they prove sound.

use geo_types::MultiPolygon;

use crate::offset::offset;
use crate::options::Join;
use crate::overlay::{Fill, Region};
use crate::plane::{perimeter, signed_area};
use crate::rings::{Rings, check_coordinates};

/// The share of the area swept by the edges in which a skeleton offset may differ from a mitred one.
const DISAGREEMENT: f64 = 0.25;

/// The skeleton offset if it is valid and close to the mitred one, else the mitred one.
pub(crate) fn offset_checked(region: Region, distance: f64) -> Region {
    let rings = &region.border.rings;
    let swept = distance.abs() * rings.iter().map(perimeter).sum::<f64>();
    let polygons = MultiPolygon(region.border.polygons().iter().map(|members| rings.polygon(members)).collect());
    let mitred = offset(region, distance, Join::Mitre);
    skeleton(&polygons, distance)
        .filter(|skeleton| difference(&skeleton.border.rings, &mitred.border.rings) <= DISAGREEMENT * swept)
        .unwrap_or(mitred)
}

fn skeleton(polygons: &MultiPolygon, distance: f64) -> Option<Region> {
    // The crate panics on some valid input.
    let moved = std::panic::catch_unwind(|| geo_buffer::buffer_multi_polygon(polygons, distance)).ok()?;
    let mut rings = Rings::default();
    for polygon in &moved {
        check_coordinates(polygon).ok()?;
        Rings::from_polygon(polygon).iter().for_each(|ring| rings.push(ring));
    }
    Some(Region::new(rings, Fill::Positive)).filter(|region| region.is_unchanged)
}

/// The area that lies in just one of two regions.
fn difference(a: &Rings, b: &Rings) -> f64 {
    let area = |rings: &Rings| rings.iter().map(signed_area).sum::<f64>();
    let mut both = a.clone();
    b.iter().for_each(|ring| both.push(ring));
    2.0 * area(&Region::new(both, Fill::Positive).border.rings) - area(a) - area(b)
}
