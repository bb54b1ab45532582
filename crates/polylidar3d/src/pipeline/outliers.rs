//! The paper's removal of single stray returns from a spinning LiDAR's scan.

use rayon::prelude::*;

/// A gap is small if under this many times the local median gap.
const SMALL: f32 = 1.5;
/// The range, in metres, to which the local median is clamped.
const MEDIAN_RANGE: (f32, f32) = (0.01, 0.1);
/// The gaps on each side that, with the gap itself, make the local median.
const REACH: usize = 4;
/// A point this far from both of its neighbours, in metres, is stray.
const LONELY: f32 = 15.0;

/// Removes stray points from `kept`, which lists points in the order they were measured.
///
/// A point is stray if it leaves a run of close points and the run resumes right after it.
pub(super) fn remove_outliers(kept: &mut Vec<u32>, point: impl Fn(usize) -> [f64; 3] + Sync, unit: f64) {
    let gap = |pair: &[u32]| {
        let (a, b) = (point(pair[0] as usize), point(pair[1] as usize));
        (((0..3).map(|k| (a[k] - b[k]).powi(2)).sum::<f64>() * unit * unit) as f32).sqrt()
    };
    let gaps: Vec<f32> = kept.par_windows(2).with_min_len(4096).map(gap).collect();
    let small = small_gaps(&gaps);
    // Point `i` lies between gaps `i - 1` and `i`.
    let mut stray = vec![false; kept.len()];
    for (stray, pair) in stray.iter_mut().skip(1).zip(gaps.windows(2)) {
        *stray = (pair[0] >= LONELY) & (pair[1] >= LONELY);
    }
    for (stray, six) in stray.iter_mut().skip(3).zip(small.windows(6)) {
        *stray |= six[0] & six[1] & !six[2] & !six[3] & six[4] & six[5];
    }
    let mut strays = stray.into_iter();
    kept.retain(|_| strays.next() != Some(true));
}

fn small_gaps(gaps: &[f32]) -> Vec<bool> {
    // Counting the gaps that are long enough compares with the median without finding it, and vectorises.
    let mut longer = vec![0_u32; gaps.len()];
    for shift in 0..=2 * REACH {
        let (own, other) = (REACH.saturating_sub(shift), shift.saturating_sub(REACH));
        let [own, other] = [own, other].map(|skip| skip.min(gaps.len()));
        for ((longer, &gap), &other) in longer[own..].iter_mut().zip(&gaps[own..]).zip(&gaps[other..]) {
            *longer += u32::from(gap < SMALL * other);
        }
    }
    let small = |(&gap, longer): (&f32, u32)| {
        (gap < SMALL * MEDIAN_RANGE.0) | ((gap < SMALL * MEDIAN_RANGE.1) & (longer > REACH as u32))
    };
    gaps.iter().zip(longer).map(small).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn removed(height: impl Fn(usize) -> f64 + Sync, spacing: f64) -> Vec<u32> {
        let mut kept: Vec<u32> = (0..40).collect();
        remove_outliers(&mut kept, |i| [i as f64 * spacing, 0.0, height(i)], 1.0);
        (0..40).filter(|index| !kept.contains(index)).collect()
    }

    #[test]
    fn a_spike_goes_but_a_step_and_a_pole_stay() {
        assert_eq!(removed(|i| if i == 20 { 0.5 } else { 0.0 }, 0.03), [20]);
        assert!(removed(|i| if i >= 20 { 0.5 } else { 0.0 }, 0.03).is_empty());
        assert!(removed(|i| if i == 20 || i == 21 { 0.5 } else { 0.0 }, 0.03).is_empty());
    }

    #[test]
    fn among_sparse_points_only_a_lonely_one_goes() {
        assert!(removed(|i| if i == 20 { 5.0 } else { 0.0 }, 0.5).is_empty());
        assert_eq!(removed(|i| if i == 20 { 15.0 } else { 0.0 }, 0.5), [20]);
    }
}
