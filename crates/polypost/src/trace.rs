//! Follows the border of the filled faces into simple rings, and gives each hole to its shell.

use crate::contacts::clearance;
use crate::graph::Graph;
use crate::plane::{left_to_right, leftmost, signed_area};
use crate::rings::Rings;
use crate::tree::Tree;

const OFF_PATH: u32 = u32::MAX;

/// Simple rings that cross nowhere, with the filled side on their left.
pub(crate) struct Border {
    pub rings: Rings,
    /// For each ring, the first ring of the same walk. Rings of one walk touch, and bound one face.
    walks: Vec<usize>,
}

/// Walks round every face that is `filled`, given for the left of each dart.
pub(crate) fn trace(graph: &Graph, filled: &[bool]) -> Border {
    let is_border = |dart: usize| filled[dart] && !filled[dart ^ 1];
    let mut border = Border { rings: Rings::with_capacity(graph.point_count()), walks: Vec::new() };
    let mut walked = vec![false; graph.dart_count()];
    let mut place_on_path = vec![OFF_PATH; graph.node_count()];
    let mut path = Vec::new();
    for mut dart in (0..graph.dart_count()).filter(|&dart| is_border(dart)) {
        let walk = border.rings.len();
        while !std::mem::replace(&mut walked[dart], true) {
            place_on_path[graph.node(dart)] = path.len() as u32;
            path.push(dart);
            // Coming back to a node closes a ring. Cutting it off there keeps every ring simple.
            let place = place_on_path[graph.node(dart ^ 1)];
            if place != OFF_PATH {
                for dart in path.drain(place as usize..) {
                    place_on_path[graph.node(dart)] = OFF_PATH;
                    match graph.chain(dart) {
                        [chain @ .., _] if dart & 1 == 0 => border.rings.points.extend_from_slice(chain),
                        chain => border.rings.points.extend(chain[1..].iter().rev()),
                    }
                }
                border.rings.close();
            }
            // The sharpest left turn stays on the same face.
            let back = dart ^ 1;
            dart = graph.clockwise(back);
            while dart != back && !is_border(dart) {
                dart = graph.clockwise(dart);
            }
        }
        border.walks.resize(border.rings.len(), walk);
    }
    border
}

impl Border {
    /// The border made of one simple ring.
    pub fn lone(rings: Rings) -> Self {
        Self { rings, walks: vec![0] }
    }

    /// The rings of each polygon, its shell first.
    pub fn polygons(&self) -> Vec<Vec<usize>> {
        if self.rings.len() == 1 {
            return vec![vec![0]];
        }
        let is_shell: Vec<bool> = self.rings.iter().map(|ring| signed_area(ring) > 0.0).collect();
        let mut polygons = Vec::new();
        let mut owners = vec![None; self.rings.len()];
        for shell in (0..self.rings.len()).filter(|&ring| is_shell[ring]) {
            owners[self.walks[shell]] = Some(polygons.len());
            polygons.push(vec![shell]);
        }
        if polygons.len() == 1 {
            owners.fill(Some(0));
        } else {
            self.find_owners(&mut owners);
        }
        for hole in (0..self.rings.len()).filter(|&ring| !is_shell[ring]) {
            if let Some(owner) = owners[self.walks[hole]] {
                polygons[owner].push(hole);
            }
        }
        polygons
    }

    /// A walk with no shell belongs to the same polygon as the first border to its left.
    fn find_owners(&self, owners: &mut [Option<usize>]) {
        let mut orphans: Vec<_> = (self.rings.iter().zip(&self.walks))
            .filter(|&(_, &walk)| owners[walk].is_none())
            .map(|(ring, &walk)| (ring[leftmost(ring)], walk))
            .collect();
        if orphans.is_empty() {
            return;
        }
        orphans.sort_unstable_by(|a, b| left_to_right(a.0, b.0));
        let bounds = self.rings.bounds();
        let tree = Tree::new(&self.rings, bounds, clearance(bounds));
        for (from, walk) in orphans {
            if owners[walk].is_none() {
                let edge = tree.first_to_the_left(&self.rings.points, from);
                owners[walk] = edge.and_then(|edge| owners[self.walks[self.rings.ring_of(edge)]]);
            }
        }
    }
}
