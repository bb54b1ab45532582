//! Finds the faces of a cloud that growing from flat neighbourhoods cannot.
//!
//! On a thin thing or a small face no neighbourhood is flat. Here planes through three free sites are tried, and a
//! promising one takes in the sites that it fits better than their part does. A site's *cost* is its squared distance
//! from its plane in σ, up to that of the tolerance, which is also a free site's.

use planefit::vec3::dot;
use planefit::{Fit, Moments};
use rayon::prelude::*;

use crate::graph::{Graph, NONE, Part, Partition, is_sharp};
use crate::probe::{PAIRS, through};
use crate::sites::Sites;
use crate::tuning::{
    CROSSING, DISTINCT, FREE_PROMISE, LEADING_GAIN, MIN_NODES, MIN_WIDTH, NEIGHBOURS, REFIT_GAIN, RESCUE_GAIN,
    RESCUE_NOISE, RESCUE_REGROW, RESCUE_STEP, SHARP_PROMISE, SUPPORT, TOLERANCE,
};

struct Rescuer<'a> {
    sites: &'a Sites,
    partition: &'a mut Partition,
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
pub(crate) fn rescue(sites: &Sites, partition: &mut Partition) {
    let mut rescuer = Rescuer { sites, partition, visits: vec![0; sites.cells.len()], attempt: 0 };
    // Any face has several sites that would propose it.
    let is_asked = |&site: &u32| (site as usize).is_multiple_of(RESCUE_STEP);
    let promise = |site: u32| rescuer.propose(site).map(|(gain, _)| (u32::MAX - gain as u32, site));
    let mut seeds: Vec<(u32, u32)> = sites.nodes().filter(is_asked).filter_map(promise).collect();
    seeds.par_sort_unstable();
    let mut members = Vec::new();
    for (_, seed) in seeds {
        // What has been added since may have taken the gain.
        if let Some((_, trial)) = (rescuer.visits[seed as usize] == 0).then(|| rescuer.propose(seed)).flatten() {
            rescuer.attempt(seed, trial, &mut members);
        }
    }
}

impl Rescuer<'_> {
    /// How much better a site fits a plane on trial than it fits now.
    #[inline]
    fn gain(&self, site: u32, trial: &Trial) -> f64 {
        let cost = |plane: &Fit, noise: f64| (self.sites.distance(site, plane) / noise).min(TOLERANCE).powi(2);
        let now = match self.partition.parts.get(self.partition.labels[site as usize] as usize) {
            None => TOLERANCE.powi(2),
            // Or it would skim the upper half of the noise off a plane.
            Some(part) if dot(part.plane.normal, trial.plane.normal).abs() > DISTINCT => return 0.0,
            Some(part) => cost(&part.plane, part.noise.max(trial.noise)),
        };
        now - cost(&trial.plane, trial.noise)
    }

    /// The best plane through a free site and its free neighbours, and its gain there, if that is promising.
    fn propose(&self, site: u32) -> Option<(f64, Trial)> {
        let (sites, labels) = (self.sites, &self.partition.labels);
        if labels[site as usize] != NONE {
            return None;
        }
        let noise = RESCUE_NOISE * sites.least_noise(site);
        let noise = self.partition.max_distance.map_or(noise, |limit| limit / TOLERANCE);
        let (sharp, around) = (is_sharp(noise, sites.spacing_at(site)), sites.neighbours(site));
        let (mut free, mut count) = ([sites.position(site); NEIGHBOURS + 1], 1);
        for &other in around.iter().filter(|&&other| other != site && labels[other as usize] == NONE) {
            (free[count], count) = (sites.position(other), count + 1);
        }
        let needed = if sharp { SHARP_PROMISE } else { FREE_PROMISE };
        let free = Some(&free[..count]).filter(|_| count as f64 * TOLERANCE.powi(2) > needed)?;
        let gain = |plane: &Fit| -> f64 {
            let squares = free.iter().map(|&point| (TOLERANCE * noise).powi(2) - plane.height(point).powi(2));
            squares.map(|square| square.max(0.0)).sum::<f64>() / (noise * noise)
        };
        let trials = PAIRS.iter().filter_map(|&[a, b]| through([free[0], *free.get(a)?, *free.get(b)?]));
        let (gain, plane) = trials.map(|plane| (gain(&plane), plane)).max_by(|a, b| a.0.total_cmp(&b.0))?;
        (gain > needed).then_some((gain, Trial { plane, noise, sharp }))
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
            let label = self.partition.parts.len() as u32;
            members.iter().for_each(|&site| self.partition.labels[site as usize] = label);
            let spacing = self.sites.spacing_at(seed);
            self.partition.parts.push(Part { moments, plane, count: members.len(), noise: trial.noise, spacing });
        }
    }

    /// Gathers the connected sites that gain, refitting the plane on the way.
    fn spread(&mut self, seed: u32, trial: &mut Trial, members: &mut Vec<u32>) -> Moments {
        let sites = self.sites;
        self.attempt += 1;
        self.visits[seed as usize] = self.attempt;
        members.clear();
        members.push(seed);
        let (mut moments, mut refit_at, mut next) = (sites.moments(seed), MIN_NODES, 0);
        while let Some(&site) = members.get(next) {
            next += 1;
            if site != seed && !self.leads_on(site, trial) {
                continue;
            }
            for &other in sites.neighbours(site) {
                if self.visits[other as usize] != self.attempt && self.gain(other, trial) > 0.0 {
                    self.visits[other as usize] = self.attempt;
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
        let crosses = sites.locals()[site as usize].roughness < 1.0 && sites.agreement(site, &trial.plane) < CROSSING;
        self.gain(site, trial) > LEADING_GAIN
            && !crosses
            && (trial.sharp || sites.neighbours(site).iter().filter(near).count() >= SUPPORT)
    }
}
