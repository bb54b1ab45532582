//! Whether two processors found the same segments.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};

/// The share of points that must fall in the same segment. Processors round differently, so a
/// triangle that is right at a threshold can go either way.
const AGREEMENT: f64 = 0.999;

/// The number of segments and the share of points that agree, if that is enough. Segments are
/// paired by overlap, as two of nearly the same size may swap numbers.
pub fn agreement(here: &[i32], there: &[i32]) -> Result<(usize, f64)> {
    let count = |labels: &[i32]| labels.iter().filter(|&&label| label >= 0).collect::<BTreeSet<_>>().len();
    let segments = count(here);
    ensure!(
        segments > 0 && segments == count(there),
        "this processor finds {segments} segments and the other {}",
        count(there)
    );
    let mut overlaps = BTreeMap::<i32, BTreeMap<i32, usize>>::new();
    for (&ours, &theirs) in here.iter().zip(there).filter(|&(&ours, &theirs)| (ours < 0) == (theirs < 0)) {
        *overlaps.entry(ours).or_default().entry(theirs).or_default() += 1;
    }
    let share = overlaps.values().filter_map(|row| row.values().max()).sum::<usize>() as f64 / here.len() as f64;
    ensure!(share >= AGREEMENT, "the processors agree on only {:.3} % of the points", 100.0 * share);
    Ok((segments, share))
}

#[test]
fn segments_may_swap_numbers_but_not_points() {
    assert_eq!(agreement(&[0, 0, 1, 1, -1], &[1, 1, 0, 0, -1]).unwrap(), (2, 1.0));
    assert!(agreement(&[0, 0, 1, 1, -1], &[0, 1, 1, 1, -1]).is_err());
    assert!(agreement(&[0, 0, 1, 1, -1], &[0, 0, 1, 1, 1]).is_err());
    assert!(agreement(&[-1], &[-1]).is_err());
}
