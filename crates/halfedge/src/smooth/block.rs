//! Triangles a block at a time.
//!
//! A pass over a mesh first gathers what a block of triangles needs into small planar arrays.
//! The arithmetic then runs over those with no index and no branch, so it vectorises.

use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::{Vectors, VertexId};

/// Triangles a block: the gathered arrays of one fit the first-level cache.
pub(super) const LANES: usize = 64;
/// Entries that one parallel task takes.
pub(super) const TASK: usize = 128 * LANES;

/// Evaluates a call of an `inline(always)` kernel with the instructions of `$arch`. Kernels fuse
/// no operations and reorder no sums, so every level gives the same bits.
macro_rules! vectorised {
    ($arch:expr, $call:expr) => {
        $arch.dispatch($crate::smooth::once(
            #[inline(always)]
            || $call,
        ))
    };
}
pub(crate) use vectorised;

/// Makes a closure `FnOnce` alone. Any other kind is dispatched through a shim that is not inlined,
/// and so is compiled without the vector instructions.
#[inline(always)]
pub(crate) fn once<T, F: FnOnce() -> T>(closure: F) -> F {
    closure
}

/// One vector for each triangle of a block.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Lanes([[f32; LANES]; 3]);

impl Lanes {
    pub const ZERO: Self = Self([[0.0; LANES]; 3]);

    #[inline(always)]
    pub fn get(&self, lane: usize) -> [f32; 3] {
        [self.0[0][lane], self.0[1][lane], self.0[2][lane]]
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, vector: [f32; 3]) {
        [self.0[0][lane], self.0[1][lane], self.0[2][lane]] = vector;
    }

    /// Reads `len` vectors from `start` on.
    #[inline(always)]
    pub fn load(&mut self, planes: &PlanesMut, start: usize, len: usize) {
        for (lanes, plane) in self.0.iter_mut().zip(planes) {
            lanes[..len].copy_from_slice(&plane[start..][..len]);
        }
    }

    /// Writes `len` vectors from `start` on.
    #[inline(always)]
    pub fn store(&self, planes: &mut PlanesMut, start: usize, len: usize) {
        for (lanes, plane) in self.0.iter().zip(planes) {
            plane[start..][..len].copy_from_slice(&lanes[..len]);
        }
    }
}

/// Borrowed planar vectors.
#[derive(Clone, Copy)]
pub(super) struct Planes<'a>(pub [&'a [f32]; 3]);

impl<'a> Planes<'a> {
    /// The first `len` vectors. Cut to one length in sight of the loop, three bounds checks become one.
    #[inline(always)]
    pub fn first(self, len: usize) -> Self {
        let [x, y, z] = self.0;
        Self([&x[..len], &y[..len], &z[..len]])
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> [f32; 3] {
        [self.0[0][index], self.0[1][index], self.0[2][index]]
    }

    /// Gathers the positions of a block's corners.
    #[inline(always)]
    pub fn gather_corners(self, triangles: &[[VertexId; 3]], corners: &mut [Lanes; 3]) {
        let positions = self.first(self.0[0].len());
        for (lane, triangle) in (0..LANES).zip(triangles) {
            for corner in 0..3 {
                corners[corner].set(lane, positions.get(triangle[corner].index()));
            }
        }
    }
}

pub(super) type PlanesMut<'a> = [&'a mut [f32]; 3];

/// Borrows the three arrays of some vectors at once.
pub(super) trait AsPlanes {
    fn planes(&self) -> Planes<'_>;
    fn planes_mut(&mut self) -> PlanesMut<'_>;
}

impl AsPlanes for Vectors {
    fn planes(&self) -> Planes<'_> {
        Planes([&self.x, &self.y, &self.z])
    }

    fn planes_mut(&mut self) -> PlanesMut<'_> {
        [&mut self.x, &mut self.y, &mut self.z]
    }
}

/// Calls `task` in parallel on each stretch of `planes`, with the index at which that starts.
pub(super) fn for_each_stretch([x, y, z]: PlanesMut, task: impl Fn(usize, PlanesMut) + Sync) {
    let stretches = (x.par_chunks_mut(TASK), y.par_chunks_mut(TASK), z.par_chunks_mut(TASK));
    stretches.into_par_iter().enumerate().awake().for_each(|(index, (x, y, z))| task(index * TASK, [x, y, z]));
}
