//! Turns rings that may cross anywhere into the valid polygons they enclose.

use crate::graph::Graph;
use crate::noding::{Rigour, node};
use crate::plane::signed_area;
use crate::rings::Rings;
use crate::trace::{Border, trace};

/// Holes count in multiples of this, which keeps them apart from the shell in one winding number.
const HOLE: i64 = 1 << 16;

/// Each hole counts by its own scrambled amount, so that the backward loop of one that crosses
/// itself does not cancel another hole lying over it.
fn hole_weight(ring: usize) -> i64 {
    let mixed = (ring as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let mixed = (mixed ^ mixed >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    HOLE * (1 + (mixed >> 38) as i64)
}

/// Which points the rings enclose.
#[derive(Clone, Copy)]
pub(crate) enum Fill {
    /// Those that the first ring winds around, either way, and the others do not. So both lobes
    /// of a bow-tie count, and a hole never adds anything, wherever it strays.
    ShellLessHoles,
    /// Those that more rings wind around counter-clockwise than clockwise.
    Positive,
}

/// The border of a region.
pub(crate) struct Region {
    pub border: Border,
    /// Whether all vertices are known to have their clearance.
    is_clear: bool,
    /// Whether it has the very edges of the rings it came from, and as many rings.
    pub is_unchanged: bool,
}

impl Region {
    pub fn new(rings: Rings, fill: Fill) -> Self {
        Self::with_rigour(rings, fill, Rigour::Topology)
    }

    fn with_rigour(rings: Rings, fill: Fill, rigour: Rigour) -> Self {
        let size = (rings.len(), rings.edge_count());
        let weight = |ring| match fill {
            Fill::ShellLessHoles if ring > 0 => hole_weight(ring),
            _ => 1,
        };
        let is_filled = |winding: i64| match fill {
            Fill::ShellLessHoles => winding != 0 && winding.abs() < HOLE / 2,
            Fill::Positive => winding > 0,
        };
        let noded = node(rings, (0..size.0).map(weight).collect(), rigour);
        // The commonest case by far needs no graph.
        if size.0 == 1 && !noded.touch && !noded.changed && signed_area(&noded.rings.points) > 0.0 {
            return Self { border: Border::lone(noded.rings), is_clear: true, is_unchanged: true };
        }
        let graph = Graph::new(&noded);
        let filled: Vec<bool> = graph.windings().into_iter().map(is_filled).collect();
        let border = trace(&graph, &filled);
        let is_unchanged = !noded.changed && size == (border.rings.len(), border.rings.edge_count());
        Self { border, is_clear: noded.tree.is_some(), is_unchanged }
    }

    /// The border, with its clearance assured.
    pub fn finish(self) -> Border {
        if self.is_clear {
            return self.border;
        }
        Self::with_rigour(self.border.rings, Fill::Positive, Rigour::Clearance).border
    }
}
