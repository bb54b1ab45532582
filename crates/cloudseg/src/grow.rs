//! Grows parts from the smoothest free nodes.

use planefit::Fit;
use planefit::vec3::widen;

use crate::blocks::Block;
use crate::graph::{Graph, Local, NONE};
use crate::partition::{Part, is_sharp};
use crate::tuning::{AGREES, BATCH_SHARE, MIN_NODES, MIN_WIDTH, NEIGHBOURS, REFIT_GAIN, TOLERANCE, WIDE_FACE};

/// The most nodes whose neighbours are tested together, and room for those.
const BATCH: usize = 64;
const REACHED: usize = (BATCH * NEIGHBOURS + 1).next_power_of_two();

/// Adds parts among the nodes that have none.
pub(crate) fn grow<G: Graph>(graph: &G, block: &mut Block<'_>) {
    let mut tried = vec![false; block.nodes().len()];
    let (mut members, mut reached) = (Vec::new(), [0; REACHED]);
    let seeds = seeds(graph, block);
    if seeds.len() > tried.len() / 8 {
        graph.warm(block.nodes().start as usize..block.nodes().end as usize);
    }
    for seed in seeds {
        if !block.is_free(seed) || tried[block.place(seed)] {
            continue;
        }
        match spread(graph, block, seed, &mut members, &mut reached).filter(|part| part.plane.width > part.noise) {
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
    let (nodes, locals) = (block.nodes(), &graph.locals()[block.nodes().start as usize..]);
    let (mut seeds, mut count) = (vec![(0, 0); nodes.len()], 0);
    for ((node, local), &label) in nodes.zip(locals).zip(block.labels()) {
        seeds[count] = (node, local.class() as u32);
        count += usize::from((label == NONE) & local.is_flat());
    }
    let (mut next, mut end, mut sorted) = ([0; Local::FLAT_CLASSES], 0, vec![0; count]);
    seeds[..count].iter().for_each(|&(_, class)| next[class as usize] += 1);
    next.iter_mut().for_each(|count| (*count, end) = (end, end + *count));
    for &(node, class) in &seeds[..count] {
        sorted[next[class as usize]] = node;
        next[class as usize] += 1;
    }
    sorted
}

/// Grows one part breadth first, refitting its plane each time that it has gained a quarter. None if it stays too small.
fn spread<G: Graph>(
    graph: &G,
    block: &mut Block<'_>,
    seed: u32,
    members: &mut Vec<u32>,
    reached: &mut [u32; REACHED],
) -> Option<Part> {
    let locals = graph.locals();
    let local = locals[seed as usize];
    let mut plane = Fit { centre: graph.position(seed), normal: widen(local.normal), ..Fit::default() };
    let (mut moments, mut noise) = (graph.moments(seed), local.noise());
    let (mut total_noise, mut total_spacing, mut refit_at, mut next) = (noise, f64::from(local.spacing), MIN_NODES, 0);
    members.clear();
    members.push(seed);
    block.take(seed);
    while next < members.len() {
        let batch = (members.len() / BATCH_SHARE + 1).min(BATCH).min(members.len() - next);
        let count = block.claim_around(graph, &members[next..next + batch], reached);
        next += batch;
        let (tolerance, mut joined) = (block.max_distance.unwrap_or(TOLERANCE * noise), 0);
        // Where a site's neighbourhood is not flat its normal says nothing, and a sharp plane can do without.
        let sharp = !G::FACES && is_sharp(tolerance, TOLERANCE * f64::from(local.spacing));
        // This loop always writes and only sometimes advances, since no branch could foresee which nodes join.
        for at in 0..count {
            let node = reached[at];
            let agrees = (graph.agreement(node, &plane) >= AGREES) | (sharp & !locals[node as usize].is_flat());
            let joins = agrees & (graph.distance(node, &plane) <= tolerance);
            block.keep_if(node, joins);
            reached[joined % REACHED] = node;
            joined += usize::from(joins);
        }
        for &node in &reached[..joined] {
            moments += graph.moments(node);
            total_noise += locals[node as usize].noise();
            total_spacing += f64::from(locals[node as usize].spacing);
        }
        members.extend_from_slice(&reached[..joined]);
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
