//! Access to the triangles under construction.
//!
//! A merge does little but follow indices, and checking each one costs much of its time. So
//! release builds do not check, and this module is the crate's only unsafe code. It rests on one
//! invariant of `merge`: **a piece's triangles name only that piece's slots and vertices.** The
//! merge keeps it for any distinct points that the cuts separate, because its tests are exact;
//! the points are a private copy, so a caller cannot change them midway. Debug builds, and so all
//! tests, check every access against the thread's own range.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::Range;

use super::Point;
use crate::mesh::{Link, flat};
use crate::{Mesh, VertexId};

/// Exclusive access to a range of triangle slots, by their numbers in the whole mesh.
pub(super) struct Slots<'a> {
    points: &'a [Point],
    corners: *mut VertexId,
    twins: *mut Link,
    owned: Range<u32>,
    mesh: PhantomData<&'a mut Mesh>,
}

// SAFETY: like the halves of `split_at_mut`, two `Slots` that can be used at once never overlap.
unsafe impl Send for Slots<'_> {}

impl<'a> Slots<'a> {
    pub fn new(points: &'a [Point], mesh: &'a mut Mesh) -> Self {
        let count = 2 * points.len() - 2;
        assert!(mesh.triangles.len() == count && mesh.twins.len() == count);
        Self {
            points,
            corners: mesh.triangles.as_flattened_mut().as_mut_ptr(),
            twins: mesh.twins.as_flattened_mut().as_mut_ptr(),
            owned: 0..count as u32,
            mesh: PhantomData,
        }
    }

    /// The slots before `slot`, and those from it on.
    pub fn split_at(&mut self, slot: u32) -> [Slots<'_>; 2] {
        assert!(self.owned.start <= slot && slot <= self.owned.end);
        [self.owned.start..slot, slot..self.owned.end].map(|owned| Slots { owned, ..*self })
    }

    /// A local copy, whose pointers can stay in registers while the slots are written.
    #[inline(always)]
    pub fn reborrow(&mut self) -> Slots<'_> {
        Slots { owned: self.owned.clone(), ..*self }
    }

    #[inline(always)]
    pub fn point(&self, vertex: u32) -> &'a Point {
        debug_assert!((vertex as usize) < self.points.len());
        // SAFETY: the module's invariant.
        unsafe { self.points.get_unchecked(vertex as usize) }
    }

    #[inline(always)]
    fn place(&self, triangle: u32, part: usize) -> usize {
        debug_assert!(self.owned.contains(&triangle) && part < 3);
        3 * triangle as usize + part
    }

    #[inline(always)]
    pub fn corner(&self, triangle: u32, corner: usize) -> u32 {
        // SAFETY: the module's invariant.
        unsafe { *self.corners.add(self.place(triangle, corner)) }.get()
    }

    #[inline(always)]
    pub fn set_corner(&mut self, triangle: u32, corner: usize, vertex: u32) {
        // SAFETY: the module's invariant.
        unsafe { *self.corners.add(self.place(triangle, corner)) = VertexId::new(vertex) }
    }

    #[inline(always)]
    pub fn link(&self, triangle: u32, edge: usize) -> u32 {
        // SAFETY: the module's invariant.
        unsafe { *self.twins.add(self.place(triangle, edge)) }
    }

    #[inline(always)]
    pub fn set_link(&mut self, triangle: u32, edge: usize, link: u32) {
        // SAFETY: the module's invariant.
        unsafe { *self.twins.add(self.place(triangle, edge)) = link }
    }

    /// Makes twins of a triangle's `edge` and the half-edge `twin`.
    #[inline(always)]
    pub fn bond(&mut self, triangle: u32, edge: usize, twin: Link) {
        self.set_link(triangle, edge, twin);
        debug_assert_eq!(self.place(twin >> 2, twin as usize & 3), flat(twin));
        // SAFETY: the module's invariant.
        unsafe { *self.twins.add(flat(twin)) = 4 * triangle + edge as u32 }
    }
}
