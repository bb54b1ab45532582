//! Removes the sides that sampling alone explains: cut corners, notches and kinks.

use crate::boxes::Point;
use crate::corners::meeting;
use crate::creases::Line;
use crate::flat::signed_area;
use crate::side::{Kind, Side, Trace};
use crate::tuning::{CUT, FILL, FILL_SHARE, IN_LINE, INSET, PARALLEL, REGULAR_FILL, TIP_AREA, TIP_LENGTH, WELD};

/// The most sides that go in one step. A rectangular notch has three.
const NOTCH: usize = 3;

/// Drops sides, the least telling first, and joins those that are then in line.
pub(crate) fn prune(trace: &Trace<'_>, sides: &mut Vec<Side>) {
    let most = FILL_SHARE * (signed_area(trace.vertices).abs() + FILL);
    for allowance in [0.3, 1.0, 1.0] {
        let (mut index, count) = (0, sides.len());
        while index < sides.len() {
            if !(0..=NOTCH).any(|skipped| bridge(trace, sides, &mut index, skipped, allowance * FILL, most)) {
                index += 1;
            }
        }
        if allowance == 1.0 && sides.len() == count {
            break;
        }
    }
    flatten_ends(trace, sides);
}

/// Replaces two free sides between parallel ones by one square side, if only the chords across its corners and a
/// shallow notch made it look bent.
fn flatten_ends(trace: &Trace<'_>, sides: &mut Vec<Side>) {
    let mut index = 0;
    while index < sides.len() && sides.len() > 4 {
        let count = sides.len();
        if let Some(end) = flat_end(trace, [0, 1, 2, 3].map(|step| &sides[(index + step) % count])) {
            sides[(index + 1) % count] = end;
            sides.remove((index + 2) % count);
        }
        index += 1;
    }
}

fn flat_end(trace: &Trace<'_>, [a, first, second, b]: [&Side; 4]) -> Option<Side> {
    let is_free = [a, first, second, b].map(|side| side.kind == Kind::Free);
    if is_free != [false, true, true, false] || a.line.normal.dot(&b.line.normal) > -PARALLEL {
        return None;
    }
    // Vertices on the two parallel sides say nothing of where the end lies.
    let edges = trace.forwards(first.edges.start, second.edges.end);
    let is_between = |vertex: &Point| [a, b].iter().all(|side| side.line.depth(*vertex).abs() > IN_LINE);
    let start = edges.start + trace.along(&edges).position(|vertex| is_between(&vertex))?;
    let inner = trace.along(&(start..edges.end)).take_while(is_between).count();
    let mut end = trace.fit(start..start + Some(inner - 1).filter(|&edges| edges >= 2)?);
    let across = Line { normal: a.line.direction(), offset: 0.0 }.facing(end.line.normal).normal;
    trace.place(&mut end, across);
    end.kind = Kind::Square;
    let depths = trace.along(&end.edges).map(|vertex| end.line.depth(vertex).abs());
    let (deepest, mean) = (depths.clone().fold(0.0, f64::max), depths.sum::<f64>() / inner as f64);
    (deepest <= 2.0 * IN_LINE && (mean - INSET) * end.length() <= FILL).then_some(end)
}

/// Leads the side at `index` straight to a later one, past `skipped` others, if that changes little: by an area
/// of about `fill`, and of `most` at the most.
fn bridge(trace: &Trace<'_>, sides: &mut Vec<Side>, index: &mut usize, skipped: usize, fill: f64, most: f64) -> bool {
    let count = sides.len();
    if count < skipped + 3 {
        return false;
    }
    let at = |step: usize| &sides[(*index + step) % count];
    let (a, b, between) = (at(0), at(skipped + 1), (1..=skipped).map(at));
    let is_regular = a.kind != Kind::Free && b.kind != Kind::Free;
    let mut limit = most.min(if is_regular { REGULAR_FILL * fill } else { fill });
    for side in between {
        match side.kind {
            Kind::Crease(_) if side.length() > WELD => return false,
            Kind::Crease(_) => limit = limit.min(fill / 2.0),
            Kind::Square => limit = limit.min(fill),
            Kind::Free => {}
        }
    }

    let leader = leader(a, b).filter(|_| count > skipped + 3);
    if leader.is_none() {
        let Some(corner) = meeting(a, b).filter(|_| skipped > 0) else { return false };
        let (from, to) = (a.line.foot(a.ends[1]), b.line.foot(b.ends[0]));
        // An inner corner claims no empty area, so only the points that it cuts off count against it.
        let most = if a.line.normal.perp(&b.line.normal) > 0.0 { limit } else { TIP_AREA };
        if (from - corner).perp(&(to - corner)).abs() / 2.0 > most
            || (from - corner).norm().min((to - corner).norm()) > TIP_LENGTH
        {
            return false;
        }
    }
    if skipped > 0 && change(trace, a, b, leader) > limit {
        return false;
    }

    let joined = leader.map(|leader| join(trace, a, b, leader));
    let gone = skipped + usize::from(joined.is_some());
    if let Some(joined) = joined {
        sides[*index] = joined;
    }
    let wrapped = (*index + 1 + gone).saturating_sub(count);
    sides.drain(*index + 1..*index + 1 + gone - wrapped);
    sides.drain(..wrapped);
    *index -= wrapped;
    true
}

/// The area that leading one side into another adds beyond the traced outline's usual inset, and that it cuts off.
fn change(trace: &Trace<'_>, a: &Side, b: &Side, leader: Option<&Side>) -> f64 {
    let is_convex = a.line.normal.perp(&b.line.normal) > 0.0;
    let inset = if trace.density.is_some() { INSET } else { 0.0 };
    let nearest =
        |point| leader.unwrap_or(if (a.line.depth(point) < b.line.depth(point)) == is_convex { a } else { b }).line;
    let (gap, mut added, mut cut) = (trace.along(&trace.forwards(a.edges.end, b.edges.start)), 0.0, 0.0);
    for (from, to) in gap.clone().zip(gap.skip(1)) {
        let (middle, length) = ((from + to) / 2.0, (to - from).norm());
        let line = nearest(middle);
        let depth = line.depth(middle).max(0.0);
        added += depth * (to - from).dot(&line.direction()) - inset.min(depth) * length;
        // Only vertices show that the face is there: an edge may be a chord across an inner corner.
        cut -= [from, to].map(|end| nearest(end).depth(end).min(0.0)).iter().sum::<f64>() * length / 2.0;
    }
    added.abs() + CUT * cut
}

/// If two sides are in line, the one whose line serves for both.
fn leader<'a>(a: &'a Side, b: &'a Side) -> Option<&'a Side> {
    let rank = |side: &Side| (side.partner().is_some(), side.length());
    let (leader, other) = if rank(a) >= rank(b) { (a, b) } else { (b, a) };
    let is_on_line = other.ends.iter().all(|&end| leader.line.depth(other.line.foot(end)).abs() <= IN_LINE);
    let is_own_crease = other.partner().is_some() && other.kind != leader.kind && other.length() > WELD;
    let is_ahead = (b.ends[1] - a.ends[0]).dot(&leader.line.direction()) >= leader.length();
    (a.line.normal.dot(&b.line.normal) > 0.0 && is_on_line && is_ahead && !is_own_crease).then_some(leader)
}

fn join(trace: &Trace<'_>, a: &Side, b: &Side, leader: &Side) -> Side {
    let edges = trace.forwards(a.edges.start, b.edges.end);
    if let Kind::Crease(face) = leader.kind {
        return trace.crease(edges, face, leader.line);
    }
    let mut side = trace.fit(edges);
    if leader.kind == Kind::Square {
        side.kind = Kind::Square;
        trace.place(&mut side, leader.line.normal);
    }
    side
}
