//! One polygon around all the points: the χ-shape of Duckham, Kulik, Worboys and Galton (Pattern Recognition, 2008).

use std::collections::BinaryHeap;

use halfedge::{EdgeId, Topology};

use crate::shaper::{DROPPED, KEPT};

/// Starts from the whole triangulation and takes dropped triangles off its border, longest edge first. One whose third
/// corner is on the border already stays, since it holds the polygon together. What is left is marked as kept.
pub(crate) fn erode(mesh: &impl Topology, coordinates: &[[f64; 2]], groups: &mut [u8]) {
    let entry = |edge: EdgeId| {
        let [from, to] = [edge, edge.next()].map(|edge| coordinates[mesh.origin(edge).index()]);
        // The bits of a length order as it does.
        ((to[0] - from[0]).hypot(to[1] - from[1]).to_bits(), edge)
    };
    let hull = (0..3 * mesh.triangle_count() as u32).map(EdgeId::new).filter(|&edge| mesh.twin(edge).is_none());
    let mut border: BinaryHeap<_> = hull.map(entry).collect();
    let mut on_border = vec![false; mesh.vertex_count()];
    border.iter().for_each(|&(_, edge)| on_border[mesh.origin(edge).index()] = true);

    let mut removed = Vec::new();
    while let Some((_, edge)) = border.pop() {
        let apex = mesh.origin(edge.prev()).index();
        if groups[edge.triangle().index()] == DROPPED && !std::mem::replace(&mut on_border[apex], true) {
            removed.push(edge.triangle());
            border.extend([edge.next(), edge.prev()].into_iter().filter_map(|side| mesh.twin(side)).map(entry));
        }
    }
    groups.fill(KEPT);
    removed.iter().for_each(|triangle| groups[triangle.index()] = DROPPED);
}
