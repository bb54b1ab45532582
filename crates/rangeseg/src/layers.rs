//! Signs that a camera rounded its depths into layers.

use crate::tuning::layers::{EQUAL, IN_LINE, IN_LINE_PERCENT, LINES, PARALLEL, STEP};
use crate::tuning::rays::PROBES;
use planefit::median;

/// Whether three pixels in a row lie on a line far more often than `noise` allows, as in layers of depth.
pub(crate) fn is_quantised(inverse: &[f32], noise: f64) -> bool {
    let triples =
        inverse.windows(3).step_by((inverse.len() / PROBES) | 1).filter(|three| three.iter().all(|&value| value > 0.0));
    let (mut count, mut straight) = (0, 0);
    for three in triples {
        count += 1;
        straight += usize::from(f64::from((three[0] - 2.0 * three[1] + three[2]).abs() / three[1]) < IN_LINE * noise);
    }
    straight * 100 > IN_LINE_PERCENT * count
}

/// The distance between layers as a share of the range, if lines cross flights of equal steps.
///
/// A wall that faces such a camera has wide layers with no noise at all, which blocks take for exact planes.
pub(crate) fn layer_step(lines: &[Vec<f32>]) -> Option<f64> {
    let mut repeated = Vec::new();
    for line in lines {
        let steps = line.windows(4).filter_map(|four| {
            let [before, jump, after] = [0, 1, 2].map(|i| (four[i + 1] - four[i]) / four[1]);
            let step = jump - before;
            let between_layers = (after - before).abs() < PARALLEL * step.abs();
            (between_layers && STEP.contains(&step.abs())).then_some(step)
        });
        let steps: Vec<_> = steps.collect();
        let alike = steps.windows(2).filter(|pair| EQUAL.contains(&(pair[0] / pair[1])));
        repeated.extend(alike.map(|pair| f64::from(pair[0].abs())));
    }
    if repeated.len() >= LINES { median(repeated) } else { None }
}
