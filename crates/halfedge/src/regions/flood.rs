//! Region growing on any mesh (the paper's Algorithm 5).

use crate::{EdgeId, Topology, TriangleId};

use super::harvest::Harvest;
use super::region::RegionScratch;
use crate::{Grown, Region};
use planefit::Pool;
use planefit::simd::vectorised;

/// A region of fewer triangles is not worth a second task.
const SHARED: usize = 1024;

/// Scratch memory for growing regions.
#[derive(Debug, Default)]
pub struct Flood {
    growths: Pool<Growth>,
    regions: Pool<RegionScratch>,
}

/// The point-to-plane limit.
#[derive(Clone, Copy)]
pub struct HeightLimit<'a> {
    pub limit: f32,
    /// Each triangle's height along its group's direction.
    pub heights: &'a [f32],
}

/// The state of one group's task.
#[derive(Debug, Default)]
struct Growth {
    /// A bit for each triangle of the group that no region has taken yet. None is left when a task ends.
    free: Vec<u64>,
    /// The growing region's triangles, in the order they joined.
    triangles: Vec<TriangleId>,
    reached: Vec<TriangleId>,
}

impl Flood {
    /// Grows the regions of groups `0..group_count`, given each triangle's group.
    pub fn grow<R: Send>(
        &self,
        mesh: &impl Topology,
        (groups, group_count): (&[u8], usize),
        limit: Option<HeightLimit<'_>>,
        min_triangles: usize,
        finish: impl Fn(Region<'_>) -> R + Sync,
    ) -> Grown<R> {
        let harvest = Harvest::default();
        let deliver = |group: usize, triangles: Vec<TriangleId>| {
            let rank = triangles[0].index();
            self.regions.with(|scratch| harvest.push(rank, finish(region(mesh, scratch, group, &triangles))));
        };
        rayon::scope(|scope| {
            for group in 0..group_count {
                let (harvest, deliver) = (&harvest, &deliver);
                scope.spawn(move |scope| {
                    self.growths.with(|growth| {
                        growth.free.clear();
                        vectorised(
                            #[inline(always)]
                            || mark_members(groups, group as u8, &mut growth.free),
                        );
                        let mut largest = 0;
                        for word in 0..growth.free.len() {
                            while growth.free[word] != 0 {
                                let seed = TriangleId::new(word as u32 * 64 + growth.free[word].trailing_zeros());
                                growth.spread(mesh, seed, limit);
                                largest = largest.max(growth.triangles.len());
                                if growth.triangles.len() >= min_triangles {
                                    let triangles = std::mem::take(&mut growth.triangles);
                                    scope.spawn(move |_| deliver(group, triangles));
                                }
                            }
                        }
                        harvest.note_size(largest);
                    });
                });
            }
        });
        harvest.finish()
    }

    /// Calls `visit` with each edge-connected piece of `triangles`, in time that does not grow with the mesh.
    pub fn pieces(
        &self,
        mesh: &impl Topology,
        triangles: impl Iterator<Item = TriangleId> + Clone,
        group: usize,
        mut visit: impl FnMut(Region<'_>),
    ) {
        self.growths.with(|growth| {
            growth.free.resize(mesh.triangle_count().div_ceil(64), 0);
            triangles.clone().for_each(|triangle| growth.free[triangle.index() / 64] |= 1 << (triangle.index() % 64));
            for seed in triangles {
                if is_set(&growth.free, seed) {
                    growth.spread(mesh, seed, None);
                    self.regions.with(|scratch| visit(region(mesh, scratch, group, &growth.triangles)));
                }
            }
        });
    }
}

fn region<'a>(
    mesh: &impl Topology,
    scratch: &'a mut RegionScratch,
    group: usize,
    triangles: &[TriangleId],
) -> Region<'a> {
    scratch.reset(mesh);
    let count = triangles.len();
    triangles.iter().for_each(|triangle| scratch.triangles.insert(triangle.index()));
    // In the order of their numbers, the triangles are read from memory as a stream.
    let spans = scratch.triangles.spans();
    let RegionScratch { triangles: inside, vertices, .. } = scratch;
    let mut corners = || {
        for span in &spans {
            for triangle in span.clone() {
                mesh.corners(TriangleId::new(triangle)).iter().for_each(|corner| vertices.insert(corner.index()));
            }
        }
    };
    let border = || {
        let mut candidates: Vec<EdgeId> = Vec::new();
        for span in &spans {
            for triangle in span.clone() {
                let triangle = TriangleId::new(triangle);
                let [a, b, c] = mesh.neighbours(triangle);
                let joined =
                    |neighbour: Option<TriangleId>| neighbour.is_some_and(|other| inside.contains(other.index()));
                if !(joined(a) & joined(b) & joined(c)) {
                    candidates.extend(triangle.edges());
                }
            }
        }
        candidates
    };
    let ((), border) = if count < SHARED { (corners(), border()) } else { rayon::join(corners, border) };
    scratch.region(mesh, border.into_iter(), group, count, 0)
}

/// Appends a bit for each triangle: whether it is of this group.
#[inline(always)]
fn mark_members(groups: &[u8], group: u8, bits: &mut Vec<u64>) {
    let (blocks, rest) = groups.as_chunks::<64>();
    let mut last = [!group; 64];
    last[..rest.len()].copy_from_slice(rest);
    for block in blocks.iter().chain([&last]) {
        let (mut flags, mut word) = ([0; 64], 0);
        for i in 0..64 {
            flags[i] = u8::from(block[i] == group);
        }
        for (byte, eight) in flags.as_chunks::<8>().0.iter().enumerate() {
            // The product gathers the low bits of the eight bytes in its top byte.
            word |= u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56 << (8 * byte);
        }
        bits.push(word);
    }
}

#[inline]
fn is_set(bits: &[u64], triangle: TriangleId) -> bool {
    bits[triangle.index() / 64] >> (triangle.index() % 64) & 1 == 1
}

impl Growth {
    /// Grows one region a ring at a time, each ring tested against the mean height of those before it.
    ///
    /// The loops always write and only sometimes advance. With no branch to mispredict, the
    /// processor overlaps their scattered reads, which are most of the cost.
    fn spread(&mut self, mesh: &impl Topology, seed: TriangleId, limit: Option<HeightLimit<'_>>) {
        let Self { free, triangles, reached } = self;
        let free = &mut free[..];
        let height = |triangle: TriangleId| limit.map_or(0.0, |limit| limit.heights[triangle.index()]);
        let reach = limit.map_or(f32::INFINITY, |limit| limit.limit);
        triangles.clear();
        triangles.push(seed);
        free[seed.index() / 64] ^= 1 << (seed.index() % 64);
        let (mut ring, mut total) = (0..1, f64::from(height(seed)));
        while !ring.is_empty() {
            if reached.len() < 3 * ring.len() {
                reached.resize(3 * ring.len(), seed);
            }
            let (reached, mut count) = (&mut reached[..], 0);
            for &triangle in &triangles[ring.clone()] {
                for neighbour in mesh.neighbours(triangle) {
                    let neighbour = neighbour.unwrap_or(triangle);
                    reached[count] = neighbour;
                    count += usize::from(is_set(free, neighbour));
                }
            }
            let (mean, mut joined) = ((total / ring.end as f64) as f32, 0);
            for index in 0..count {
                let (triangle, height) = (reached[index], height(reached[index]));
                let joins = is_set(free, triangle) & ((height - mean).abs() <= reach);
                free[triangle.index() / 64] ^= u64::from(joins) << (triangle.index() % 64);
                total += f64::from(height) * f64::from(u8::from(joins));
                reached[joined] = triangle;
                joined += usize::from(joins);
            }
            triangles.extend_from_slice(&reached[..joined]);
            ring = ring.end..triangles.len();
        }
    }
}
