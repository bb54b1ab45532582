//! Areas that are noisier than the rest, as a dark floor is under a time-of-flight camera.
//!
//! An edge spoils the fit of a line of cells, but noise spoils that of every cell in an area. So the
//! least misfit among 3 x 3 cells measures the noise there, whatever edges cross them.

use planefit::simd::{larger, smaller};

use crate::field::{CELL, Field};
use crate::morphology::combine;
use crate::tuning::{Profile, rough};

/// Lowers the weights of a weighted field wherever cells fit far worse than its noise explains.
pub(crate) fn allow_for_rough_areas(field: &mut Field, profile: &Profile) {
    let own: Vec<_> = field.variances.iter().map(|&variance| variance as f32).collect();
    let around = least_around(&own, field.width / CELL);
    for (cell, &around) in around.iter().enumerate().filter(|(_, around)| **around > rough::NOTICED) {
        // A quiet cell beside a rough area stays quiet.
        let variance = (profile.roughness * around.min(rough::OWN * own[cell])).min(rough::MAX * rough::MAX);
        if variance > 1.0 && field.cells[cell].count() > 0.0 {
            let weight = variance.sqrt().recip();
            field.cell_pixels(cell).for_each(|pixel| field.q[pixel] = field.q[pixel].map(|term| term * weight));
            field.cells[cell] = field.sums(field.cell_pixels(cell));
            field.variances[cell] = field.cells[cell].variance();
        }
    }
}

/// For each cell, the highest level that all 3 x 3 cells reach somewhere beside it. Infinity is no value.
fn least_around(variances: &[f32], across: usize) -> Vec<f32> {
    let (mut levels, mut scratch) = (variances.to_vec(), variances.to_vec());
    combine(&levels, &mut scratch, 1, smaller);
    combine(&scratch, &mut levels, across, smaller);
    // Only cells with a value count, and only if most of their neighbours have one.
    let mut known: Vec<_> = variances.iter().map(|variance| u8::from(variance.is_finite())).collect();
    let mut partial = known.clone();
    combine(&known, &mut partial, 1, u8::wrapping_add);
    combine(&partial, &mut known, across, u8::wrapping_add);
    levels
        .iter_mut()
        .zip(known)
        .for_each(|(level, known)| *level = if known >= rough::MIN_CELLS { *level } else { 0.0 });
    scratch.fill(0.0);
    // Once to undo the shrinking, and once more for the cells that the area's border runs through.
    for _ in 0..2 {
        combine(&levels, &mut scratch, 1, larger);
        combine(&scratch, &mut levels, across, larger);
    }
    levels
}
