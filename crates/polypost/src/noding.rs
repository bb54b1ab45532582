//! Cuts rings wherever they meet, until they meet only in identical vertices.
//!
//! A vertex closer to an edge than the *clearance* is put into that edge, and vertices closer than
//! twice the clearance are merged. What remains is so far from any tie that plain floating point
//! decides every later question correctly, and rounding the result cannot make it cross.

use crate::contacts::{Contact, Probe, clearance};
use crate::cuts::{Cuts, Nodes};
use crate::plane::{Bounds, left_to_right, precedes};
use crate::rings::Rings;
use crate::tree::Tree;

/// Rounds after which the clearance doubles with each, which must end any knot of near misses.
const PATIENCE: usize = 12;

/// Rings that meet only in identical vertices, the nodes.
pub(crate) struct Noded {
    pub rings: Rings,
    /// What each ring adds to the winding number on its left.
    pub weights: Vec<i64>,
    pub nodes: Nodes,
    pub bounds: Bounds,
    /// The tree of `rings`, if they were searched as they now stand and so have their clearance.
    pub tree: Option<Tree>,
    /// Whether any vertex was added or moved.
    pub changed: bool,
    /// Whether the rings meet at all.
    pub touch: bool,
}

/// How far noding goes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rigour {
    /// Stop once the topology is certain, although new vertices may lack clearance. This saves
    /// searching the many pieces that an overlay is about to discard.
    Topology,
    /// Go on until a search finds nothing to mend.
    Clearance,
}

pub(crate) fn node(mut rings: Rings, mut weights: Vec<i64>, rigour: Rigour) -> Noded {
    let bounds = rings.bounds();
    let mut clearance = clearance(bounds);
    let mut round = 0;
    loop {
        let tree = Tree::new(&rings, bounds, clearance);
        let probe = Probe::new(&rings, clearance);
        let mut contacts = tree.pairs(|i, j, found| probe.edges(i, j, found));
        probe.corners(&rings, &mut contacts);
        let touch = !contacts.is_empty();
        if contacts.iter().all(|contact| matches!(contact, Contact::Touch(..))) {
            let nodes = Nodes::new(&rings, &contacts);
            return Noded { rings, weights, nodes, bounds, tree: Some(tree), changed: round > 0, touch };
        }

        // Merging may part vertices that touched, so then the touches are out of date.
        let merged = merge_near_vertices(&mut rings, &contacts);
        let nodes = Nodes::new(&rings, if merged { &[] } else { &contacts });
        let mut cuts = Cuts::new(&rings, &contacts, nodes);
        cuts.weld(2.0 * clearance);
        // An error across two edges slides their crossing along them by that error over the sine.
        let slide = (cuts.drift + f64::EPSILON * bounds.reach()) / least_sine(&contacts);
        let nodes;
        (rings, nodes) = cuts.apply(&rings);
        if rigour == Rigour::Topology && !merged && 8.0 * slide < clearance {
            return Noded { rings, weights, nodes, bounds, tree: None, changed: true, touch };
        }

        (rings, weights) = drop_repeats(&rings, &weights);
        round += 1;
        if round > PATIENCE {
            clearance *= 2.0;
        }
    }
}

/// The sine of the shallowest crossing, and no more than a tenth.
fn least_sine(contacts: &[Contact]) -> f64 {
    contacts.iter().fold(0.1, |least, contact| match *contact {
        Contact::Cross { sine, .. } if sine < least => sine,
        _ => least,
    })
}

/// Moves each vertex onto the leftmost near one that stays. A vertex that has moved attracts no
/// other, or a densely sampled curve would be drawn into one point. Returns whether any moved.
fn merge_near_vertices(rings: &mut Rings, contacts: &[Contact]) -> bool {
    let points = &mut rings.points;
    let mut moves: Vec<(usize, usize)> = (contacts.iter())
        .filter_map(|contact| match *contact {
            Contact::Near(a, b) => Some(if precedes(points[a], points[b]) { (a, b) } else { (b, a) }),
            _ => None,
        })
        .collect();
    if moves.is_empty() {
        return false;
    }
    moves.sort_by(|a, b| left_to_right(points[a.0], points[b.0]));
    let mut moved = vec![false; points.len()];
    for (target, vertex) in moves {
        if !moved[target] && !moved[vertex] {
            (points[vertex], moved[vertex]) = (points[target], true);
        }
    }
    for ring in 0..rings.len() {
        let edges = rings.edges(ring);
        rings.points[edges.end] = rings.points[edges.start];
    }
    true
}

/// Removes the edges of no length that merging leaves, and the rings that it collapsed.
fn drop_repeats(rings: &Rings, weights: &[i64]) -> (Rings, Vec<i64>) {
    let (mut kept, mut kept_weights) = (Rings::with_capacity(rings.points.len()), Vec::new());
    for (ring, &weight) in rings.iter().zip(weights) {
        kept.points.extend_from_slice(ring);
        if kept.close() {
            kept_weights.push(weight);
        }
    }
    (kept, kept_weights)
}
