//! Pairing half-edges with their twins.

use planefit::tasks::Awake;
use rayon::prelude::*;

use super::NonManifold;
use super::outgoing::{Found, Lists, half_edges};
use crate::mesh::{Link, NO_LINK, flat};
use crate::{Mesh, VertexId};
use planefit::buffer::make_room;
use planefit::vec3::{direction, dot};

const BLOCK: usize = 1 << 12;
/// Bounds the quadratic comparison of normals at one edge.
pub(super) const MAX_RIVALS: usize = 32;

/// Returns the *crowded* edges: those along which several half-edges run the same way.
pub(super) fn find_twins(
    mesh: &mut Mesh,
    outgoing: Lists,
    policy: NonManifold,
    area_vector: &dyn Fn([VertexId; 3]) -> [f64; 3],
) -> Vec<[VertexId; 2]> {
    let crowded = link_plain_edges(mesh, outgoing);
    for &[a, b] in &crowded {
        let sides: [Vec<Link>; 2] = [outgoing.all(a, b).collect(), outgoing.all(b, a).collect()];
        let normal = |link: Link| direction(area_vector(mesh.triangles[link as usize >> 2]));
        let pairs = match policy {
            NonManifold::FirstPair => sides[0].iter().zip(&sides[1]).take(1).map(|(&a, &b)| [a, b]).collect(),
            NonManifold::MostSimilar => by_similarity(&sides, normal),
            NonManifold::Border => Vec::new(),
        };
        let twins = mesh.twins.as_flattened_mut();
        for &link in sides.iter().flatten() {
            twins[flat(link)] = NO_LINK;
        }
        for [one, other] in pairs {
            if twins[flat(one)] == NO_LINK && twins[flat(other)] == NO_LINK {
                (twins[flat(one)], twins[flat(other)]) = (other, one);
            }
        }
    }
    crowded
}

/// Lets each half-edge look up its reverse. Returns the crowded edges, whose twins are yet to be chosen.
fn link_plain_edges(mesh: &mut Mesh, outgoing: Lists) -> Vec<[VertexId; 2]> {
    make_room(&mut mesh.twins, mesh.triangles.len());
    let blocks = (mesh.triangles.par_chunks(BLOCK), mesh.twins.par_chunks_mut(BLOCK)).into_par_iter();
    let crowded = blocks.awake().flat_map_iter(move |(triangles, twins)| {
        let mut crowded = Vec::new();
        for (&corners, twins) in triangles.iter().zip(twins) {
            let Some([a, b, c]) = half_edges(0, corners) else {
                *twins = [NO_LINK; 3];
                continue;
            };
            *twins =
                [twin(outgoing, a, &mut crowded), twin(outgoing, b, &mut crowded), twin(outgoing, c, &mut crowded)];
        }
        crowded
    });
    let mut crowded: Vec<_> = crowded.collect();
    crowded.sort_unstable();
    crowded.dedup();
    crowded
}

#[inline(always)]
fn twin(outgoing: Lists, (from, to, _): (VertexId, VertexId, Link), crowded: &mut Vec<[VertexId; 2]>) -> Link {
    let is_crowded = match outgoing.find(to, from) {
        Found::One(link) => return link,
        Found::Many => true,
        Found::None => matches!(outgoing.find(from, to), Found::Many),
    };
    if is_crowded {
        crowded.push([from.min(to), from.max(to)]);
    }
    NO_LINK
}

/// Every pair of opposite half-edges, best first. A triangle with no normal comes last.
fn by_similarity(sides: &[Vec<Link>; 2], normal: impl Fn(Link) -> Option<[f64; 3]>) -> Vec<[Link; 2]> {
    let rivals = |side: &[Link]| side.iter().take(MAX_RIVALS).map(|&link| (link, normal(link))).collect::<Vec<_>>();
    let (forward, backward) = (rivals(&sides[0]), rivals(&sides[1]));
    let mut pairs = Vec::new();
    for &(one, first) in &forward {
        for &(other, second) in &backward {
            let cosine = first.zip(second).map_or(f64::NEG_INFINITY, |(a, b)| dot(a, b));
            pairs.push((cosine, [one, other]));
        }
    }
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    pairs.into_iter().map(|(_, pair)| pair).collect()
}
