//! The walk over the tree of cuts, and the step from ghosts to a plain mesh.

use std::ops::Range;

use planefit::tasks;
use pulp::Arch;

use super::Point;
use super::merge::NEXT;
use super::piece::{HullVertex, NO_GHOST, Piece};
use super::slots::Slots;
use super::zorder::Cut;
use crate::Mesh;
use crate::mesh::{NO_LINK, flat};
use crate::smooth::vectorised;
use planefit::buffer::make_room;

/// A range of more vertices than this is shared between threads.
const SERIAL_VERTICES: usize = 512;

/// Triangulates distinct points in Z-order. `cuts[v]` separates vertex `v` from the one before.
///
/// No loop here is vectorised, but the wider levels also encode the tests in fewer instructions.
pub(super) fn triangulate(arch: Arch, points: &[Point], cuts: &[Cut], mesh: &mut Mesh) {
    mesh.vertex_count = points.len();
    let slot_count = if points.len() < 3 { 0 } else { 2 * points.len() - 2 };
    make_room(&mut mesh.triangles, slot_count);
    make_room(&mut mesh.twins, slot_count);
    if slot_count > 0 {
        let whole = top_down(arch, &mut Slots::new(points, mesh), cuts, 0..points.len());
        remove_ghosts(mesh, whole.lowest(0).ghost);
    }
}

/// Splits a large range at its shallowest cut and triangulates both sides in parallel.
fn top_down(arch: Arch, slots: &mut Slots, cuts: &[Cut], range: Range<usize>) -> Piece {
    if range.len() <= SERIAL_VERTICES {
        return vectorised!(arch, bottom_up(slots.reborrow(), cuts, range));
    }
    let middle = range.start + 1 + shallowest(&cuts[range.start + 1..range.end]);
    let [mut before, mut after] = slots.split_at(2 * middle as u32 - 2);
    let (left, right) = tasks::join(
        || top_down(arch, &mut before, cuts, range.start..middle),
        || top_down(arch, &mut after, cuts, middle..range.end),
    );
    vectorised!(arch, slots.reborrow().merge(&left, &right, middle as u32, cuts[middle].axis()))
}

/// The position of the shallowest cut. Minima of whole blocks vectorise; a running position would not.
fn shallowest(cuts: &[Cut]) -> usize {
    const BLOCK: usize = 512;
    let minima = cuts.chunks(BLOCK).map(|block| block.iter().fold(Cut::NONE, |least, &cut| least.min(cut)));
    let (least, block) = minima.zip(0..).min().unwrap_or_default();
    let start = block * BLOCK;
    start + cuts[start..].iter().take_while(|&&cut| cut != least).count()
}

/// Triangulates a range in one sweep, as one parses operators by precedence: a piece waits on a
/// stack until a shallower cut shows that its neighbour is complete. No split is searched for.
#[inline(always)]
fn bottom_up(mut slots: Slots, cuts: &[Cut], range: Range<usize>) -> Piece {
    let cuts = &cuts[..range.end];
    let cut_before = |vertex: usize| cuts.get(vertex).copied().unwrap_or(Cut::OUTSIDE);
    // Each waiting piece, with the vertex and the cut that follow it.
    let mut waiting: Vec<(Piece, u32, Cut)> = Vec::with_capacity(32);
    let (mut next, mut preceding) = (range.start, Cut::OUTSIDE);
    loop {
        let vertex = next as u32;
        let mut piece = if cut_before(next + 1) > cut_before(next + 2).max(preceding) {
            next += 2;
            slots.pair(vertex)
        } else {
            next += 1;
            Piece::at(HullVertex { vertex, ghost: NO_GHOST }, slots.point(vertex))
        };
        let following = cut_before(next);
        while let Some(&(ref left, middle, cut)) = waiting.last()
            && cut > following
        {
            piece = slots.merge(left, &piece, middle, cut.axis());
            waiting.pop();
        }
        if following == Cut::OUTSIDE {
            return piece;
        }
        waiting.push((piece, next as u32, following));
        preceding = following;
    }
}

/// Marks the hull as the border and fills each ghost's slot with the last triangle.
fn remove_ghosts(mesh: &mut Mesh, first: u32) {
    let next = |&ghost: &u32| Some(mesh.twins[ghost as usize][NEXT]).filter(|&next| next != first);
    let mut ghosts: Vec<u32> = std::iter::successors(Some(first), next).collect();
    if ghosts.len() == mesh.triangles.len() {
        // All the points lie on one line.
        mesh.triangles.clear();
        mesh.twins.clear();
        return;
    }
    for &ghost in &ghosts {
        let inner = mesh.twins[ghost as usize][0];
        mesh.twins.as_flattened_mut()[flat(inner)] = NO_LINK;
    }
    // From the back, so that the triangle which moves is never a ghost.
    ghosts.sort_unstable();
    for &slot in ghosts.iter().rev() {
        mesh.triangles.swap_remove(slot as usize);
        mesh.twins.swap_remove(slot as usize);
        let Some(&moved) = mesh.twins.get(slot as usize) else {
            continue;
        };
        for (twin, link) in moved.into_iter().zip(4 * slot..) {
            if twin != NO_LINK {
                mesh.twins.as_flattened_mut()[flat(twin)] = link;
            }
        }
    }
}
