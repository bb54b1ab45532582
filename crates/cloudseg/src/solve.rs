//! The order of the steps that segment a graph.

use rayon::prelude::*;

use crate::borders::settle;
use crate::contacts::contacts;
use crate::curved::curved;
use crate::graph::{Graph, NONE, Part, Partition};
use crate::grow::grow;
use crate::merge::{dissolve, merge};
use crate::tuning::ROUNDS;

/// How many candidate segments were dropped, by cause.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rejected {
    /// Too few points, or too narrow for the noise.
    pub small: usize,
    /// Slices of foliage or clutter, and triangles that bridge a jump in depth.
    pub rough: usize,
    /// Pieces of curved surfaces.
    pub curved: usize,
}

/// What a kind of input makes of a finished part.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    Surface,
    Small,
    Rough,
}

/// Segments a graph. `judge` is given each part, its nodes and all labels.
pub(crate) fn solve<G: Graph>(
    graph: &G,
    max_distance: Option<f64>,
    judge: impl Fn(&Part, &[u32], &Partition) -> Verdict + Sync,
) -> (Partition, Rejected) {
    let mut partition = Partition { labels: vec![NONE; graph.locals().len()], parts: Vec::new(), max_distance };
    for _ in 0..ROUNDS {
        grow(graph, &mut partition);
        let touching = contacts(graph, &partition.labels);
        merge::<G>(&mut partition, &touching);
        let touching = contacts(graph, &partition.labels);
        dissolve(graph, &mut partition, &touching);
        settle(graph, &mut partition);
        partition.refit(graph);
    }
    let touching = contacts(graph, &partition.labels);
    merge::<G>(&mut partition, &touching);

    let touching = contacts(graph, &partition.labels);
    dissolve(graph, &mut partition, &touching);
    let bent = curved(graph, &partition, &touching);
    let curved = partition.remove(&bent);
    let parts = partition.members().into_par_iter().zip(&partition.parts);
    let verdicts: Vec<_> =
        parts.map(|(nodes, part)| (!nodes.is_empty()).then(|| judge(part, &nodes, &partition))).collect();
    let [small, rough] = [Verdict::Small, Verdict::Rough]
        .map(|verdict| partition.remove(&verdicts.iter().map(|&found| found == Some(verdict)).collect::<Vec<_>>()));

    settle(graph, &mut partition);
    partition.refit(graph);
    if let Some(limit) = max_distance {
        let Partition { labels, parts, .. } = &mut partition;
        labels.par_iter_mut().zip(graph.nodes()).for_each(|(label, node)| {
            if *label != NONE && graph.distance(node, &parts[*label as usize].plane) > limit {
                *label = NONE;
            }
        });
    }
    (partition, Rejected { small, rough, curved })
}
