//! Areas that are noisier than the rest, as a dark floor is under a time-of-flight camera.
//!
//! An edge spoils the fit of a line of cells, but noise spoils that of every cell in an area. So the
//! least misfit among 3 x 3 cells measures the noise there, whatever edges cross them.

use crate::field::{CELL, Field};
use crate::gaps::combine;
use crate::tuning::{Profile, rough, seed};

/// Lowers the weights of a weighted field wherever cells fit far worse than its noise explains.
pub(crate) fn allow_for_rough_areas(field: &mut Field, profile: &Profile) {
    let (mut cells, mut misfits) = (std::mem::take(&mut field.cells), std::mem::take(&mut field.misfits));
    let variance = |(cell, misfit): (&crate::sums::Sums, &f64)| {
        if cell.count >= seed::MIN_CELL_PIXELS { (misfit / (cell.count - 3.0)) as f32 } else { f32::INFINITY }
    };
    let own: Vec<_> = cells.iter().zip(&misfits).map(variance).collect();
    let around = least_around(&own, field.width / CELL);
    for (cell, &around) in around.iter().enumerate().filter(|(_, around)| **around > rough::NOTICED) {
        // A quiet cell beside a rough area stays quiet.
        let variance = (profile.roughness * around.min(rough::OWN * own[cell])).min(rough::MAX * rough::MAX);
        if variance > 1.0 && cells[cell].count > 0.0 {
            let weight = variance.sqrt().recip();
            field.cell_pixels(cell).for_each(|pixel| field.q.iter_mut().for_each(|plane| plane[pixel] *= weight));
            cells[cell] = field.cell(field.corner(cell));
            misfits[cell] = cells[cell].misfit();
        }
    }
    (field.cells, field.misfits) = (cells, misfits);
}

/// For each cell, the highest level that all 3 x 3 cells reach somewhere beside it. Infinity is no value.
fn least_around(variances: &[f32], across: usize) -> Vec<f32> {
    let (least, most) = (|a: f32, b: f32| if a < b { a } else { b }, |a: f32, b: f32| if a < b { b } else { a });
    let (mut levels, mut scratch) = (variances.to_vec(), variances.to_vec());
    combine(&levels, &mut scratch, 1, least);
    combine(&scratch, &mut levels, across, least);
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
        combine(&levels, &mut scratch, 1, most);
        combine(&scratch, &mut levels, across, most);
    }
    levels
}
