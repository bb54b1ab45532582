//! Finds segments that only a thin thing in front keeps apart, as a chair's leg does with a floor.

use crate::field::Field;
use crate::label::{UNEXPLAINED, VACANT};
use crate::tuning::merge::{MAX_OCCLUDER, OCCLUDER_OFF, OCCLUDER_STEP};

/// Pairs of segments with a short stretch between them that hides their planes and nowhere looks through.
pub(crate) fn occluded_pairs(field: &Field, labels: &[u32], planes: &[[f32; 3]]) -> Vec<[u32; 2]> {
    let (width, height) = (field.width, field.height);
    let max_gap = (MAX_OCCLUDER * width as f32) as usize;
    let rows = (0..height).step_by(OCCLUDER_STEP).map(|row| (row * width, 1, width));
    let cols = (0..width).step_by(OCCLUDER_STEP).map(|col| (col, width, height));
    let mut pairs = Vec::new();
    for (start, stride, len) in rows.chain(cols) {
        let pixel = |place: usize| start + place * stride;
        for end in 0..len - 1 {
            let label = labels[pixel(end)];
            if label >= UNEXPLAINED || labels[pixel(end + 1)] == label {
                continue;
            }
            let ([a, b, c], mut hidden) = (planes[label as usize], false);
            for place in end + 1..len.min(end + 1 + max_gap) {
                let ([x, y, z, w], other) = (field.pixel(pixel(place)), labels[pixel(place)]);
                if w < 0.0 {
                    continue;
                }
                let behind = a * x + b * y + c * z - w;
                if behind > OCCLUDER_OFF {
                    break;
                }
                let cut_out = other == VACANT && behind < 0.0;
                if behind < -OCCLUDER_OFF || w == 0.0 || cut_out {
                    hidden = true;
                } else if hidden && other < UNEXPLAINED && other != label {
                    pairs.push([label, other]);
                    break;
                }
            }
        }
    }
    pairs
}
