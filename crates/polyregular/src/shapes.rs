//! Rings that are drawn whole: circles, and rectangles too small to cut into sides.

use std::f64::consts::{PI, TAU};

use crate::boxes::{Bounds, Point, left};
use crate::creases::Line;
use crate::flat::{edges, perimeter, signed_area};
use crate::side::{Kind, Side, Trace};
use crate::tuning::CIRCLE_PRICE;

/// How far a drawn side may stray from the circle.
const SAGITTA: f64 = 0.1;
/// The most that the sides of a rectangle's box may lie from its ring on average.
const LOOSE: f64 = 0.8;

/// A rectangle along an axis, in the proportions of the ring's box and with the signed area `wanted`.
pub(crate) fn rectangle(trace: &Trace<'_>, axis: Point, wanted: f64) -> Option<Vec<Side>> {
    let (area, length) = (signed_area(trace.vertices), perimeter(trace.vertices));
    let bounds = Bounds::of(trace.vertices.iter().map(|vertex| Point::new(vertex.dot(&axis), vertex.dot(&left(axis)))));
    let (size, middle) = (bounds.max - bounds.min, (bounds.min + bounds.max) / 2.0);
    if size.x * size.y - area.abs() > LOOSE * length || wanted * area <= 0.0 {
        return None;
    }
    let (half, centre) =
        (size * (wanted.abs() / (size.x * size.y)).sqrt() / 2.0, axis * middle.x + left(axis) * middle.y);
    let across = left(axis) * area.signum();
    let side = |(outwards, reach): (Point, f64)| {
        let (place, normal) = (centre + outwards * reach, outwards * area.signum());
        Side::inserted(Line { normal, offset: normal.dot(&place) }, Kind::Square, place)
    };
    Some([(axis, half.x), (across, half.y), (-axis, half.x), (-across, half.y)].map(side).into())
}

/// A regular polygon with the area of the ring's circle, if that circle costs less than `cost`.
pub(crate) fn circle(trace: &Trace<'_>, cost: f64) -> Option<Vec<Side>> {
    let ring = trace.vertices;
    let (area, length) = (signed_area(ring), perimeter(ring));
    // No ragged circle is half as long again as a smooth one.
    if cost <= CIRCLE_PRICE || length * length > 2.25 * 4.0 * PI * area.abs() {
        return None;
    }
    let arms = || edges(ring).map(|(a, b)| (a - ring[0], b - ring[0]));
    let centre = ring[0] + arms().map(|(a, b)| (a + b) * a.perp(&b)).sum::<Point>() / (6.0 * area);
    let radius = (area.abs() / PI).sqrt();
    let stray = |point: Point| ((point - centre).norm() - radius).powi(2);
    let misfit = edges(ring).map(|(a, b)| (b - a).norm() * (stray(a) + 4.0 * stray((a + b) / 2.0) + stray(b)) / 6.0);
    if misfit.sum::<f64>() + CIRCLE_PRICE >= cost {
        return None;
    }

    // A hole's sides face its centre.
    let sign = area.signum();
    let heights = trace.along(&(0..ring.len())).map(|vertex| (sign * (vertex - centre).norm(), vertex));
    let radius = sign * trace.edge(heights, TAU * radius);
    let count = ((PI * (radius / (2.0 * SAGITTA)).sqrt()).ceil() as usize).clamp(16, 128);
    let half = PI / count as f64;
    let apothem = radius * (half / half.tan()).sqrt();
    let side = |index: usize| {
        let (sine, cosine) = (sign * 2.0 * half * index as f64).sin_cos();
        let (outwards, normal) = (Point::new(cosine, sine), Point::new(cosine, sine) * sign);
        let place = centre + outwards * apothem;
        Side::inserted(Line { normal, offset: normal.dot(&place) }, Kind::Free, place)
    };
    Some((0..count).map(side).collect())
}
