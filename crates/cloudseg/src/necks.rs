//! Parts two exact faces of one plane that touch at a point.

use planefit::sets::Sets;
use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::graph::{Graph, NONE};
use crate::partition::Partition;
use crate::tuning::{LOBE_RIM, MIN_LOBE, NECK_LINKS, NEIGHBOURS, RING};

/// Gives a label of its own to each *lobe*: a wide piece of a sharp part that other parts pinch off from the rest.
pub(crate) fn split(graph: &impl Graph, partition: &mut Partition) {
    if !partition.parts.iter().any(|part| part.count >= 2 * MIN_LOBE && part.is_sharp()) {
        return;
    }
    let members = partition.members();
    let mut places = vec![0; partition.labels.len()];
    let all = (0..partition.parts.len()).flat_map(|label| members[label].iter().enumerate());
    all.for_each(|(at, &node)| places[node as usize] = at as u32);
    let lobes_of = |(label, nodes): (usize, &[u32])| {
        let is_wide = || !partition.is_narrow(graph, nodes);
        let is_open = nodes.len() >= 2 * MIN_LOBE && partition.parts[label].is_sharp() && is_wide();
        is_open.then(|| lobes(graph, &partition.labels, nodes, &places))
    };
    let lobes: Vec<_> = members.par_iter().enumerate().awake().map(lobes_of).collect();
    drop(places);
    let (before, known) = (partition.labels.clone(), partition.parts.len());
    for (label, lobes) in lobes.into_iter().enumerate().filter_map(|(label, lobes)| Some((label, lobes?))) {
        let mut seen = Vec::new();
        let first_new = partition.parts.len();
        for (&node, lobe) in members[label].iter().zip(lobes).filter(|(_, lobe)| *lobe != NONE) {
            let number = seen.iter().position(|&other| other == lobe).unwrap_or(seen.len());
            seen.extend((number == seen.len()).then_some(lobe));
            partition.labels[node as usize] = if number == 0 { label } else { first_new + number - 1 } as u32;
        }
        partition.parts.extend(std::iter::repeat_n(partition.parts[label], seen.len().saturating_sub(1)));
    }
    partition.refit(graph, &before, known);
}

/// The lobe of each of a part's nodes. `places` says where each stands in `nodes`.
fn lobes(graph: &impl Graph, labels: &[u32], nodes: &[u32], places: &[u32]) -> Vec<u32> {
    let (own, all) = (labels[nodes[0] as usize], 0..nodes.len());
    let around = |at: usize, count: usize| {
        let near = graph.neighbours(nodes[at]).iter().take(count);
        near.filter(|&&other| labels[other as usize] == own).map(|&other| places[other as usize] as usize)
    };
    let is_open = |&other: &u32| labels[other as usize] == own || labels[other as usize] == NONE;
    let inner: Vec<bool> = nodes.iter().map(|&node| graph.neighbours(node).iter().take(RING).all(is_open)).collect();
    let mut sets = Sets::new(nodes.len());
    for at in all.clone().filter(|&at| inner[at]) {
        around(at, RING).filter(|&other| inner[other]).for_each(|other| join(&mut sets, at, other));
    }
    let (mut lobes, mut sizes) = (sets.roots(), vec![0; nodes.len()]);
    lobes.iter().for_each(|&lobe| sizes[lobe as usize] += 1);
    lobes.iter_mut().filter(|lobe| sizes[**lobe as usize] < MIN_LOBE).for_each(|lobe| *lobe = NONE);

    // The other nodes go to the nearest lobe.
    let mut open: Vec<usize> = all.clone().filter(|&at| lobes[at] == NONE).collect();
    if open.len() as f64 > LOBE_RIM * nodes.len() as f64 {
        return vec![0; nodes.len()];
    }
    loop {
        let nearest = |&at: &usize| Some((at, lobes[around(at, NEIGHBOURS).find(|&other| lobes[other] != NONE)?]));
        let reached: Vec<_> = open.iter().filter_map(nearest).collect();
        if reached.is_empty() {
            break;
        }
        reached.into_iter().for_each(|(at, lobe)| lobes[at] = lobe);
        open.retain(|&at| lobes[at] == NONE);
    }

    // Lobes that share a long border are one after all.
    let pairs = all.flat_map(|at| around(at, RING).map(move |other| [at, other])).map(|pair| pair.map(|at| lobes[at]));
    let mut links: Vec<_> = pairs.map(|[a, b]| [a.min(b), a.max(b)]).filter(|&[a, b]| a != b && b != NONE).collect();
    links.sort_unstable();
    let mut sets = Sets::new(nodes.len());
    let long = links.chunk_by(|a, b| a == b).filter(|links| links.len() > NECK_LINKS);
    long.for_each(|links| join(&mut sets, links[0][0] as usize, links[0][1] as usize));
    lobes.into_iter().map(|lobe| if lobe == NONE { NONE } else { sets.root(lobe as usize) as u32 }).collect()
}

fn join(sets: &mut Sets, a: usize, b: usize) {
    let (a, b) = (sets.root(a), sets.root(b));
    sets.attach(a.max(b), a.min(b));
}
