//! Averages each triangle's normal with its neighbours' until noise tilts it by only a few degrees.

use planefit::vec3::{narrow, unit, widen};
use rayon::prelude::*;

use crate::graph::CHUNK;
use crate::tuning::USUAL_PASSES;

/// A fourth number makes a vector one register.
type Padded = [f32; 4];

/// The unit normals, from normals as long as their triangles are large and the passes that each wants.
pub(crate) fn smoothed(
    normals: impl IndexedParallelIterator<Item = [f32; 3]>,
    neighbours: &[[u32; 3]],
    mut passes: Vec<u8>,
) -> Vec<[f32; 3]> {
    let mut vectors: Vec<Padded> = normals.map(|[x, y, z]| [x, y, z, 0.0]).collect();
    let mut means = vectors.clone();
    // A sliver soon has the normal of its larger neighbours, and needs no more passes than they.
    let cap = |passes: &mut [u8]| {
        let rank = (USUAL_PASSES * passes.len() as f64) as usize;
        let last = *passes.to_vec().select_nth_unstable(rank).1;
        passes.iter_mut().for_each(|passes| *passes = last.min(*passes));
        last
    };
    let lasts: Vec<u8> = passes.par_chunks_mut(CHUNK).map(cap).collect();
    for pass in 0..lasts.iter().copied().max().unwrap_or(0) {
        // One pass past its last, a chunk is the same in both buffers.
        let chunks = means.par_chunks_mut(CHUNK).enumerate().filter(|(chunk, _)| pass <= lasts[*chunk]);
        chunks.for_each(|(chunk, means)| {
            let start = chunk * CHUNK;
            let own = vectors[start..].iter().zip(&neighbours[start..]).zip(&passes[start..]);
            means.iter_mut().zip(own).for_each(|(mean, ((own, around), &passes))| {
                *mean = blend(own, around, &vectors, pass < passes);
            });
        });
        std::mem::swap(&mut vectors, &mut means);
    }
    vectors.par_iter().with_min_len(CHUNK).map(|&[x, y, z, _]| narrow(unit(widen([x, y, z])))).collect()
}

/// Weights stand in for a branch, which triangles of mixed sizes would defeat.
#[inline(always)]
fn blend(own: &Padded, around: &[u32; 3], vectors: &[Padded], is_active: bool) -> Padded {
    static WEIGHTS: [[f32; 2]; 2] = [[1.0, 0.0], [0.25, 0.25]];
    let [a, b, c] = [&vectors[around[0] as usize], &vectors[around[1] as usize], &vectors[around[2] as usize]];
    let [kept, taken] = WEIGHTS[usize::from(is_active)];
    let along = |axis: usize| kept * own[axis] + taken * (a[axis] + b[axis] + c[axis]);
    [along(0), along(1), along(2), along(3)]
}
