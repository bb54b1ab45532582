//! From the summits of the histogram to dominant directions.

use crate::cells::Cells;
use crate::icosahedron::CORNERS;
use crate::options::PeakOptions;
use crate::vector::{Vector, difference, dot, mean_direction};

/// A dominant direction.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Peak {
    /// The mean of the normals under the peak, as a unit vector.
    pub normal: [f64; 3],
    /// The votes under the peak, over those under the strongest peak before merging. So the first
    /// peak weighs one or more.
    pub weight: f64,
}

/// What a cell has received: the weighted sum of its normals, then the sum of their weights.
/// Aligned, so that adding to it never straddles two cache lines.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[repr(align(32))]
pub(crate) struct Tally(pub [f64; 4]);

impl Tally {
    pub fn votes(&self) -> f64 {
        self.0[3]
    }
}

/// For each vertex, six times the mean vote of the cells around it.
pub(crate) fn relief(tallies: &[Tally], cells: &Cells) -> Vec<f64> {
    let mut sums = vec![0.0; cells.fans.len()];
    // In most scenes most cells are empty, in long runs.
    for (tally, corners) in tallies.iter().zip(&cells.corners).filter(|(tally, _)| tally.votes() > 0.0) {
        corners.iter().for_each(|&corner| sums[corner as usize] += tally.votes());
    }
    // Only the icosahedron's own corners have five cells around them, not six.
    sums[..CORNERS].iter_mut().for_each(|sum| *sum = *sum * 6.0 / 5.0);
    sums
}

/// The relief in whole steps from 0 to 255.
pub(crate) fn heights(relief: &[f64]) -> Vec<u8> {
    let highest = relief.iter().fold(0.0, |highest, &one| if one > highest { one } else { highest });
    // A hair over, so that rounding cannot leave the highest at 254. With no votes the heights
    // are NaN, which casts to 0.
    let scale = (255.0 + 1e-9) / highest;
    relief.iter().map(|one| (one * scale) as u8).collect()
}

/// The mean direction and the sum of the votes in some cells.
fn total(cells: impl Iterator<Item = usize>, tallies: &[Tally]) -> Peak {
    let add = |sum: [f64; 4], cell: usize| std::array::from_fn(|part| sum[part] + tallies[cell].0[part]);
    let [x, y, z, weight] = cells.fold([0.0; 4], add);
    Peak { normal: mean_direction([[x, y, z]]), weight }
}

/// Merges summits into peaks, the heaviest first.
pub(crate) fn merge(
    summits: &[usize],
    relief: &[f64],
    tallies: &[Tally],
    cells: &Cells,
    options: &PeakOptions,
) -> Vec<Peak> {
    let singles: Vec<Peak> = summits.iter().map(|&summit| total(cells.fans[summit].iter(), tallies)).collect();
    let strongest = singles.iter().map(|peak| peak.weight).fold(0.0, f64::max);
    let directions: Vec<Vector> = singles.iter().map(|peak| peak.normal).collect();

    let mut peaks = Vec::new();
    let mut counted = vec![false; tallies.len()];
    for cluster in single_linkage(&directions, options.merge_distance) {
        // Whole steps turn a gentle slope into terraces, which pass for summits but are none.
        let is_true = |summit: usize| cells.vertices_around(summit).all(|other| relief[other] <= relief[summit]);
        if !cluster.iter().any(|&member| is_true(summits[member])) {
            continue;
        }
        // Summits side by side share cells, whose votes must count once.
        let under = || cluster.iter().flat_map(|&member| cells.fans[summits[member]].iter());
        let Peak { normal, weight } =
            total(under().filter(|&cell| !std::mem::replace(&mut counted[cell], true)), tallies);
        under().for_each(|cell| counted[cell] = false);
        // A chain of summits right round the sphere can cancel; any of them is then as good.
        let normal = if normal[0].is_finite() { normal } else { directions[cluster[0]] };
        peaks.push(Peak { normal, weight: weight / strongest });
    }
    peaks.retain(|peak| peak.weight >= options.min_weight);
    peaks.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    peaks
}

/// The groups of directions joined by steps of at most `distance`.
fn single_linkage(directions: &[Vector], distance: f64) -> Vec<Vec<usize>> {
    // Sorted by height, each direction need only be compared with a thin band of the sphere.
    let mut order: Vec<usize> = (0..directions.len()).collect();
    order.sort_by(|&a, &b| directions[a][2].total_cmp(&directions[b][2]));
    let mut taken = vec![false; directions.len()];
    let mut clusters = Vec::new();
    for seed in 0..directions.len() {
        if std::mem::replace(&mut taken[seed], true) {
            continue;
        }
        let (mut cluster, mut done) = (vec![seed], 0);
        while let Some(from) = cluster.get(done).map(|&member| directions[member]) {
            let low = order.partition_point(|&other| directions[other][2] < from[2] - distance);
            let high = order.partition_point(|&other| directions[other][2] <= from[2] + distance);
            for &other in &order[low..high] {
                let step = difference(directions[other], from);
                if !taken[other] && dot(step, step) <= distance * distance {
                    taken[other] = true;
                    cluster.push(other);
                }
            }
            done += 1;
        }
        clusters.push(cluster);
    }
    clusters
}
