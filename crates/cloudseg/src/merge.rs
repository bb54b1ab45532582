//! Joins parts that one plane explains, and dissolves those that their neighbours explain.

use planefit::sets::Sets;
use planefit::vec3::{dot, scale, sub};
use rayon::prelude::*;

use crate::contacts::Contact;
use crate::graph::{Graph, Part, Partition};
use crate::tuning::{MERGE_PASSES, PARALLEL, REDUNDANT, REDUNDANT_SAMPLE, SMOOTH, WARP, WARP_ANGLE, WARP_SLOPE};

/// Merges touching parts, those that agree best first.
pub(crate) fn merge<G: Graph>(partition: &mut Partition, contacts: &[Contact]) {
    let mut sets = Sets::new(partition.parts.len());
    let mut order: Vec<&Contact> = contacts.iter().collect();
    order.sort_by_cached_key(|contact| {
        let [a, b] = contact.parts.map(|part| partition.parts[part].plane.normal);
        ((1.0 - G::similarity(a, b)).max(PARALLEL) as f32).to_bits() >> 20
    });
    // A merger improves a plane, so that a pair that was refused may pass later.
    for _ in 0..MERGE_PASSES {
        let mut merged = false;
        for contact in &order {
            let [a, b] = contact.parts.map(|part| sets.root(part));
            if let Some(joint) = (a != b).then(|| join::<G>(partition, [a, b], contact)).flatten() {
                (partition.parts[a], partition.parts[b].count) = (joint, 0);
                sets.attach(b, a);
                merged = true;
            }
        }
        if !merged {
            break;
        }
    }
    let roots = sets.roots();
    partition.relabel(|label| roots[label as usize]);
}

/// The two parts as one, if they are one.
fn join<G: Graph>(partition: &Partition, pair: [usize; 2], contact: &Contact) -> Option<Part> {
    let [a, b] = pair.map(|part| &partition.parts[part]);
    let similarity = G::similarity(a.plane.normal, b.plane.normal);
    if similarity < SMOOTH {
        return None;
    }
    let foot = sub(contact.centre, scale(a.plane.normal, a.plane.height(contact.centre)));
    if b.plane.height(foot).abs() > partition.tolerance(a).max(partition.tolerance(b)) {
        return None;
    }
    let (moments, count) = (a.moments + b.moments, a.count + b.count);
    let plane = moments.fit(a.plane.normal);
    let noise = (a.noise * a.count as f64 + b.noise * b.count as f64) / count as f64;
    let fits = |part: &Part| {
        let square = part.moments.mean_square(&plane);
        let warp = partition
            .max_distance
            .map_or((WARP_SLOPE * plane.width).clamp(WARP * noise, 2.0 * WARP * noise), |limit| limit / 2.0);
        square - part.plane.thickness.powi(2) <= noise * noise
            || (similarity >= WARP_ANGLE
                && square <= warp * warp
                && dot(part.plane.normal, plane.normal).abs() >= WARP_ANGLE)
    };
    (fits(a) && fits(b)).then_some(Part { moments, plane, count, noise })
}

/// Frees the nodes of parts that add nothing, such as a strip along a ridge.
pub(crate) fn dissolve<G: Graph>(graph: &G, partition: &mut Partition, contacts: &[Contact]) {
    let parts = &partition.parts;
    let mut larger = vec![Vec::new(); parts.len()];
    for &Contact { parts: [a, b], .. } in contacts {
        let (small, large) = if parts[a].moments.weight < parts[b].moments.weight { (a, b) } else { (b, a) };
        if !G::FACES || dot(parts[a].plane.normal, parts[b].plane.normal) > 0.0 {
            larger[small].push(&parts[large]);
        }
    }
    let redundant = |(members, larger): (Vec<u32>, Vec<&Part>)| {
        let near = |node: u32, part: &Part| graph.distance(node, &part.plane) <= partition.tolerance(part);
        let sample = members.iter().step_by(members.len() / REDUNDANT_SAMPLE + 1);
        let (mut explained, mut total) = (0.0, 0.0);
        for &node in sample {
            let weight = graph.moments(node).weight;
            total += weight;
            explained += if larger.iter().any(|part| near(node, part)) { weight } else { 0.0 };
        }
        explained > REDUNDANT * total
    };
    let doomed: Vec<bool> = partition.members().into_par_iter().zip(larger).map(redundant).collect();
    partition.remove(&doomed);
}
