//! Making the winding of triangles consistent.

use planefit::vec3::{dot, norm, sub};

use super::outgoing::{Lists, half_edges};
use crate::VertexId;

/// A vote is near if the losers have more than this share of the area.
const NEAR_VOTE: f64 = 1.0 / 3.0;

/// How a surface's winding is chosen.
#[derive(Clone, Copy)]
pub(super) enum Vote<'a> {
    /// The side with less area is turned over.
    ByArea,
    /// The same, but only if that leaves fewer disagreements. If the vote is near, a closed surface faces outwards,
    /// for which this gives the vertices' positions.
    Careful(&'a dyn Fn(VertexId) -> [f64; 3]),
}

/// Floods each surface through the edges that exactly two triangles share, and turns over one side.
/// A one-sided surface keeps a seam. Returns how many triangles were turned.
pub(super) fn make_consistent(
    triangles: &mut [[VertexId; 3]],
    outgoing: Lists,
    area_vector: &dyn Fn([VertexId; 3]) -> [f64; 3],
    vote: Vote,
) -> usize {
    // For each triangle that was reached, whether it opposes the first of its surface.
    let mut opposes: Vec<Option<bool>> = vec![None; triangles.len()];
    let (mut surface, mut turned) = (Vec::new(), 0);
    for seed in 0..triangles.len() {
        if opposes[seed].is_some() {
            continue;
        }
        opposes[seed] = Some(false);
        surface.push((seed, false));
        let (mut next, mut areas) = (0, [0.0; 2]);
        let (mut links, mut seams_before, mut seams_after) = (0, 0, 0);
        while let Some(&(triangle, own)) = surface.get(next) {
            next += 1;
            // `max` turns NaN into zero.
            areas[usize::from(own)] += norm(area_vector(triangles[triangle])).max(0.0);
            for (neighbour, disagrees) in neighbours(triangle, triangles[triangle], outgoing) {
                let other = *opposes[neighbour].get_or_insert_with(|| {
                    surface.push((neighbour, own != disagrees));
                    own != disagrees
                });
                links += 1;
                seams_before += usize::from(disagrees);
                seams_after += usize::from(other != (own != disagrees));
            }
        }
        let mut seed_is_right = areas[0] >= areas[1];
        if let Vote::Careful(position) = vote {
            if seams_after >= seams_before {
                surface.clear();
            } else if links == 3 * surface.len() && areas[0].min(areas[1]) > NEAR_VOTE * (areas[0] + areas[1]) {
                let apex = position(triangles[seed][0]);
                let volume = |&(triangle, opposes): &(usize, bool)| {
                    let cone = dot(area_vector(triangles[triangle]), sub(position(triangles[triangle][0]), apex));
                    if opposes { -cone } else { cone }
                };
                seed_is_right = surface.iter().map(volume).sum::<f64>() >= 0.0;
            }
        }
        for (triangle, _) in surface.drain(..).filter(|&(_, opposes)| opposes == seed_is_right) {
            triangles[triangle].swap(1, 2);
            turned += 1;
        }
    }
    turned
}

/// Whether just two triangles share an edge, and they are wound against each other.
pub(super) fn disagrees([a, b]: [VertexId; 2], outgoing: Lists) -> bool {
    matches!([(a, b), (b, a)].map(|(from, to)| outgoing.all(from, to).take(3).count()), [2, 0] | [0, 2])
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
