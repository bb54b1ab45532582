//! Gives a camera's blotches back to the segments around them.
//!
//! One noise model for the whole image leaves specks unexplained wherever it is too strict. They return to
//! the segment that surrounds them, whose [local noise](crate::obstacles) then decides what stands out.

use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::field::Field;
use crate::pieces::Run;
use crate::tuning::blotch::{MAX_OFF, MAX_WIDTH};

/// The rows that one task looks at.
const BAND: usize = 32;

/// Copies the labels to `new`, where a pixel goes to the one of the `hosts` that is close by on all four sides of it,
/// unless it is far off that plane.
pub(crate) fn give_back(
    field: &Field,
    runs: &[Run],
    planes: &[[f32; 3]],
    hosts: &[bool],
    labels: &[u32],
    new: &mut [u32],
) {
    let (reach, width) = ((MAX_WIDTH * (labels.len() as f32).sqrt()) as usize, field.width as isize);
    let is_host = |label: u32| hosts.get(label as usize) == Some(&true);
    new.par_chunks_mut(BAND * field.width).enumerate().with_max_len(1).awake().for_each(|(band, new)| {
        let (first, end) = (band * BAND * field.width, band * BAND * field.width + new.len());
        new.copy_from_slice(&labels[first..end]);
        let own = runs[runs.partition_point(|run| run.pixels().end < first)..]
            .iter()
            .take_while(|run| run.pixels().end < end);
        let own: Vec<_> = own.filter(|run| is_host(run.label)).collect();
        for [run, next] in own.windows(2).map(|pair| [pair[0], pair[1]]) {
            let gap = run.pixels().end..next.pixels().start;
            if run.label != next.label || gap.len() >= reach {
                continue;
            }
            let meets_host = |pixel: usize, step: isize| {
                let mut way =
                    (1..=reach as isize).map_while(|steps| labels.get(pixel.checked_add_signed(steps * step)?));
                way.find(|&&label| is_host(label)) == Some(&run.label)
            };
            let [a, b, c] = planes[run.label as usize];
            for pixel in gap {
                let [x, y, z, w] = field.q[pixel];
                let near = w != 0.0 && (a * x + b * y + c * z - w).abs() < MAX_OFF;
                if near && meets_host(pixel, -width) && meets_host(pixel, width) {
                    new[pixel - first] = run.label;
                }
            }
        }
    });
}
