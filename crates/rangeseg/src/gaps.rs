//! Missing readings that are too thin to hide anything.
//!
//! Scattered dropouts, and the lattice that registration leaves, would cut a surface to shreds. A missing
//! pixel is *bridged* unless it lies in a square of 3 x 3 missing ones: it gets a label like any other,
//! but has no weight, so no reading is invented.

use planefit::simd::vectorised;

use crate::field::{BRIDGED, Field};

#[derive(Debug, Default)]
pub(crate) struct Gaps {
    /// The bridged pixels, in ascending order.
    pub pixels: Vec<u32>,
    missing: Vec<u8>,
    scratch: Vec<u8>,
}

impl Gaps {
    /// Bridges the thin gaps of a weighted field, except where `mask` bars a pixel.
    pub fn bridge(&mut self, field: &mut Field, mask: Option<&[bool]>) {
        let (missing, scratch, width) = (&mut self.missing, &mut self.scratch, field.width);
        missing.resize(field.q[3].len(), 0);
        vectorised(
            #[inline(always)]
            || {
                missing.iter_mut().zip(&field.q[3]).for_each(|(missing, &weight)| *missing = u8::from(weight == 0.0));
                // An opening: what is left of the missing pixels are the wide gaps.
                scratch.clone_from(missing);
                combine(missing, scratch, 1, |a, b| a & b);
                combine(scratch, missing, width, |a, b| a & b);
                combine(missing, scratch, 1, |a, b| a | b);
                combine(scratch, missing, width, |a, b| a | b);
                for (thin, &weight) in missing.iter_mut().zip(&field.q[3]) {
                    *thin = u8::from(weight == 0.0) & !*thin;
                }
            },
        );
        self.pixels.clear();
        for (index, eight) in missing.as_chunks::<8>().0.iter().enumerate().filter(|(_, eight)| **eight != [0; 8]) {
            let thin = (8 * index..).zip(eight).filter(|(_, thin)| **thin == 1).map(|(pixel, _)| pixel as u32);
            self.pixels.extend(thin.filter(|&pixel| mask.is_none_or(|mask| mask[field.in_image(pixel) as usize])));
        }
        self.pixels.iter().for_each(|&pixel| field.q[3][pixel as usize] = BRIDGED);
    }
}

/// Combines each value with those `step` before and after it. The ends of `to` stay as they are.
#[inline(always)]
pub(crate) fn combine<T: Copy>(from: &[T], to: &mut [T], step: usize, join: impl Fn(T, T) -> T) {
    let threes = from.iter().zip(&from[step..]).zip(&from[2 * step..]);
    to[step..].iter_mut().zip(threes).for_each(|(to, ((&a, &b), &c))| *to = join(join(a, b), c));
}
