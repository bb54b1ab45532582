//! How far a camera, or a filter after it, has smeared jumps in range into ramps.

use planefit::median;

use crate::field::Field;
use crate::pieces::Run;
use crate::tuning::smear::{CALM, MIN_JUMP, MIN_JUMPS, REACH, SHARP_OFF, SHARP_SHARE};

/// The typical width of a jump in pixels: its height over its steepest step. 1 if jumps are sharp or few.
pub(crate) fn smear(lines: &[Vec<f32>]) -> f64 {
    let mut widths = Vec::new();
    for line in lines {
        let step = |at: usize| (line[at + 1] - line[at]).abs();
        let change = |from: usize, to: usize| (line[to] - line[from]).abs();
        let outer = REACH + REACH / 2;
        for at in outer..line.len().saturating_sub(outer + 1) {
            let jump = change(at - REACH, at + REACH);
            let high = jump > MIN_JUMP * line[at] && step(at) > step(at - 1);
            let steepest = || (at - REACH..at + REACH).all(|other| step(other) <= step(at));
            // A floor at a slant changes as much, but goes on doing so.
            let levels_off = || change(at - outer, at - REACH) + change(at + REACH, at + outer) < CALM * jump;
            let measured = || line[at - outer..=at + outer].iter().all(|&inverse| inverse > 0.0);
            if high && levels_off() && steepest() && measured() {
                widths.push(f64::from(jump / step(at)));
            }
        }
    }
    if widths.len() < MIN_JUMPS { 1.0 } else { median(widths).unwrap_or(1.0).max(1.0) }
}

/// Whether a segment ends in jumps, as a table's top does. A ramp runs on into what it joins.
pub(crate) fn has_sharp_edges(field: &Field, labels: &[u32], runs: &[Run], label: u32, [a, b, c]: [f32; 3]) -> bool {
    let (mut border, mut sharp, width) = (0, 0, field.width as isize);
    for pixel in runs.iter().filter(|run| run.label == label).flat_map(Run::pixels) {
        for step in [-1, 1, -width, width].into_iter().filter(|&step| labels[pixel.wrapping_add_signed(step)] != label)
        {
            let [x, y, z, w] = field.q[pixel.wrapping_add_signed(2 * step)];
            border += u32::from(w > 0.0);
            sharp += u32::from(w > 0.0 && (a * x + b * y + c * z - w).abs() > SHARP_OFF * w);
        }
    }
    f64::from(sharp) > SHARP_SHARE * f64::from(border)
}
