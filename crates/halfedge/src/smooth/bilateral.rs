//! The bilateral filter of normals (Zheng, Fu, Au and Tai, 2011), over edge neighbours.
//!
//! Fetching from neighbours is the cost, so the filter fetches little. Distances between centroids
//! never change and are measured once. Each pass reads its neighbours from a 16-bit snapshot of the
//! normals (good to 2e-5) and writes in place. Both together take the room of one copy of the normals.

use std::f32::consts::{LN_2, LOG2_E};

use planefit::tasks::Awake;
use pulp::Arch;
use pulp::bytemuck::cast_slice_mut;
use rayon::prelude::*;

use super::block::{AsPlanes, LANES, Lanes, Planes, PlanesMut, TASK, for_each_stretch, vectorised};
use crate::mesh::{Link, opposite_corner};
use crate::{Mesh, Vectors};
use planefit::buffer::make_room;
use planefit::vec3::{dot, sub};

/// A triangle whose neighbours weigh less than this lies alone or on a crease, and is left as it is.
const LEAST_WEIGHT: f32 = 0.003;
/// Weights are powers of a half. Stopping at this one keeps clear of slow subnormal numbers.
const LARGEST_EXPONENT: f32 = 40.0;
/// Steps of a stored exponent in one unit.
const EXPONENT_STEPS: f32 = 1024.0;
/// Steps of a stored normal's coordinate in one unit.
const NORMAL_STEPS: f32 = i16::MAX as f32;
/// Adding this to a small number rounds it to an integer and leaves that in the low bits.
const ROUNDER: f32 = 1.5 * (1 << 23) as f32;

/// For each edge of a block of triangles, the exponent of the neighbour's weight by distance.
type Distances = [[u16; LANES]; 3];

/// The normals before a pass. An invalid one is zero, so it adds nothing to any sum.
struct Snapshot<'a> {
    xy: &'a mut [u32],
    z: &'a mut [u16],
}

pub(super) struct Bilateral {
    pub sigma_length: f32,
    pub sigma_angle: f32,
    pub iterations: u32,
}

impl Bilateral {
    pub fn run(&self, arch: Arch, mesh: &Mesh, positions: Planes, normals: &mut Vectors, scratch: &mut Vec<f32>) {
        let padded = normals.len().next_multiple_of(LANES);
        make_room(scratch, 3 * padded);
        let (xy, rest) = scratch.split_at_mut(padded);
        let (z, distances) = cast_slice_mut(rest).split_at_mut(padded);
        let mut snapshot = Snapshot { xy: cast_slice_mut(xy), z };
        let distances: &mut [Distances] = distances.as_chunks_mut().0.as_chunks_mut().0;

        let per_square = |sigma: f32| (LOG2_E / (2.0 * sigma * sigma)).min(f32::MAX);
        // Neighbours share two corners, so their centroids are a third as far apart as their apexes.
        let (per_apex_gap, per_normal_gap) = (per_square(3.0 * self.sigma_length), per_square(self.sigma_angle));
        distances.par_chunks_mut(TASK / LANES).enumerate().awake().for_each(|(task, distances)| {
            vectorised!(arch, measure_distances(mesh, positions, task * TASK, per_apex_gap, distances));
        });
        for _ in 0..self.iterations {
            snapshot.take(arch, normals.planes());
            for_each_stretch(normals.planes_mut(), |first, normals| {
                let (twins, distances) = (&mesh.twins[first..][..normals[0].len()], &distances[first / LANES..]);
                vectorised!(arch, filter_stretch(twins, distances, &snapshot, per_normal_gap, normals));
            });
        }
    }
}

#[inline(always)]
fn measure_distances(mesh: &Mesh, positions: Planes, first: usize, per_apex_gap: f32, out: &mut [Distances]) {
    let (triangles, positions) = (mesh.triangles.as_slice(), positions.first(mesh.vertex_count));
    let (mut corners, mut apexes) = ([Lanes::ZERO; 3], Lanes::ZERO);
    let blocks = triangles[first..].chunks(LANES).zip(mesh.twins[first..].chunks(LANES));
    for (distances, (block, twins)) in out.iter_mut().zip(blocks) {
        positions.gather_corners(block, &mut corners);
        for (edge, distances) in distances.iter_mut().enumerate() {
            // Two short loops, so that the fetches of many lanes are under way at once.
            let mut vertices = [usize::MAX; LANES];
            for (vertex, twins) in vertices.iter_mut().zip(twins) {
                if let Some(neighbour) = triangles.get(twins[edge] as usize >> 2) {
                    *vertex = neighbour[opposite_corner(twins[edge])].index();
                }
            }
            for (lane, &vertex) in vertices.iter().enumerate() {
                apexes.set(lane, if vertex < positions.0[0].len() { positions.get(vertex) } else { [f32::NAN; 3] });
            }
            let own_apexes = &corners[(edge + 2) % 3];
            for (lane, distance) in distances.iter_mut().enumerate() {
                let gap = sub(apexes.get(lane), own_apexes.get(lane));
                *distance = rounded(capped(per_apex_gap * dot(gap, gap)) * EXPONENT_STEPS);
            }
        }
    }
}

impl Snapshot<'_> {
    fn take(&mut self, arch: Arch, normals: Planes) {
        let tasks = (self.xy.par_chunks_mut(TASK), self.z.par_chunks_mut(TASK)).into_par_iter();
        tasks.enumerate().awake().for_each(|(task, (xy, z))| vectorised!(arch, pack(normals, task * TASK, xy, z)));
    }
}

#[inline(always)]
fn pack(Planes([xs, ys, zs]): Planes, first: usize, packed_xy: &mut [u32], packed_z: &mut [u16]) {
    let normals = xs[first..].iter().zip(&ys[first..]).zip(&zs[first..]);
    for (((&x, &y), &z), (packed_xy, packed_z)) in normals.zip(packed_xy.iter_mut().zip(packed_z)) {
        let is_valid = dot([x, y, z], [x, y, z]) < 1.01;
        let steps = |part: f32| rounded(if is_valid { part.clamp(-1.0, 1.0) * NORMAL_STEPS } else { 0.0 });
        (*packed_xy, *packed_z) = (u32::from(steps(x)) << 16 | u32::from(steps(y)), steps(z));
    }
}

#[inline(always)]
fn unpack(xy: u32, z: u16) -> [f32; 3] {
    let value = |steps: u16| f32::from(steps as i16) * (1.0 / NORMAL_STEPS);
    [value((xy >> 16) as u16), value(xy as u16), value(z)]
}

#[inline(always)]
fn filter_stretch(
    twins: &[[Link; 3]],
    distances: &[Distances],
    old: &Snapshot,
    per_normal_gap: f32,
    mut planes: PlanesMut,
) {
    let (old_xy, old_z) = (&*old.xy, &old.z[..old.xy.len()]);
    let mut normals = Lanes::ZERO;
    for (index, (twins, distances)) in twins.chunks(LANES).zip(distances).enumerate() {
        // A border's twin is out of range, and leaves a zero.
        let (mut xy, mut z) = ([[0; LANES]; 3], [[0; LANES]; 3]);
        for (lane, twins) in (0..LANES).zip(twins) {
            for edge in 0..3 {
                let neighbour = twins[edge] as usize >> 2;
                if neighbour < old_xy.len() {
                    (xy[edge][lane], z[edge][lane]) = (old_xy[neighbour], old_z[neighbour]);
                }
            }
        }
        normals.load(&planes, index * LANES, twins.len());
        for lane in 0..LANES {
            let (own, mut sum) = (normals.get(lane), [0.0; 3]);
            for edge in 0..3 {
                let theirs = unpack(xy[edge][lane], z[edge][lane]);
                let gap = sub(theirs, own);
                // The product of the two weights is one power.
                let by_distance = f32::from(distances[edge][lane]) * (1.0 / EXPONENT_STEPS);
                let weight = half_to_the(capped(by_distance + per_normal_gap * dot(gap, gap)));
                sum = [sum[0] + weight * theirs[0], sum[1] + weight * theirs[1], sum[2] + weight * theirs[2]];
            }
            let length = dot(sum, sum).sqrt();
            let (is_supported, scale) = (length >= LEAST_WEIGHT, 1.0 / length);
            let new = |axis: usize| {
                if is_supported { sum[axis] * scale } else { own[axis] }
            };
            normals.set(lane, [new(0), new(1), new(2)]);
        }
        normals.store(&mut planes, index * LANES, twins.len());
    }
}

/// NaN becomes the largest exponent, which takes all weight from borders and invalid triangles.
#[inline(always)]
fn capped(exponent: f32) -> f32 {
    if exponent < LARGEST_EXPONENT { exponent } else { LARGEST_EXPONENT }
}

/// The low 16 bits of the nearest integer. Unlike a saturating `as`, this vectorises.
#[inline(always)]
fn rounded(value: f32) -> u16 {
    (value + ROUNDER).to_bits() as u16
}

/// A half to the power `exponent`, to a relative 1e-4: a series for the fraction, and the whole
/// part subtracted from the result's own exponent bits.
#[inline(always)]
fn half_to_the(exponent: f32) -> f32 {
    let whole = exponent + ROUNDER;
    let rest = ((whole - ROUNDER) - exponent) * LN_2;
    let series = 1.0 + rest * (1.0 + rest * (0.5 + rest * (1.0 / 6.0 + rest * (1.0 / 24.0))));
    f32::from_bits(series.to_bits().wrapping_sub(whole.to_bits() << 23))
}
