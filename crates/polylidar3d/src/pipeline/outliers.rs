//! The paper's removal of single stray returns from a spinning LiDAR's scan.

use planefit::tasks::Awake;
use planefit::vec3::{dot, sub};
use rayon::prelude::*;

/// A gap is small if under this many times the local median gap.
const SMALL: f32 = 1.5;
/// The range, in metres, to which the local median is clamped.
const MEDIAN_RANGE: (f32, f32) = (0.01, 0.1);
/// The gaps on each side that, with the gap itself, make the local median.
const REACH: usize = 4;
/// A point this far from both of its neighbours, in metres, is stray.
const LONELY: f32 = 15.0;
/// Points to a parallel task, and the points on each side of one that decide whether it is stray.
const TASK: usize = 4096;
const CONTEXT: usize = REACH + 3;

/// Removes stray points from `kept`, which lists points in the order they were measured.
///
/// A point is stray if it leaves a run of close points and the run resumes right after it.
pub(super) fn remove_outliers(kept: &mut Vec<u32>, point: impl Fn(usize) -> [f64; 3] + Sync, unit: f64) {
    let stays = |task: usize| {
        let own = task * TASK..((task + 1) * TASK).min(kept.len());
        let context = own.start.saturating_sub(CONTEXT)..(own.end + CONTEXT).min(kept.len());
        let strays = strays(&kept[context.clone()], &point, unit);
        let mut strays = strays[own.start - context.start..].iter();
        let mut own = kept[own].to_vec();
        own.retain(|_| strays.next() != Some(&true));
        own
    };
    *kept = (0..kept.len().div_ceil(TASK)).into_par_iter().awake().map(stays).collect::<Vec<_>>().concat();
}

/// Whether each of some consecutive points is stray.
fn strays(kept: &[u32], point: impl Fn(usize) -> [f64; 3], unit: f64) -> Vec<bool> {
    let points: Vec<_> = kept.iter().map(|&index| point(index as usize)).collect();
    let gap = |pair: &[[f64; 3]]| {
        let step = sub(pair[0], pair[1]);
        ((dot(step, step) * unit * unit) as f32).sqrt()
    };
    let gaps: Vec<f32> = points.windows(2).map(gap).collect();
    let small = small_gaps(&gaps);
    // Point `i` lies between gaps `i - 1` and `i`.
    let mut stray = vec![false; kept.len()];
    for (stray, pair) in stray.iter_mut().skip(1).zip(gaps.windows(2)) {
        *stray = (pair[0] >= LONELY) & (pair[1] >= LONELY);
    }
    for (stray, six) in stray.iter_mut().skip(3).zip(small.windows(6)) {
        *stray |= six[0] & six[1] & !six[2] & !six[3] & six[4] & six[5];
    }
    stray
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
    fn the_seams_between_tasks_change_nothing() {
        let all: Vec<u32> = (0..40 * TASK as u32 + 5).collect();
        let point = |i: usize| [0.04 * i as f64, 0.0, 0.1 * ((i * i) as f64).sin().powi(9)];
        let mut kept = all.clone();
        remove_outliers(&mut kept, point, 1.0);
        let whole = all.iter().zip(strays(&all, point, 1.0)).filter(|entry| !entry.1).map(|entry| *entry.0);
        assert!(kept.len() < all.len() - 1000 && whole.eq(kept));
    }

    #[test]
    fn among_sparse_points_only_a_lonely_one_goes() {
        assert!(removed(|i| if i == 20 { 5.0 } else { 0.0 }, 0.5).is_empty());
        assert_eq!(removed(|i| if i == 20 { 15.0 } else { 0.0 }, 0.5), [20]);
    }
}
