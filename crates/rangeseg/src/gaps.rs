//! Missing readings that are too thin to hide anything.
//!
//! Scattered dropouts, and the lattice that registration leaves, would cut a surface to shreds. A missing
//! pixel is *bridged* unless it lies in a square of 3 x 3 missing ones: it gets a label like any other,
//! but has no weight, so no reading is invented.

use planefit::simd::vectorised;
use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::field::{BRIDGED, CELL, Field};
use crate::label::{UNEXPLAINED, VACANT};
use crate::morphology::combine;

/// The rows that one task looks at, and how many more it needs on either side.
const BAND: usize = 32;
const RIM: usize = 2;

/// Bridges the thin gaps of a weighted field, except where `mask` bars a pixel, and returns them in ascending order.
///
/// Missing pixels are vacant in `labels`, and the bridged ones become unexplained.
pub(crate) fn bridge(field: &mut Field, mask: Option<&[bool]>, labels: &mut [u32]) -> Vec<u32> {
    let width = field.width;
    let bands = (0..labels.len()).into_par_iter().step_by(BAND * width).awake().map(|first| {
        let (start, end) = (first.saturating_sub(RIM * width), labels.len().min(first + BAND * width));
        let labels = &labels[start..labels.len().min(end + RIM * width)];
        let thin = vectorised(
            #[inline(always)]
            || {
                let mut missing = vec![0; labels.len()];
                missing.iter_mut().zip(labels).for_each(|(missing, &label)| *missing = u8::from(label == VACANT));
                let wide = opened(&missing, width);
                missing.iter_mut().zip(wide).for_each(|(missing, wide)| *missing &= !wide);
                missing
            },
        );
        let mut pixels = Vec::new();
        let blocks = thin[first - start..end - start].as_chunks::<{ CELL * CELL }>().0.iter().enumerate();
        for (index, block) in blocks.filter(|(_, block)| u128::from_ne_bytes(**block) != 0) {
            let thin = (first + index * CELL * CELL..).zip(block).filter(|(_, thin)| **thin == 1);
            pixels.extend(thin.map(|(pixel, _)| pixel as u32));
        }
        pixels.retain(|&pixel| mask.is_none_or(|mask| mask[field.in_image(pixel) as usize]));
        pixels
    });
    let bridged = bands.collect::<Vec<_>>().concat();
    for pixel in bridged.iter().map(|&pixel| pixel as usize) {
        (field.q[pixel][3], labels[pixel]) = (BRIDGED, UNEXPLAINED);
    }
    bridged
}

/// The missing pixels that lie in a square of 3 x 3 missing ones. It is right from the third row to the third last.
#[inline(always)]
fn opened(missing: &[u8], width: usize) -> Vec<u8> {
    let (mut wide, mut scratch) = (missing.to_vec(), missing.to_vec());
    combine(&wide, &mut scratch, 1, |a, b| a & b);
    combine(&scratch, &mut wide, width, |a, b| a & b);
    combine(&wide, &mut scratch, 1, |a, b| a | b);
    combine(&scratch, &mut wide, width, |a, b| a | b);
    wide
}
