//! From rings to valid polygons, with the traced outline as the fallback.

use geo_types::{Coord, LineString};
use nalgebra::Point3;

use crate::boxes::Point;
use crate::flat::{Chart, Flat, Ring, signed_area};
use crate::weld::Welded;
use crate::{Polygon, Straightened};

/// The tolerance, in spacings, to which a traced ring is simplified.
const SIMPLIFY: f64 = 1.0;
/// The area of the largest scrap that a repair may leave, where two sides cross near a corner.
const SCRAP: f64 = 4.0;
/// The share of its area by which a repair may change a polygon.
const REPAIR: f64 = 0.1;

pub(crate) fn polygons(flat: &Flat, welded: &Welded) -> Straightened {
    let chart = flat.chart.shifted(welded.shift);
    let mut result = Straightened { polygons: Vec::new(), shift: welded.shift, traced: 0 };
    let rings: Vec<_> = flat.rings.iter().zip(&welded.rings).collect();
    for piece in rings.chunk_by(|_, next| !next.0.is_shell) {
        let is_drawn = |corners: &[Point3<f64>]| corners.len() >= 3;
        let ring = |&(ring, corners): &(&Ring, &Vec<Point3<f64>>)| match is_drawn(corners) {
            true => corners.iter().map(|&corner| corner.into()).collect(),
            false => simplified(&chart, flat.ring(ring)),
        };
        let drawn: Polygon = piece.iter().map(ring).collect();
        let repaired = repair(&chart, &drawn);
        let (meant, got) = (area(&chart, &drawn), repaired.iter().map(|polygon| area(&chart, polygon)).sum::<f64>());
        if (got - meant).abs() <= REPAIR * meant {
            result.polygons.extend(repaired);
            result.traced += piece.iter().filter(|ring| !is_drawn(ring.1)).count();
        } else {
            result
                .polygons
                .extend(repair(&chart, &piece.iter().map(|ring| simplified(&chart, flat.ring(ring.0))).collect()));
            result.traced += piece.len();
        }
    }
    result
}

fn area(chart: &Chart, polygon: &Polygon) -> f64 {
    let flatten = |ring: &Vec<[f64; 3]>| ring.iter().map(|&vertex| chart.flatten(vertex)).collect::<Vec<_>>();
    polygon.iter().map(|ring| signed_area(&flatten(ring))).sum()
}

/// The ring with fewer vertices, wound as it was.
fn simplified(chart: &Chart, ring: &[Point]) -> Vec<[f64; 3]> {
    let polygon = geo_types::Polygon::new(ring.iter().map(|vertex| (vertex.x, vertex.y)).collect(), Vec::new());
    let mut kept: Vec<Point> = match polypost::simplify(&polygon, SIMPLIFY).as_deref() {
        Ok([only]) => only.exterior().0[1..].iter().map(|vertex| Point::new(vertex.x, vertex.y)).collect(),
        _ => ring.to_vec(),
    };
    if signed_area(&kept) * signed_area(ring) < 0.0 {
        kept.reverse();
    }
    kept.into_iter().map(|vertex| chart.lift(vertex).into()).collect()
}

/// The valid polygons that cover what the shell encloses and no hole does. Vertices that stay keep every bit.
pub(crate) fn repair(chart: &Chart, polygon: &Polygon) -> Vec<Polygon> {
    let key = |flat: &Coord| [flat.x, flat.y].map(|value| (value + 0.0).to_bits());
    let mut known = Vec::new();
    let mut flatten = |&vertex: &[f64; 3]| {
        let flat = Coord::from(<[f64; 2]>::from(chart.flatten(vertex)));
        known.push((key(&flat), vertex));
        flat
    };
    let mut rings = polygon.iter().map(|ring| ring.iter().map(&mut flatten).collect::<LineString>());
    let flat = geo_types::Polygon::new(rings.next().unwrap_or_else(LineString::empty), rings.collect());
    known.sort_unstable_by_key(|entry| entry.0);

    let lift = |flat: &Coord| match known.binary_search_by_key(&key(flat), |entry| entry.0) {
        Ok(index) => known[index].1,
        Err(_) => chart.lift(Point::new(flat.x, flat.y)).into(),
    };
    let lift = |piece: &geo_types::Polygon| -> Polygon {
        let rings = std::iter::once(piece.exterior()).chain(piece.interiors());
        rings.map(|ring| ring.0[1..].iter().map(lift).collect()).collect()
    };
    let pieces = polypost::repair(&flat).unwrap_or_default();
    let pieces = pieces.iter().map(lift).enumerate();
    pieces.filter(|(index, piece)| *index == 0 || area(chart, piece) > SCRAP).map(|entry| entry.1).collect()
}
