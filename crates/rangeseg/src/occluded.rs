//! Finds segments that only a thin thing in front keeps apart, as a chair's leg does with a floor.

use crate::field::Field;
use crate::label::UNEXPLAINED;

/// The widest such thing, as a share of the image's width.
const MAX_GAP: f32 = 0.1;
/// Every so many rows and columns are searched.
const STEP: usize = 4;
/// A pixel is behind a plane, or before it, if this many standard deviations off.
const OFF: f32 = 4.0;

/// Pairs of segments with a short stretch between them that hides their planes and nowhere looks through.
pub(crate) fn occluded_pairs(field: &Field, labels: &[u32], planes: &[[f32; 3]]) -> Vec<[u32; 2]> {
    let (width, height) = (field.width, field.height);
    let max_gap = (MAX_GAP * width as f32) as usize;
    let rows = (0..height).step_by(STEP).map(|row| (row * width, 1, width));
    let cols = (0..width).step_by(STEP).map(|col| (col, width, height));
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
                let behind = a * x + b * y + c * z - w;
                if behind > OFF {
                    break;
                }
                if behind < -OFF || w == 0.0 {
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
