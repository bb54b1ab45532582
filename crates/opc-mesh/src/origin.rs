//! The choice of the `f64` origin around which `f32` offsets keep their precision.

use planefit::median;

/// Points that vote on where the data lie.
const SAMPLES: usize = 31;
/// Pixels between probes, so that an empty region is crossed quickly. Prime, to miss no column.
const PROBE_STEP: usize = 97;
/// A sensor this many spreads away from the data costs the offsets about 7 of their 24 bits.
const FAR: f64 = 128.0;

/// The sensor, or the middle of the data if the sensor is far away compared with their spread.
///
/// `point` gives `None` for an invalid point.
pub(crate) fn choose(count: usize, point: impl Fn(usize) -> Option<[f64; 3]>, sensor: [f64; 3]) -> [f64; 3] {
    let share = count.div_ceil(SAMPLES).max(1);
    let first_of_each_share = |step: usize| -> Vec<[f64; 3]> {
        let first = |start: usize| (start..count.min(start + share)).step_by(step).find_map(&point);
        (0..count).step_by(share).filter_map(first).collect()
    };
    let mut samples = first_of_each_share(PROBE_STEP);
    if samples.len() < 3 {
        samples = first_of_each_share(1);
    }
    // Medians, so that a stray point cannot drag the origin away.
    let middle = [0, 1, 2].map(|axis| median(samples.iter().map(|sample| sample[axis])).unwrap_or(sensor[axis]));
    let away = |to: &[f64; 3]| (0..3).map(|axis| (to[axis] - middle[axis]).abs()).sum::<f64>();
    let spread = median(samples.iter().map(away)).unwrap_or(0.0);
    if away(&sensor) > FAR * spread { middle } else { sensor }
}
