//! Keeps the segments' sums up to date by moving the pixels that changed their label, which are few.

use planefit::buffer::prefetch;
use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::differences::each_difference;
use crate::field::Field;
use crate::lanes::{Lanes, with_lanes};
use crate::sums::Sums;

/// A fixed number of parts keeps the order of addition the same on any number of threads.
const PARTS: usize = 8;

/// Turns the sums of the segments as they were `before` into those of the segments `after`.
pub(crate) fn move_pixels(field: &Field, before: &[u32], after: &[u32], segments: &mut [Sums]) {
    let (count, len) = (segments.len(), after.len().div_ceil(PARTS));
    let parts = (before.par_chunks(len), after.par_chunks(len)).into_par_iter().enumerate().with_max_len(1).awake();
    let changes = parts.map(|(part, (before, after))| {
        // The last place takes the pixels of no segment.
        let mut changes = vec![Sums::default(); count + 1];
        let mut moved = Vec::with_capacity(len / 8);
        with_lanes!(|s| {
            let (q, changes) = (&field.q[part * len..], &mut changes[..]);
            each_difference(s, before, after, |pixel| {
                prefetch(q, pixel);
                moved.push(pixel as u32);
            });
            for pixel in moved.iter().map(|&pixel| pixel as usize) {
                let sums = s.add_pixel(Sums::default(), &q[pixel]);
                changes[count.min(before[pixel] as usize)] -= sums;
                changes[count.min(after[pixel] as usize)] += sums;
            }
        });
        changes
    });
    for changes in changes.collect::<Vec<_>>() {
        segments.iter_mut().zip(changes).for_each(|(sums, change)| *sums += change);
    }
    // Counts are exact, but rounding leaves a trace in the products of a segment that has lost all its pixels.
    segments.iter_mut().filter(|sums| sums.count() == 0.0).for_each(|sums| *sums = Sums::default());
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Scan;

    #[test]
    fn moving_pixels_gives_the_sums_that_adding_them_up_does() {
        let Scan { field, labels: before, .. } = Scan::new(2);
        let after = Vec::from_iter(Scan::new(3).labels.into_iter().map(|label| if label == 2 { 3 } else { label }));
        let sums = |labels: &[u32]| {
            [0, 1, 2, 3].map(|label| field.sums((0..labels.len()).filter(|&pixel| labels[pixel] == label)))
        };
        let mut moved = sums(&before);
        move_pixels(&field, &before, &after, &mut moved);
        for (moved, added) in moved.iter().zip(sums(&after)) {
            assert!(moved.0.iter().zip(added.0).all(|(a, b)| (a - b).abs() <= 1e-12 * added.with_w()[3]));
            assert_eq!(moved.count(), added.count());
        }
    }
}
