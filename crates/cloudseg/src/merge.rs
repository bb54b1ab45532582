//! Joins parts that one plane explains, and dissolves those that their neighbours explain. The labels are left to the
//! caller, who can rewrite them once for several steps.

use planefit::sets::Sets;
use planefit::tasks::Awake;
use planefit::vec3::{dot, scale, sub};
use rayon::prelude::*;

use crate::contacts::Contact;
use crate::graph::Graph;
use crate::partition::{Members, Part, Partition};
use crate::tuning::{
    DENT_DEPTH, DENT_RATIO, HEM_ROWS, HEM_SLACK, MERGE_EXCESS, MERGE_PASSES, MOST_WARP, PARALLEL, REDUNDANT,
    REDUNDANT_SAMPLE, SMOOTH, WARP, WARP_ANGLE, WARP_NOISE, WARP_PEAK, WARP_SLOPE, WARP_STEP,
};

/// Merges touching parts that one plane explains to within the noise. Returns the part that each has gone into.
pub(crate) fn merge<G: Graph>(partition: &mut Partition, contacts: &mut Vec<Contact>) -> Vec<u32> {
    unite::<G>(partition, contacts, |partition, pair, contact, joint| {
        let fits = |part: &Part| {
            part.moments.mean_square(&joint.plane) - part.plane.thickness.powi(2) <= MERGE_EXCESS * joint.noise.powi(2)
        };
        pair.into_iter().all(fits) && is_seamless(partition, pair, contact, 1.0)
    })
}

/// Merges parts that carry one another on, and together are a plane that is only slightly warped.
///
/// This comes last, so that a warp never widens the tolerance by which nodes are taken in. `noise` is the
/// input's. Returns the part that each has gone into.
pub(crate) fn merge_warped<G: Graph>(partition: &mut Partition, touching: &[Contact], noise: f64) -> Vec<u32> {
    let (mut smooth, pieces) = (touching.to_vec(), partition.parts.clone());
    smooth.retain(|contact| {
        let [a, b] = contact.parts.map(|part| &partition.parts[part]);
        G::similarity(a.plane.normal, b.plane.normal) >= WARP_ANGLE
            && is_seamless(partition, [a, b], contact, WARP_STEP)
    });
    let wholes = unite::<G>(partition, &mut smooth, |partition, pair, _, joint| {
        // A rough part may be as thick as it is rough, but is allowed no more warp for it.
        let noise = joint.noise.min(WARP_NOISE * noise);
        let warp =
            (WARP_SLOPE * joint.plane.width).clamp(WARP * noise, MOST_WARP * noise).max(WARP_NOISE * joint.noise);
        let warp = partition.max_distance.map_or(warp, |limit| limit / WARP_PEAK);
        let follows = |part: &Part| {
            part.moments.mean_square(&joint.plane) <= (WARP_PEAK * warp).powi(2)
                && dot(part.plane.normal, joint.plane.normal).abs() >= WARP_ANGLE
        };
        joint.plane.thickness <= warp && pair.into_iter().all(follows)
    });

    // A dent is a small part that hardly leaves the plane of the piece beside it.
    let is_dent = |contact: &Contact| {
        let [a, b] = contact.parts;
        [(a, b), (b, a)].into_iter().any(|(dent, piece)| {
            let [whole, host] = [dent, piece].map(|part| &partition.parts[wholes[part] as usize]);
            let depth = partition.max_distance.map_or(DENT_DEPTH * pieces[piece].noise, |limit| limit / WARP_PEAK);
            host.count > DENT_RATIO * whole.count && whole.moments.mean_square(&pieces[piece].plane) < depth * depth
        })
    };
    let between_wholes =
        |contact: &Contact| Contact { parts: contact.parts.map(|part| wholes[part] as usize), ..*contact };
    let mut dents = touching.iter().filter(|contact| !G::FACES && is_dent(contact)).map(between_wholes).collect();
    // A dent between two large surfaces must not join them.
    let is_uneven = |[a, b]: [&Part; 2]| a.count.max(b.count) > DENT_RATIO * a.count.min(b.count);
    let hosts = unite::<G>(partition, &mut dents, |_, pair, _, _| is_uneven(pair));
    wholes.into_iter().map(|whole| hosts[whole as usize]).collect()
}

/// Merges the pairs that pass `test`, those that agree best first, and leaves the contacts between the new parts.
/// Returns the part that each has gone into.
fn unite<G: Graph>(
    partition: &mut Partition,
    contacts: &mut Vec<Contact>,
    test: impl Fn(&Partition, [&Part; 2], &Contact, &Part) -> bool,
) -> Vec<u32> {
    let mut sets = Sets::new(partition.parts.len());
    contacts.sort_by_cached_key(|contact| {
        let [a, b] = contact.parts.map(|part| partition.parts[part].plane.normal);
        ((1.0 - G::similarity(a, b)).max(PARALLEL) as f32).to_bits() >> 20
    });
    // A merger improves a plane, so that a pair that was refused may pass later.
    let mut open_until = vec![0; partition.parts.len()];
    for pass in 0..MERGE_PASSES {
        let mut merged = false;
        for contact in contacts.iter() {
            let [a, b] = contact.parts.map(|part| sets.root(part));
            let pair = [a, b].map(|part| &partition.parts[part]);
            let is_unchanged = open_until[a].max(open_until[b]) < pass;
            if a == b || is_unchanged || G::similarity(pair[0].plane.normal, pair[1].plane.normal) < SMOOTH {
                continue;
            }
            let joint = joined(pair);
            if test(partition, pair, contact, &joint) {
                (partition.parts[a], partition.parts[b].count) = (joint, 0);
                sets.attach(b, a);
                (merged, open_until[a]) = (true, pass + 1);
            }
        }
        if !merged {
            break;
        }
    }
    let roots = sets.roots();
    contacts.iter_mut().for_each(|contact| contact.parts = contact.parts.map(|part| roots[part] as usize));
    contacts.retain(|contact| contact.parts[0] != contact.parts[1]);
    roots
}

fn joined([a, b]: [&Part; 2]) -> Part {
    let (moments, count) = (a.moments + b.moments, a.count + b.count);
    let mean = |of_a: f64, of_b: f64| (of_a * a.count as f64 + of_b * b.count as f64) / count as f64;
    let (noise, spacing) = (mean(a.noise, b.noise), mean(a.spacing, b.spacing));
    Part { moments, plane: moments.fit(a.plane.normal), count, noise, spacing }
}

/// Whether the step between two planes, where they touch, is within so many tolerances.
fn is_seamless(partition: &Partition, [a, b]: [&Part; 2], contact: &Contact, tolerances: f64) -> bool {
    let foot = sub(contact.centre, scale(a.plane.normal, a.plane.height(contact.centre)));
    b.plane.height(foot).abs() <= tolerances * partition.tolerance(a).max(partition.tolerance(b))
}

/// Empties the parts that add nothing, such as a strip along a ridge.
pub(crate) fn dissolve<G: Graph>(graph: &G, partition: &mut Partition, members: &Members, contacts: &[Contact]) {
    let parts = &partition.parts;
    let mut larger = vec![Vec::new(); parts.len()];
    for &Contact { parts: [a, b], .. } in contacts {
        let (small, large) = if parts[a].moments.weight < parts[b].moments.weight { (a, b) } else { (b, a) };
        if !G::FACES || dot(parts[a].plane.normal, parts[b].plane.normal) > 0.0 {
            larger[small].push(large);
        }
    }
    let redundant = |((members, mut larger), own): ((&[u32], Vec<usize>), &Part)| {
        larger.sort_unstable();
        larger.dedup();
        // A hem along an eave strays further than the noise, and is still no face of its own.
        let slack = if !G::FACES && own.is_band(HEM_ROWS) { HEM_SLACK } else { 1.0 };
        let sample = members.iter().step_by(members.len() / REDUNDANT_SAMPLE + 1);
        let is_near = |node: u32, part: &Part| graph.distance(node, &part.plane) <= slack * partition.tolerance(part);
        let weight = |node: &u32| graph.weight(*node);
        let mut spare = (1.0 - REDUNDANT) * sample.clone().map(weight).sum::<f64>();
        let unexplained = sample.filter(|&&node| !larger.iter().any(|&part| is_near(node, &parts[part])));
        !larger.is_empty()
            && spare > 0.0
            && unexplained.map(weight).all(|weight| {
                spare -= weight;
                spare > 0.0
            })
    };
    let doomed: Vec<bool> = members.par_iter().zip(larger).zip(parts).awake().map(redundant).collect();
    partition.empty(&doomed);
}
