//! Which parts touch, and where.

use planefit::vec3::{Vec3, add, scale};
use rayon::prelude::*;

use crate::graph::{CHUNK, Graph, NONE, ranks};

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

/// Every contact, in the order of its parts; and for each node on a part, [which](Graph::which) neighbours are not.
pub(crate) fn contacts(graph: &impl Graph, labels: &[u32]) -> (Vec<Contact>, Vec<u16>) {
    // Until the end, a centre is the sum of both ends of each link.
    let in_chunk = |(chunk, outside): (usize, &mut [u16])| {
        let (mut found, mut recent) = (Vec::<Contact>::new(), [usize::MAX; RECENT]);
        for (node, outside) in (chunk * CHUNK..).zip(outside).filter(|(node, _)| labels[*node] != NONE) {
            let (own, mut last) = (labels[node], NONE);
            *outside = graph.which(node as u32, |other| labels[other as usize] != own) as u16;
            for other in ranks((*outside).into()).map(|rank| graph.neighbours(node as u32)[rank]) {
                let label = labels[other as usize];
                if label == NONE || std::mem::replace(&mut last, label) == label {
                    continue;
                }
                let parts = [labels[node].min(label) as usize, labels[node].max(label) as usize];
                let ends = add(graph.position(node as u32), graph.position(other));
                let place = &mut recent[(parts[0] * 31 + parts[1]) % RECENT];
                match found.get_mut(*place).filter(|contact| contact.parts == parts) {
                    Some(contact) => (contact.count, contact.centre) = (contact.count + 1, add(contact.centre, ends)),
                    None => {
                        *place = found.len();
                        found.push(Contact { parts, count: 1, centre: ends });
                    }
                }
            }
        }
        found
    };
    let mut outside = vec![0; labels.len()];
    let found = outside.par_chunks_mut(CHUNK).enumerate().map(in_chunk).collect::<Vec<_>>().concat();
    let mut order: Vec<_> = (0..).zip(&found).map(|(at, one)| (one.parts.map(|part| part as u32), at)).collect();
    order.sort_unstable_by_key(|&([a, b], at): &(_, u32)| u128::from(a) << 64 | u128::from(b) << 32 | u128::from(at));
    let join = |run: &[([u32; 2], u32)]| {
        let run = run.iter().map(|&(_, at)| found[at as usize]);
        let sum = run.reduce(|a, b| Contact { count: a.count + b.count, centre: add(a.centre, b.centre), ..a })?;
        Some(Contact { centre: scale(sum.centre, 0.5 / sum.count as f64), ..sum })
    };
    (order.chunk_by(|a, b| a.0 == b.0).filter_map(join).collect(), outside)
}
