//! The disc under the sensor that no ring reaches. Distances are in cells.
//!
//! Each ray stands for a sector of the disc. An *arc* is the sectors from one that leads to ground to the next.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use planefit::median;

use crate::limits::Limits;
use crate::ray::{Hit, Ray};
use crate::sight::Kind;
use crate::steps::hides_step;
use crate::tuning::blind::*;
use crate::tuning::gaps::RING_WIDTH;

/// What a ray meets first.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Meets {
    /// Ground at the sensor's level.
    Ground,
    /// Ground that is lower by a step. The edge may lie anywhere before it.
    LowerGround,
    /// Anything else on another level.
    Step,
    Wall,
    /// An obstacle whose lower part is unseen.
    Top,
    /// Ground or a wall that is too far away or hidden by something.
    Unsure,
    Nothing,
}

#[derive(Debug, Clone, Copy)]
struct Sector {
    meets: Meets,
    distance: usize,
    z: f32,
}

impl Sector {
    fn has_step(&self) -> bool {
        matches!(self.meets, Meets::LowerGround | Meets::Step)
    }
}

/// The median distance of the ground, where that is the first thing seen.
pub(crate) fn first_ring(rays: &[Ray]) -> usize {
    let firsts = rays.iter().filter_map(|ray| ray.hits.get(1)).filter(|hit| hit.is(Kind::Ground));
    let behind_others = || rays.iter().filter_map(|ray| ray.hits[1..].iter().find(|hit| hit.is(Kind::Ground)));
    let distance = |hit: &Hit| hit.distance() as f64;
    median(firsts.map(distance)).or_else(|| median(behind_others().map(distance))).unwrap_or(0.0) as usize
}

/// Whether the scan goes round the sensor.
pub(crate) fn is_surrounded(rays: &[Ray]) -> bool {
    rays.iter().filter(|ray| ray.hits.len() > 1).count() as f32 >= SURROUNDED * rays.len() as f32
}

/// What becomes of a ray's sector.
pub(crate) struct Verdict {
    pub brink: Option<Range<usize>>,
    pub free: Option<Range<usize>>,
}

/// Bars the sectors that lead to another level. With `fill`, frees those that are known to lead to the sensor's.
pub(crate) fn judge(rays: &[Ray], first_ring: usize, fill: bool, limits: &Limits) -> Vec<Verdict> {
    let mut sectors: Vec<_> = rays.iter().map(|ray| sector(ray, first_ring, limits)).collect();
    let sure_reach = judge_arcs(&mut sectors, limits);
    keep_clear_of_tops(&mut sectors, limits);
    let footing = if fill { sure_reach.min(FOOTING) } else { 0 };
    let verdict = |sector: Sector| {
        let reach = if fill && sector.meets == Meets::Ground { sector.distance } else { footing };
        let brink = sector.has_step().then_some(footing + 1..sector.distance.min(ELLIPSE * first_ring) + 1);
        Verdict { brink, free: (reach > 0).then_some(0..reach + 1) }
    };
    sectors.into_iter().map(verdict).collect()
}

fn sector(ray: &Ray, first_ring: usize, limits: &Limits) -> Sector {
    // A mirror or a rack is lower than the sensor and close to it, and the lowest beams nearly clear it.
    let (hits, reach) = (&ray.hits, FITTINGS_REACH * limits.eye / limits.cell);
    let is_close = |hit: &Hit| hit.is(Kind::Obstacle) && hit.distance() as f32 <= reach;
    let Some(first) = (1..hits.len()).find(|&at| !is_close(&hits[at]) || begins_wall(&hits[at..])) else {
        return Sector { meets: if hits.len() > 1 { Meets::Unsure } else { Meets::Nothing }, distance: 0, z: 0.0 };
    };
    let (distance, sight) = (hits[first].distance(), hits[first].sight);
    let is_clear = distance < hits[1].distance() + RING_WIDTH;
    let hidden = limits.body.map_or(0.0, |body| body.hides_up_to(ray.direction()) / limits.cell);
    let rings = if is_clear { ELLIPSE as f32 } else { PAST_FITTINGS };
    let is_near = distance as f32 <= (rings * first_ring as f32).max(PAST_FITTINGS * hidden);

    let is_ground = sight.is(Kind::Ground);
    let is_step = if is_ground { hides_step(hits, 0, first, limits) } else { sight.z() < -limits.step };
    let meets = if is_step || sight.is(Kind::Drop) {
        if is_ground && is_near && sight.z() < 0.0 { Meets::LowerGround } else { Meets::Step }
    } else if !is_near {
        Meets::Unsure
    } else if is_ground {
        Meets::Ground
    } else if !begins_wall(&hits[first..]) {
        Meets::Top
    } else if is_clear {
        Meets::Wall
    } else {
        Meets::Unsure
    };
    Sector { meets, distance, z: sight.z() }
}

/// Whether the hits begin with a wall. A cell that holds only its stray points may come first.
fn begins_wall(hits: &[Hit]) -> bool {
    let is_face = |hit: &&Hit| hit.is(Kind::Obstacle) && hit.distance() <= hits[0].distance() + WALL_DEPTH;
    hits.iter().take_while(is_face).any(|hit| hit.sight.is_wall())
}

/// Follows the first ring along each arc. Returns how far from the sensor the ground is sure to reach.
fn judge_arcs(sectors: &mut Vec<Sector>, limits: &Limits) -> usize {
    let count = sectors.len();
    let Some(start) = sectors.iter().position(|sector| sector.meets == Meets::Ground) else { return 0 };
    // Begin and end with the same sector of ground, so that no arc wraps round.
    sectors.rotate_left(start);
    sectors.push(sectors[0]);
    let ground: Vec<_> = (0..=count).filter(|&at| sectors[at].meets == Meets::Ground).collect();
    let reaches = ground.windows(2).map(|ends| judge_arc(&mut sectors[ends[0]..=ends[1]], count, limits));
    let sure_reach = reaches.min().unwrap_or(0);
    sectors.pop();
    sectors.rotate_right(start);
    sure_reach
}

fn judge_arc(arc: &mut [Sector], count: usize, limits: &Limits) -> usize {
    // At an edge the ring jumps. Where it dips and comes back with no jump, the ground is hollow.
    let is_all_ground = arc.iter().all(|sector| matches!(sector.meets, Meets::Ground | Meets::LowerGround));
    if is_all_ground && arc.windows(2).all(|pair| (pair[0].z - pair[1].z).abs() <= RING_JUMP * limits.step) {
        arc.iter_mut().for_each(|sector| sector.meets = Meets::Ground);
    }
    // With a step in the arc, the walls may stand on either level.
    let has_step = arc.iter().any(Sector::has_step);
    if !has_step {
        follow_wall(arc.iter_mut());
        follow_wall(arc.iter_mut().rev());
    }
    if !has_step && arc.iter().all(|sector| sector.meets != Meets::Nothing) {
        return usize::MAX;
    }
    // The ring leaves the ground where it crosses the edge, so a straight edge is the arc's chord.
    let radius = arc[0].distance.min(arc[arc.len() - 1].distance) as f32;
    let to_chord = radius * (PI * (arc.len() - 1) as f32 / count as f32).cos();
    (TOWARDS_EDGE * to_chord) as usize
}

/// Where the ring climbs from the ground onto a wall and runs along it with no jump, the floor reaches that wall.
fn follow_wall<'a>(mut arc: impl Iterator<Item = &'a mut Sector>) {
    let Some(mut last) = arc.next().map(|ground| ground.distance) else { return };
    for sector in arc {
        let jumps = sector.distance.abs_diff(last) > RING_WIDTH + (WALL_JUMP * last as f32) as usize;
        if sector.meets != Meets::Wall || jumps {
            return;
        }
        (sector.meets, last) = (Meets::Ground, sector.distance);
    }
}

/// Gives up the sectors beside what is seen only from some height up. A car's bonnet lies under the lowest beam.
fn keep_clear_of_tops(sectors: &mut [Sector], limits: &Limits) {
    let count = sectors.len();
    for at in 0..count {
        let top = sectors[at];
        if top.meets != Meets::Top || top.z <= limits.step {
            continue;
        }
        let angle = (UNSEEN_REACH * top.z / limits.cell).atan2(top.distance as f32);
        let beside = (angle / TAU * count as f32) as usize;
        for other in at + count - beside..=at + count + beside {
            let other = &mut sectors[other % count];
            if other.meets == Meets::Ground && other.distance > top.distance {
                other.meets = Meets::Unsure;
            }
        }
    }
}
