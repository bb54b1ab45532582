//! From rings to valid polygons, with the traced outline as the fallback.

use geo_types::{Coord, LineString};
use nalgebra::Point3;

use crate::boxes::Point;
use crate::corners::corner;
use crate::flat::{Chart, Flat, Ring, perimeter, signed_area};
use crate::side::Side;
use crate::tuning::{CHANCE_HOLE, LOST, PAST_CREASE, SHORT_OF_CREASE};
use crate::weld::Welded;
use crate::{Polygon, Straightened};

/// The tolerance, in spacings, to which a traced ring is simplified.
const SIMPLIFY: f64 = 1.0;
/// The area of the largest scrap that a repair may leave, where two sides cross near a corner.
const SCRAP: f64 = 4.0;
/// The share of its area by which a repair may change a polygon.
const REPAIR: f64 = 0.1;
/// The most vertices of a traced shell that are looked for in its redrawing.
const PROBES: usize = 48;

/// Whether the sides wind as the traced ring does, enclose about as much, and leave little of a shell outside.
pub(crate) fn resembles(flat: &Flat, ring: &Ring, sides: &[Side]) -> bool {
    let (traced, corners) = (flat.ring(ring), Vec::from_iter((0..sides.len()).map(|index| corner(sides, index))));
    let (old, new, length) = (signed_area(traced), signed_area(&corners), perimeter(traced));
    let growth = (1.0 + old.abs() / length).min(SHORT_OF_CREASE);
    let is_whole = || {
        let drawn =
            Flat::new(flat.chart, &[vec![corners.iter().map(|&corner| flat.chart.lift(corner).into()).collect()]]);
        let probes = traced.iter().step_by(traced.len().div_ceil(PROBES));
        probes.clone().filter(|&&vertex| !drawn.is_near(vertex, PAST_CREASE)).count() as f64
            <= LOST * probes.len() as f64
    };
    old * new > 0.0 && (-1.0..growth).contains(&((new - old) / length)) && (!ring.is_shell || is_whole())
}

pub(crate) fn polygons(flat: &Flat, welded: &Welded) -> Straightened {
    let chart = flat.chart.shifted(welded.shift);
    let mut result = Straightened { polygons: Vec::new(), shift: welded.shift, traced: 0 };
    let is_real = |ring: &Ring| ring.is_shell || flat.density.is_none() || flat.true_area(ring) < -CHANCE_HOLE;
    let rings: Vec<_> = flat.rings.iter().zip(&welded.rings).filter(|ring| is_real(ring.0)).collect();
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
