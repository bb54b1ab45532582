//! Closes a ring of sides, so that each crosses the next in a sensible corner.

use crate::boxes::{Point, left};
use crate::creases::Line;
use crate::prune::prune;
use crate::side::{Kind, Side, Trace};
use crate::tuning::{SHARP, TIP_AREA, TIP_LENGTH};

/// The share of a side that its corner may take away.
const SHORTENING: f64 = 0.7;
/// The sine of 30°. Sides that differ by more always cross near their ends.
const BLUNT: f64 = 0.5;
/// A shorter side has been crowded out by those before and after it.
const SHORTEST: f64 = 0.2;

/// The corner at which a side starts.
pub(crate) fn corner(sides: &[Side], index: usize) -> Point {
    sides[(index + sides.len() - 1) % sides.len()].line.crossing(&sides[index % sides.len()].line)
}

/// The length of a side from corner to corner. It is negative if the side runs backwards.
pub(crate) fn span(sides: &[Side], index: usize) -> f64 {
    (corner(sides, index + 1) - corner(sides, index)).dot(&sides[index].line.direction())
}

/// Where one side leads into another, if that is near where the first ends and the second starts.
pub(crate) fn meeting(a: &Side, b: &Side) -> Option<Point> {
    let corner = a.line.crossing(&b.line);
    let (from, to) = (a.line.foot(a.ends[1]), b.line.foot(b.ends[0]));
    let (past, before) = ((corner - from).dot(&a.line.direction()), (to - corner).dot(&b.line.direction()));
    let is_tip = a.line.normal.dot(&b.line.normal) < 0.0;
    let is_near = past >= -SHORTENING * a.length()
        && before >= -SHORTENING * b.length()
        && (from - corner).perp(&(to - corner)).abs() / 2.0 <= TIP_AREA
        && (!is_tip || past.min(before) <= TIP_LENGTH);
    // Only a crease is known well enough to be followed far into a tip that holds no points.
    let (sine, is_free) = (a.line.normal.perp(&b.line.normal), a.partner().or(b.partner()).is_none());
    let is_spike = is_free && sine > 0.0 && a.line.normal.dot(&b.line.normal) < -SHARP && past.min(before) > TIP_LENGTH;
    (is_near || (sine.abs() >= BLUNT && !is_spike)).then_some(corner)
}

/// The ring, pruned, with a short side added wherever two do not meet, and without those that are crowded out.
pub(crate) fn close(trace: &Trace<'_>, mut sides: Vec<Side>) -> Option<Vec<Side>> {
    while sides.len() >= 2 {
        prune(trace, &mut sides);
        let (mut closed, mut places) = (Vec::new(), Vec::new());
        for (a, b) in sides.iter().zip(sides.iter().cycle().skip(1)) {
            places.push(closed.len());
            closed.push(a.clone());
            if meeting(a, b).is_none() || sides.len() == 2 {
                closed.push(link(trace, a, b));
            }
        }
        // Of two neighbours that are both too short, the second may have room once the first has gone.
        let spans: Vec<f64> = places.iter().map(|&place| span(&closed, place)).collect();
        if spans.iter().all(|&span| span >= SHORTEST) {
            return Some(closed);
        }
        let count = spans.len();
        let mut stays = (0..count).map(|index| {
            spans[index] >= SHORTEST || [1, count - 1].iter().any(|step| spans[(index + step) % count] < spans[index])
        });
        sides.retain(|_| stays.next() == Some(true));
    }
    None
}

/// The side that leads squarely from one side to a nearly parallel one.
fn link(trace: &Trace<'_>, a: &Side, b: &Side) -> Side {
    let gap = trace.along(&trace.forwards(a.edges.end, b.edges.start));
    let (middle, longer) = ((a.ends[1] + b.ends[0]) / 2.0, if a.length() >= b.length() { a } else { b });
    let line = Line { normal: longer.line.direction(), offset: 0.0 };
    let normal = line.facing(-left(b.line.foot(middle) - a.line.foot(middle))).normal;
    let offset = gap.map(|vertex| vertex.dot(&normal)).fold(f64::MIN, f64::max);
    Side::inserted(Line { normal, offset }, Kind::Square, middle)
}
