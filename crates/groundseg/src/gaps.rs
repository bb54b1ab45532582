//! What lies between the hits of one ray: ground that the beams flew over, a hidden step, or a shadow.

use std::f32::consts::TAU;
use std::ops::Range;

use planefit::median;

use crate::limits::Limits;
use crate::ray::{Hit, Ray, Stretches};
use crate::sight::Kind;
use crate::tuning::area::{LONGEST_SHADOW, SHADOW_SHARE};
use crate::tuning::blind::FOOTING;
use crate::tuning::gaps::*;

/// The usual width of the gap behind the first ring, in cells. Some scanners' lowest beams are far apart,
/// and that gap has none before it to be compared with.
pub(crate) fn first_gap(rays: &[Ray]) -> f32 {
    let widest = rays.iter().filter_map(|ray| {
        let first_ring = ray.hits.get(1)?.distance as f32;
        let pairs = ray.hits[1..].windows(2).take_while(|pair| pair.iter().all(|hit| hit.is(Kind::Ground)));
        let inner = pairs.take_while(|pair| pair[0].distance as f32 <= FIRST_RING_WIDTH * first_ring);
        inner.map(|pair| (pair[1].distance - pair[0].distance).min(pair[0].distance)).max()
    });
    median(widest.map(|gap| gap as f64)).unwrap_or(0.0) as f32
}

/// Judges each gap between two hits. What lies behind an obstacle stays unknown.
pub(crate) fn judge(hits: &[Hit], first_gap: f32, limits: &Limits, Stretches { free, brinks, .. }: &mut Stretches) {
    let mut earlier_gaps = [0.0; 2];
    for far in 2..hits.len() {
        let (start, end) = (hits[far - 1].distance, hits[far].distance);
        if !hits[far - 1].is(Kind::Ground) {
            brinks.extend(falls_from_rim(hits, far, limits).then_some(start..end + 1));
        } else if let Some(near) = brink_before(hits, far, limits) {
            let last_safe = if near == 0 { FOOTING } else { hits[near].distance };
            brinks.push(last_safe + 1..end + 1);
        } else if end - start > RING_WIDTH {
            let (gap, range) = ((end - start) as f32, start as f32);
            let expected = (USUAL * range).max(GROWTH * f32::max(earlier_gaps[0], earlier_gaps[1]));
            let thinned_out = (THIN * range).min(WIDEST / limits.cell);
            let is_between_rings = gap <= expected.min(thinned_out).max(FIRST_GAP_SLACK * first_gap);
            if is_between_rings && !is_undercut(&hits[far..], limits) {
                free.push(start..end + 1);
            }
            earlier_gaps = [earlier_gaps[1], gap];
        } else if end - start > 1 {
            free.push(start..end + 1);
        }
    }
}

/// Bars the gaps beside which another level is seen. An edge that runs away from the sensor is crossed by no
/// ray, but each ring jumps at it.
pub(crate) fn judge_beside(rays: &[Ray], index: usize, limits: &Limits, brinks: &mut Vec<Range<usize>>) {
    // The farther out, the fewer rays span the same width.
    let spans_width_at = |offset: usize| (BESIDE_WIDTH * rays.len() as f32 / (TAU * offset as f32)) as usize;
    for offset in 1..=BESIDE {
        let from = if offset == BESIDE { 1 } else { spans_width_at(offset + 1) };
        let to = if offset == 1 { usize::MAX } else { spans_width_at(offset) };
        for other in [index + offset, index + rays.len() - offset] {
            let beside = &rays[other % rays.len()].hits;
            let [first, last] = [from, to].map(|end| beside.partition_point(|hit| hit.distance < end));
            compare(&rays[index].hits, &beside[first..last], limits, brinks);
        }
    }
}

fn compare(hits: &[Hit], beside: &[Hit], limits: &Limits, brinks: &mut Vec<Range<usize>>) {
    let Some(first) = beside.first() else { return };
    let mut far = hits.partition_point(|hit| hit.distance < first.distance).max(2);
    // The rim of an upper level may have been taken for a low obstacle.
    let is_low = |hit: &Hit| !hit.sight.casts_shadow();
    for other in beside.iter().filter(|other| is_low(other)) {
        while hits.get(far).is_some_and(|hit| hit.distance < other.distance) {
            far += 1;
        }
        let Some(&[start, end]) = hits.get(far - 1..=far) else { return };
        let [a, b] = [start, end].map(|hit| other.sight.z() - hit.sight.z());
        let is_apart = (a > limits.step) & (b > limits.step) | (a < -limits.step) & (b < -limits.step);
        // A higher face is an obstacle all along, and needs no help.
        let is_level = || !other.is(Kind::Obstacle) || a.max(b) <= HIGHEST_RIM * limits.step;
        if is_apart && is_level() && start.distance <= other.distance && is_low(&start) && is_low(&end) {
            brinks.push(start.distance..end.distance + 1);
        }
    }
}

/// Whether the hit before `far` is the rim of a drop. The terrain sags towards the lower level there, so the rim
/// passes for a low obstacle, but it is level with what lies before it.
fn falls_from_rim(hits: &[Hit], far: usize, limits: &Limits) -> bool {
    let [before, rim, beyond] = [far - 2, far - 1, far].map(|at| hits[at].sight);
    let is_rim = !rim.casts_shadow() && rim.z() - before.z() <= LEVEL_RISE * limits.step;
    is_rim && rim.z() - beyond.z() > limits.step
}

/// The last hit before a step that is too high, if one lies just before `far`.
fn brink_before(hits: &[Hit], far: usize, limits: &Limits) -> Option<usize> {
    let rise_from = |near: usize| hits[far].sight.z() - hits[near].sight.z();
    if hits[far].is(Kind::Drop) {
        return Some(far - 1);
    }
    if hits[far].is(Kind::Obstacle) {
        // It may stand on a lower level, as a lorry does at a dock, or be the rim of a higher one.
        let may_be_step = rise_from(far - 1) < 0.0 || !hits[far].sight.casts_shadow();
        return (may_be_step && hides_step(hits, far - 1, far, limits)).then_some(far - 1);
    }
    // Most ground is level with all the hits that are looked at below.
    let recent = (1..=RING_WIDTH + 1).map(|back| rise_from(far.saturating_sub(back)).abs());
    if recent.fold(true, |is_level, rise| is_level & (rise <= LEVEL_RISE * limits.step)) {
        return None;
    }
    if hides_step(hits, far - 1, far, limits) {
        return Some(far - 1);
    }
    // A ring on the face of a step splits it into two low ones, so look past one ring too.
    let mut before = (0..far - 1).rev().take_while(|&near| hits[near].is(Kind::Ground));
    let near = before.find(|&near| hits[near].distance + RING_WIDTH <= hits[far - 1].distance)?;
    // A face that the first ring meets can only lead up.
    let way = if near == 0 { 1.0 } else { rise_from(near).signum() };
    let (whole, last_part) = (way * rise_from(near), way * rise_from(far - 1));
    let is_split = whole > limits.step && whole - last_part > FACE_RISE * limits.step;
    (is_split && hides_step(hits, near, far, limits)).then_some(near)
}

/// Whether a step higher than the limit must lie between two hits.
///
/// The ground on each side is carried on across the gap at its own slope. On a hill, or where a ramp begins,
/// the two lines meet. Behind an edge they pass each other, and the least height between them is the step.
#[inline]
pub(crate) fn hides_step(hits: &[Hit], near: usize, far: usize, limits: &Limits) -> bool {
    let rise = hits[far].sight.z() - hits[near].sight.z();
    if rise.abs() <= LEVEL_RISE * limits.step {
        return false;
    }
    let gap = hits[far].distance - hits[near].distance;
    let near_slope = slope(hits[..=near].iter().rev(), gap, limits).unwrap_or(0.0);
    let far_slope = slope(hits[far..].iter(), gap, limits).unwrap_or(near_slope);
    let [at_far, at_near] = [near_slope, far_slope].map(|slope| rise - slope * gap as f32);
    at_far.min(at_near) > limits.step || at_far.max(at_near) < -limits.step
}

/// The ground's rise for each cell away from the sensor, measured from the first of `hits` over about `run` cells.
fn slope<'a>(hits: impl Iterator<Item = &'a Hit>, run: usize, limits: &Limits) -> Option<f32> {
    let mut ground = hits.take_while(|hit| hit.is(Kind::Ground));
    let from = ground.next()?;
    let length = |to: &Hit| to.distance.abs_diff(from.distance);
    let mut to = from;
    while let Some(next) = ground.next().filter(|_| length(to) < run.max(limits.block)) {
        to = next;
    }
    let steepest = limits.slope * limits.cell;
    let slope = (to.sight.z() - from.sight.z()) / (to.distance as f32 - from.distance as f32);
    (length(to) > RING_WIDTH).then(|| slope.clamp(-steepest, steepest))
}

/// Whether a beam passed under the first of `hits` on its way to a later one. The gap before it is then air.
fn is_undercut(hits: &[Hit], limits: &Limits) -> bool {
    let (end, eye) = (hits[0], limits.eye);
    let underside = if end.is(Kind::Ground) { end.sight.z() } else { end.sight.z().min(0.0) } - UNDERCUT * limits.step;
    let beam_height = |to: &Hit| eye + (to.sight.z() - eye) * end.distance as f32 / to.distance as f32;
    hits[1..].iter().any(|hit| hit.is(Kind::Drop) && beam_height(hit) < underside)
}

/// Lists the stretches over which tall obstacles may reach back.
pub(crate) fn cast_shadows(hits: &[Hit], limits: &Limits, shadows: &mut Vec<Range<usize>>) {
    let mut shadow_end = 0;
    for hit in hits.iter().filter(|hit| hit.sight.casts_shadow()) {
        let length = (SHADOW_SHARE * hit.distance as f32).min(LONGEST_SHADOW / limits.cell);
        let end = (hit.distance + 1 + length as usize).min(limits.side / 2);
        shadows.push((hit.distance - 1).max(shadow_end)..end);
        shadow_end = end;
    }
}
