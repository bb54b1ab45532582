//! Even samples of a cloud, and their extent.

use polylidar3d::Cloud;
use polylidar3d::nalgebra::{Point3, Vector3};

pub(crate) type Vector = Vector3<f64>;
pub(crate) type Point = Point3<f64>;

/// A point of the cloud, if it is valid.
pub(crate) fn position(cloud: &Cloud, index: usize) -> Option<Vector> {
    let point = cloud.point(index);
    point.iter().all(|value| value.is_finite()).then(|| point.into())
}

/// Up to `count` of the indices below `len`, in an order of which every beginning is spread evenly.
///
/// Steps of the golden ratio do that. Every n-th index would fall into step with an image's rows
/// or a scanner's beams.
pub(crate) fn spread(len: usize, count: usize) -> impl Iterator<Item = usize> {
    let near_golden = (len as f64 * 0.618_033_988_749_895) as usize;
    let step = (near_golden.max(1)..len).find(|&step| coprime(step, len)).unwrap_or(1);
    std::iter::successors(Some(0), move |index| Some((index + step) % len.max(1))).take(count.min(len))
}

fn coprime(a: usize, b: usize) -> bool {
    if b == 0 { a == 1 } else { coprime(b, a % b) }
}

/// Enough valid points to tell a cloud's extent.
pub(crate) fn sample(cloud: &Cloud) -> Vec<Vector> {
    spread(cloud.len(), cloud.len()).filter_map(|index| position(cloud, index)).take(40_000).collect()
}

/// The range of the values without the outermost `share` at each end; `None` if there are none.
pub(crate) fn trimmed_range(values: impl IntoIterator<Item = f64>, share: f64) -> Option<(f64, f64)> {
    let mut values: Vec<f64> = values.into_iter().collect();
    let last = values.len().checked_sub(1)?;
    let skipped = (last as f64 * share) as usize;
    let mut ranked = |rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1;
    Some((ranked(skipped), ranked(last - skipped)))
}

#[cfg(test)]
mod tests {
    #[test]
    fn spread_visits_every_index_once() {
        for len in 0..200 {
            let mut visited: Vec<_> = super::spread(len, usize::MAX).collect();
            visited.sort_unstable();
            assert_eq!(visited, (0..len).collect::<Vec<_>>());
        }
    }
}
