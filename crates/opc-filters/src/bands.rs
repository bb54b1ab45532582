//! The division of an image into one band of rows for each thread, and each band's memory.

use std::ops::Range;

use pulp::bytemuck::{self, Pod};

/// The fewest pixels that are worth handing to another thread.
const PIXELS_A_BAND: usize = 8192;
/// `f32`s in a cache line, which is also the widest vector.
const LINE: usize = 16;

/// The memory that one band keeps between frames.
#[derive(Debug, Clone, Default)]
pub(crate) struct Scratch {
    /// For the rolling window of the stencil.
    pub(crate) window: Arena,
    /// For rows on their way in and out.
    pub(crate) staging: Arena,
}

/// Memory that is handed out as vectors of any width.
#[derive(Debug, Clone, Default)]
pub(crate) struct Arena(Vec<f32>);

impl Arena {
    /// Room for `count` items, aligned to a cache line and holding anything.
    pub(crate) fn take<T: Pod>(&mut self, count: usize) -> &mut [T] {
        let floats = count * size_of::<T>() / size_of::<f32>();
        if self.0.len() < floats + LINE {
            self.0.resize(floats + LINE, 0.0);
        }
        let skip = (self.0.as_ptr().addr() / size_of::<f32>()).wrapping_neg() % LINE;
        bytemuck::cast_slice_mut(&mut self.0[skip..][..floats])
    }
}

/// One band's rows of `N` planes, with its memory.
pub(crate) struct Band<'a, const N: usize> {
    pub(crate) rows: Range<usize>,
    pub(crate) planes: [&'a mut [f32]; N],
    pub(crate) scratch: &'a mut Scratch,
}

/// Runs `work` in parallel on bands of the first `rows` rows of `planes`, which are not empty.
///
/// A band repeats the work on `halo` rows of each neighbour, so there are no more bands than
/// threads, and none so thin that it would be mostly halo.
pub(crate) fn for_each<const N: usize>(
    [rows, cols]: [usize; 2],
    halo: usize,
    planes: [&mut [f32]; N],
    scratch: &mut Vec<Scratch>,
    work: impl Fn(Band<N>) + Sync,
) {
    let worthwhile = (rows * cols / PIXELS_A_BAND).min(rows / halo.max(1));
    let count = worthwhile.clamp(1, rayon::current_num_threads());
    scratch.resize_with(count.max(scratch.len()), Scratch::default);
    split(0..rows, cols, planes.map(|plane| &mut plane[..rows * cols]), &mut scratch[..count], &work);
}

/// Shares `rows` evenly among as many bands as there are scratch memories.
fn split<const N: usize>(
    rows: Range<usize>,
    cols: usize,
    mut planes: [&mut [f32]; N],
    scratch: &mut [Scratch],
    work: &(impl Fn(Band<N>) + Sync),
) {
    let count = scratch.len();
    if let [scratch] = scratch {
        return work(Band { rows, planes, scratch });
    }
    let (upper_scratch, lower_scratch) = scratch.split_at_mut(count / 2);
    let upper_rows = rows.len() * (count / 2) / count;
    let upper_planes = planes.each_mut().map(|plane| plane.split_off_mut(..upper_rows * cols).unwrap_or_default());
    planefit::tasks::join(
        || split(rows.start..rows.start + upper_rows, cols, upper_planes, upper_scratch, work),
        || split(rows.start + upper_rows..rows.end, cols, planes, lower_scratch, work),
    );
}
