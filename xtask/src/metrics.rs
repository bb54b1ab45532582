//! SynPEB's scores: the region classes of Hoover et al. (1996) at 80 % mutual overlap.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::{Matrix3, Vector3};
use serde::Serialize;

use crate::report::mean;

const OVERLAP: f64 = 0.8;

/// The scores of one scan, or their means over several.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Score {
    /// The number of true planes.
    pub planes: f64,
    /// Percent of the true planes that one segment matches.
    pub f: f64,
    /// Percent of the true planes' points that lie in those planes.
    pub k: f64,
    /// Distance of the segments' points from refitted planes, in millimetres.
    pub rmse: f64,
    /// True planes that are cut into several segments.
    pub over: f64,
    /// Segments that join several true planes.
    pub under: f64,
    /// True planes in none of the classes above.
    pub missed: f64,
    /// Segments in none of the classes above.
    pub spurious: f64,
}

impl Score {
    /// The mean of each score.
    pub fn mean(scores: &[Score]) -> Self {
        let of = |field: fn(&Score) -> f64| mean(scores.iter().map(field));
        Self {
            planes: of(|score| score.planes),
            f: of(|score| score.f),
            k: of(|score| score.k),
            rmse: of(|score| score.rmse),
            over: of(|score| score.over),
            under: of(|score| score.under),
            missed: of(|score| score.missed),
            spurious: of(|score| score.spurious),
        }
    }
}

/// A score, and the regions at fault.
#[derive(Clone, Debug)]
pub struct Verdict {
    /// The scores.
    pub score: Score,
    /// The true planes that were missed.
    pub missed: BTreeSet<i32>,
    /// The segments that are spurious.
    pub spurious: BTreeSet<i32>,
}

/// A true plane and a segment that share points. Arrays hold the plane's value, then the segment's.
struct Pair {
    ids: [i32; 2],
    /// The shared points as a fraction of each region.
    share: [f64; 2],
}

const TRUE: usize = 0;
const FOUND: usize = 1;

/// The mean overlap that a region has in some class; absent where it does not qualify.
#[derive(Default)]
struct Quality(BTreeMap<i32, f64>);

impl Quality {
    fn of(&self, id: i32) -> f64 {
        self.0.get(&id).copied().unwrap_or(0.0)
    }

    fn raise(&mut self, id: i32, quality: f64) {
        self.0.insert(id, self.of(id).max(quality));
    }

    fn select(&self, keep: impl Fn(i32, f64) -> bool) -> BTreeSet<i32> {
        self.0.iter().filter(|&(&id, &quality)| keep(id, quality)).map(|(&id, _)| id).collect()
    }
}

/// Compares the segments in `found` with the planes in `truth`. A negative label is none.
pub fn judge(point: impl Fn(usize) -> [f64; 3], truth: &[i32], found: &[i32]) -> Verdict {
    assert_eq!(truth.len(), found.len(), "one label a point on both sides");
    let sizes = [truth, found].map(|labels| tally(labels.iter().copied().filter(|&id| id >= 0)));
    let both = truth.iter().zip(found).map(|(&a, &b)| [a, b]).filter(|ids| ids[0].min(ids[1]) >= 0);
    let pairs: Vec<_> = (tally(both).into_iter())
        .map(|(ids, shared)| Pair { ids, share: [TRUE, FOUND].map(|side| shared / sizes[side][&ids[side]]) })
        .collect();

    let Classes { correct, split } = Classes::of(&pairs);
    let mut unexplained = sizes.each_ref().map(|sizes| sizes.keys().copied().collect::<BTreeSet<_>>());
    for pair in &pairs {
        let is_part = |whole: usize| split[whole].contains(&pair.ids[whole]) && pair.share[1 - whole] > OVERLAP;
        if correct.contains(&pair.ids) || is_part(TRUE) || is_part(FOUND) {
            unexplained[TRUE].remove(&pair.ids[TRUE]);
            unexplained[FOUND].remove(&pair.ids[FOUND]);
        }
    }

    let [missed, spurious] = unexplained;
    let planes = sizes[TRUE].len() as f64;
    let matched_points = correct.iter().fold(0.0, |sum, ids| sum + sizes[TRUE][&ids[TRUE]]);
    let score = Score {
        planes,
        f: 100.0 * correct.len() as f64 / planes.max(1.0),
        k: 100.0 * matched_points / sizes[TRUE].values().sum::<f64>().max(1.0),
        rmse: 1000.0 * rmse(point, found),
        over: split[TRUE].len() as f64,
        under: split[FOUND].len() as f64,
        missed: missed.len() as f64,
        spurious: spurious.len() as f64,
    };
    Verdict { score, missed, spurious }
}

struct Classes {
    correct: BTreeSet<[i32; 2]>,
    /// The over-segmented planes and the under-segmenting segments.
    split: [BTreeSet<i32>; 2],
}

impl Classes {
    /// A region that fits several classes takes the one with the highest mean overlap.
    /// Ties go to a match first, then to over-segmentation.
    fn of(pairs: &[Pair]) -> Self {
        let [over, under] = [TRUE, FOUND].map(|whole| split_quality(pairs, whole));
        let mut correct = BTreeSet::new();
        // For each region: its quality as a match, and as a part of a region on the other side.
        let (mut as_match, mut as_part) = <([Quality; 2], [Quality; 2])>::default();
        for &Pair { ids, share } in pairs {
            let [plane, segment] = ids;
            if share[TRUE] > OVERLAP {
                as_part[TRUE].raise(plane, under.of(segment));
            }
            if share[FOUND] > OVERLAP {
                as_part[FOUND].raise(segment, over.of(plane));
            }
            if share[TRUE].min(share[FOUND]) > OVERLAP {
                let quality = (share[TRUE] + share[FOUND]) / 2.0;
                as_match[TRUE].raise(plane, quality);
                as_match[FOUND].raise(segment, quality);
                if quality >= over.of(plane).max(under.of(segment)) {
                    correct.insert(ids);
                }
            }
        }
        let split = [
            over.select(|id, quality| quality > as_match[TRUE].of(id) && quality >= as_part[TRUE].of(id)),
            under.select(|id, quality| quality > as_match[FOUND].of(id).max(as_part[FOUND].of(id))),
        ];
        Self { correct, split }
    }
}

/// The regions on side `whole` that two or more regions of the other side make up.
fn split_quality(pairs: &[Pair], whole: usize) -> Quality {
    let mut parts = BTreeMap::<i32, Vec<&Pair>>::new();
    for pair in pairs.iter().filter(|pair| pair.share[1 - whole] > OVERLAP) {
        parts.entry(pair.ids[whole]).or_default().push(pair);
    }
    let mut quality = Quality::default();
    for (id, parts) in parts {
        let covered: f64 = parts.iter().map(|pair| pair.share[whole]).sum();
        if parts.len() >= 2 && covered > OVERLAP {
            quality.raise(id, (covered + mean(parts.iter().map(|pair| pair.share[1 - whole]))) / 2.0);
        }
    }
    quality
}

fn tally<T: Ord>(items: impl Iterator<Item = T>) -> BTreeMap<T, f64> {
    let mut counts = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_default() += 1.0);
    counts
}

/// Root mean square distance of all labelled points from their segment's least-squares plane.
fn rmse(point: impl Fn(usize) -> [f64; 3], found: &[i32]) -> f64 {
    let mut segments = BTreeMap::<i32, Vec<Vector3<f64>>>::new();
    for (index, &id) in found.iter().enumerate().filter(|&(_, &id)| id >= 0) {
        segments.entry(id).or_default().push(point(index).into());
    }
    let squares = segments.values().fold(0.0, |squares, points| {
        let centre = points.iter().sum::<Vector3<f64>>() / points.len() as f64;
        let scatter: Matrix3<f64> = points.iter().map(|p| (p - centre) * (p - centre).transpose()).sum();
        squares + scatter.symmetric_eigenvalues().min().max(0.0)
    });
    (squares / segments.values().map(Vec::len).sum::<usize>().max(1) as f64).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// f, k, over, under, missed and spurious of runs of (true label, found label, length).
    fn classes(runs: &[(i32, i32, usize)]) -> [f64; 6] {
        let (truth, found): (Vec<_>, Vec<_>) =
            runs.iter().flat_map(|&(a, b, count)| std::iter::repeat_n((a, b), count)).unzip();
        let score = judge(|index| [index as f64, 0.0, 0.0], &truth, &found).score;
        [score.f, score.k, score.over, score.under, score.missed, score.spurious]
    }

    #[test]
    fn a_match_counts_the_whole_plane_towards_k() {
        assert_eq!(classes(&[(0, 7, 27), (0, -1, 3), (1, -1, 10)]), [50.0, 75.0, 0.0, 0.0, 1.0, 0.0]);
    }

    #[test]
    fn an_overlap_of_exactly_four_fifths_is_missed_and_spurious() {
        assert_eq!(classes(&[(0, 0, 8), (0, -1, 2)]), [0.0, 0.0, 0.0, 0.0, 1.0, 1.0]);
        assert_eq!(classes(&[(0, 0, 8), (-1, 0, 2)]), [0.0, 0.0, 0.0, 0.0, 1.0, 1.0]);
    }

    #[test]
    fn a_plane_in_two_halves_is_over_segmented() {
        assert_eq!(classes(&[(0, 0, 5), (0, 1, 5)]), [0.0, 0.0, 1.0, 0.0, 0.0, 0.0]);
    }

    #[test]
    fn a_segment_over_two_planes_is_under_segmented() {
        assert_eq!(classes(&[(0, 0, 5), (1, 0, 5)]), [0.0, 0.0, 0.0, 1.0, 0.0, 0.0]);
    }

    #[test]
    fn a_segment_on_no_plane_is_spurious() {
        assert_eq!(classes(&[(0, 0, 10), (-1, 1, 4)]), [100.0, 100.0, 0.0, 0.0, 0.0, 1.0]);
    }

    #[test]
    fn finding_nothing_misses_every_plane() {
        assert_eq!(classes(&[(0, -1, 5), (1, -1, 5)]), [0.0, 0.0, 0.0, 0.0, 2.0, 0.0]);
    }

    #[test]
    fn the_class_with_the_higher_overlap_wins() {
        // As a match (0.9 + 1) / 2; as a split (1 + 1) / 2.
        assert_eq!(classes(&[(0, 0, 90), (0, 1, 10)]), [0.0, 0.0, 1.0, 0.0, 0.0, 0.0]);
        // As a match (0.95 + 1) / 2 = 0.975; as a split (1 + (1 + 5/6) / 2) / 2 = 0.958.
        assert_eq!(classes(&[(0, 0, 95), (0, 1, 5), (-1, 1, 1)]), [100.0, 100.0, 0.0, 0.0, 0.0, 1.0]);
    }

    #[test]
    fn rmse_is_the_distance_from_the_refitted_plane() {
        // A saddle: each corner is 3 mm off the plane z = 5.
        let corners = [[0.0, 0.0, 5.003], [1.0, 0.0, 4.997], [1.0, 1.0, 5.003], [0.0, 1.0, 4.997]];
        let score = judge(|index| corners[index], &[0; 4], &[0; 4]).score;
        assert!((score.rmse - 3.0).abs() < 1e-6, "{score:?}");
    }
}
