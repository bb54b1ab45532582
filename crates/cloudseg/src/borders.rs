//! Moves the borders of the parts: over the creases, and to where two planes meet.

use planefit::vec3::{Vec3, dot};
use rayon::prelude::*;

use crate::graph::{Graph, NONE, Partition};
use crate::tuning::{BACK, MIN_BRIDGED, SHALLOW, SMOOTH, SWEEPS};

struct Judge<'a, G> {
    graph: &'a G,
    partition: &'a Partition,
    /// For each labelled node, the steps to one whose normal agrees with its plane. Limiting them
    /// keeps a plane from creeping along a slice of a wall or a tree.
    steps: &'a [u8],
}

/// Gives each node at a border to the best plane around it, until none changes.
///
/// A sweep reads only the labels of the sweep before, so the threads' order does not matter.
pub(crate) fn settle<G: Graph>(graph: &G, partition: &mut Partition) {
    let labels = &partition.labels;
    let first_steps = |node: u32| match labels[node as usize] {
        label if label != NONE && graph.agreement(node, &partition.parts[label as usize].plane) >= SMOOTH => 0,
        _ => G::CREASE_STEPS,
    };
    let mut steps: Vec<u8> = graph.nodes().map(first_steps).collect();
    let at_border = |&node: &u32| {
        let foreign = |label: u32| label != NONE && label != labels[node as usize];
        graph.neighbours(node).iter().any(|&other| foreign(labels[other as usize]))
    };
    let mut active: Vec<u32> = graph.nodes().filter(at_border).collect();
    let mut queued = vec![0; steps.len()];
    for sweep in 1..=SWEEPS * G::CREASE_STEPS {
        let judge = Judge { graph, partition, steps: &steps };
        let changes: Vec<_> = active.par_iter().with_min_len(256).filter_map(|&node| judge.change(node)).collect();
        active.clear();
        for (node, label, step) in changes {
            (partition.labels[node as usize], steps[node as usize]) = (label, step);
            let around = graph.neighbours(node).iter();
            active.extend(around.filter(|&&other| std::mem::replace(&mut queued[other as usize], sweep) != sweep));
        }
    }
}

impl<G: Graph> Judge<'_, G> {
    /// The node with its new label and steps, if a neighbour's part suits it better than its own.
    fn change(&self, node: u32) -> Option<(u32, u32, u8)> {
        let own = self.partition.labels[node as usize];
        let (mut best, mut best_steps, mut refused) = (own, 0, NONE);
        for &other in self.graph.neighbours(node) {
            let label = self.partition.labels[other as usize];
            if label == NONE || label == own || label == best || label == refused {
                continue;
            }
            let part = &self.partition.parts[label as usize];
            let agreement = self.graph.agreement(node, &part.plane);
            let steps = if agreement >= SMOOTH { 0 } else { self.steps[other as usize] + 1 };
            if steps > G::CREASE_STEPS {
                continue;
            }
            let distance = self.graph.distance(node, &part.plane);
            let fits = agreement > BACK && distance <= self.partition.tolerance(part);
            if fits && (best == NONE || self.beats(node, label, distance, best)) {
                (best, best_steps) = (label, steps);
            } else {
                refused = label;
            }
        }
        (best != own).then_some((node, best, best_steps))
    }

    /// Whether `label`, whose plane is `distance` from the node, has a better claim than `holder`.
    fn beats(&self, node: u32, label: u32, distance: f64, holder: u32) -> bool {
        let (new, old) = (&self.partition.parts[label as usize], &self.partition.parts[holder as usize]);
        let (held_at, cosine) = (self.graph.distance(node, &old.plane), dot(new.plane.normal, old.plane.normal));
        // Near a shallow ridge, noise decides which plane is nearer. The difference of the two heights is
        // free of it, and changes sign where the planes intersect.
        let side = |point: Vec3| new.plane.height(point) - cosine.signum() * old.plane.height(point);
        let (home, away) = (side(new.plane.centre), side(old.plane.centre));
        let ridge = cosine.abs() > SHALLOW && home * away < 0.0 && home.abs().min(away.abs()) > new.noise;
        let is_tie = !G::FACES && new.is_sharp() && held_at <= self.partition.tolerance(old);
        if is_tie {
            // A point on the very edge is of more use to the smaller face.
            new.count < old.count && new.count >= MIN_BRIDGED
        } else if ridge && held_at <= self.partition.tolerance(old) {
            side(self.graph.position(node)) * home > 0.0
        } else {
            distance < held_at
        }
    }
}
