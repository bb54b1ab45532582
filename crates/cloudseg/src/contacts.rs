//! Which parts touch, and where.

use planefit::vec3::{Vec3, add, scale};
use rayon::prelude::*;

use crate::graph::{Graph, NONE};

/// The border between two parts.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Contact {
    /// The lower label first.
    pub parts: [usize; 2],
    /// The nodes on either side of it.
    pub count: usize,
    pub centre: Vec3,
}

/// Every contact, in the order of its parts.
pub(crate) fn contacts(graph: &impl Graph, labels: &[u32]) -> Vec<Contact> {
    let collect = |mut links: Vec<[u32; 4]>, node: u32| {
        let (own, start) = (labels[node as usize], links.len());
        if own != NONE {
            for &other in graph.neighbours(node) {
                let label = labels[other as usize];
                if label != own && label != NONE && !links[start..].iter().any(|link| link[..2].contains(&label)) {
                    links.push(if own < label { [own, label, node, other] } else { [label, own, other, node] });
                }
            }
        }
        links
    };
    let mut links: Vec<[u32; 4]> = graph.nodes().fold(Vec::new, collect).flatten_iter().collect();
    // Stable, so that the sums below do not depend on the threads.
    links.par_sort_by_key(|link| u64::from(link[0]) << 32 | u64::from(link[1]));
    let summarise = |links: &[[u32; 4]]| {
        let sum = |end: usize| links.iter().fold([0.0; 3], |sum, link| add(sum, graph.position(link[end])));
        let (first, second) = (sum(2), sum(3));
        Contact {
            parts: [links[0][0] as usize, links[0][1] as usize],
            count: links.len(),
            centre: scale(add(first, second), 0.5 / links.len() as f64),
        }
    };
    links.chunk_by(|a, b| a[..2] == b[..2]).map(summarise).collect()
}
