//! The whole clean-up, and its steps one at a time.

use geo_types::Polygon;

use crate::contacts::clearance;
use crate::error::Error;
use crate::offset::{offset, vanishes};
use crate::options::{Join, Options};
use crate::overlay::{Fill, Region};
use crate::plane::{Bounds, Point, fan, perimeter, signed_area};
use crate::rings::{Rings, check_coordinates, outlines};
use crate::simplify::Selection;
use crate::trace::Border;
use crate::untangle::untangle;

/// Shells that are on average thinner than this many clearances are dropped: rounding could change
/// their area by a thousandth.
const THINNEST_SHELL: f64 = 128.0;
/// The same for holes, whose area matters less.
const THINNEST_HOLE: f64 = 16.0;

/// Cleans a polygon: area test, simplify, repair, grow, shrink, split, area tests.
///
/// The input may cross itself and wind either way. Every result passes [`is_valid`], with its
/// shell counter-clockwise and its holes clockwise. The largest comes first.
///
/// ```
/// use geo::{Area, polygon};
///
/// let floor = polygon![(x: 0., y: 0.), (x: 2., y: 0.01), (x: 4., y: 0.), (x: 4., y: 3.), (x: 0., y: 3.)];
/// let mut options = polypost::Options::default();
/// (options.simplify, options.shrink) = (0.05, 0.5);
/// assert_eq!(polypost::clean(&floor, &options)?[0].unsigned_area(), 6.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// A coordinate that is not finite, or an option that is negative or not finite.
pub fn clean(polygon: &Polygon, options: &Options) -> Result<Vec<Polygon>, Error> {
    options.validate()?;
    check_coordinates(polygon)?;
    if options.min_area > 0.0 && is_smaller(polygon, options.min_area) {
        return Ok(Vec::new());
    }
    // Most holes of a noisy scan are about to be swallowed, and need no further work.
    let is_swallowed = |hole: &[Point]| options.grow > 0.0 && vanishes(hole, options.grow);
    let mut rings = Rings::from_polygon(polygon);
    if options.simplify > 0.0 {
        rings = simplified(rings, options).without_holes(is_swallowed);
    }
    let mut region = Region::new(rings, Fill::ShellLessHoles);
    for distance in [options.grow, -options.shrink] {
        region = match options.join {
            _ if distance == 0.0 => region,
            #[cfg(feature = "geo-buffer")]
            Join::Skeleton => crate::skeleton::offset_checked(region, distance),
            join => offset(region, distance, join),
        };
    }
    Ok(large_polygons(&region.finish(), clearance(Bounds::of(&polygon.exterior().0)), options))
}

/// The valid polygons that cover what the shell encloses and no hole does.
///
/// A bow-tie gives both its lobes, overlapping holes merge, and a hole across the shell becomes a
/// notch. A valid polygon keeps exactly its vertices, hair-thin rings aside.
///
/// ```
/// use geo::polygon;
///
/// let bow_tie = polygon![(x: 0., y: 0.), (x: 2., y: 2.), (x: 2., y: 0.), (x: 0., y: 2.)];
/// assert_eq!(polypost::repair(&bow_tie)?.len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// A coordinate that is not finite.
pub fn repair(polygon: &Polygon) -> Result<Vec<Polygon>, Error> {
    clean(polygon, &Options::default())
}

/// Drops vertices that lie within `tolerance` of the outline without them (Douglas and Peucker).
///
/// Vertices stay where rings would otherwise cross or a hole would end up outside, and no ring
/// falls below three. Where a ring starts makes no difference, ties aside.
///
/// ```
/// use geo::polygon;
///
/// let dented = polygon![(x: 0., y: 0.), (x: 2., y: 0.01), (x: 4., y: 0.), (x: 4., y: 3.), (x: 0., y: 3.)];
/// assert_eq!(polypost::simplify(&dented, 0.05)?[0].exterior().lines().count(), 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// A coordinate that is not finite, or a tolerance that is negative or not finite.
pub fn simplify(polygon: &Polygon, tolerance: f64) -> Result<Vec<Polygon>, Error> {
    clean(polygon, &Options { simplify: tolerance, ..Options::default() })
}

/// Moves the outline outwards by `distance`, or inwards if that is negative.
///
/// ```
/// use geo::{Area, polygon};
/// use polypost::{Join, buffer};
///
/// let square = polygon![(x: 0., y: 0.), (x: 2., y: 0.), (x: 2., y: 2.), (x: 0., y: 2.)];
/// assert_eq!(buffer(&square, 1.0, Join::Mitre)?[0].unsigned_area(), 16.0);
/// assert!(buffer(&square, -1.5, Join::Round)?.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// A coordinate or a distance that is not finite.
pub fn buffer(polygon: &Polygon, distance: f64, join: Join) -> Result<Vec<Polygon>, Error> {
    let (grow, shrink) = if distance < 0.0 { (0.0, -distance) } else { (distance, 0.0) };
    clean(polygon, &Options { grow, shrink, join, ..Options::default() })
}

/// Whether a polygon is valid by the OGC's rules, and stays so when its coordinates are rounded.
///
/// That is stricter than the OGC in two ways: an empty polygon fails, and so does one with a
/// vertex on, or within the [clearance](crate#validity) of, an edge that does not end in it. Rings
/// may touch in identical vertices, and may wind either way.
///
/// ```
/// use geo::polygon;
///
/// assert!(polypost::is_valid(&polygon![(x: 0., y: 0.), (x: 2., y: 0.), (x: 2., y: 2.), (x: 0., y: 2.)]));
/// assert!(!polypost::is_valid(&polygon![(x: 0., y: 0.), (x: 2., y: 2.), (x: 2., y: 0.), (x: 0., y: 2.)]));
/// ```
pub fn is_valid(polygon: &Polygon) -> bool {
    if check_coordinates(polygon).is_err() {
        return false;
    }
    // Tracing splits a ring that touches itself, and parts an interior that touching holes cut up.
    let region = Region::new(Rings::from_polygon(polygon), Fill::ShellLessHoles);
    region.is_unchanged
        && region.border.rings.len() == 1 + polygon.interiors().len()
        && region.border.polygons().len() == 1
}

/// The first area test, which spares most small polygons all further work.
fn is_smaller(polygon: &Polygon, min_area: f64) -> bool {
    let shell = &polygon.exterior().0;
    let holes: f64 = outlines(polygon).skip(1).map(|hole| signed_area(hole).abs()).sum();
    if signed_area(shell).abs() - holes >= min_area {
        return false;
    }
    // The lobes of a bow-tie cancel in that sum. Only a bound, or else the repair, can say it is small.
    let bounds = Bounds::of(shell);
    bounds.size().x * bounds.size().y < min_area
        || fan(shell, bounds.centre()).map(f64::abs).sum::<f64>() < min_area
        || {
            let region = Region::new(Rings::from_polygon(polygon), Fill::ShellLessHoles);
            region.border.rings.iter().map(signed_area).sum::<f64>() < min_area
        }
}

fn simplified(rings: Rings, options: &Options) -> Rings {
    let mut selection = Selection::new(rings, options.simplify, options.max_outset);
    // Rings that simplifying makes cross were within two tolerances of each other. If shrinking
    // is about to close such gaps anyway, there is nothing to protect.
    if options.shrink - options.grow < options.simplify {
        untangle(&mut selection);
    }
    selection.rings()
}

/// The last area tests. A polygon's area is taken before its small holes are filled.
fn large_polygons(border: &Border, clearance: f64, options: &Options) -> Vec<Polygon> {
    let rings = &border.rings;
    let areas: Vec<f64> = rings.iter().map(signed_area).collect();
    let area = |members: &[usize]| members.iter().map(|&ring| areas[ring]).sum::<f64>();
    let is_sliver = |ring: usize| {
        let thinnest = if areas[ring] > 0.0 { THINNEST_SHELL } else { THINNEST_HOLE };
        2.0 * areas[ring].abs() < thinnest * clearance * perimeter(rings.get(ring))
    };

    let mut polygons = border.polygons();
    polygons.retain(|members| area(members) >= options.min_area && !is_sliver(members[0]));
    let mut filled_a_hole = false;
    for members in &mut polygons {
        let count = members.len();
        members.retain(|&ring| areas[ring] > 0.0 || (-areas[ring] >= options.min_hole_area && !is_sliver(ring)));
        filled_a_hole |= members.len() < count;
    }
    if filled_a_hole && polygons.iter().any(|members| areas[members[0]] < options.min_hole_area) {
        // That small polygon may be an island in a hole just filled, and must not count twice.
        let mut kept = Rings::default();
        polygons.iter().flatten().for_each(|&ring| kept.push(rings.get(ring)));
        return large_polygons(&Region::new(kept, Fill::Positive).finish(), clearance, &Options::default());
    }
    polygons.sort_by(|a, b| area(b).total_cmp(&area(a)));
    polygons.iter().map(|members| rings.polygon(members)).collect()
}
