//! How much of one face's edge is in contact with another face.

use nalgebra::{Point3, Vector3};

use crate::boxes::{Bounds, Point, left};
use crate::flat::Flat;
use crate::tuning::{GAP, PARALLEL, RECESS, UPRIGHT};

/// The distance, in spacings, within which an edge was drawn on another face and is not merely near it.
const EXACT: f64 = 1e-3;
/// The most places at which an edge is tried, and the few that settle it if all are in contact.
const PROBES: usize = 32;
const FIRST_PROBES: usize = 4;

/// The surest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Contact {
    Exact,
    Near,
    Step,
}

/// One face as seen from the edges of another. Lengths are in the second's spacings.
pub(crate) struct View<'a> {
    own: &'a Flat,
    other: &'a Flat,
    contact: Contact,
    /// The direction of the view.
    towards: Vector3<f64>,
    /// How the height over the other plane grows along the own plane.
    pub slope: Point,
    reach: f64,
    /// Around the edges that can be in contact.
    pub bounds: Bounds,
}

impl<'a> View<'a> {
    /// `None` if the two cannot be in such contact.
    pub fn new(own: &'a Flat, other: &'a Flat, contact: Contact, up: Vector3<f64>) -> Option<Self> {
        let (normal, unit) = (own.chart.normal, own.chart.unit);
        let is_parallel = normal.dot(&other.chart.normal).abs() >= PARALLEL;
        let rises = [normal, other.chart.normal].map(|normal| normal.dot(&up));
        let reach = if contact == Contact::Exact { EXACT } else { GAP } * unit.max(other.chart.unit);
        let (towards, depth) = match contact {
            Contact::Exact => (normal, reach),
            Contact::Near if !is_parallel => (normal, reach),
            Contact::Step if rises[0] * rises[1] > 0.0 && rises.iter().all(|rise| rise.abs() > UPRIGHT) => {
                (up, f64::INFINITY)
            }
            Contact::Step if is_parallel => (normal, RECESS * unit),
            _ => return None,
        };
        if !other.reaches(own, depth) || !own.reaches(other, depth) {
            return None;
        }
        let corners = other.corners.map(|corner| own.chart.flatten(project(own, corner, towards)));
        let (slope, reach) = (own.chart.along(&other.chart.normal), reach / unit);
        let bounds = Bounds::of(corners).grown(reach);
        own.bounds.overlaps(&bounds).then_some(Self { own, other, contact, towards, slope, reach, bounds })
    }

    /// The share of an edge that is in contact.
    pub fn share(&self, a: Point, b: Point) -> f64 {
        if self.contact == Contact::Step { self.stepping_share(a, b) } else { self.meeting_share(a, b) }
    }

    /// The share that has the other face outside it and not inside. So that face's outline runs within reach of it.
    fn stepping_share(&self, a: Point, b: Point) -> f64 {
        let over = |place| self.other.chart.flatten(project(self.other, self.own.chart.lift(place), self.towards));
        let start = over(a);
        let (along, outwards) = (over(b) - start, over(a - left(b - a).normalize() * self.reach) - start);
        let strip =
            Bounds::of([start - outwards, start + outwards, start + along - outwards, start + along + outwards]);
        let (area, mut share) = (along.perp(&outwards), 0.0);
        self.other.edges_in(&strip, |edge| {
            // In the strip, x runs from 0 to 1 along the edge and y from -1 to 1 across it.
            let [from, to] = self
                .other
                .edge(edge)
                .map(|end| Point::new((end - start).perp(&outwards), along.perp(&(end - start))) / area);
            if from.y.min(to.y) < 1.0 && from.y.max(to.y) > -1.0 {
                let clipped = |end: Point| {
                    let beyond = end.y - end.y.clamp(-1.0, 1.0);
                    let slide = if beyond == 0.0 { 0.0 } else { beyond * (to.x - from.x) / (to.y - from.y) };
                    (end.x - slide).clamp(0.0, 1.0)
                };
                share += clipped(to) - clipped(from);
            }
        });
        // The two sides of a narrow face cancel, but for rounding.
        Some(share * area.signum()).filter(|&share| share > EXACT).unwrap_or(0.0)
    }

    /// The share that runs along the line of the two planes, where the other face is too.
    fn meeting_share(&self, a: Point, b: Point) -> f64 {
        let (own, other) = (&self.own.chart, &self.other.chart);
        let (length, reach, sine) = ((b - a).norm(), self.reach * own.unit, self.slope.norm());
        let limit = if self.contact == Contact::Exact { reach } else { reach * sine / 2.0 };
        let is_along = self.slope.dot(&(b - a)).abs() <= 0.5 * sine * length + EXACT;
        if !is_along || [a, b].iter().any(|&end| other.height(&own.lift(end)).abs() > limit) {
            return 0.0;
        }
        let mut last = None;
        let mut touches =
            |place| self.other.is_near_next(other.flatten(own.lift(place)), reach / other.unit, &mut last);
        let mut share = |count: usize| {
            let places = (0..count).map(|probe| a + (b - a) * ((probe as f64 + 0.5) / count as f64));
            let hits =
                places.filter(|&place| self.bounds.overlaps(&Bounds { min: place, max: place }) && touches(place));
            hits.count() as f64 / count as f64
        };
        let count = ((length / GAP).ceil() as usize).clamp(1, PROBES);
        if count > 2 * FIRST_PROBES && share(FIRST_PROBES) == 1.0 { 1.0 } else { share(count) }
    }
}

/// Where a line through a point meets a face's plane.
fn project(onto: &Flat, point: Point3<f64>, direction: Vector3<f64>) -> Point3<f64> {
    point - direction * (onto.chart.height(&point) / onto.chart.normal.dot(&direction))
}
