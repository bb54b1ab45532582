//! Cuts off the strip by which a plane runs on along a curved surface that touches it.

use planefit::vec3::{norm, sub};

use crate::graph::{Graph, NONE, ranks};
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
    if shores.is_empty() {
        return;
    }
    let (mut margin, in_margin) = flood(graph, labels, shores, |_| true);
    margin.sort_unstable_by_key(|entry| entry.0);
    let beyond = |&(node, _, reach): &Reached| {
        let is_core = |&&other: &&u32| labels[other as usize] == labels[node as usize] && !in_margin[other as usize];
        graph.neighbours(node).iter().find(is_core).map(|_| (node, node, REGROWTH * reach))
    };
    let (_, restored) =
        flood(graph, labels, margin.iter().filter_map(beyond).collect(), |node| in_margin[node as usize]);
    for &(node, ..) in margin.iter().filter(|entry| !restored[entry.0 as usize]) {
        partition.labels[node as usize] = NONE;
    }
}

/// A node, the source that it was reached from, and that source's reach.
type Reached = (u32, u32, f64);

/// The nodes that are within reach of a source on their own part, as a list and as a mark for each.
fn flood(
    graph: &impl Graph,
    labels: &[u32],
    mut queue: Vec<Reached>,
    allowed: impl Fn(u32) -> bool,
) -> (Vec<Reached>, Vec<bool>) {
    let mut reached = vec![false; labels.len()];
    queue.retain(|&(node, ..)| !std::mem::replace(&mut reached[node as usize], true));
    let mut next = 0;
    while let Some(&(node, source, reach)) = queue.get(next) {
        next += 1;
        let is_open =
            |other: u32| (labels[other as usize] == labels[node as usize]) & !reached[other as usize] & allowed(other);
        for other in ranks(graph.which(node, is_open)).map(|rank| graph.neighbours(node)[rank]) {
            if norm(sub(graph.position(other), graph.position(source))) < reach
                && !std::mem::replace(&mut reached[other as usize], true)
            {
                queue.push((other, source, reach));
            }
        }
    }
    (queue, reached)
}
