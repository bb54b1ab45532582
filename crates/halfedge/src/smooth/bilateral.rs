//! The bilateral filter of normals (Zheng, Fu, Au and Tai, 2011), over edge neighbours.

use std::f32::consts::LOG2_E;

use super::block::{LANES, Lanes, Planes, PlanesMut, for_each_stretch};
use crate::mesh::{NO_LINK, opposite_corner};
use crate::vec3::{dot, sub};
use crate::{Mesh, Points};

/// A triangle whose neighbours weigh less than this lies alone or on a crease, and is left as it is.
const LEAST_WEIGHT: f32 = 0.005;
/// A weight below 2 to the minus this counts as zero, which keeps clear of slow subnormal numbers.
const LARGEST_EXPONENT: f32 = 40.0;

pub(super) struct Filter<'a> {
    mesh: &'a Mesh,
    positions: Planes<'a>,
    /// Base-2 exponents for each unit of squared distance between apexes and between normals.
    per_apex_gap: f32,
    per_normal_gap: f32,
}

/// What a block of triangles sees across one of its edges.
#[derive(Clone, Copy)]
struct Across {
    normals: Lanes,
    /// The neighbour's corner that is not on the edge.
    apexes: Lanes,
}

impl<'a> Filter<'a> {
    pub fn new(mesh: &'a Mesh, points: &'a Points, sigma_length: f32, sigma_angle: f32) -> Self {
        let per_square = |sigma: f32| LOG2_E / (2.0 * sigma * sigma);
        Self {
            mesh,
            positions: points.offsets.planes(),
            // Neighbours share two corners, so their centroids are a third as far apart as their
            // other corners. No centroid is stored.
            per_apex_gap: per_square(3.0 * sigma_length),
            per_normal_gap: per_square(sigma_angle),
        }
    }

    /// Filters `normals`, with `spare` as the other buffer.
    pub fn run<'b>(&self, normals: PlanesMut<'b>, spare: PlanesMut<'b>, iterations: u32) {
        let (mut from, mut to) = (normals, spare);
        for _ in 0..iterations {
            let old = Planes(from.each_ref().map(|plane| &**plane));
            for_each_stretch(to.each_mut().map(|plane| &mut **plane), |first, out| {
                self.filter_stretch(old, first, out)
            });
            std::mem::swap(&mut from, &mut to);
        }
        if iterations % 2 == 1 {
            to.iter_mut()
                .zip(from)
                .for_each(|(normals, spare)| normals.copy_from_slice(spare));
        }
    }

    fn filter_stretch(&self, old: Planes, first: usize, mut out: PlanesMut) {
        let (mut corners, mut normals) = ([Lanes::ZERO; 3], Lanes::ZERO);
        let mut across = [Across {
            normals: Lanes::ZERO,
            apexes: Lanes::ZERO,
        }; 3];
        for (index, block) in self.mesh.triangles[first..][..out[0].len()]
            .chunks(LANES)
            .enumerate()
        {
            let start = first + index * LANES;
            normals.load(old, start, block.len());
            self.positions.gather_corners(block, &mut corners);
            self.gather_neighbours(old, start, &mut across);
            self.blend(&corners, &across, &mut normals);
            normals.store(&mut out, index * LANES, block.len());
        }
    }

    #[inline(always)]
    fn gather_neighbours(&self, normals: Planes, start: usize, across: &mut [Across; 3]) {
        let triangles = self.mesh.triangles.as_slice();
        let (normals, positions) = (
            normals.first(triangles.len()),
            self.positions.first(self.mesh.vertex_count),
        );
        for (lane, twins) in self.mesh.twins[start..].iter().take(LANES).enumerate() {
            for (&twin, across) in twins.iter().zip(across.iter_mut()) {
                if twin == NO_LINK {
                    across.normals.set(lane, [f32::NAN; 3]);
                    continue;
                }
                let neighbour = twin as usize >> 2;
                across.normals.set(lane, normals.get(neighbour));
                across.apexes.set(
                    lane,
                    positions.get(triangles[neighbour][opposite_corner(twin)].index()),
                );
            }
        }
    }

    #[inline(always)]
    fn blend(&self, corners: &[Lanes; 3], across: &[Across; 3], normals: &mut Lanes) {
        let (mut sums, mut totals) = (Lanes::ZERO, [0.0; LANES]);
        for (edge, across) in across.iter().enumerate() {
            let apexes = &corners[(edge + 2) % 3];
            for (lane, total) in totals.iter_mut().enumerate() {
                let (theirs, sum) = (across.normals.get(lane), sums.get(lane));
                let apex_gap = sub(across.apexes.get(lane), apexes.get(lane));
                let normal_gap = sub(theirs, normals.get(lane));
                // The product of the two weights is one power.
                let exponent = self.per_apex_gap * dot(apex_gap, apex_gap)
                    + self.per_normal_gap * dot(normal_gap, normal_gap);
                let weight = half_to_the(exponent);
                // False for NaN too, which drops borders and invalid triangles.
                let masked = |part: f32| {
                    if exponent < LARGEST_EXPONENT {
                        part
                    } else {
                        0.0
                    }
                };
                sums.set(
                    lane,
                    [0, 1, 2].map(|axis| sum[axis] + masked(weight * theirs[axis])),
                );
                *total += masked(weight);
            }
        }
        for (lane, total) in totals.into_iter().enumerate() {
            let (own, sum) = (normals.get(lane), sums.get(lane));
            let square = dot(sum, sum);
            let is_supported = (total >= LEAST_WEIGHT) & (square >= f32::MIN_POSITIVE);
            let scale = 1.0 / square.sqrt();
            normals.set(
                lane,
                [0, 1, 2].map(|axis| {
                    if is_supported {
                        sum[axis] * scale
                    } else {
                        own[axis]
                    }
                }),
            );
        }
    }
}

/// 2 to the power `-exponent`, to a relative 1e-4, in operations that vectorise.
#[inline(always)]
fn half_to_the(exponent: f32) -> f32 {
    // Adding this rounds to an integer and leaves that in the low bits.
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    let power = if exponent < LARGEST_EXPONENT {
        -exponent
    } else {
        -LARGEST_EXPONENT
    };
    let rounded = power + ROUNDER;
    let rest = (power - (rounded - ROUNDER)) * std::f32::consts::LN_2;
    let series = 1.0 + rest * (1.0 + rest * (0.5 + rest * (1.0 / 6.0 + rest * (1.0 / 24.0))));
    f32::from_bits(series.to_bits().wrapping_add(rounded.to_bits() << 23))
}
