//! Region growing on any mesh (the paper's Algorithm 5).

use planefit::tasks::{self, Awake};
use planefit::{Bits, Pool};
use rayon::prelude::*;

use super::components::{Component, Components, Group};
use super::harvest::Harvest;
use super::region::RegionScratch;
use crate::{EdgeId, Grown, Region, Topology, TriangleId};

/// A region of more triangles is shared between tasks.
const SHARED: usize = 4096;

/// Scratch memory for growing regions.
#[derive(Debug, Default)]
pub struct Flood {
    components: Pool<Components>,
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

impl HeightLimit<'_> {
    /// Whether the triangles are all within the limit of each other, so that it cannot part them.
    fn holds(&self, component: &Component<'_>) -> bool {
        let heights = || component.parts.iter().copied().flatten().map(|triangle| self.heights[triangle.index()]);
        let lowest = heights().fold(f32::INFINITY, |lowest, height| if height < lowest { height } else { lowest });
        // A margin for the rounding of their mean.
        heights().all(|height| height - lowest <= 0.99 * self.limit)
    }
}

/// The state of one task.
#[derive(Debug, Default)]
struct Growth {
    /// A bit for each triangle that no region has taken yet. None is left when a task ends.
    free: Vec<u64>,
    /// The growing region's triangles, in the order they joined.
    triangles: Vec<TriangleId>,
    reached: Vec<TriangleId>,
}

impl Flood {
    /// Grows the regions of groups `0..group_count`, given each triangle's group.
    ///
    /// The limit makes growing depend on its order, but never leads it out of a connected set. So those sets are
    /// found first, and only the large ones that it may part are grown in that order, each as a task.
    pub fn grow<R: Send>(
        &self,
        mesh: &impl Topology,
        (groups, group_count): (&[impl Group], usize),
        limit: Option<HeightLimit<'_>>,
        min_triangles: usize,
        finish: impl Fn(Region<'_>) -> R + Sync,
    ) -> Grown<R> {
        let harvest = Harvest::default();
        let deliver = |group: usize, parts: &[&[TriangleId]]| {
            let rank = parts[0][0].index();
            self.regions.with(|scratch| harvest.push(rank, finish(self.region(mesh, scratch, group, parts))));
        };
        let grow = |component: &Component<'_>| {
            let group = groups[component.parts[0][0].index()].into() as usize;
            let mut regions = Vec::new();
            match limit.filter(|limit| !limit.holds(component)) {
                None => {
                    harvest.note_size(component.size);
                    if component.size >= min_triangles {
                        deliver(group, &component.parts);
                    }
                }
                limit => self.growths.with(|growth| {
                    growth.part(mesh, component, limit, |triangles| {
                        harvest.note_size(triangles.len());
                        regions.extend((triangles.len() >= min_triangles).then(|| triangles.to_vec()));
                    });
                }),
            }
            regions.par_iter().awake().for_each(|triangles| deliver(group, &[triangles]));
        };
        self.components.with(|components| {
            components.find(mesh, groups, group_count);
            tasks::largest_first(&components.list(min_triangles..usize::MAX), |component| component.size, grow);
            if harvest.largest() < min_triangles {
                let small = components.list(0..min_triangles);
                small.iter().take_while(|component| component.size > harvest.largest()).for_each(grow);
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
            growth.set_free(mesh, triangles.clone());
            for seed in triangles {
                if is_set(&growth.free, seed) {
                    growth.spread(mesh, seed, None);
                    self.regions.with(|scratch| visit(self.region(mesh, scratch, group, &[&growth.triangles])));
                }
            }
        });
    }

    fn region<'a>(
        &self,
        mesh: &impl Topology,
        scratch: &'a mut RegionScratch,
        group: usize,
        parts: &[&[TriangleId]],
    ) -> Region<'a> {
        scratch.reset(mesh);
        let count = parts.iter().map(|part| part.len()).sum();
        let RegionScratch { triangles: inside, vertices, .. } = scratch;
        let mut mark = || inside.insert_all(count, parts.iter().copied().flatten().map(|triangle| triangle.index()));
        let mut border = if count <= SHARED {
            mark();
            mark_corners(mesh, parts, vertices);
            border(mesh, parts, inside)
        } else {
            let stretches: Vec<&[TriangleId]> = parts.iter().flat_map(|part| part.chunks(SHARED)).collect();
            let tasks = || stretches.par_chunks(stretches.len().div_ceil(count / SHARED)).awake();
            let corners = |parts: &[&[TriangleId]]| {
                self.regions.with(|scratch| {
                    scratch.reset(mesh);
                    mark_corners(mesh, parts, &mut scratch.vertices);
                    scratch.vertices.spans()
                })
            };
            let ((), spans) = tasks::join(mark, || tasks().map(corners).collect::<Vec<_>>());
            spans.iter().flatten().for_each(|span| vertices.insert_range(span.start as usize..span.end as usize));
            tasks().flat_map_iter(|parts| border(mesh, parts, inside)).collect()
        };
        // The first seed on a loop decides where its ring begins.
        border.sort();
        scratch.seeds = border;
        scratch.region(mesh, std::iter::empty(), group, count, 0)
    }
}

fn mark_corners(mesh: &impl Topology, parts: &[&[TriangleId]], vertices: &mut Bits) {
    let corners = parts.iter().copied().flatten().flat_map(|&triangle| mesh.corners(triangle));
    vertices.insert_all(parts.iter().map(|part| 3 * part.len()).sum(), corners.map(|corner| corner.index()));
}

/// The half-edges of some triangles that have no neighbour `inside`.
fn border(mesh: &impl Topology, parts: &[&[TriangleId]], inside: &Bits) -> Vec<EdgeId> {
    const RUN: usize = 64;
    let (mut border, mut found) = (Vec::new(), [EdgeId::default(); 4 * RUN]);
    for run in parts.iter().flat_map(|part| part.chunks(RUN)) {
        let mut count = 0_u8;
        for &triangle in run {
            let (edges, neighbours) = (triangle.edges(), mesh.neighbours(triangle));
            for side in 0..3 {
                found[usize::from(count)] = edges[side];
                count += u8::from(!inside.contains(neighbours[side].map_or(usize::MAX, TriangleId::index)));
            }
        }
        border.extend_from_slice(&found[..count.into()]);
    }
    border
}

#[inline]
fn is_set(bits: &[u64], triangle: TriangleId) -> bool {
    bits[triangle.index() / 64] >> (triangle.index() % 64) & 1 == 1
}

impl Growth {
    fn set_free(&mut self, mesh: &impl Topology, triangles: impl Iterator<Item = TriangleId>) {
        self.free.resize(mesh.triangle_count().div_ceil(64), 0);
        triangles.for_each(|triangle| self.free[triangle.index() / 64] |= 1 << (triangle.index() % 64));
    }

    /// Calls `visit` with each region of a component. Each grows from the least triangle that is left.
    fn part(
        &mut self,
        mesh: &impl Topology,
        component: &Component<'_>,
        limit: Option<HeightLimit<'_>>,
        mut visit: impl FnMut(&[TriangleId]),
    ) {
        let triangles = || component.parts.iter().copied().flatten().copied();
        self.set_free(mesh, triangles());
        self.spread(mesh, component.parts[0][0], limit);
        visit(&self.triangles);
        let mut left: Vec<_> = triangles().filter(|&triangle| is_set(&self.free, triangle)).collect();
        left.sort_unstable();
        for seed in left {
            if is_set(&self.free, seed) {
                self.spread(mesh, seed, limit);
                visit(&self.triangles);
            }
        }
    }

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
