//! Which parts touch, and where.

use planefit::vec3::{Vec3, add, scale};
use rayon::prelude::*;

use crate::graph::{Around, Graph, NONE};

/// The pairs of parts that a task remembers having met. Nodes come in spatial order, so a few are enough.
const RECENT: usize = 256;

/// The border between two parts.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Contact {
    /// The lower label first.
    pub parts: [usize; 2],
    /// The nodes on either side of it.
    pub count: usize,
    pub centre: Vec3,
}

/// For each block, pairs of one of its nodes and that node's nearest neighbour on each other part.
pub(crate) type Touches = Vec<Vec<[u32; 2]>>;

/// Every contact, in the order of its parts, and where nodes touch parts.
pub(crate) fn contacts(graph: &impl Graph, labels: &[u32]) -> (Vec<Contact>, Touches) {
    let in_block = |ends: &[u32]| {
        let touches = touches(graph, labels, ends[0]..ends[1]);
        (sums(graph, labels, &touches), touches)
    };
    let (found, touches): (Vec<_>, Vec<_>) = graph.blocks().par_windows(2).with_max_len(1).map(in_block).unzip();
    let mut found = found.concat();
    // The blocks' runs are in order already, which the stable sort makes use of.
    found.sort_by_key(|contact| contact.parts);
    let centred = |sum: Contact| Contact { centre: scale(sum.centre, 0.5 / sum.count as f64), ..sum };
    (joined(found).into_iter().map(centred).collect(), touches)
}

fn touches(graph: &impl Graph, labels: &[u32], nodes: std::ops::Range<u32>) -> Vec<[u32; 2]> {
    const RUN: usize = 256;
    let mut touches = Vec::with_capacity(nodes.len() / 2);
    // Nodes, and their neighbours on parts that are not yet listed. No branch could foresee which nodes have any.
    let mut open = [(0, 0); RUN];
    for first in nodes.clone().step_by(RUN) {
        let mut count = 0;
        for node in first..nodes.end.min(first + RUN as u32) {
            let around = Around::of(graph.neighbours(node), labels);
            let others = around.all() & !(around.on(labels[node as usize]) | around.on(NONE));
            open[count % RUN] = (node, others);
            count += usize::from(others != 0);
        }
        while count > 0 {
            for at in 0..std::mem::take(&mut count) {
                let ((node, others), near) = (open[at], graph.neighbours(open[at].0));
                let other = near[others.trailing_zeros() as usize];
                touches.push([node, other]);
                let others = others & !Around::of(near, labels).on(labels[other as usize]);
                open[count % RUN] = (node, others);
                count += usize::from(others != 0);
            }
        }
    }
    touches
}

/// The contacts among some touches, with the sum of both ends of each touch for a centre.
fn sums(graph: &impl Graph, labels: &[u32], touches: &[[u32; 2]]) -> Vec<Contact> {
    let (mut found, mut recent) = (Vec::<Contact>::new(), [usize::MAX; RECENT]);
    for &[node, other] in touches {
        let (own, label) = (labels[node as usize], labels[other as usize]);
        let parts = [own.min(label) as usize, own.max(label) as usize];
        let ends = add(graph.position(node), graph.position(other));
        let place = &mut recent[parts[0].wrapping_mul(31).wrapping_add(parts[1]) % RECENT];
        match found.get_mut(*place).filter(|contact| contact.parts == parts) {
            Some(contact) => (contact.count, contact.centre) = (contact.count + 1, add(contact.centre, ends)),
            None => {
                *place = found.len();
                found.push(Contact { parts, count: 1, centre: ends });
            }
        }
    }
    found.retain(|contact| contact.parts[1] != NONE as usize);
    found.sort_by_key(|contact| contact.parts);
    joined(found)
}

/// Adds up the sums that follow each other and are of one pair of parts.
fn joined(mut sums: Vec<Contact>) -> Vec<Contact> {
    sums.dedup_by(|next, kept| {
        let is_same = next.parts == kept.parts;
        if is_same {
            (kept.count, kept.centre) = (kept.count + next.count, add(kept.centre, next.centre));
        }
        is_same
    });
    sums
}
