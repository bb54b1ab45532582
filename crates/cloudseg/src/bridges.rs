//! Carries exact planes over the gaps in a cloud's graph.
//!
//! On a narrow face the nearest neighbours are often all on other faces. Where the noise is far under the spacing, a
//! site two steps away that lies on the plane is no accident.

use planefit::vec3::dot;

use crate::graph::{Graph, NONE};
use crate::partition::Partition;
use crate::tuning::{DISTINCT, MIN_BRIDGED};

/// Gives each sharp and narrow part the free sites and the smaller parts that lie on its plane within two steps of it.
pub(crate) fn bridge(graph: &impl Graph, partition: &mut Partition) {
    let can_bridge = |&label: &usize| partition.parts[label].is_sharp() && partition.parts[label].count >= MIN_BRIDGED;
    let mut order: Vec<usize> = (0..partition.parts.len()).filter(can_bridge).collect();
    if order.is_empty() {
        return;
    }
    let (members, before) = (partition.members(), partition.labels.clone());
    order.sort_by_key(|&label| std::cmp::Reverse(members[label].len()));
    let mut crossed = vec![NONE; partition.labels.len()];
    for label in order {
        let (part, own) = (partition.parts[label], label as u32);
        let tolerance = partition.tolerance(&part);
        let mut stack = members[label].to_vec();
        stack.retain(|&site| partition.labels[site as usize] == own);
        if stack.len() < MIN_BRIDGED || !partition.is_narrow(graph, &stack) {
            continue;
        }
        let Partition { labels, parts, .. } = partition;
        while let Some(site) = stack.pop() {
            for &step in graph.neighbours(site) {
                if labels[step as usize] == own || std::mem::replace(&mut crossed[step as usize], own) == own {
                    continue;
                }
                for &other in graph.neighbours(step).iter().chain([&step]) {
                    let holder = labels[other as usize];
                    let is_open = parts.get(holder as usize).is_none_or(|holder| {
                        holder.count < MIN_BRIDGED || dot(holder.plane.normal, part.plane.normal).abs() > DISTINCT
                    });
                    if holder != own && is_open && graph.distance(other, &part.plane) <= tolerance {
                        labels[other as usize] = own;
                        stack.push(other);
                    }
                }
            }
        }
    }
    partition.refit(graph, &before, partition.parts.len());
}
