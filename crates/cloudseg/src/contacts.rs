//! Which parts touch, and where.

use planefit::vec3::{Vec3, add, scale};

use crate::blocks;
use crate::graph::{Around, Graph, NONE};
use crate::tally::Tally;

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

/// Every contact, in the order of its parts, and where nodes touch parts. Free nodes count only if `with_free`.
pub(crate) fn contacts(graph: &impl Graph, labels: &[u32], with_free: bool) -> (Vec<Contact>, Touches) {
    let in_block = |_, nodes| {
        let touches = touches(graph, labels, nodes, with_free);
        (sums(graph, labels, &touches), touches)
    };
    let (found, touches): (Vec<_>, Vec<_>) = blocks::each(graph, in_block).into_iter().unzip();
    let found = found.concat();
    let centred = |sum: Contact| Contact { centre: scale(sum.centre, 0.5 / sum.count as f64), ..sum };
    (joined(found).into_iter().map(centred).collect(), touches)
}

fn touches<G: Graph>(graph: &G, labels: &[u32], nodes: std::ops::Range<u32>, with_free: bool) -> Vec<[u32; 2]> {
    const RUN: usize = 128;
    let mut touches = Vec::with_capacity(nodes.len() / 2);
    // Nodes, and their neighbours on parts that are not yet listed. No branch could foresee which nodes have any.
    let mut open = [(0, 0, Around::default()); RUN];
    for first in nodes.clone().step_by(RUN) {
        let (mut asked, mut count) = ([0; RUN], 0);
        for (node, &own) in (first..).zip(&labels[first as usize..nodes.end.min(first + RUN as u32) as usize]) {
            // Few triangles are at a border, and it takes only three labels to tell.
            let differing =
                || graph.neighbours(node).iter().fold(0, |bits, &other| bits | (labels[other as usize] ^ own));
            let may_touch = !G::FACES || differing() != 0;
            asked[count % RUN] = node;
            count += usize::from(may_touch & (with_free | (own != NONE)));
        }
        for &node in &asked[..std::mem::take(&mut count)] {
            let around = Around::of(graph.neighbours(node), labels);
            let others = around.besides(labels[node as usize]);
            open[count % RUN] = (node, others, around);
            count += usize::from(others != 0);
        }
        while count > 0 {
            for at in 0..std::mem::take(&mut count) {
                let (node, others, around) = open[at];
                let rank = others.trailing_zeros() as usize;
                touches.push([node, graph.neighbours(node)[rank]]);
                let others = others & !around.on(around.label(rank));
                open[count % RUN] = (node, others, around);
                count += usize::from(others != 0);
            }
        }
    }
    touches.shrink_to_fit();
    touches
}

/// The contacts among some touches, with the sum of both ends of each touch for a centre.
fn sums(graph: &impl Graph, labels: &[u32], touches: &[[u32; 2]]) -> Vec<Contact> {
    let mut sums = Tally::<(usize, Vec3)>::new();
    for &[node, other] in touches {
        let (own, label) = (labels[node as usize], labels[other as usize]);
        let (count, sum) = sums.entry(u64::from(own.min(label)) << 32 | u64::from(own.max(label)));
        (*count, *sum) = (*count + 1, add(*sum, add(graph.position(node), graph.position(other))));
    }
    let between_parts = sums.entries.into_iter().filter(|entry| entry.0 as u32 != NONE);
    let contact = |(key, (count, centre)): (u64, _)| Contact {
        parts: [(key >> 32) as usize, key as u32 as usize],
        count,
        centre,
    };
    joined(between_parts.map(contact).collect())
}

/// One sum for each pair of parts, in their order. The stable sort makes use of runs that are in order already.
fn joined(mut sums: Vec<Contact>) -> Vec<Contact> {
    sums.sort_by_key(|contact| contact.parts);
    sums.dedup_by(|next, kept| {
        let is_same = next.parts == kept.parts;
        if is_same {
            (kept.count, kept.centre) = (kept.count + next.count, add(kept.centre, next.centre));
        }
        is_same
    });
    sums
}
