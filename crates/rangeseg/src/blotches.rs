//! Gives a camera's blotches back to the segments around them.
//!
//! One noise model for the whole image leaves specks unexplained wherever it is too strict. They return to
//! the segment that surrounds them, whose [local noise](crate::obstacles) then decides what stands out.

use crate::field::Field;
use crate::pieces::Run;
use crate::tuning::blotch::{MAX_OFF, MAX_WIDTH};

/// Labels the pixels that have one of the `hosts` close by on all four sides, and are not far off its plane.
pub(crate) fn give_back(field: &Field, runs: &[Run], planes: &[[f32; 3]], hosts: &[bool], labels: &mut [u32]) {
    let (reach, width) = ((MAX_WIDTH * (labels.len() as f32).sqrt()) as usize, field.width as isize);
    let is_host = |label: u32| hosts.get(label as usize) == Some(&true);
    for run in runs.iter().filter(|run| is_host(run.label)) {
        let steps_to_host = |labels: &[u32], from: usize, step: isize| {
            let way = (1..=reach as isize).map_while(|steps| labels.get(from.checked_add_signed(steps * step)?));
            way.enumerate()
                .find(|(_, label)| is_host(**label))
                .filter(|(_, label)| **label == run.label)
                .map(|end| end.0)
        };
        let (first, [a, b, c]) = (run.end as usize, planes[run.label as usize]);
        let gap = steps_to_host(labels, first - 1, 1).unwrap_or(0);
        for pixel in first..first + gap {
            let [x, y, z, w] = field.pixel(pixel);
            let near = w != 0.0 && (a * x + b * y + c * z - w).abs() < MAX_OFF;
            if near && [-width, width].iter().all(|&step| steps_to_host(labels, pixel, step).is_some()) {
                labels[pixel] = run.label;
            }
        }
    }
}
