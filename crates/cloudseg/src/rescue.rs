//! Finds the faces of a cloud that growing from flat neighbourhoods cannot.
//!
//! On a thin thing or a small face no neighbourhood is flat. Here planes through three free sites are tried, and a
//! promising one takes in the sites that it fits better than their part does. A site's *cost* is its squared distance
//! from its plane in σ, up to that of the tolerance, which is also a free site's.

use planefit::vec3::{cross, dot, scale, sub, widen};
use planefit::{Fit, Moments};

use crate::blocks::Block;
use crate::graph::{Graph, ranks};
use crate::partition::{Part, is_sharp};
use crate::probe::PAIRS;
use crate::sites::Sites;
use crate::tuning::{
    CROSSING, DISTINCT, FREE_PROMISE, LEADING_GAIN, MIN_NODES, MIN_WIDTH, NEIGHBOURS, REFIT_GAIN, RESCUE_GAIN,
    RESCUE_NOISE, RESCUE_REGROW, RESCUE_STEP, SHARP_PROMISE, SUPPORT, TOLERANCE, TRIAL_SINE,
};

struct Rescuer<'a, 'b> {
    sites: &'a Sites,
    block: &'a mut Block<'b>,
    /// The last attempt that took each site in.
    visits: Vec<u32>,
    attempt: u32,
}

/// A plane on trial.
#[derive(Clone, Copy)]
struct Trial {
    plane: Fit,
    noise: f64,
    sharp: bool,
}

/// Adds parts where they lower the cost by more than chance would.
pub(crate) fn rescue(sites: &Sites, block: &mut Block<'_>) {
    let nodes = block.nodes();
    let mut rescuer = Rescuer { sites, block, visits: vec![0; nodes.len()], attempt: 0 };
    let promise = |site: u32| rescuer.propose(site).map(|(gain, _)| (u32::MAX - gain as u32, site));
    // Any face has several sites that would propose it.
    let mut seeds: Vec<(u32, u32)> = nodes.step_by(RESCUE_STEP).filter_map(promise).collect();
    seeds.sort_unstable();
    let mut members = Vec::new();
    for (_, seed) in seeds {
        // What has been added since may have taken the gain.
        let is_new = rescuer.visits[rescuer.block.place(seed)] == 0;
        if let Some((_, trial)) = is_new.then(|| rescuer.propose(seed)).flatten() {
            rescuer.attempt(seed, trial, &mut members);
        }
    }
}

impl Rescuer<'_, '_> {
    /// How much better a site fits a plane on trial than it fits now.
    #[inline]
    fn gain(&self, site: u32, trial: &Trial) -> f64 {
        let cost = |plane: &Fit, noise: f64| (self.sites.distance(site, plane) / noise).min(TOLERANCE).powi(2);
        let now = match self.block.part(site) {
            None => TOLERANCE.powi(2),
            // Or it would skim the upper half of the noise off a plane.
            Some(part) if dot(part.plane.normal, trial.plane.normal).abs() > DISTINCT => return 0.0,
            Some(part) => cost(&part.plane, part.noise.max(trial.noise)),
        };
        now - cost(&trial.plane, trial.noise)
    }

    /// The best plane through a free site and its free neighbours, and its gain there, if that is promising.
    fn propose(&self, site: u32) -> Option<(f64, Trial)> {
        let sites = self.sites;
        if !self.block.is_free(site) {
            return None;
        }
        let noise = RESCUE_NOISE * sites.least_noise(site);
        let noise = self.block.max_distance.map_or(noise, |limit| limit / TOLERANCE);
        let (sharp, around) = (is_sharp(noise, sites.spacing_at(site)), sites.neighbours(site));
        let free = sites.which(site, |other| other != site && self.block.is_free(other));
        let needed = if sharp { SHARP_PROMISE } else { FREE_PROMISE };
        if f64::from(free.count_ones() + 1) * TOLERANCE.powi(2) <= needed {
            return None;
        }
        let (centres, mut offsets) = (&sites.centres, [[0.0; 3]; NEIGHBOURS + 1]);
        for (offset, rank) in offsets[1..].iter_mut().zip(ranks(free)) {
            *offset = scale(sub(centres[around[rank] as usize], centres[site as usize]), noise.recip() as f32);
        }
        let (gain, normal) = best_trial(&offsets, free.count_ones() as usize + 1);
        let plane = Fit { centre: sites.position(site), normal: widen(normal), ..Fit::default() };
        (f64::from(gain) > needed).then_some((gain.into(), Trial { plane, noise, sharp }))
    }

    /// Grows a part from a seed, and keeps it if it gains enough.
    fn attempt(&mut self, seed: u32, mut trial: Trial, members: &mut Vec<u32>) {
        let mut moments = self.spread(seed, &mut trial, members);
        // The first sites were chosen by a poor plane.
        if (MIN_NODES..RESCUE_REGROW).contains(&members.len()) {
            moments = self.spread(seed, &mut trial, members);
        }
        let gain: f64 = members.iter().map(|&site| self.gain(site, &trial)).sum();
        let plane = moments.fit(trial.plane.normal);
        if gain > RESCUE_GAIN && members.len() >= MIN_NODES && plane.width > MIN_WIDTH * trial.noise {
            members.iter().for_each(|&site| self.block.take(site));
            let spacing = self.sites.spacing_at(seed);
            self.block.add(Part { moments, plane, count: members.len(), noise: trial.noise, spacing });
        }
    }

    /// Gathers the connected sites that gain, refitting the plane on the way.
    fn spread(&mut self, seed: u32, trial: &mut Trial, members: &mut Vec<u32>) -> Moments {
        let sites = self.sites;
        self.attempt += 1;
        self.visits[self.block.place(seed)] = self.attempt;
        members.clear();
        members.push(seed);
        let (mut moments, mut refit_at, mut next) = (sites.moments(seed), MIN_NODES, 0);
        while let Some(&site) = members.get(next) {
            next += 1;
            if site != seed && !self.leads_on(site, trial) {
                continue;
            }
            // A site that is off the plane gains nothing, and most are.
            let is_open = |other: u32| {
                self.visits.get(self.block.place(other)).is_some_and(|&visit| visit != self.attempt)
                    & (sites.distance(other, &trial.plane) < TOLERANCE * trial.noise)
            };
            for other in ranks(sites.which(site, is_open)).map(|rank| sites.neighbours(site)[rank]) {
                if self.gain(other, trial) > 0.0 {
                    self.visits[self.block.place(other)] = self.attempt;
                    members.push(other);
                    moments += sites.moments(other);
                }
            }
            if members.len() >= refit_at {
                refit_at = members.len() + members.len() / REFIT_GAIN;
                let fit = moments.fit(trial.plane.normal);
                trial.plane = if fit.width > MIN_WIDTH * trial.noise { fit } else { trial.plane };
            }
        }
        moments
    }

    /// Whether the plane is a surface at this site, and not just a slice through a wall or a tree.
    fn leads_on(&self, site: u32, trial: &Trial) -> bool {
        let sites = self.sites;
        let near = |&&other: &&u32| sites.distance(other, &trial.plane) < TOLERANCE * trial.noise;
        let crosses = sites.locals()[site as usize].is_flat() && sites.agreement(site, &trial.plane) < CROSSING;
        self.gain(site, trial) > LEADING_GAIN
            && !crosses
            && (trial.sharp || sites.neighbours(site).iter().filter(near).count() >= SUPPORT)
    }
}

/// The gain and normal of the best plane through the first of `count` points, which are offsets from it in σ.
/// The others are zero. Each trial has a vector lane.
fn best_trial(points: &[[f32; 3]; NEIGHBOURS + 1], count: usize) -> (f32, [f32; 3]) {
    let (mut normals, mut gains) = ([[0.0; PAIRS.len()]; 3], [0.0; PAIRS.len()]);
    for (trial, [a, b]) in PAIRS.into_iter().enumerate() {
        let (a, b) = (points[a], points[b]);
        let normal = cross(a, b);
        let is_open = dot(normal, normal) > TRIAL_SINE.powi(2) as f32 * dot(a, a) * dot(b, b);
        gains[trial] = if is_open { 0.0 } else { f32::MIN };
        [normals[0][trial], normals[1][trial], normals[2][trial]] = scale(normal, dot(normal, normal).sqrt().recip());
    }
    let normal = |trial: usize| [normals[0][trial], normals[1][trial], normals[2][trial]];
    for &point in &points[..count] {
        for (trial, gain) in gains.iter_mut().enumerate() {
            let saved = TOLERANCE.powi(2) as f32 - dot(point, normal(trial)).powi(2);
            *gain += if saved > 0.0 { saved } else { 0.0 };
        }
    }
    let best = (0..PAIRS.len()).fold(0, |best, trial| if gains[trial] >= gains[best] { trial } else { best });
    (gains[best], normal(best))
}
