//! Grows parts from the smoothest free nodes.

use planefit::Fit;
use planefit::vec3::widen;

use crate::blocks::Block;
use crate::graph::{Graph, ranks};
use crate::partition::{Part, is_sharp};
use crate::tuning::{AGREES, MIN_NODES, MIN_WIDTH, REFIT_GAIN, TOLERANCE, WIDE_FACE};

/// The bits of a roughness that do not count. Coarse classes leave the seeds in spatial order, which suits the cache,
/// and rounding seldom changes one.
const FINE_BITS: u32 = 21;
const CLASSES: usize = (1f32.to_bits() >> FINE_BITS) as usize;

/// Adds parts among the nodes that have none.
pub(crate) fn grow<G: Graph>(graph: &G, block: &mut Block<'_>) {
    let mut tried = vec![false; block.nodes().len()];
    let mut members = Vec::new();
    for seed in seeds(graph, block) {
        if !block.is_free(seed) || tried[block.place(seed)] {
            continue;
        }
        match spread(graph, block, seed, &mut members).filter(|part| part.plane.width > part.noise) {
            Some(part) => block.add(part),
            None => members.iter().for_each(|&node| {
                block.release(node);
                tried[block.place(node)] = true;
            }),
        }
    }
}

/// The free nodes that may start a part, smoothest first.
fn seeds(graph: &impl Graph, block: &Block<'_>) -> Vec<u32> {
    let mut classes = vec![Vec::new(); CLASSES];
    for node in block.nodes().filter(|&node| block.is_free(node)) {
        let class = graph.locals()[node as usize].roughness.to_bits() >> FINE_BITS;
        if let Some(class) = classes.get_mut(class as usize) {
            class.push(node);
        }
    }
    classes.concat()
}

/// Grows one part breadth first, refitting its plane each time that it has gained a quarter. None if it stays too small.
fn spread<G: Graph>(graph: &G, block: &mut Block<'_>, seed: u32, members: &mut Vec<u32>) -> Option<Part> {
    let locals = graph.locals();
    let local = locals[seed as usize];
    let mut plane = Fit { centre: graph.position(seed), normal: widen(local.normal), ..Fit::default() };
    let (mut moments, mut noise) = (graph.moments(seed), f64::from(local.noise));
    let (mut total_noise, mut total_spacing, mut refit_at, mut next) = (noise, f64::from(local.spacing), MIN_NODES, 0);
    members.clear();
    members.push(seed);
    block.take(seed);
    while let Some(&node) = members.get(next) {
        next += 1;
        let tolerance = block.max_distance.unwrap_or(TOLERANCE * noise);
        // Where a site's neighbourhood is not flat its normal says nothing, and a sharp plane can do without.
        let sharp = !G::FACES && is_sharp(tolerance, TOLERANCE * f64::from(local.spacing));
        for rank in ranks(graph.which(node, |other| block.is_free(other))) {
            let other = graph.neighbours(node)[rank];
            let there = &locals[other as usize];
            let agrees = (graph.agreement(other, &plane) >= AGREES) | (sharp & (there.roughness >= 1.0));
            // Two triangles may share more than one edge.
            if agrees & (graph.distance(other, &plane) <= tolerance) && (!G::FACES || block.is_free(other)) {
                block.take(other);
                members.push(other);
                moments += graph.moments(other);
                total_noise += f64::from(there.noise);
                total_spacing += f64::from(there.spacing);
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
    let [noise, spacing] = [total_noise, total_spacing].map(|total| total / count as f64);
    let many = count >= MIN_NODES.min(locals.len());
    let plane = (many || G::FACES).then(|| moments.fit(plane.normal))?;
    (many || plane.width > WIDE_FACE * noise).then_some(Part { moments, plane, count, noise, spacing })
}
