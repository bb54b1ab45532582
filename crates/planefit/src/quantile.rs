//! Order statistics, for measures that outliers must not move.

/// The value that `share` of the values lie under, or `None` if there are none. It reorders them.
///
/// ```
/// assert_eq!(planefit::quantile(&mut [4.0, 1.0, 3.0, 2.0], 0.25), Some(2.0));
/// ```
pub fn quantile(values: &mut [f64], share: f64) -> Option<f64> {
    let rank = ((values.len() as f64 * share) as usize).min(values.len().checked_sub(1)?);
    Some(*values.select_nth_unstable_by(rank, f64::total_cmp).1)
}

/// The middle value, or the upper of the two; `None` if there are none.
///
/// ```
/// assert_eq!(planefit::median([9.0, 1.0, 2.0]), Some(2.0));
/// ```
pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    quantile(&mut Vec::from_iter(values), 0.5)
}
