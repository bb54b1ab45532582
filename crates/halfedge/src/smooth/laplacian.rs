//! One pass of the Laplacian filter.
//!
//! An inner vertex has one outgoing half-edge to each neighbour, so a sweep over the triangles sums
//! every neighbourhood without an adjacency list. To sweep in parallel, vertices and triangles are
//! cut into the same number of parts, and part `k` adds only to its own vertices. In a spatially
//! ordered mesh nearly all its half-edges start there; the rest are added afterwards. The parts
//! depend on the mesh alone, so the order of every sum is the same at any thread count.

use rayon::prelude::*;

use super::block::{LANES, Lanes, Planes, for_each_stretch};
use crate::mesh::NO_LINK;
use crate::vec3::{dot, sub};
use crate::{EdgeId, Mesh, Topology, Vectors};

/// A weighted sum of the steps from a vertex to its neighbours, then the sum of the weights.
type Pull = [f32; 4];

/// A weight that no other can outdo, so that the vertex does not move.
const PIN: Pull = [0.0, 0.0, 0.0, f32::INFINITY];

/// Few large parts have short seams.
const PART_VERTICES: usize = 1 << 15;

pub(super) fn pass(mesh: &Mesh, positions: &mut Vectors, lambda: f32, pulls: &mut [Pull]) {
    sum_pulls(mesh, positions.planes(), pulls);
    for_each_stretch(positions.planes_mut(), |first, [x, y, z]| {
        for (((x, y), z), pull) in x.iter_mut().zip(y).zip(z).zip(&pulls[first..]) {
            let scale = if pull[3] > 0.0 { lambda / pull[3] } else { 0.0 };
            *x += scale * pull[0];
            *y += scale * pull[1];
            *z += scale * pull[2];
        }
    });
}

fn sum_pulls(mesh: &Mesh, positions: Planes, pulls: &mut [Pull]) {
    let matching_triangle = |vertex: usize| {
        (vertex as u64 * mesh.triangles.len() as u64 / mesh.vertex_count as u64) as usize
    };
    let parts = pulls
        .par_chunks_mut(PART_VERTICES)
        .enumerate()
        .map(|(part, pulls)| {
            let first = part * PART_VERTICES;
            let triangles = matching_triangle(first)..matching_triangle(first + pulls.len());
            sum_part(mesh, positions, triangles, first, pulls)
        });
    for edge in parts.collect::<Vec<_>>().into_iter().flatten() {
        let (from, to) = (mesh.origin(edge).index(), mesh.origin(edge.next()).index());
        // Every vertex on a border starts a half-edge with no twin.
        let pull = if mesh.twin(edge).is_none() {
            PIN
        } else {
            weigh(positions.get(from), positions.get(to))
        };
        add(&mut pulls[from], pull);
    }
}

/// Sums the pulls on the vertices from `first_vertex` on. Returns the half-edges that it leaves:
/// those that start elsewhere or lie on a border.
fn sum_part(
    mesh: &Mesh,
    positions: Planes,
    range: std::ops::Range<usize>,
    first_vertex: usize,
    pulls: &mut [Pull],
) -> Vec<EdgeId> {
    pulls.fill([0.0; 4]);
    let mut left_over = Vec::new();
    let (mut corners, mut block_pulls) = ([Lanes::ZERO; 3], [[[0.0; 4]; LANES]; 3]);
    let blocks = mesh.triangles[range.clone()]
        .chunks(LANES)
        .zip(mesh.twins[range.clone()].chunks(LANES));
    for ((triangles, twins), first) in blocks.zip(range.step_by(LANES)) {
        positions.gather_corners(triangles, &mut corners);
        for edge in 0..3 {
            for (lane, pull) in block_pulls[edge].iter_mut().enumerate() {
                *pull = weigh(corners[edge].get(lane), corners[(edge + 1) % 3].get(lane));
            }
        }
        for (lane, (triangle, twins)) in triangles.iter().zip(twins).take(LANES).enumerate() {
            for edge in 0..3 {
                match pulls.get_mut(triangle[edge].index().wrapping_sub(first_vertex)) {
                    Some(sum) if twins[edge] != NO_LINK => add(sum, block_pulls[edge][lane]),
                    _ => left_over.push(EdgeId::new((3 * (first + lane) + edge) as u32)),
                }
            }
        }
    }
    left_over
}

/// The pull of one neighbour. None if it lies at the same place or either end is not finite.
#[inline(always)]
fn weigh(from: [f32; 3], to: [f32; 3]) -> Pull {
    let step = sub(to, from);
    let square = dot(step, step);
    let counts = (square >= f32::MIN_POSITIVE) & (square <= f32::MAX);
    let weight = 1.0 / square.sqrt();
    let masked = |part: f32| if counts { part } else { 0.0 };
    [
        masked(step[0] * weight),
        masked(step[1] * weight),
        masked(step[2] * weight),
        masked(weight),
    ]
}

#[inline(always)]
fn add(sum: &mut Pull, pull: Pull) {
    *sum = [
        sum[0] + pull[0],
        sum[1] + pull[1],
        sum[2] + pull[2],
        sum[3] + pull[3],
    ];
}
