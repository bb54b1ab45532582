//! Gives vertices back to a simplified outline where its shortcuts changed the topology.

use crate::contacts::{Contact, Probe, clearance};
use crate::plane::{Bounds, Point, x_at};
use crate::simplify::Selection;
use crate::tree::Tree;

/// Each round splits every shortcut at fault once. What is still tangled after these is repaired.
const ROUNDS: usize = 12;

pub(crate) fn untangle(selection: &mut Selection) {
    let bounds = selection.source.bounds();
    for _ in 0..ROUNDS {
        let mut faults = faulty_edges(selection, bounds);
        faults.sort_unstable();
        faults.dedup();
        if !selection.refine(&faults) {
            return;
        }
    }
}

/// The simplified edges that cross or graze another, or have jumped over a whole ring.
fn faulty_edges(selection: &Selection, bounds: Bounds) -> Vec<usize> {
    let rings = selection.rings();
    let replaced = |edge: usize| &selection.source.points[selection.kept[edge]..=selection.kept[edge + 1]];
    // A ring that is not crossed lies wholly on one side, so one vertex can speak for it. The
    // second, too, in case the first is where it touches another ring.
    let mut speaks = vec![false; rings.points.len()];
    (0..rings.len()).for_each(|ring| speaks[rings.edges(ring).start..][..2].fill(true));

    let clearance = clearance(bounds);
    let probe = Probe::new(&rings, clearance);
    let tree = Tree::with_boxes(&rings, bounds, clearance, |edge| Bounds::of(replaced(edge)));
    let contacts = tree.pairs(|i, j, found| {
        probe.edges(i, j, found);
        for (vertex, edge) in [(i, j), (j, i)] {
            if speaks[vertex] && is_cut_off(rings.points[vertex], replaced(edge)) {
                found.push(Contact::Graze { vertex, edge });
            }
        }
    });
    let mut faults = Vec::new();
    for contact in contacts {
        match contact {
            Contact::Cross { edges, .. } => faults.extend(edges),
            Contact::Graze { edge, .. } => faults.push(edge),
            Contact::Touch(..) | Contact::Near(..) => {}
        }
    }
    faults
}

/// Whether a point lies strictly between a path and the shortcut from its start to its end.
fn is_cut_off(point: Point, path: &[Point]) -> bool {
    let shortcut = [path[path.len() - 1], path[0]];
    let edges = path.windows(2).chain([shortcut.as_slice()]);
    let to_the_left = edges.filter_map(|edge| x_at(edge[0], edge[1], point.y)).filter(|&x| x < point.x);
    to_the_left.count() % 2 == 1 && !path.contains(&point)
}
