//! From the summits of the histogram to dominant directions.

use crate::cells::Cells;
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
pub(crate) type Tally = [f64; 4];

/// For each vertex the mean vote of the cells around it, from 0 to 255.
pub(crate) fn heights(tallies: &[Tally], cells: &Cells) -> Vec<u8> {
    let mut highest = 0.0;
    let means: Vec<f64> = (cells.fans.iter())
        .map(|fan| {
            let mean =
                fan.iter().map(|cell| tallies[cell][3]).sum::<f64>() / fan.iter().len() as f64;
            highest = if mean > highest { mean } else { highest };
            mean
        })
        .collect();
    // Dividing first makes the highest exactly 255. With no votes it gives NaN, which casts to 0.
    means
        .iter()
        .map(|mean| (mean / highest * 255.0) as u8)
        .collect()
}

/// Merges summits into peaks, the heaviest first.
pub(crate) fn merge(
    summits: &[usize],
    tallies: &[Tally],
    cells: &Cells,
    options: &PeakOptions,
) -> Vec<Peak> {
    let under = |vertices: &mut dyn Iterator<Item = usize>| {
        // Summits side by side share cells, whose votes must count once.
        let mut covered: Vec<usize> = vertices
            .flat_map(|vertex| cells.fans[vertex].iter())
            .collect();
        covered.sort_unstable();
        covered.dedup();
        let tallies = || covered.iter().map(|&cell| tallies[cell]);
        Peak {
            normal: mean_direction(tallies().map(|[x, y, z, _]| [x, y, z])),
            weight: tallies().map(|tally| tally[3]).sum(),
        }
    };
    let singles: Vec<Peak> = summits
        .iter()
        .map(|&summit| under(&mut std::iter::once(summit)))
        .collect();
    let strongest = singles.iter().map(|peak| peak.weight).fold(0.0, f64::max);
    let directions: Vec<Vector> = singles.iter().map(|peak| peak.normal).collect();

    let mut peaks = Vec::new();
    for cluster in single_linkage(&directions, options.merge_distance) {
        let Peak { normal, weight } = under(&mut cluster.iter().map(|&member| summits[member]));
        // A chain of summits right round the sphere can cancel; any of them is then as good.
        let normal = if normal[0].is_finite() {
            normal
        } else {
            directions[cluster[0]]
        };
        peaks.push(Peak {
            normal,
            weight: weight / strongest,
        });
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
