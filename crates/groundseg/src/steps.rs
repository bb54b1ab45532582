//! Steps too high to drive, which hide between the hits of a ray. A *brink* is a stretch that holds one.

use std::f32::consts::TAU;
use std::ops::Range;

use planefit::simd::{larger, smaller};

use crate::limits::Limits;
use crate::ray::{Hit, Ray, Stretches};
use crate::sight::Kind;
use crate::tuning::gaps::*;

/// Bars the gaps beside which another level is seen. An edge that runs away from the sensor is crossed by no
/// ray, but each ring jumps at it.
pub(crate) fn judge_beside(rays: &[Ray], index: usize, limits: &Limits, stretches: &mut Stretches) {
    let (ray, Stretches { brinks, levels, .. }) = (&rays[index], stretches);
    levels.clear();
    levels.push([f32::NEG_INFINITY, f32::INFINITY]);
    levels.extend(ray.hits.iter().zip(&ray.hits[1..]).map(|(start, end)| {
        let (a, b) = (start.sight.z(), end.sight.z());
        // The rim of an upper level may have been taken for a low obstacle, but never for a tall one.
        let reach = [limits.step, f32::INFINITY][usize::from(start.sight.or(end.sight).casts_shadow())];
        [smaller(a, b) - reach, larger(a, b) + reach]
    }));
    // The farther out, the fewer rays span the same width.
    let spans_width_at = |offset: usize| (BESIDE_WIDTH * rays.len() as f32 / (TAU * offset as f32)) as usize;
    for offset in 1..=BESIDE {
        let from = if offset == BESIDE { 1 } else { spans_width_at(offset + 1) };
        let to = if offset == 1 { usize::MAX } else { spans_width_at(offset) };
        for other in [index + offset, index + rays.len() - offset] {
            let other = &rays[other % rays.len()];
            let beside = &other.hits[other.hits_before(from)..other.hits_before(to)];
            compare(ray, levels, beside, limits, brinks);
        }
    }
}

/// Bars each gap in a ray that lies next to a hit of `beside` on another level.
fn compare(ray: &Ray, levels: &[[f32; 2]], beside: &[Hit], limits: &Limits, brinks: &mut Vec<Range<usize>>) {
    for other in beside {
        let (far, z) = (ray.hits_before(other.distance()).max(2), other.sight.z());
        let Some(&[least, most]) = levels.get(far) else { return };
        if (larger(least - z, z - most) > 0.0) & !other.sight.casts_shadow() {
            let (start, end) = (ray.hits[far - 1], ray.hits[far]);
            // A higher face is an obstacle all along, and needs no help.
            let is_face = other.is(Kind::Obstacle) && z - (least + limits.step) > HIGHEST_RIM * limits.step;
            if !is_face && start.distance() <= other.distance() {
                brinks.push(start.distance()..end.distance() + 1);
            }
        }
    }
}

/// Whether the hit before `far` is the rim of a drop. The terrain sags towards the lower level there, so the rim
/// passes for a low obstacle, but it is level with what lies before it.
pub(crate) fn falls_from_rim(hits: &[Hit], far: usize, limits: &Limits) -> bool {
    let [before, rim, beyond] = [far - 2, far - 1, far].map(|at| hits[at].sight);
    let is_rim = !rim.casts_shadow() && rim.z() - before.z() <= LEVEL_RISE * limits.step;
    is_rim && rim.z() - beyond.z() > limits.step
}

/// The last hit before a step that is too high, if one lies just before `far`.
pub(crate) fn brink_before(hits: &[Hit], far: usize, limits: &Limits) -> Option<usize> {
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
    let is_level = |hit: &Hit| (hits[far].sight.z() - hit.sight.z()).abs() <= LEVEL_RISE * limits.step;
    if hits[..far].iter().rev().take(RING_WIDTH + 1).all(is_level) {
        return None;
    }
    if hides_step(hits, far - 1, far, limits) {
        return Some(far - 1);
    }
    // A ring on the face of a step splits it into two low ones, so look past one ring too.
    let mut before = (0..far - 1).rev().take_while(|&near| hits[near].is(Kind::Ground));
    let near = before.find(|&near| hits[near].distance() + RING_WIDTH <= hits[far - 1].distance())?;
    // A face that the first ring meets can only lead up.
    let way = if near == 0 { 1.0 } else { rise_from(near).signum() };
    let (whole, last_part) = (way * rise_from(near), way * rise_from(far - 1));
    let is_split = whole > limits.step && whole - last_part > FACE_RISE * limits.step;
    if !is_split {
        return None;
    }
    // The ring before may lie on the face too, so these slopes are measured over the whole gap.
    let gap = hits[far].distance() - hits[near].distance();
    let Some(far_slope) = slope(hits[far..].iter(), gap, limits) else {
        // With nothing seen beyond, only a face that looks at the sensor is likely.
        return (way > 0.0 && hides_step(hits, near, far, limits)).then_some(near);
    };
    let near_slope = slope(hits[..=near].iter().rev(), gap, limits).unwrap_or(0.0);
    stay_apart(rise_from(near), gap, [near_slope, far_slope], limits).then_some(near)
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
    let gap = hits[far].distance() - hits[near].distance();
    let run = (BASELINE * gap as f32) as usize;
    let near_slope = slope(hits[..=near].iter().rev(), run, limits).unwrap_or(0.0);
    let far_slope = slope(hits[far..].iter(), run, limits).unwrap_or(near_slope);
    stay_apart(rise, gap, [near_slope, far_slope], limits)
}

/// Whether the lines from the two ends of a gap are more than a step apart all across it.
fn stay_apart(rise: f32, gap: usize, slopes: [f32; 2], limits: &Limits) -> bool {
    let [at_far, at_near] = slopes.map(|slope| rise - slope * gap as f32);
    at_far.min(at_near) > limits.step || at_far.max(at_near) < -limits.step
}

/// The ground's rise for each cell away from the sensor, measured from the first of `hits` over about `run` cells.
fn slope<'a>(hits: impl Iterator<Item = &'a Hit>, run: usize, limits: &Limits) -> Option<f32> {
    let mut ground = hits.take_while(|hit| hit.is(Kind::Ground));
    let from = ground.next()?;
    let length = |to: &Hit| to.distance().abs_diff(from.distance());
    let mut to = from;
    while let Some(next) = ground.next().filter(|_| length(to) < run.max(limits.block)) {
        to = next;
    }
    let steepest = limits.slope * limits.cell;
    let slope = (to.sight.z() - from.sight.z()) / (to.distance() as f32 - from.distance() as f32);
    (length(to) > RING_WIDTH).then(|| slope.clamp(-steepest, steepest))
}
