//! The exact nearest cell by table look-up.
//!
//! Mirroring and cycling its axes *folds* any direction into one quarter of one face of a cube, and
//! maps cells onto cells. So the tables cover a 24th of the sphere and stay in the cache.
//!
//! Most texels of a fine table lie within one cell, and name it. Where a border runs through one, a
//! coarse table names the nearest vertex: the nearest cell is always one of the six around it.

use crate::cells::Cells;
use crate::vector::{Vector, dot};

/// Eight choices of sign for each of three longest axes.
const SYMMETRIES: usize = 24;
/// The "symmetry" of a normal that is zero or not finite, under which every cell becomes no cell.
const UNUSABLE: u32 = SYMMETRIES as u32;
/// Coarse texels along the quarter face at level 0. The tests prove this enough at every level.
const COARSE: usize = 8;
/// Fine texels at level 0, of which a border crosses one in five, and the most that stay cached.
const FINE: usize = 16;
const FINEST: usize = 512;
/// The cells that a candidate unfolds to, one for each symmetry and one for [`UNUSABLE`].
const IMAGES: usize = SYMMETRIES + 1;
/// The first candidate is no cell, but marks a fine texel with a border in it.
const MIXED: u16 = 0;
/// Normals a batch. Each step runs over a whole batch: one normal's steps wait on each other, and
/// the processor cannot look far enough ahead to overlap them with the next normal's.
pub(crate) const BATCH: usize = 64;
/// Candidates in a fan: one AVX2 register.
const LANES: usize = 8;
/// The low bits of a score, which carry its candidate's number through the search for the highest.
const LANE_BITS: i32 = LANES as i32 - 1;

/// The cells around one vertex, as eight candidates (some repeated).
#[repr(align(64))]
struct Fan {
    /// The x, y and z of each centre, less a point just under the vertex. That changes no ranking,
    /// spends single precision on the part in which centres differ, and keeps the winner positive.
    offsets: [[f32; LANES]; 3],
    candidates: [u16; LANES],
}

/// A square table over the quarter face. Texels are centred on whole multiples of 1 / `resolution`.
#[derive(Default)]
struct Table {
    resolution: usize,
    texels: Vec<u16>,
}

impl Table {
    #[inline(always)]
    fn index(&self, u: f32, v: f32) -> u32 {
        let resolution = self.resolution as u32;
        rounded(v * resolution as f32) * (resolution + 1) + rounded(u * resolution as f32)
    }
}

#[derive(Default)]
pub(crate) struct CubeMap {
    /// Candidates, or [`MIXED`].
    fine: Table,
    /// Indices into `fans`.
    coarse: Table,
    fans: Vec<Fan>,
    /// [`IMAGES`] cells for each candidate.
    images: Vec<u32>,
}

/// The direction (u, v, 1) that a normal folds to, and the symmetry that leads back.
#[inline(always)]
fn fold(normal: [f32; 3]) -> (f32, f32, u32) {
    let sign = |axis: usize| normal[axis].to_bits() >> 31 << axis;
    let (x, y, z) = (normal[0].abs(), normal[1].abs(), normal[2].abs());
    let (u, v, longest, axis) = if y > x { (z, x, y, 1 << 3) } else { (y, z, x, 0) };
    let (u, v, longest, axis) = if z > longest { (x, y, z, 2 << 3) } else { (u, v, longest, axis) };
    let (u, v) = (u / longest, v / longest);
    // NaN, from the input or from dividing zeros, fails every comparison.
    if (u + v <= 2.0) & (longest <= f32::MAX) {
        (u, v, axis | sign(0) | sign(1) | sign(2))
    } else {
        (0.0, 0.0, UNUSABLE)
    }
}

/// The whole number nearest to a small `value`. Adding 2^23 leaves it in the low bits,
/// which vectorises where a saturating `as` cast does not.
#[inline(always)]
fn rounded(value: f32) -> u32 {
    const SHIFT: f32 = (1 << 23) as f32;
    (value + SHIFT).to_bits() - SHIFT.to_bits()
}

impl Fan {
    /// The candidate nearest to (u, v, 1).
    #[inline(always)]
    fn nearest(&self, u: f32, v: f32) -> u16 {
        let [x, y, z] = &self.offsets;
        let mut best = i32::MIN;
        for lane in 0..LANES {
            // Positive floats sort as their bits do, and an integer maximum is free to vectorise.
            let score = (x[lane] * u + y[lane] * v + z[lane]).to_bits() as i32;
            best = best.max(score & !LANE_BITS | lane as i32);
        }
        self.candidates[(best & LANE_BITS) as usize]
    }
}

/// Undoes the folding: the symmetry's upper bits are the longest axis, its lower three the signs.
fn unfold(folded: Vector, symmetry: usize) -> Vector {
    std::array::from_fn(|axis| {
        let part = folded[(axis + 2 + 3 - (symmetry >> 3)) % 3];
        if symmetry >> axis & 1 == 1 { -part } else { part }
    })
}

impl CubeMap {
    pub fn new(level: u32, vertices: &[Vector], cells: &Cells) -> Self {
        let mut map = Self { images: vec![0; IMAGES], ..Self::default() };
        map.fill_coarse(COARSE << level, vertices, cells);
        map.fill_fine((FINE << level).min(FINEST));
        map
    }

    fn fill_coarse(&mut self, resolution: usize, vertices: &[Vector], cells: &Cells) {
        self.coarse.resolution = resolution;
        let mut fan_of = vec![None; vertices.len()];
        let mut candidate_of = vec![None; cells.centres.len()];
        let centre = |texel: usize| texel as f64 / resolution as f64;
        for row in 0..=resolution {
            let mut cell = cells.search([0.0, centre(row), 1.0]);
            for col in 0..=resolution {
                let direction = [centre(col), centre(row), 1.0];
                cell = cells.climb(cell, direction);
                let closeness = |vertex: usize| dot(vertices[vertex], direction);
                let closer = |a, b| if closeness(a) >= closeness(b) { a } else { b };
                let [a, b, c] = cells.corners[cell].map(|corner| corner as usize);
                let vertex = closer(closer(a, b), c);
                let fan = *fan_of[vertex]
                    .get_or_insert_with(|| self.add_fan(vertex, vertices[vertex], cells, &mut candidate_of));
                self.coarse.texels.push(fan);
            }
        }
    }

    fn add_fan(&mut self, vertex: usize, position: Vector, cells: &Cells, candidate_of: &mut [Option<u16>]) -> u16 {
        let around: Vec<usize> = cells.fans[vertex].iter().collect();
        let lanes: [usize; LANES] = std::array::from_fn(|lane| around[lane % around.len()]);
        let depth = dot(cells.centres[around[0]], position).powi(2);
        let offsets =
            [0, 1, 2].map(|axis| lanes.map(|cell| (cells.centres[cell][axis] - depth * position[axis]) as f32));
        let candidates = lanes.map(|cell| {
            *candidate_of[cell].get_or_insert_with(|| {
                let image = |symmetry| cells.nearest(unfold(cells.centres[cell], symmetry)) as u32;
                self.images.extend((0..SYMMETRIES).map(image));
                self.images.push(cells.centres.len() as u32);
                (self.images.len() / IMAGES - 1) as u16
            })
        });
        self.fans.push(Fan { offsets, candidates });
        (self.fans.len() - 1) as u16
    }

    /// Cells are convex, so one that holds a texel's four corners holds all of it.
    fn fill_fine(&mut self, resolution: usize) {
        let side = |corner: usize| ((corner as f32 - 0.5) / resolution as f32).clamp(0.0, 1.0);
        let corners = |row: usize| (0..resolution + 2).map(|col| self.candidate(side(col), side(row))).collect();
        let mut texels = Vec::with_capacity((resolution + 1).pow(2));
        let mut above: Vec<u16> = corners(0);
        for row in 0..=resolution {
            let below: Vec<u16> = corners(row + 1);
            let squares = above.windows(2).zip(below.windows(2));
            texels.extend(squares.map(|(a, b)| if [a[1], b[0], b[1]] == [a[0]; 3] { a[0] } else { MIXED }));
            above = below;
        }
        self.fine = Table { resolution, texels };
    }

    #[inline(always)]
    fn candidate(&self, u: f32, v: f32) -> u16 {
        self.fans[usize::from(self.coarse.texels[self.coarse.index(u, v) as usize])].nearest(u, v)
    }

    /// The nearest cell to each of up to [`BATCH`] normals, or the cell count for an unusable one.
    #[inline(always)]
    pub fn locate(&self, normals: &[[f32; 3]], cells: &mut [u32; BATCH]) {
        let count = normals.len().min(BATCH);
        let (mut u, mut v, mut symmetry) = ([0.0; BATCH], [0.0; BATCH], [0; BATCH]);
        let (mut fine, mut coarse) = ([0; BATCH], [0; BATCH]);
        for k in 0..count {
            (u[k], v[k], symmetry[k]) = fold(normals[k]);
            (fine[k], coarse[k]) = (self.fine.index(u[k], v[k]), self.coarse.index(u[k], v[k]));
        }
        let mut candidates = [MIXED; BATCH];
        for k in 0..count {
            candidates[k] = self.fine.texels[fine[k] as usize];
        }
        // Going by a mask costs one mispredicted branch for many normals, not one for every few.
        let mut mixed = (0..count).fold(0_u64, |mask, k| mask | u64::from(candidates[k] == MIXED) << k);
        while mixed != 0 {
            let k = mixed.trailing_zeros() as usize;
            let fan = &self.fans[usize::from(self.coarse.texels[coarse[k] as usize])];
            candidates[k] = fan.nearest(u[k], v[k]);
            mixed &= mixed - 1;
        }
        for k in 0..count {
            cells[k] = u32::from(candidates[k]) * IMAGES as u32 + symmetry[k];
        }
        for cell in &mut cells[..count] {
            *cell = self.images[*cell as usize];
        }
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
                    let own = fan.candidates.map(|one| map.images[usize::from(one) * IMAGES + IDENTITY] as usize);
                    let mut rivals: Vec<usize> = own.iter().flat_map(|&cell| cells.neighbours[cell].iter()).collect();
                    rivals.sort_unstable();
                    rivals.dedup();
                    rivals.retain(|cell| !own.contains(cell));
                    (own, rivals)
                })
                .collect();
            for (texel, &fan) in map.coarse.texels.iter().enumerate() {
                let (row, col) = (texel / (map.coarse.resolution + 1), texel % (map.coarse.resolution + 1));
                let side = |index: usize| (index as f64 - 0.5) / map.coarse.resolution as f64;
                let corners = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(r, c)| [side(col + c), side(row + r), 1.0]);
                let (own, rivals) = &contests[usize::from(fan)];
                for &rival in rivals {
                    let beats = |&cell: &usize| {
                        corners.iter().all(|&at| dot(cells.centres[cell], at) > dot(cells.centres[rival], at))
                    };
                    assert!(own.iter().any(beats), "level {level}, texel {row}, {col}");
                }
            }
        }
    }
}
