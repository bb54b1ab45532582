//! Region growing on any mesh (the paper's Algorithm 5).

use halfedge::{EdgeId, Topology, TriangleId};

use crate::harvest::Harvest;
use crate::region::RegionScratch;
use crate::{Grown, Pool, Region};

/// Scratch memory for growing regions.
#[derive(Debug, Default)]
pub(crate) struct Flood {
    growths: Pool<Growth>,
    regions: Pool<RegionScratch>,
}

/// The point-to-plane limit.
#[derive(Clone, Copy)]
pub(crate) struct HeightLimit<'a> {
    pub limit: f32,
    /// Each triangle's height along its group's direction.
    pub heights: &'a [f32],
}

/// The state of one group's task.
#[derive(Debug, Default)]
struct Growth {
    /// A bit for each triangle that a region has taken.
    taken: Vec<u64>,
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
        let harvest = Harvest::new();
        let deliver = |group: usize, triangles: Vec<TriangleId>| {
            let rank = triangles[0].index();
            self.regions.with(|scratch| harvest.push(rank, finish(region(mesh, scratch, group, triangles))));
        };
        rayon::scope(|scope| {
            for group in 0..group_count {
                let (harvest, deliver) = (&harvest, &deliver);
                scope.spawn(move |scope| {
                    self.growths.with(|growth| {
                        growth.taken.clear();
                        growth.taken.resize(groups.len().div_ceil(64), 0);
                        let mut largest = 0;
                        members(groups, group as u8).for_each(|seed| {
                            if is_set(&growth.taken, seed) {
                                return;
                            }
                            growth.spread(mesh, groups, seed, limit);
                            largest = largest.max(growth.triangles.len());
                            if growth.triangles.len() >= min_triangles {
                                let triangles = growth.triangles.clone();
                                scope.spawn(move |_| deliver(group, triangles));
                            }
                        });
                        harvest.note_size(largest);
                    });
                });
            }
        });
        harvest.finish()
    }
}

fn region<'a>(
    mesh: &impl Topology,
    scratch: &'a mut RegionScratch,
    group: usize,
    triangles: Vec<TriangleId>,
) -> Region<'a> {
    scratch.reset(mesh);
    let count = triangles.len();
    triangles.into_iter().for_each(|triangle| scratch.triangles.insert(triangle.index()));
    // In the order of their numbers, the triangles are read from memory as a stream.
    let spans = scratch.triangles.spans();
    let RegionScratch { triangles: inside, vertices, .. } = scratch;
    let corners = || {
        for triangle in spans.iter().cloned().flatten() {
            mesh.corners(TriangleId::new(triangle)).iter().for_each(|corner| vertices.insert(corner.index()));
        }
    };
    let border = || {
        let mut border: Vec<EdgeId> = Vec::new();
        for triangle in spans.iter().cloned().flatten() {
            for edge in TriangleId::new(triangle).edges() {
                if !mesh.twin(edge).is_some_and(|twin| inside.contains(twin.triangle().index())) {
                    border.push(edge);
                }
            }
        }
        border
    };
    let ((), border) = rayon::join(corners, border);
    scratch.region(mesh, border.into_iter(), group, count, 0)
}

/// The triangles of one group. Every group reads the whole array, so blocks without it are skipped
/// by a test that vectorises.
fn members(groups: &[u8], group: u8) -> impl Iterator<Item = TriangleId> + '_ {
    const BLOCK: usize = 32;
    let holds = move |block: &[u8]| block.iter().fold(false, |found, &other| found | (other == group));
    groups.chunks(BLOCK).enumerate().filter(move |(_, block)| holds(block)).flat_map(move |(index, block)| {
        let places = block.iter().enumerate().filter(move |&(_, &other)| other == group);
        places.map(move |(place, _)| TriangleId::new((index * BLOCK + place) as u32))
    })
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
    fn spread(&mut self, mesh: &impl Topology, groups: &[u8], seed: TriangleId, limit: Option<HeightLimit<'_>>) {
        let Self { taken, triangles, reached } = self;
        let (taken, group) = (&mut taken[..], groups[seed.index()]);
        let height = |triangle: TriangleId| limit.map_or(0.0, |limit| limit.heights[triangle.index()]);
        let reach = limit.map_or(f32::INFINITY, |limit| limit.limit);
        triangles.clear();
        triangles.push(seed);
        taken[seed.index() / 64] |= 1 << (seed.index() % 64);
        let (mut ring, mut total) = (0..1, f64::from(height(seed)));
        while !ring.is_empty() {
            if reached.len() < 3 * ring.len() {
                reached.resize(3 * ring.len(), seed);
            }
            let (reached, mut count) = (&mut reached[..], 0);
            for &triangle in &triangles[ring.clone()] {
                for edge in triangle.edges() {
                    let neighbour = mesh.twin(edge).unwrap_or(edge).triangle();
                    reached[count] = neighbour;
                    count += usize::from((groups[neighbour.index()] == group) & !is_set(taken, neighbour));
                }
            }
            let (mean, mut joined) = ((total / ring.end as f64) as f32, 0);
            for index in 0..count {
                let (triangle, height) = (reached[index], height(reached[index]));
                let joins = !is_set(taken, triangle) & ((height - mean).abs() <= reach);
                taken[triangle.index() / 64] |= u64::from(joins) << (triangle.index() % 64);
                total += f64::from(height) * f64::from(u8::from(joins));
                reached[joined] = triangle;
                joined += usize::from(joins);
            }
            triangles.extend_from_slice(&reached[..joined]);
            ring = ring.end..triangles.len();
        }
    }
}
