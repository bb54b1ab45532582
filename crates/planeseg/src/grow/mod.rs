//! The paper's segmentation: triangles are grouped by direction, and each group grows its regions.

mod criteria;
mod directions;
mod grid;
mod labelled;
mod mesh;

pub use criteria::Criteria;

use crate::runs::Runs;
use halfedge::regions::Flood;

/// Grows planar regions, and keeps its scratch memory between calls.
///
/// Groups grow in parallel. Each region goes to the `finish` callback as a task of its own, while
/// others still grow. The results come back in the order of the regions' first triangles, whatever
/// the number of threads.
#[derive(Debug, Default)]
pub struct Grower {
    groups: Vec<u8>,
    heights: Vec<f32>,
    flood: Flood,
    runs: Runs,
    shaper: polyextract::Shaper,
}

impl Grower {
    /// The most directions of one call: a group is a byte, with one value kept for "none".
    pub const MAX_DIRECTIONS: usize = 254;
}
