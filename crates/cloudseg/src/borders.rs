//! Moves the borders of the parts: over the creases, and to where two planes meet.

use planefit::vec3::{Vec3, dot};
use rayon::prelude::*;

use crate::blocks;
use crate::graph::{Graph, NONE, ranks};
use crate::partition::{Part, Partition};
use crate::tuning::{AGREES, BACK, MIN_BRIDGED, RIDGE_DOUBT, SHALLOW, SWEEPS};

struct Judge<'a, G> {
    graph: &'a G,
    partition: &'a Partition,
}

/// A part that has reached a node.
#[derive(Clone, Copy)]
struct Offer {
    node: u32,
    label: u32,
    /// The steps from a node whose normal agrees with the plane. Limiting them keeps a plane from creeping along a
    /// slice of a wall or a tree.
    steps: u8,
    /// The steps from where the border was.
    travel: u8,
}

/// The moving borders of one block.
struct Front<'a> {
    start: u32,
    labels: &'a mut [u32],
    /// The nodes that have changed and not yet passed their part on.
    queue: Vec<Offer>,
    /// The last part that did not fit each node. Once the block has come to rest, it is not worth its memory.
    refused: Vec<u32>,
    /// Offers to nodes of other blocks, and from them.
    sent: Vec<Offer>,
    received: Vec<Offer>,
}

/// Gives each node at a border to the best plane around it, until none changes. Returns the labels as they were.
/// `outside` marks, for each node, at least those of its neighbours that are not on its part.
///
/// Blocks work apart, and exchange offers in their own order, so the threads' order does not matter.
pub(crate) fn settle<G: Graph>(graph: &G, partition: &mut Partition, outside: &[u16]) -> Vec<u32> {
    let mut labels = partition.labels.clone();
    let judge = Judge { graph, partition };
    let blocks = blocks::split(graph, &mut labels);
    let mut fronts: Vec<_> = blocks.map(|(start, labels)| judge.begin(start, labels, outside)).collect();
    loop {
        let sent: Vec<Offer> = fronts.iter_mut().flat_map(|front| front.sent.drain(..)).collect();
        if sent.is_empty() {
            break;
        }
        for offer in sent {
            fronts[graph.blocks().partition_point(|&start| start <= offer.node) - 1].received.push(offer);
        }
        fronts.par_iter_mut().with_min_len(4).for_each(|front| judge.advance(front));
    }
    std::mem::replace(&mut partition.labels, labels)
}

impl<G: Graph> Judge<'_, G> {
    fn begin<'a>(&self, start: u32, labels: &'a mut [u32], outside: &[u16]) -> Front<'a> {
        let (nodes, refused) = (start..start + labels.len() as u32, vec![NONE; labels.len()]);
        let mut front = Front { start, labels, queue: Vec::new(), refused, sent: Vec::new(), received: Vec::new() };
        for node in nodes.filter(|&node| outside[node as usize] != 0) {
            let label = self.partition.labels[node as usize];
            if let Some(part) = self.partition.parts.get(label as usize) {
                let steps = if self.graph.agreement(node, &part.plane) >= AGREES { 0 } else { G::CREASE_STEPS };
                self.pass_on(&mut front, Offer { node, label, steps, travel: 0 }, outside[node as usize].into());
            }
        }
        self.advance(&mut front);
        Front { refused: Vec::new(), ..front }
    }

    /// Passes parts on, breadth first, as far as the block's nodes accept them.
    fn advance(&self, front: &mut Front<'_>) {
        for offer in std::mem::take(&mut front.received) {
            self.offer(front, offer, &self.partition.parts[offer.label as usize]);
        }
        let mut next = 0;
        while let Some(&taken) = front.queue.get(next) {
            next += 1;
            let differs = |node: u32| front.labels.get(node.wrapping_sub(front.start) as usize) != Some(&taken.label);
            if !differs(taken.node) && taken.travel < SWEEPS * G::CREASE_STEPS {
                self.pass_on(front, taken, self.graph.which(taken.node, differs));
            }
        }
        front.queue = Vec::new();
    }

    /// Offers a node's part to the neighbours that are marked.
    #[inline(always)]
    fn pass_on(&self, front: &mut Front<'_>, Offer { node, label, steps, travel }: Offer, marked: u32) {
        let (part, around) = (&self.partition.parts[label as usize], self.graph.neighbours(node));
        for rank in ranks(marked) {
            self.offer(front, Offer { node: around[rank], label, steps: steps + 1, travel: travel + 1 }, part);
        }
    }

    #[inline(always)]
    fn offer(&self, front: &mut Front<'_>, offer: Offer, part: &Part) {
        let (Offer { node, label, .. }, place) = (offer, offer.node.wrapping_sub(front.start) as usize);
        let Some(&holder) = front.labels.get(place) else { return front.sent.push(offer) };
        if (holder == label) | (front.refused.get(place) == Some(&label)) {
            return;
        }
        let (distance, held_by) = (self.graph.distance(node, &part.plane), self.partition.parts.get(holder as usize));
        // Two parts may each have a claim on the other's node. It does not go back, so that the borders come to rest.
        let wins = |old: &Part| self.partition.labels[node as usize] != label && self.beats(node, part, distance, old);
        if distance > self.partition.tolerance(part) || !held_by.is_none_or(wins) {
            front.refused.get_mut(place).into_iter().for_each(|refused| *refused = label);
            return;
        }
        let agreement = self.graph.agreement(node, &part.plane);
        let steps = if agreement >= AGREES { 0 } else { offer.steps };
        if steps <= G::CREASE_STEPS && agreement > BACK {
            front.labels[place] = label;
            front.queue.push(Offer { steps, ..offer });
        }
    }

    /// Whether `new`, whose plane is `distance` from the node, has a better claim than `old`.
    #[inline(always)]
    fn beats(&self, node: u32, new: &Part, distance: f64, old: &Part) -> bool {
        let (held_at, cosine) = (self.graph.distance(node, &old.plane), dot(new.plane.normal, old.plane.normal));
        // Near a shallow ridge, noise decides which plane is nearer. The difference of the two heights is
        // free of it, and changes sign where the planes intersect.
        let side = |point: Vec3| new.plane.height(point) - cosine.signum() * old.plane.height(point);
        let (home, away) = (side(new.plane.centre), side(old.plane.centre));
        let ridge = cosine.abs() > SHALLOW && home * away < 0.0 && home.abs().min(away.abs()) > new.noise;
        // The line is only as good as the two planes, and next to it the node's own height says more.
        let variance = |part: &Part| part.noise * part.noise / part.count as f64;
        let is_sure = |side: f64| side * side > RIDGE_DOUBT.powi(2) * (variance(new) + variance(old));
        let is_tie = !G::FACES && new.is_sharp() && held_at <= self.partition.tolerance(old);
        if is_tie {
            // A point on the very edge is of more use to the smaller face.
            new.count < old.count && new.count >= MIN_BRIDGED
        } else if ridge && held_at <= self.partition.tolerance(old) && is_sure(side(self.graph.position(node))) {
            side(self.graph.position(node)) * home > 0.0
        } else {
            distance < held_at
        }
    }
}
