//! What lies between the hits of one ray: ground that the beams flew over, a hidden step, or a shadow.

use std::ops::Range;

use planefit::median;

use crate::limits::Limits;
use crate::ray::{Hit, Ray, Stretches};
use crate::scan::append;
use crate::sight::Kind;
use crate::steps::{brink_before, falls_from_rim};
use crate::tuning::area::{LONGEST_SHADOW, SHADOW_SHARE};
use crate::tuning::blind::FOOTING;
use crate::tuning::gaps::*;

/// The usual width of the gap behind the first ring, in cells. Some scanners' lowest beams are far apart,
/// and that gap has none before it to be compared with.
pub(crate) fn first_gap(rays: &[Ray]) -> f32 {
    let widest = rays.iter().filter_map(|ray| {
        let first_ring = ray.hits.get(1)?.distance() as f32;
        let pairs = ray.hits[1..].windows(2).take_while(|pair| pair.iter().all(|hit| hit.is(Kind::Ground)));
        let inner = pairs.take_while(|pair| pair[0].distance() as f32 <= FIRST_RING_WIDTH * first_ring);
        inner.map(|pair| (pair[1].distance() - pair[0].distance()).min(pair[0].distance())).max()
    });
    median(widest.map(|gap| gap as f64)).unwrap_or(0.0) as f32
}

/// Judges each gap between two hits. What lies behind an obstacle stays unknown.
pub(crate) fn judge(hits: &[Hit], first_gap: f32, limits: &Limits, Stretches { free, brinks, .. }: &mut Stretches) {
    let mut earlier_gaps = [0.0; 2];
    for far in 2..hits.len() {
        let (start, end) = (hits[far - 1].distance(), hits[far].distance());
        if !hits[far - 1].is(Kind::Ground) {
            brinks.extend(falls_from_rim(hits, far, limits).then_some(start..end + 1));
        } else if let Some(near) = brink_before(hits, far, limits) {
            let last_safe = if near == 0 { FOOTING } else { hits[near].distance() };
            brinks.push(last_safe + 1..end + 1);
        } else if end - start > RING_WIDTH {
            let (gap, range) = ((end - start) as f32, start as f32);
            let expected = (USUAL * range).max(GROWTH * f32::max(earlier_gaps[0], earlier_gaps[1]));
            let thinned_out = (THIN * range).min(WIDEST / limits.cell);
            let is_between_rings = gap <= expected.min(thinned_out).max(FIRST_GAP_SLACK * first_gap);
            if is_between_rings && !is_undercut(&hits[far..], limits) {
                append(free, start..end + 1);
            }
            earlier_gaps = [earlier_gaps[1], gap];
        } else {
            append(free, start..end + 1);
        }
    }
}

/// Whether a beam passed under the first of `hits` on its way to a later one. The gap before it is then air.
fn is_undercut(hits: &[Hit], limits: &Limits) -> bool {
    let (end, eye) = (hits[0], limits.eye);
    let underside = if end.is(Kind::Ground) { end.sight.z() } else { end.sight.z().min(0.0) } - UNDERCUT * limits.step;
    let beam_height = |to: &Hit| eye + (to.sight.z() - eye) * end.distance() as f32 / to.distance() as f32;
    hits[1..].iter().any(|hit| hit.is(Kind::Drop) && beam_height(hit) < underside)
}

/// Lists the stretches over which tall obstacles may reach back.
pub(crate) fn cast_shadows(hits: &[Hit], limits: &Limits, shadows: &mut Vec<Range<usize>>) {
    for hit in hits.iter().filter(|hit| hit.sight.casts_shadow()) {
        let length = (SHADOW_SHARE * hit.distance() as f32).min(LONGEST_SHADOW / limits.cell);
        let end = (hit.distance() + 1 + length as usize).min(limits.side / 2);
        append(shadows, hit.distance() - 1..end);
    }
}
