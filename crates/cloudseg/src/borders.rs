//! Moves the borders of the parts: over the creases, and to where two planes meet.

use std::hint::select_unpredictable;

use planefit::tasks;
use planefit::vec3::{Vec3, dot};

use crate::blocks;
use crate::contacts::Touches;
use crate::graph::{Around, Graph, NONE, ranks};
use crate::partition::{Part, Partition};
use crate::tuning::{AGREES, BACK, MIN_BRIDGED, RIDGE_DOUBT, SHALLOW, SWEEPS};

/// The touches that are judged together, while their nodes are in the cache.
const RUN: usize = 512;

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
    /// While the block works by itself, the last offer to each node: the label, over four bits for the steps.
    offered: Vec<u32>,
    /// Offers to nodes of other blocks, and from them.
    sent: Vec<Offer>,
    received: Vec<Offer>,
}

impl Front<'_> {
    /// Adds an offer to the block's `own`, or sends it out. Several neighbours make the same, and one is enough.
    #[inline(always)]
    fn make(&mut self, offer: Offer, own: &mut Vec<Offer>) {
        let place = offer.node.wrapping_sub(self.start) as usize;
        let Some(last) = self.offered.get_mut(place) else {
            return if place < self.labels.len() { own } else { &mut self.sent }.push(offer);
        };
        let key = offer.label << 4 | u32::from(offer.steps);
        let is_repeat = ((key ^ *last) >> 4 == 0) & (key >= *last);
        *last = select_unpredictable(is_repeat, *last, key);
        own.push(offer);
        own.truncate(own.len() - usize::from(is_repeat));
    }
}

/// Gives each node at a border to the best plane around it, until none changes. Returns the labels as they were.
///
/// Given `touches`, which may be from before parts were merged or dropped, nodes first ask for their neighbours' parts.
/// Otherwise the parts go to them. That costs more, but also reaches a node whose own neighbours are all on another face.
///
/// Blocks work apart, and exchange offers in their own order, so the threads' order does not matter.
pub(crate) fn settle<G: Graph>(graph: &G, partition: &mut Partition, touches: Option<&Touches>) -> Vec<u32> {
    const { assert!(G::CREASE_STEPS < 15, "an offer's steps must fit four bits") };
    if partition.parts.is_empty() {
        return partition.labels.clone();
    }
    let mut labels = vec![0; graph.len()];
    let judge = Judge { graph, partition };
    let mut fronts = blocks::each_with(graph, &mut labels, |block, start, labels| {
        let (len, [queue, sent, received]) = (labels.len(), Default::default());
        let mut front = Front { start, labels, queue, offered: vec![NONE; len], sent, received };
        front.labels.copy_from_slice(&partition.labels[start as usize..][..len]);
        match touches {
            Some(touches) => judge.ask(&mut front, &touches[block]),
            None => judge.reach_out(&mut front),
        }
        judge.advance(&mut front, Vec::new());
        // Few offers are still to come.
        Front { offered: Vec::new(), ..front }
    });
    loop {
        let sent: Vec<Offer> = fronts.iter_mut().flat_map(|front| front.sent.drain(..)).collect();
        if sent.is_empty() {
            break;
        }
        for offer in sent {
            fronts[graph.blocks().partition_point(|&start| start <= offer.node) - 1].received.push(offer);
        }
        let busy = fronts.iter_mut().map(|front| (std::mem::take(&mut front.received), front));
        let busy = busy.filter(|(received, _)| !received.is_empty());
        tasks::largest_first(busy, |(received, _)| received.len(), |(received, front)| judge.advance(front, received));
    }
    std::mem::replace(&mut partition.labels, labels)
}

impl<G: Graph> Judge<'_, G> {
    fn ask(&self, front: &mut Front<'_>, touches: &[[u32; 2]]) {
        let (graph, old) = (self.graph, &self.partition.labels[..]);
        let mut offers = Vec::new();
        for touches in touches.chunks(RUN) {
            let offer = |&[node, other]: &[u32; 2]| Offer { node, label: old[other as usize], steps: 1, travel: 1 };
            offers.clear();
            offers.extend(touches.iter().map(offer));
            self.judge(front, &mut offers, |Offer { node, label, .. }, part| {
                let mut sources = ranks(Around::of(graph.neighbours(node), old).on(label));
                let is_sure = sources.any(|rank| graph.agreement(graph.neighbours(node)[rank], &part.plane) >= AGREES);
                if is_sure { 1 } else { G::CREASE_STEPS + 1 }
            });
        }
    }

    fn reach_out(&self, front: &mut Front<'_>) {
        let (graph, Partition { labels: old, parts, .. }) = (self.graph, self.partition);
        let (nodes, mut offers) = (front.start..front.start + front.labels.len() as u32, Vec::new());
        for first in nodes.clone().step_by(RUN) {
            for node in first..nodes.end.min(first + RUN as u32) {
                let (near, label) = (graph.neighbours(node), old[node as usize]);
                let Some(part) = parts.get(label as usize) else { continue };
                let around = Around::of(near, old);
                if around.on(label) != around.all() {
                    let steps = if graph.agreement(node, &part.plane) >= AGREES { 1 } else { G::CREASE_STEPS + 1 };
                    for node in ranks(around.all() & !around.on(label)).map(|rank| near[rank]) {
                        front.make(Offer { node, label, steps, travel: 1 }, &mut offers);
                    }
                }
            }
            self.judge(front, &mut offers, |offer, _| offer.steps);
            offers.clear();
        }
    }

    /// Makes these offers, and passes parts on, breadth first, as far as the block's nodes accept them.
    fn advance(&self, front: &mut Front<'_>, mut offers: Vec<Offer>) {
        let mut changed = Vec::new();
        while !(offers.is_empty() && front.queue.is_empty()) {
            std::mem::swap(&mut changed, &mut front.queue);
            for Offer { node, label, steps, travel } in changed.drain(..) {
                let held =
                    |node: u32| front.labels.get(node.wrapping_sub(front.start) as usize).copied().unwrap_or(NONE);
                if held(node) != label || travel >= SWEEPS * G::CREASE_STEPS {
                    continue;
                }
                let (near, around) = (self.graph.neighbours(node), Around::new(self.graph.neighbours(node), held));
                for node in ranks(around.all() & !around.on(label)).map(|rank| near[rank]) {
                    front.make(Offer { node, label, steps: steps + 1, travel: travel + 1 }, &mut offers);
                }
            }
            self.judge(front, &mut offers, |offer, _| offer.steps);
            offers.clear();
        }
    }

    /// Gives the block's nodes to the parts that have the better claim. `steps` is asked only where they matter.
    #[inline(always)]
    fn judge(&self, front: &mut Front<'_>, offers: &mut [Offer], steps: impl Fn(Offer, &Part) -> u8) {
        let (graph, Partition { labels: old, parts, .. }) = (self.graph, self.partition);
        // Most offers fail here, where no branch has to foresee which.
        let mut count = 0;
        for at in 0..offers.len() {
            let offer @ Offer { node, label, .. } = offers[at];
            let part = &parts[(label as usize).min(parts.len() - 1)];
            let is_near = graph.distance(node, &part.plane) <= self.partition.tolerance(part);
            offers[count] = offer;
            // Two parts may each have a claim on the other's node. It does not go back, so that borders come to rest.
            count += usize::from(is_near & (label != NONE) & (label != old[node as usize]));
        }
        offers[..count].iter().for_each(|offer| graph.prefetch(offer.node));
        for &offer in &offers[..count] {
            let (Offer { node, label, .. }, part) = (offer, &parts[offer.label as usize]);
            let holder = &mut front.labels[(node - front.start) as usize];
            if *holder == label || parts.get(*holder as usize).is_some_and(|old| !self.beats(node, part, old)) {
                continue;
            }
            let agreement = graph.agreement(node, &part.plane);
            let steps = if agreement >= AGREES { 0 } else { steps(offer, part) };
            if steps <= G::CREASE_STEPS && agreement > BACK {
                *holder = label;
                front.queue.push(Offer { steps, ..offer });
            }
        }
    }

    /// Whether `new` has a better claim on a node than `old`.
    #[inline(always)]
    fn beats(&self, node: u32, new: &Part, old: &Part) -> bool {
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
            self.graph.distance(node, &new.plane) < held_at
        }
    }
}
