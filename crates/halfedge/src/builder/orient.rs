//! Making the winding of triangles consistent.

use super::outgoing::{Lists, half_edges};
use crate::VertexId;
use planefit::vec3::dot;

/// Floods each surface through the edges that exactly two triangles share, and turns over the
/// side with less area. A one-sided surface keeps a seam. Returns whether anything was turned.
pub(super) fn make_consistent(
    triangles: &mut [[VertexId; 3]],
    outgoing: Lists,
    area_vector: &dyn Fn([VertexId; 3]) -> [f64; 3],
) -> bool {
    let mut reached = vec![false; triangles.len()];
    // The triangles of one surface, each with whether it opposes the first.
    let mut surface: Vec<(usize, bool)> = Vec::new();
    let mut any_turned = false;
    for seed in 0..triangles.len() {
        if std::mem::replace(&mut reached[seed], true) {
            continue;
        }
        surface.push((seed, false));
        let (mut next, mut areas) = (0, [0.0; 2]);
        while let Some(&(triangle, opposes)) = surface.get(next) {
            next += 1;
            let vector = area_vector(triangles[triangle]);
            // `max` turns NaN into zero.
            areas[usize::from(opposes)] += dot(vector, vector).sqrt().max(0.0);
            for (neighbour, disagrees) in neighbours(triangle, triangles[triangle], outgoing) {
                if !std::mem::replace(&mut reached[neighbour], true) {
                    surface.push((neighbour, opposes != disagrees));
                }
            }
        }
        let seed_is_right = areas[0] >= areas[1];
        for (triangle, _) in surface.drain(..).filter(|&(_, opposes)| opposes == seed_is_right) {
            triangles[triangle].swap(1, 2);
            any_turned = true;
        }
    }
    any_turned
}

/// Each triangle that alone shares an edge with this one, and whether their windings disagree.
fn neighbours(triangle: usize, corners: [VertexId; 3], outgoing: Lists) -> impl Iterator<Item = (usize, bool)> {
    half_edges(triangle, corners).into_iter().flatten().filter_map(move |(from, to, own)| {
        let parallel = outgoing.all(from, to).filter(|&link| link != own).map(|link| (link, true));
        let mut others = parallel.chain(outgoing.all(to, from).map(|link| (link, false)));
        let (link, disagrees) = others.next()?;
        others.next().is_none().then_some((link as usize >> 2, disagrees))
    })
}
