//! The paper's removal of single stray returns from a spinning LiDAR's scan.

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
pub(super) fn remove_outliers(kept: &mut Vec<u32>, point: impl Fn(usize) -> [f64; 3], unit: f64) {
    let gap = |pair: &[u32]| {
        let (a, b) = (point(pair[0] as usize), point(pair[1] as usize));
        (((0..3).map(|k| (a[k] - b[k]).powi(2)).sum::<f64>() * unit * unit) as f32).sqrt()
    };
    let gaps: Vec<f32> = kept.windows(2).map(gap).collect();
    let small = |index: usize| {
        // Counting the gaps that are long enough compares with the median without finding it.
        let (gap, around) = (gaps[index], &gaps[index.saturating_sub(REACH)..gaps.len().min(index + REACH + 1)]);
        let under_median = 2 * around.iter().filter(|&&other| gap < SMALL * other).count() > around.len();
        gap < SMALL * MEDIAN_RANGE.0 || (gap < SMALL * MEDIAN_RANGE.1 && under_median)
    };
    // Point `i` lies between gaps `i - 1` and `i`.
    let stray = |i: usize| {
        let leaves_run = || {
            (3..gaps.len().saturating_sub(2)).contains(&i)
                && !small(i - 1)
                && !small(i)
                && [i - 3, i - 2, i + 1, i + 2].into_iter().all(small)
        };
        (1..gaps.len()).contains(&i) && (gaps[i - 1].min(gaps[i]) >= LONELY || leaves_run())
    };
    let mut places = 0..;
    kept.retain(|_| !places.next().is_some_and(stray));
}

#[cfg(test)]
mod tests {
    use super::*;

    fn removed(height: impl Fn(usize) -> f64, spacing: f64) -> Vec<u32> {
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
