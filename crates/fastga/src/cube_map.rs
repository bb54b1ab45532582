//! The exact nearest cell in a few dozen instructions and no branch.
//!
//! Mirroring and cycling its axes *folds* any direction into one quarter of one face of a cube, and
//! maps cells onto cells. So the tables cover a 24th of the sphere and stay in the cache. A texel of
//! that quarter names the nearest vertex; the nearest cell is always one of the six around it.

use wide::{f32x4, u32x4};

use crate::cells::Cells;
use crate::vector::{Vector, difference, dot};

/// Eight choices of sign for each of three longest axes.
const SYMMETRIES: usize = 24;
/// Texels along the quarter face at level 0. The tests prove this fine enough at every level.
const BASE_RESOLUTION: usize = 8;
/// Normals a batch. Each step runs over a whole batch, so that its long waits overlap.
pub(crate) const BATCH: usize = 64;
/// The low bits of a score, which carry its candidate's number through the search for the highest.
const LANE_BITS: u32 = 7;

/// The cells around one vertex, as eight candidates (some repeated).
#[repr(align(64))]
struct Fan {
    /// In two halves, the x, y and z of each centre less the vertex. Subtracting changes no
    /// ranking, and spends single precision on the part in which the centres differ.
    offsets: [[f32x4; 3]; 2],
    /// Where each candidate's images start in [`CubeMap::images`].
    images: [u32; 8],
}

pub(crate) struct CubeMap {
    resolution: usize,
    /// For each texel its fan, with a row and column to spare for coordinates of exactly one.
    texels: Vec<u16>,
    fans: Vec<Fan>,
    /// For each candidate, the cell it unfolds to under each symmetry.
    images: Vec<u32>,
    /// The number of cells, which also stands for "no cell".
    nowhere: u32,
}

/// Four directions, folded to (u, v, 1).
#[derive(Clone, Copy, Default)]
struct Folded {
    u: [f32; 4],
    v: [f32; 4],
    texel: [i32; 4],
    symmetry: [u32; 4],
    /// All ones for a normal that is zero or not finite.
    unusable: [u32; 4],
}

/// Undoes the folding: the symmetry's upper bits are the longest axis, its lower three the signs.
fn unfold(folded: Vector, symmetry: usize) -> Vector {
    std::array::from_fn(|axis| {
        let part = folded[(axis + 2 + 3 - (symmetry >> 3)) % 3];
        if symmetry >> axis & 1 == 1 {
            -part
        } else {
            part
        }
    })
}

impl CubeMap {
    pub fn new(level: u32, vertices: &[Vector], cells: &Cells) -> Self {
        let resolution = BASE_RESOLUTION << level;
        let nowhere = cells.centres.len() as u32;
        let mut map = Self {
            resolution,
            texels: Vec::new(),
            fans: Vec::new(),
            images: Vec::new(),
            nowhere,
        };
        let mut fan_of = vec![None; vertices.len()];
        let mut images_of = vec![None; cells.centres.len()];
        let centre = |texel: usize| ((texel as f64 + 0.5) / resolution as f64).min(1.0);
        for row in 0..=resolution {
            let mut cell = cells.search([0.0, centre(row), 1.0]);
            for col in 0..=resolution {
                let direction = [centre(col), centre(row), 1.0];
                cell = cells.climb(cell, direction);
                let closeness = |vertex: usize| dot(vertices[vertex], direction);
                let closer = |a, b| if closeness(a) >= closeness(b) { a } else { b };
                let [a, b, c] = cells.corners[cell].map(|corner| corner as usize);
                let vertex = closer(closer(a, b), c);
                let fan = *fan_of[vertex].get_or_insert_with(|| {
                    map.add_fan(vertex, vertices[vertex], cells, &mut images_of)
                });
                map.texels.push(fan);
            }
        }
        map
    }

    fn add_fan(
        &mut self,
        vertex: usize,
        position: Vector,
        cells: &Cells,
        images_of: &mut [Option<u32>],
    ) -> u16 {
        let around: Vec<usize> = cells.fans[vertex].iter().collect();
        let candidates: [usize; 8] = std::array::from_fn(|lane| around[lane % around.len()]);
        let offsets = candidates.map(|cell| difference(cells.centres[cell], position));
        let offsets = [0, 4].map(|half| {
            [0, 1, 2]
                .map(|axis| f32x4::from([0, 1, 2, 3].map(|lane| offsets[half + lane][axis] as f32)))
        });
        let images = candidates.map(|cell| {
            *images_of[cell].get_or_insert_with(|| {
                let image = |symmetry| cells.nearest(unfold(cells.centres[cell], symmetry)) as u32;
                self.images.extend((0..SYMMETRIES).map(image));
                (self.images.len() - SYMMETRIES) as u32
            })
        });
        self.fans.push(Fan { offsets, images });
        (self.fans.len() - 1) as u16
    }

    /// The nearest cell to each of up to [`BATCH`] normals, or the cell count for an unusable one.
    pub fn locate(&self, normals: &[[f32; 3]], cells: &mut [u32; BATCH]) {
        let mut folded = [Folded::default(); BATCH / 4];
        let (fours, rest) = normals.as_chunks::<4>();
        for (folded, four) in folded.iter_mut().zip(fours) {
            *folded = self.fold(four);
        }
        if !rest.is_empty() {
            folded[fours.len()] = self.fold(&std::array::from_fn(|lane| rest[lane % rest.len()]));
        }
        for (cells, folded) in cells
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(&folded[..normals.len().div_ceil(4)])
        {
            *cells = self.choose(folded);
        }
    }

    #[inline(always)]
    fn fold(&self, normals: &[[f32; 3]; 4]) -> Folded {
        let part = |axis: usize| {
            f32x4::from([
                normals[0][axis],
                normals[1][axis],
                normals[2][axis],
                normals[3][axis],
            ])
        };
        let sign = |axis: usize| part(axis).to_bits() >> 31_u32 << axis as u32;
        let (x, y, z) = (part(0).abs(), part(1).abs(), part(2).abs());
        let longest = x.fast_max(y).fast_max(z);
        let (is_z, is_y) = (z.simd_eq(longest), y.simd_gt(x));
        let u = is_z.select(x, is_y.select(z, y)) / longest;
        let v = is_z.select(y, is_y.select(x, z)) / longest;
        let axis = (is_z.to_bits() & u32x4::splat(2 << 3))
            | ((is_y & !is_z).to_bits() & u32x4::splat(1 << 3));

        let finite = |part: f32x4| part.simd_le(f32x4::splat(f32::MAX));
        let usable = finite(x) & finite(y) & finite(z) & longest.simd_gt(f32x4::ZERO);
        let (u, v) = (u & usable, v & usable);
        let resolution = f32x4::splat(self.resolution as f32);
        let row = f32x4::from_i32x4((v * resolution).fast_trunc_int());
        Folded {
            u: u.to_array(),
            v: v.to_array(),
            texel: ((row * (resolution + f32x4::ONE)).fast_trunc_int()
                + (u * resolution).fast_trunc_int())
            .to_array(),
            symmetry: (axis | sign(0) | sign(1) | sign(2)).to_array(),
            unusable: (!usable).to_bits().to_array(),
        }
    }

    #[inline(always)]
    fn choose(&self, folded: &Folded) -> [u32; 4] {
        let mut fans = [&self.fans[0]; 4];
        let mut scores = [f32x4::ZERO; 4];
        for k in 0..4 {
            fans[k] = &self.fans[usize::from(self.texels[folded.texel[k] as usize])];
            let (u, v) = (f32x4::splat(folded.u[k]), f32x4::splat(folded.v[k]));
            let score = |[x, y, z]: [f32x4; 3], lanes: [u32; 4]| {
                f32x4::from_bits(
                    (x * u + y * v + z).to_bits() & u32x4::splat(!LANE_BITS) | u32x4::from(lanes),
                )
            };
            scores[k] = score(fans[k].offsets[0], [0, 1, 2, 3])
                .fast_max(score(fans[k].offsets[1], [4, 5, 6, 7]));
        }
        // Transposed, three vertical maxima do the work of four horizontal ones.
        let [a, b, c, d] = f32x4::transpose(scores);
        let winners = a.fast_max(b).fast_max(c.fast_max(d)).to_bits().to_array();
        std::array::from_fn(|k| {
            let image = fans[k].images[(winners[k] & LANE_BITS) as usize] + folded.symmetry[k];
            (self.images[image as usize] | folded.unusable[k]).min(self.nowhere)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::icosahedron::Icosahedron;

    /// Scores are linear over a texel, so a candidate that beats a rival at the texel's four
    /// corners beats it everywhere in between.
    #[test]
    fn no_cell_outside_its_fan_can_win_anywhere_in_a_texel() {
        const IDENTITY: usize = 2 << 3;
        for level in 0..=crate::Accumulator::MAX_LEVEL {
            let solid = Icosahedron::new(level);
            let cells = Cells::new(&solid);
            let map = CubeMap::new(level, &solid.vertices, &cells);
            let contests: Vec<_> = (map.fans.iter())
                .map(|fan| {
                    let own = fan
                        .images
                        .map(|first| map.images[first as usize + IDENTITY] as usize);
                    let mut rivals: Vec<usize> = own
                        .iter()
                        .flat_map(|&cell| cells.neighbours[cell].iter())
                        .collect();
                    rivals.sort_unstable();
                    rivals.dedup();
                    rivals.retain(|cell| !own.contains(cell));
                    (own, rivals)
                })
                .collect();
            for (texel, &fan) in map.texels.iter().enumerate() {
                let (row, col) = (texel / (map.resolution + 1), texel % (map.resolution + 1));
                let side = |index: usize| (index as f64 / map.resolution as f64).min(1.0);
                let corners = [(0, 0), (0, 1), (1, 0), (1, 1)]
                    .map(|(r, c)| [side(col + c), side(row + r), 1.0]);
                let (own, rivals) = &contests[usize::from(fan)];
                for &rival in rivals {
                    let beats = |&cell: &usize| {
                        corners
                            .iter()
                            .all(|&at| dot(cells.centres[cell], at) > dot(cells.centres[rival], at))
                    };
                    assert!(own.iter().any(beats), "level {level}, texel {row}, {col}");
                }
            }
        }
    }
}
