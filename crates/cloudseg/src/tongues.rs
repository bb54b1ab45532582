//! Cuts off the strip by which a plane runs on along a curved surface that touches it.

use std::collections::HashMap;

use planefit::vec3::{norm, sub};

use crate::graph::{Graph, NONE};
use crate::partition::Partition;
use crate::tuning::{REGROWTH, SMOOTH, TONGUE};

/// The nodes of the curved parts, each with half the width of its part.
pub(crate) fn curved_nodes(partition: &Partition, curved: &[bool]) -> Vec<(u32, f64)> {
    let on_curve = (0..).zip(&partition.labels).filter(|(_, label)| curved.get(**label as usize) == Some(&true));
    on_curve.map(|(node, &label)| (node, TONGUE * partition.parts[label as usize].plane.width)).collect()
}

/// Frees the nodes that lie in a tongue: a strip between curved parts that carry it on smoothly, no wider than they.
///
/// The plane is shrunk from those parts by half their width and grown back, which restores all but a tongue.
pub(crate) fn trim(graph: &impl Graph, partition: &mut Partition, curved: &[(u32, f64)]) {
    let (labels, parts) = (&partition.labels, &partition.parts);
    let mut shores = Vec::new();
    for &(node, reach) in curved.iter().filter(|(node, _)| labels[*node as usize] == NONE) {
        // A sharp plane takes hardly a point of a curve, and may be a narrow face between two fillets.
        let carried_on = |&&other: &&u32| {
            let part = parts.get(labels[other as usize] as usize);
            part.is_some_and(|part| !part.is_sharp() && graph.agreement(node, &part.plane) > SMOOTH)
        };
        shores.extend(graph.neighbours(node).iter().filter(carried_on).map(|&other| (other, other, reach)));
    }
    let margin = flood(graph, labels, shores, |_| true);
    let mut inland: Vec<_> = margin.iter().map(|(&node, &reach)| (node, reach)).collect();
    inland.sort_unstable_by_key(|entry| entry.0);
    let beyond = |(node, reach): (u32, f64)| {
        let is_core = |&&other: &&u32| labels[other as usize] == labels[node as usize] && !margin.contains_key(&other);
        graph.neighbours(node).iter().find(is_core).map(|_| (node, node, REGROWTH * reach))
    };
    let restored =
        flood(graph, labels, inland.into_iter().filter_map(beyond).collect(), |node| margin.contains_key(&node));
    for &node in margin.keys().filter(|node| !restored.contains_key(node)) {
        partition.labels[node as usize] = NONE;
    }
}

/// The nodes that are within reach of a source on their own part, each with that reach.
fn flood(
    graph: &impl Graph,
    labels: &[u32],
    mut queue: Vec<(u32, u32, f64)>,
    allowed: impl Fn(u32) -> bool,
) -> HashMap<u32, f64> {
    let mut reached = HashMap::new();
    queue.retain(|&(node, _, reach)| reached.insert(node, reach).is_none());
    let mut next = 0;
    while let Some(&(node, source, reach)) = queue.get(next) {
        next += 1;
        for &other in graph.neighbours(node).iter().filter(|&&other| labels[other as usize] == labels[node as usize]) {
            let is_near = norm(sub(graph.position(other), graph.position(source))) < reach;
            if is_near && !reached.contains_key(&other) && allowed(other) {
                reached.insert(other, reach);
                queue.push((other, source, reach));
            }
        }
    }
    reached
}
