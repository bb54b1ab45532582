//! What a merge needs to know of a finished triangulation.

use std::hint::select_unpredictable;

use super::Point;

/// The hull of a single vertex has no ghost.
pub(super) const NO_GHOST: u32 = u32::MAX;

/// A vertex of a piece's hull, and the ghost whose edge starts there.
#[derive(Clone, Copy)]
pub(super) struct HullVertex {
    pub vertex: u32,
    pub ghost: u32,
}

/// A triangulation's extreme vertices: towards -x, -y, +x and +y. Kept as three rows of four and
/// updated without a branch, since which piece reaches further is a coin toss.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    /// How far each extreme lies in its own direction.
    reach: [f64; 4],
    vertices: [u32; 4],
    ghosts: [u32; 4],
}

impl Piece {
    #[inline(always)]
    pub fn at(only: HullVertex, &[x, y]: &Point) -> Self {
        Self { reach: [-x, -y, x, y], vertices: [only.vertex; 4], ghosts: [only.ghost; 4] }
    }

    /// The extremes of this piece and a later one. A tie goes to this one, so that an extreme is
    /// always a true corner of the hull, never the middle of a straight side.
    #[inline(always)]
    pub fn union(&self, later: &Self) -> Self {
        let mut union = *self;
        for side in 0..4 {
            let is_further = later.reach[side] > self.reach[side];
            union.reach[side] = if is_further { later.reach[side] } else { self.reach[side] };
            union.vertices[side] = select_unpredictable(is_further, later.vertices[side], self.vertices[side]);
            union.ghosts[side] = select_unpredictable(is_further, later.ghosts[side], self.ghosts[side]);
        }
        union
    }

    /// Records that a new ghost starts at a vertex.
    #[inline(always)]
    pub fn with_ghost(mut self, new: HullVertex) -> Self {
        for side in 0..4 {
            self.ghosts[side] = select_unpredictable(self.vertices[side] == new.vertex, new.ghost, self.ghosts[side]);
        }
        self
    }

    /// The width and height.
    #[inline(always)]
    pub fn extent(&self) -> [f64; 2] {
        [self.reach[0] + self.reach[2], self.reach[1] + self.reach[3]]
    }

    #[inline(always)]
    pub fn lowest(&self, axis: usize) -> HullVertex {
        HullVertex { vertex: self.vertices[axis], ghost: self.ghosts[axis] }
    }

    #[inline(always)]
    pub fn highest(&self, axis: usize) -> HullVertex {
        HullVertex { vertex: self.vertices[2 + axis], ghost: self.ghosts[2 + axis] }
    }
}
