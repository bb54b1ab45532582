//! Hands out the edge-connected pieces of a set of triangles.

use crate::{Topology, TriangleId};

use super::region::RegionScratch;
use crate::Region;
use planefit::Bits;

#[derive(Debug, Default)]
pub struct Pieces {
    seen: Bits,
    region: RegionScratch,
}

impl Pieces {
    /// Calls `visit` with each piece of the set, which `triangles` lists and `inside` tests for.
    pub fn each(
        &mut self,
        mesh: &impl Topology,
        triangles: impl Iterator<Item = TriangleId>,
        inside: impl Fn(TriangleId) -> bool,
        label: usize,
        mut visit: impl FnMut(Region<'_>),
    ) {
        self.seen.reset(mesh.triangle_count());
        let (mut stack, mut border) = (Vec::new(), Vec::new());
        for seed in triangles {
            if self.seen.contains(seed.index()) {
                continue;
            }
            self.region.reset(mesh);
            self.seen.insert(seed.index());
            stack.push(seed);
            let mut count = 0;
            while let Some(triangle) = stack.pop() {
                count += 1;
                self.region.triangles.insert(triangle.index());
                for edge in triangle.edges() {
                    self.region.vertices.insert(mesh.origin(edge).index());
                    match mesh.twin(edge).map(|twin| twin.triangle()).filter(|&other| inside(other)) {
                        None => border.push(edge),
                        Some(other) if self.seen.contains(other.index()) => {}
                        Some(other) => {
                            self.seen.insert(other.index());
                            stack.push(other);
                        }
                    }
                }
            }
            visit(self.region.region(mesh, border.drain(..), label, count, 0));
        }
    }
}
