//! Grows parts from the smoothest free nodes.

use planefit::Fit;
use planefit::vec3::widen;
use rayon::prelude::*;

use crate::graph::{Graph, NONE, Part, Partition, is_sharp};
use crate::tuning::{MIN_NODES, MIN_WIDTH, REFIT_GAIN, SMOOTH, TOLERANCE, WIDE_FACE};

/// Adds parts among the nodes that have none.
pub(crate) fn grow<G: Graph>(graph: &G, partition: &mut Partition) {
    let mut tried = vec![false; partition.labels.len()];
    let mut members = Vec::new();
    for seed in seeds(graph, &partition.labels) {
        if partition.labels[seed as usize] != NONE || tried[seed as usize] {
            continue;
        }
        let part = spread(graph, partition, seed, &mut members);
        let enough =
            part.count >= MIN_NODES.min(tried.len()) || (G::FACES && part.plane.width > WIDE_FACE * part.noise);
        if enough && part.plane.width > part.noise {
            partition.parts.push(part);
        } else {
            for &node in &members {
                partition.labels[node as usize] = NONE;
                tried[node as usize] = true;
            }
        }
    }
}

/// The free nodes that may start a part, smoothest first.
fn seeds(graph: &impl Graph, labels: &[u32]) -> Vec<u32> {
    let key = |node: u32| {
        let roughness = graph.locals()[node as usize].roughness;
        // Coarse classes leave the seeds in spatial order, which suits the cache, and rounding seldom changes one.
        let class = u64::from(roughness.to_bits() >> 21);
        (roughness < 1.0 && labels[node as usize] == NONE).then_some(class << 32 | u64::from(node))
    };
    let mut keys: Vec<u64> = graph.nodes().filter_map(key).collect();
    keys.par_sort_unstable();
    keys.into_iter().map(|key| key as u32).collect()
}

/// Grows one part breadth first, refitting its plane each time that it has gained a quarter.
fn spread<G: Graph>(graph: &G, partition: &mut Partition, seed: u32, members: &mut Vec<u32>) -> Part {
    let (label, locals) = (partition.parts.len() as u32, graph.locals());
    let local = locals[seed as usize];
    let mut plane = Fit { centre: graph.position(seed), normal: widen(local.normal), ..Fit::default() };
    let (mut moments, mut noise) = (graph.moments(seed), f64::from(local.noise));
    let (mut total_noise, mut refit_at, mut next) = (noise, MIN_NODES, 0);
    members.clear();
    members.push(seed);
    partition.labels[seed as usize] = label;
    while let Some(&node) = members.get(next) {
        next += 1;
        let tolerance = partition.max_distance.unwrap_or(TOLERANCE * noise);
        // Where a site's neighbourhood is not flat its normal says nothing, and a sharp plane can do without.
        let sharp = !G::FACES && is_sharp(tolerance / TOLERANCE, local.spacing.into());
        for &other in graph.neighbours(node) {
            if partition.labels[other as usize] == NONE
                && (graph.agreement(other, &plane) >= SMOOTH || (sharp && locals[other as usize].roughness >= 1.0))
                && graph.distance(other, &plane) <= tolerance
            {
                partition.labels[other as usize] = label;
                members.push(other);
                moments += graph.moments(other);
                total_noise += f64::from(locals[other as usize].noise);
            }
        }
        if members.len() >= refit_at {
            refit_at = members.len() + members.len() / REFIT_GAIN;
            noise = total_noise / members.len() as f64;
            let fit = moments.fit(plane.normal);
            // While the part is narrow, the seed's normal is the better one.
            plane = if fit.width > MIN_WIDTH * noise { fit } else { Fit { normal: plane.normal, ..fit } };
        }
    }
    let count = members.len();
    let spacing = members.iter().map(|&node| f64::from(locals[node as usize].spacing)).sum::<f64>() / count as f64;
    Part { moments, plane: moments.fit(plane.normal), count, noise: total_noise / count as f64, spacing }
}
