//! Region growing on any mesh, one triangle at a time (the paper's Algorithm 5).

use halfedge::{EdgeId, Topology, TriangleId, VertexId};

use crate::bits::Bits;
use crate::harvest::Harvest;
use crate::region::RegionScratch;
use crate::{Grown, Pool, Region};

/// Scratch memory for growing regions.
#[derive(Debug, Default)]
pub(crate) struct Flood {
    claims: Pool<Claims>,
    regions: Pool<RegionScratch>,
}

/// The triangles that a group's regions have taken, and those of the region that grows now.
#[derive(Debug, Default)]
struct Claims {
    all: Bits,
    current: Bits,
}

/// The point-to-plane limit.
pub(crate) struct HeightLimit<H> {
    pub limit: f32,
    /// A vertex's height along a group's direction.
    pub height: H,
}

/// A region's triangles in the order they joined, and the edges at which it stopped growing.
#[derive(Default)]
struct Growth {
    triangles: Vec<TriangleId>,
    stops: Vec<EdgeId>,
}

impl Flood {
    /// Grows the regions of groups `0..group_count`, given each triangle's group.
    pub fn grow<R: Send>(
        &self,
        mesh: &impl Topology,
        (groups, group_count): (&[u8], usize),
        limit: Option<HeightLimit<impl Fn(usize, VertexId) -> f32 + Sync>>,
        min_triangles: usize,
        finish: impl Fn(Region<'_>) -> R + Sync,
    ) -> Grown<R> {
        let harvest = Harvest::new();
        let deliver = |group: usize, growth: Growth| {
            self.regions.with(|scratch| {
                scratch.reset(mesh);
                for &triangle in &growth.triangles {
                    scratch.triangles.insert(triangle.index());
                    mesh.corners(triangle).into_iter().for_each(|corner| scratch.vertices.insert(corner.index()));
                }
                let region = scratch.region(mesh, growth.stops.into_iter(), group, growth.triangles.len(), 0);
                harvest.push(growth.triangles[0].index(), finish(region));
            });
        };
        rayon::scope(|scope| {
            for group in 0..group_count {
                let (harvest, deliver, limit) = (&harvest, &deliver, limit.as_ref());
                scope.spawn(move |scope| {
                    self.claims.with(|claims| {
                        claims.all.reset(groups.len());
                        let (mut growth, mut largest) = (Growth::default(), 0);
                        for seed in members(groups, group as u8) {
                            if claims.all.contains(seed.index()) {
                                continue;
                            }
                            growth.spread(mesh, groups, claims, seed, limit);
                            largest = largest.max(growth.triangles.len());
                            if growth.triangles.len() >= min_triangles {
                                let growth = std::mem::take(&mut growth);
                                scope.spawn(move |_| deliver(group, growth));
                            }
                        }
                        harvest.note_size(largest);
                    });
                });
            }
        });
        harvest.finish()
    }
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

impl Growth {
    /// Grows breadth first, so the running mean stays near the seed's height until the region is wide.
    fn spread(
        &mut self,
        mesh: &impl Topology,
        groups: &[u8],
        claims: &mut Claims,
        seed: TriangleId,
        limit: Option<&HeightLimit<impl Fn(usize, VertexId) -> f32>>,
    ) {
        let group = groups[seed.index()];
        self.triangles.clear();
        self.stops.clear();
        self.triangles.push(seed);
        claims.current.reset(groups.len());
        claims.current.insert(seed.index());
        let mut total = limit.map_or(0.0, |limit| {
            mesh.corners(seed).iter().map(|&corner| f64::from((limit.height)(group.into(), corner))).sum()
        });
        let mut next = 0;
        while let Some(&triangle) = self.triangles.get(next) {
            next += 1;
            for edge in triangle.edges() {
                let Some(twin) = mesh.twin(edge).filter(|twin| groups[twin.triangle().index()] == group) else {
                    self.stops.push(edge);
                    continue;
                };
                let neighbour = twin.triangle();
                if claims.current.contains(neighbour.index()) {
                    continue;
                }
                if let Some(limit) = limit {
                    let height = f64::from((limit.height)(group.into(), mesh.origin(twin.prev())));
                    let count = (self.triangles.len() + 2) as f64;
                    // Only this limit can have left a neighbour of the same group to an earlier region.
                    let taken = claims.all.contains(neighbour.index());
                    if taken || (height * count - total).abs() > f64::from(limit.limit) * count {
                        self.stops.push(edge);
                        continue;
                    }
                    total += height;
                }
                claims.current.insert(neighbour.index());
                self.triangles.push(neighbour);
            }
        }
        claims.all.insert_all(&claims.current);
    }
}
