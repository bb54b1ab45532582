//! The Laplacian filter.
//!
//! An inner vertex has one outgoing half-edge to each neighbour, so a sweep over the triangles sums
//! every neighbourhood without an adjacency list. To sweep in parallel, vertices and triangles are
//! cut into the same number of parts, and part `k` adds only to its own vertices. In a spatially
//! ordered mesh nearly all its half-edges start there; the rest are added afterwards. The parts
//! depend on the mesh alone, so the order of every sum is the same at any thread count.

use planefit::tasks::Awake;
use pulp::Arch;
use rayon::prelude::*;

use super::block::{AsPlanes, LANES, Lanes, Planes, PlanesMut, for_each_stretch, vectorised};
use crate::{EdgeId, Mesh, Topology, Vectors, VertexId};
use planefit::buffer::make_room;
use planefit::vec3::{inverse_length, sub};

/// A weighted sum of the steps from a vertex to its neighbours, then the sum of the weights.
type Pull = [f32; 4];

/// Large parts have short seams, but a part's pulls should fit the second-level cache.
const PART_VERTICES: usize = 1 << 14;

pub(super) struct Laplacian {
    pub lambda: f32,
    pub iterations: u32,
}

impl Laplacian {
    pub fn run(&self, arch: Arch, mesh: &Mesh, positions: &mut Vectors, scratch: &mut Vec<f32>) {
        make_room(scratch, 4 * mesh.vertex_count);
        let pulls: &mut [Pull] = scratch.as_chunks_mut().0;
        // Every vertex on a border starts a half-edge with no twin.
        let border: Vec<VertexId> = mesh.border().into_iter().map(|edge| mesh.origin(edge)).collect();
        for _ in 0..self.iterations {
            sum_pulls(arch, mesh, positions.planes(), pulls);
            for vertex in &border {
                pulls[vertex.index()] = [0.0; 4];
            }
            for_each_stretch(positions.planes_mut(), |first, positions| {
                vectorised!(arch, follow_pulls(positions, &pulls[first..], self.lambda));
            });
        }
    }
}

fn sum_pulls(arch: Arch, mesh: &Mesh, positions: Planes, pulls: &mut [Pull]) {
    let matching_triangle =
        |vertex: usize| (vertex as u64 * mesh.triangles.len() as u64 / mesh.vertex_count as u64) as usize;
    let parts = pulls.par_chunks_mut(PART_VERTICES).enumerate().awake().map(|(part, pulls)| {
        let first = part * PART_VERTICES;
        let (start, end) = (matching_triangle(first), matching_triangle(first + pulls.len()));
        vectorised!(arch, sum_part(&mesh.triangles[..end], start, positions, first, pulls))
    });
    for edge in parts.collect::<Vec<_>>().into_iter().flatten() {
        let (from, to) = (mesh.origin(edge).index(), mesh.origin(edge.next()).index());
        add(&mut pulls[from], weigh(positions.get(from), positions.get(to)));
    }
}

/// Sums what the triangles from `start` on do to the vertices from `first_vertex` on. Returns the
/// half-edges that start at other vertices.
#[inline(always)]
fn sum_part(
    triangles: &[[VertexId; 3]],
    start: usize,
    positions: Planes,
    first_vertex: usize,
    pulls: &mut [Pull],
) -> Vec<EdgeId> {
    pulls.fill([0.0; 4]);
    let mut left_over = Vec::new();
    let (mut corners, mut block_pulls) = ([Lanes::ZERO; 3], [[0.0; 4]; LANES]);
    for (block, first) in triangles[start..].chunks(LANES).zip((start..).step_by(LANES)) {
        positions.gather_corners(block, &mut corners);
        for edge in 0..3 {
            for (lane, pull) in block_pulls.iter_mut().enumerate() {
                *pull = weigh(corners[edge].get(lane), corners[(edge + 1) % 3].get(lane));
            }
            // Noted as bits: a call to `push` would drive this loop's values out of the registers.
            let mut foreign = 0_u64;
            for (lane, (triangle, &pull)) in block.iter().zip(&block_pulls).enumerate() {
                match pulls.get_mut(triangle[edge].index().wrapping_sub(first_vertex)) {
                    Some(sum) => add(sum, pull),
                    None => foreign |= 1 << lane,
                }
            }
            while foreign != 0 {
                left_over.push(EdgeId::new(3 * (first as u32 + foreign.trailing_zeros()) + edge as u32));
                foreign &= foreign - 1;
            }
        }
    }
    left_over
}

#[inline(always)]
fn follow_pulls([x, y, z]: PlanesMut, pulls: &[Pull], lambda: f32) {
    for (((x, y), z), pull) in x.iter_mut().zip(y).zip(z).zip(pulls) {
        let scale = if pull[3] > 0.0 { lambda / pull[3] } else { 0.0 };
        *x += scale * pull[0];
        *y += scale * pull[1];
        *z += scale * pull[2];
    }
}

/// The pull of one neighbour: none if it lies at the same place or either end is not finite.
#[inline(always)]
fn weigh(from: [f32; 3], to: [f32; 3]) -> Pull {
    let step = sub(to, from);
    let weight = inverse_length(step);
    let masked = |part: f32| if weight.is_nan() { 0.0 } else { part };
    [masked(step[0] * weight), masked(step[1] * weight), masked(step[2] * weight), masked(weight)]
}

#[inline(always)]
fn add(sum: &mut Pull, pull: Pull) {
    *sum = [sum[0] + pull[0], sum[1] + pull[1], sum[2] + pull[2], sum[3] + pull[3]];
}
