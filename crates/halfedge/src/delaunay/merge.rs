//! Guibas and Stolfi's merge of two triangulations, done in place on triangles.
//!
//! Outside each hull edge stands a *ghost*: a triangle whose third corner is at infinity. With its
//! ghosts, a triangulation of `n` points has exactly `2n - 2` triangles, and a merge adds two. So
//! the vertices `a..b` own the triangle slots `2a..2b - 2`, nothing is ever allocated or freed, and
//! threads work on disjoint ranges.
//!
//! A ghost's edge 0 is its hull edge, which runs clockwise around the hull. In place of its other
//! two twins it holds the numbers of the next and the previous ghost.
//!
//! Names fit a vertical cut, with the seam growing upwards between a left and a right piece.
//! A horizontal cut is the same picture turned by a quarter, which changes no test.

use super::piece::{HullVertex, NO_GHOST, Piece};
use super::predicates::{Base, Sight, Tolerance};
use super::slots::Slots;
use crate::mesh::{Link, end_corner, opposite_corner};

const INFINITY: u32 = u32::MAX;
pub(super) const NEXT: usize = 1;
const PREVIOUS: usize = 2;

/// One end of the base edge, and the ghost whose edge leads up its piece from there.
#[derive(Clone, Copy)]
struct Front {
    vertex: u32,
    ghost: u32,
}

impl<'a> Slots<'a> {
    #[inline(always)]
    fn chain(&mut self, ghost: u32, next: u32) {
        self.set_link(ghost, NEXT, next);
        self.set_link(next, PREVIOUS, ghost);
    }

    #[inline(always)]
    fn make_ghost(&mut self, slot: u32, from: u32, to: u32) {
        self.set_corner(slot, 0, from);
        self.set_corner(slot, 1, to);
        self.set_corner(slot, 2, INFINITY);
    }

    /// Joins the vertices `left` and `left + 1`: the commonest merge, which needs no test.
    #[inline(always)]
    pub fn pair(&mut self, left: u32) -> Piece {
        let end = |end: u32| HullVertex { vertex: left + end, ghost: 2 * left + end };
        for (this, other) in [(end(0), end(1)), (end(1), end(0))] {
            self.make_ghost(this.ghost, this.vertex, other.vertex);
            self.set_link(this.ghost, 0, 4 * other.ghost);
            self.chain(this.ghost, other.ghost);
        }
        Piece::at(end(0), self.point(left)).union(&Piece::at(end(1), self.point(left + 1)))
    }

    /// Merges two pieces that a cut across `axis` separates strictly. `middle` is the right one's
    /// first vertex.
    #[inline(always)]
    pub fn merge(&mut self, left: &Piece, right: &Piece, middle: u32, axis: usize) -> Piece {
        let (bottom, top) = (2 * middle - 2, 2 * middle - 1);
        let merged = left.union(right);
        let tolerance = Tolerance::within(merged.extent());

        let (low_left, low_right) = self.lower_tangent(left.highest(axis), right.lowest(axis), tolerance);
        let (mut on_left, mut on_right) = self.open_hulls(low_left, low_right, bottom);
        let last_base = self.raise_seam(&mut on_left, &mut on_right, 4 * bottom, tolerance);
        self.make_ghost(top, on_left.vertex, on_right.vertex);
        self.bond(top, 0, last_base);
        // Two single vertices have no other ghost to chain to, but `pair` takes that case.
        self.chain(on_left.ghost, top);
        self.chain(top, on_right.ghost);

        // The two new ghosts replace those that started at their first vertices.
        merged
            .with_ghost(HullVertex { vertex: low_right.vertex, ghost: bottom })
            .with_ghost(HullVertex { vertex: on_left.vertex, ghost: top })
    }

    /// Walks down both hulls from two vertices that face each other, until nothing lies below
    /// the line between them.
    #[inline(always)]
    fn lower_tangent(
        &self,
        mut left: HullVertex,
        mut right: HullVertex,
        tolerance: Tolerance,
    ) -> (HullVertex, HullVertex) {
        let is_below = |left: HullVertex, right: HullVertex, vertex| {
            let reversed = Base { from: self.point(right.vertex), to: self.point(left.vertex), tolerance };
            reversed.is_under(reversed.sight(self.point(vertex)))
        };
        loop {
            while left.ghost != NO_GHOST {
                let vertex = self.corner(left.ghost, 1);
                if !is_below(left, right, vertex) {
                    break;
                }
                left = HullVertex { vertex, ghost: self.link(left.ghost, NEXT) };
            }
            if right.ghost == NO_GHOST {
                return (left, right);
            }
            let ghost = self.link(right.ghost, PREVIOUS);
            let vertex = self.corner(ghost, 0);
            if !is_below(left, right, vertex) {
                return (left, right);
            }
            right = HullVertex { vertex, ghost };
        }
    }

    /// Cuts both rings of ghosts at the lower tangent and joins them into one chain through the
    /// ghost `bottom`. The seam then eats that chain from both ends.
    #[inline(always)]
    fn open_hulls(&mut self, left: HullVertex, right: HullVertex, bottom: u32) -> (Front, Front) {
        self.make_ghost(bottom, right.vertex, left.vertex);
        let mut on_left = Front { vertex: left.vertex, ghost: bottom };
        let mut on_right = Front { vertex: right.vertex, ghost: bottom };
        if left.ghost != NO_GHOST {
            on_left.ghost = self.link(left.ghost, PREVIOUS);
            self.chain(bottom, left.ghost);
        }
        if right.ghost != NO_GHOST {
            on_right.ghost = right.ghost;
            self.chain(self.link(right.ghost, PREVIOUS), bottom);
        }
        (on_left, on_right)
    }

    /// Adds triangles on top of the half-edge `open` until the fronts reach the upper tangent.
    /// Returns the half-edge that is left open there.
    #[inline(always)]
    fn raise_seam(&mut self, left: &mut Front, right: &mut Front, mut open: Link, tolerance: Tolerance) -> Link {
        loop {
            let base = Base { from: self.point(left.vertex), to: self.point(right.vertex), tolerance };
            let right_wins = match self.candidate::<0>(base, left) {
                Some(on_left) => {
                    self.candidate::<1>(base, right).is_some_and(|on_right| base.encircles(on_left, on_right))
                }
                None if self.candidate::<1>(base, right).is_some() => true,
                None => return open,
            };
            open = if right_wins {
                self.advance::<1>(right, left.vertex, open)
            } else {
                self.advance::<0>(left, right.vertex, open)
            };
        }
    }

    /// The vertex that one side offers for the next triangle, after removing the edges which that
    /// triangle would make illegal.
    ///
    /// `SIDE` is 0 on the left and 1 on the right. It is also the corner of the front's ghost at
    /// which the candidate stands.
    #[inline(always)]
    fn candidate<const SIDE: usize>(&mut self, base: Base<'a>, front: &mut Front) -> Option<Sight<'a>> {
        let mut candidate = base.sight(self.point(self.corner(front.ghost, SIDE)));
        if !base.is_under(candidate) {
            return None;
        }
        loop {
            let behind = self.link(front.ghost, 0);
            let apex = self.corner(behind >> 2, opposite_corner(behind));
            if apex == INFINITY {
                return Some(candidate);
            }
            let rival = base.sight(self.point(apex));
            if !base.encircles(candidate, rival) {
                return Some(candidate);
            }
            self.remove_edge::<SIDE>(front, behind, apex);
            candidate = rival;
        }
    }

    /// Removes the front's edge: its ghost and the triangle `behind` it become the ghosts of that
    /// triangle's other two edges.
    #[inline(always)]
    fn remove_edge<const SIDE: usize>(&mut self, front: &mut Front, behind: Link, apex: u32) {
        let (far, near) = (front.ghost, behind >> 2);
        let exposed = [self.link(near, end_corner(behind)), self.link(near, opposite_corner(behind))];
        self.set_corner(far, 1 - SIDE, apex);
        self.bond(far, 0, exposed[SIDE]);
        self.bond(near, 0, exposed[1 - SIDE]);
        if SIDE == 0 {
            self.make_ghost(near, apex, front.vertex);
            self.chain(far, near);
        } else {
            self.make_ghost(near, front.vertex, apex);
            self.chain(near, far);
        }
        front.ghost = near;
    }

    /// Turns the front's ghost into a real triangle that reaches across to the vertex `opposite`.
    /// Returns its half-edge that is the next base.
    #[inline(always)]
    fn advance<const SIDE: usize>(&mut self, front: &mut Front, opposite: u32, open: Link) -> Link {
        let triangle = front.ghost;
        let (base_edge, upper_edge) = (1 + SIDE, 2 - SIDE);
        // The upper edge's entry still holds the ghost further up: previous on the left, next on the right.
        *front = Front { vertex: self.corner(triangle, SIDE), ghost: self.link(triangle, upper_edge) };
        self.set_corner(triangle, 2, opposite);
        self.bond(triangle, base_edge, open);
        4 * triangle + upper_edge as u32
    }
}
