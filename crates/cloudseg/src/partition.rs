//! The state of a segmentation: the parts, and each node's.

use std::ops::Index;

use planefit::tasks::Awake;
use planefit::{Fit, Moments};
use rayon::prelude::*;
use wide::u32x4;

use crate::blocks;
use crate::graph::{CHUNK, Graph, NONE, ranks};
use crate::tally::Tally;
use crate::tuning::{BAND_ASPECT, NARROW_SHARE, NEIGHBOURS, SHARP};

/// A segment in the making.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Part {
    pub moments: Moments,
    pub plane: Fit,
    /// Its nodes; 0 once it is merged into another or dropped.
    pub count: usize,
    /// The mean noise at the nodes from which it grew.
    pub noise: f64,
    /// The mean distance between them.
    pub spacing: f64,
}

impl Part {
    pub fn is_sharp(&self) -> bool {
        is_sharp(self.noise, self.spacing)
    }

    /// How many sites lie abreast, were the part a straight band.
    pub fn rows(&self) -> f64 {
        // An even spread is √12 standard deviations long.
        self.count as f64 * self.spacing / (12f64.sqrt() * self.plane.length)
    }

    /// Whether it is a long band with fewer sites abreast than these.
    pub fn is_band(&self, rows: f64) -> bool {
        self.rows() < rows && self.plane.length > BAND_ASPECT * self.rows() * self.spacing
    }
}

/// Whether the noise is so far under the spacing that hardly a point lies on a plane by chance.
#[inline]
pub(crate) fn is_sharp(noise: f64, spacing: f64) -> bool {
    noise < SHARP * spacing
}

/// The parts, and each node's.
#[derive(Clone)]
pub(crate) struct Partition {
    pub labels: Vec<u32>,
    pub parts: Vec<Part>,
    /// The user's tolerance.
    pub max_distance: Option<f64>,
    /// Otherwise, the tolerance in σ.
    pub sigmas: f64,
}

impl Partition {
    /// How far from a part's plane a node may be to join it.
    #[inline]
    pub fn tolerance(&self, part: &Part) -> f64 {
        self.max_distance.unwrap_or(self.sigmas * part.noise)
    }

    /// Whether many of the neighbours of a part's sites are on other parts, as on a narrow face or a thin thing.
    pub fn is_narrow(&self, graph: &impl Graph, members: &[u32]) -> bool {
        let own_around = |&site: &u32| {
            let is_own = |&&other: &&u32| self.labels[other as usize] == self.labels[site as usize];
            graph.neighbours(site).iter().filter(is_own).count()
        };
        (members.iter().map(own_around).sum::<usize>() as f64) < NARROW_SHARE * (NEIGHBOURS * members.len()) as f64
    }

    /// The parts' counts must be up to date.
    pub fn members(&self) -> Members {
        let mut starts = vec![0];
        self.parts.iter().for_each(|part| starts.push(starts[starts.len() - 1] + part.count as u32));
        // The free nodes go last, which spares a branch.
        let (mut next, mut nodes) = (starts.clone(), vec![0; self.labels.len()]);
        next.rotate_right(1);
        for (node, &label) in self.labels.iter().enumerate() {
            let next = &mut next[label.wrapping_add(1) as usize];
            nodes[*next as usize] = node as u32;
            *next += 1;
        }
        Members { starts, nodes }
    }

    /// Fits the parts again whose nodes have changed since they had the labels `before`. There were `known` parts then.
    pub fn refit(&mut self, graph: &impl Graph, before: &[u32], known: usize) {
        self.parts[known..].iter_mut().for_each(|part| (part.moments, part.count) = (Moments::default(), 0));
        let gains = blocks::each(graph, |_, nodes| {
            let (span, mut gains) = (nodes.start as usize..nodes.end as usize, Tally::<(Moments, isize)>::new());
            let (before, after) = (&before[span.clone()], &self.labels[span]);
            each_change(before, after, |at| {
                let (moments, lost) = (graph.moments(nodes.start + at as u32), gains.entry(before[at].into()));
                *lost = (lost.0 - moments, lost.1 - 1);
                let won = gains.entry(after[at].into());
                *won = (won.0 + moments, won.1 + 1);
            });
            gains.entries
        });
        let mut changed = vec![false; self.parts.len()];
        for (label, (moments, count)) in gains.into_iter().flatten().filter(|entry| entry.0 != NONE.into()) {
            let part = &mut self.parts[label as usize];
            (part.moments, part.count) = (part.moments + moments, part.count.wrapping_add_signed(count));
            changed[label as usize] = true;
        }
        let parts = self.parts.par_iter_mut().zip(changed).with_min_len(256).awake();
        parts.filter(|(_, changed)| *changed).for_each(|(part, _)| {
            part.plane = if part.count > 0 { part.moments.fit(part.plane.normal) } else { Fit::default() };
        });
    }

    /// Empties the parts that `doomed` marks, and returns how many of them had nodes. The labels stay.
    pub fn empty(&mut self, doomed: &[bool]) -> usize {
        let parts = self.parts.iter_mut().zip(doomed).filter(|(part, doomed)| **doomed && part.count > 0);
        parts.map(|(part, _)| part.count = 0).count()
    }

    /// For each part, the one of `owners` that it has gone into, or [`NONE`] if that is empty.
    pub fn living(&self, owners: &[u32]) -> Vec<u32> {
        owners.iter().map(|&owner| if self.parts[owner as usize].count > 0 { owner } else { NONE }).collect()
    }

    pub fn relabel(&mut self, new: impl Fn(u32) -> u32) {
        // With a first entry for the free nodes, the loop has no branch.
        let table: Vec<u32> = [NONE].into_iter().chain((0..self.parts.len() as u32).map(new)).collect();
        self.labels.par_chunks_mut(8 * CHUNK).awake().for_each(|labels| look_up(labels, &table));
    }
}

fn look_up(labels: &mut [u32], table: &[u32]) {
    let (fours, rest) = labels.as_chunks_mut::<4>();
    let new = |label: u32| table[label.wrapping_add(1) as usize];
    fours.iter_mut().for_each(|four| *four = four.map(new));
    rest.iter_mut().for_each(|label| *label = new(*label));
}

/// Visits each place at which two runs of labels differ, which are few.
#[inline(always)]
fn each_change(before: &[u32], after: &[u32], mut visit: impl FnMut(usize)) {
    let (old, new) = (before.as_chunks::<32>().0, after.as_chunks::<32>().0);
    for (run, (old, new)) in old.iter().zip(new).enumerate() {
        let fours = old.as_chunks().0.iter().zip(new.as_chunks().0).rev();
        let same =
            fours.fold(0, |same, (&old, &new)| same << 4 | u32x4::from(old).simd_eq(u32x4::from(new)).to_bitmask());
        ranks(!same).for_each(|rank| visit(32 * run + rank));
    }
    (32 * old.len()..before.len()).filter(|&at| before[at] != after[at]).for_each(visit);
}

/// The nodes of each part.
pub(crate) struct Members {
    starts: Vec<u32>,
    nodes: Vec<u32>,
}

impl Members {
    /// The same after each part has gone into its owner, or was dropped if that is [`NONE`].
    pub fn merged(self, owners: &[u32]) -> Self {
        let kept = || owners.iter().enumerate().filter(|(_, owner)| **owner != NONE);
        let mut starts = vec![0; self.starts.len()];
        kept().for_each(|(part, &owner)| starts[owner as usize + 1] += self[part].len() as u32);
        (1..starts.len()).for_each(|part| starts[part] += starts[part - 1]);
        let (mut next, mut nodes) = (starts.clone(), vec![0; starts[starts.len() - 1] as usize]);
        for (part, &owner) in kept().filter(|(part, _)| !self[*part].is_empty()) {
            nodes[next[owner as usize] as usize..][..self[part].len()].copy_from_slice(&self[part]);
            next[owner as usize] += self[part].len() as u32;
        }
        Self { starts, nodes }
    }

    pub fn par_iter(&self) -> impl IndexedParallelIterator<Item = &[u32]> {
        (0..self.starts.len() - 1).into_par_iter().with_max_len(64).map(|label| &self[label])
    }
}

impl Index<usize> for Members {
    type Output = [u32];

    fn index(&self, label: usize) -> &[u32] {
        &self.nodes[self.starts[label] as usize..self.starts[label + 1] as usize]
    }
}

#[test]
fn changes_are_those_of_a_plain_loop() {
    let [before, after] = [7, 11].map(|step: u32| Vec::from_iter((0..150).map(|at| (at * at / step % 3) << (at % 32))));
    let mut found = Vec::new();
    each_change(&before, &after, |at| found.push(at));
    assert_eq!(found, Vec::from_iter((0..150).filter(|&at| before[at] != after[at])));
}
