//! Merging neighbours that one plane explains.

use nalgebra::Vector3;
use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::sums::Sums;
use crate::tuning::merge::RISING;
use planefit::sets::root;

/// How much worse one plane may fit two sets of pixels than their own planes do, in variances.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tolerance {
    /// What random noise can add.
    pub chance: f64,
    /// The mean square difference between the two planes that bias can cause.
    pub bias: f64,
    /// Planes at less than this angle, in radians, may be `leeway` times as far from merging.
    pub angle: f64,
    pub leeway: f64,
    /// Sets of this many pixels each have normals that can be trusted,
    pub trusted: f64,
    /// and bias does not explain more than this angle between those.
    pub corner: f64,
    /// How many passes a part of the image may make before it has met the rest.
    pub local_passes: usize,
}

/// The cost of a pair that is yet to be priced.
const UNPRICED: f32 = -1.0;

/// The pairs that are remembered while repeats are dropped.
const RECENT: usize = 1024;

/// Sets of pixels under union-find.
#[derive(Debug, Default)]
pub(crate) struct Merger {
    parents: Vec<u32>,
    sums: Vec<Sums>,
    misfits: Vec<f64>,
    /// Each pair of neighbours, with the cost of merging it.
    pairs: Vec<(f32, u32, u32)>,
    /// The sets that have grown since their pairs were priced, and whether any pair needs pricing.
    changed: Vec<bool>,
    stale: bool,
    /// Pairs that may not end up in one set.
    apart: Vec<[u32; 2]>,
}

impl Merger {
    pub fn clear(&mut self) {
        self.parents.clear();
        self.sums.clear();
        self.misfits.clear();
        self.pairs.clear();
        self.changed.clear();
        self.apart.clear();
    }

    pub fn add(&mut self, sums: Sums, misfit: f64) -> u32 {
        self.parents.push(self.sums.len() as u32);
        self.sums.push(sums);
        self.misfits.push(misfit);
        self.changed.push(false);
        self.sums.len() as u32 - 1
    }

    #[inline]
    pub fn connect(&mut self, a: u32, b: u32) {
        if a != b && self.pairs.last() != Some(&(UNPRICED, a, b)) {
            self.pairs.push((UNPRICED, a, b));
            self.stale = true;
        }
    }

    pub fn keep_apart(&mut self, pair: [u32; 2]) {
        self.apart.push(pair);
    }

    fn must_stay_apart(&mut self, a: u32, b: u32) -> bool {
        let mut roots = self.apart.iter().map(|pair| pair.map(|set| root(&mut self.parents, set)));
        roots.any(|roots| roots == [a, b] || roots == [b, a])
    }

    /// Merges the cheapest pairs first, under a limit that rises, so that each plane is whole
    /// before a doubtful merge across its edge is considered.
    pub fn merge(&mut self, tolerance: Tolerance) {
        self.merge_plainest(tolerance, RISING.len() - 1);
        while self.pass(tolerance, RISING[RISING.len() - 1]) {}
    }

    /// Only the first few passes of that. The pairs that are left are priced.
    pub fn merge_plainest(&mut self, tolerance: Tolerance, passes: usize) {
        self.refresh(tolerance);
        RISING[..passes].iter().for_each(|&limit| _ = self.pass(tolerance, limit));
    }

    /// Merges the pairs that cost no more than `limit`, and says whether there were any.
    fn pass(&mut self, tolerance: Tolerance, limit: f32) -> bool {
        // Costs are not negative, so their bits are in their order.
        let cheap = (0..).zip(&self.pairs).filter(|(_, pair)| pair.0 <= limit);
        let mut cheap: Vec<_> = cheap.map(|(index, pair)| u64::from(pair.0.to_bits()) << 32 | index).collect();
        cheap.sort_unstable();
        for key in cheap {
            let (_, a, b) = self.pairs[key as u32 as usize];
            let (a, b) = (self.root(a), self.root(b));
            if a != b {
                let (cost, sums, misfit) = self.cost(a, b, tolerance);
                if cost <= limit && !self.must_stay_apart(a, b) {
                    let (keep, gone) = (a.min(b) as usize, a.max(b) as usize);
                    (self.parents[gone], self.sums[keep], self.misfits[keep]) = (keep as u32, sums, misfit);
                    (self.changed[keep], self.stale) = (true, true);
                }
            }
        }
        let merged = self.stale;
        self.refresh(tolerance);
        merged
    }

    /// Adds the merged sets of another and their pairs, and gives the place here of each set that was added there.
    pub fn take_in(&mut self, other: &mut Self) -> Vec<u32> {
        let mut places = Vec::with_capacity(other.sums.len());
        for set in 0..other.sums.len() {
            let root = other.root(set as u32) as usize;
            places.push(if root < set { places[root] } else { self.add(other.sums[set], other.misfits[set]) });
        }
        self.pairs.extend(other.pairs.iter().map(|&(cost, a, b)| (cost, places[a as usize], places[b as usize])));
        places
    }

    /// Names each pair by its present sets, once, and prices those whose sets have changed.
    fn refresh(&mut self, tolerance: Tolerance) {
        if !std::mem::take(&mut self.stale) {
            return;
        }
        let mut pairs = std::mem::take(&mut self.pairs);
        // Pairs come in the image's order, so a small table finds nearly all repeats. Any others do no harm.
        let (mut recent, mut kept) = ([[0; 2]; RECENT], 0);
        for at in 0..pairs.len() {
            let (cost, roots) = (pairs[at].0, [self.root(pairs[at].1), self.root(pairs[at].2)]);
            let pair @ [a, b] = [roots[0].min(roots[1]), roots[0].max(roots[1])];
            let place = (a.wrapping_mul(0x9E37_79B9) ^ b).wrapping_mul(0x9E37_79B9) >> (u32::BITS - RECENT.ilog2());
            pairs[kept] = (cost, a, b);
            kept += usize::from((a != b) & (std::mem::replace(&mut recent[place as usize], pair) != pair));
        }
        pairs.truncate(kept);
        pairs.par_iter_mut().with_min_len(128).awake().for_each(|(cost, a, b)| {
            if *cost == UNPRICED || self.changed[*a as usize] || self.changed[*b as usize] {
                *cost = self.cost(*a, *b, tolerance).0;
            }
        });
        self.pairs = pairs;
        self.changed.fill(false);
    }

    /// The growth of the misfit, as a share of what is tolerated, and the merged sums and misfit.
    #[inline(always)]
    fn cost(&self, a: u32, b: u32, tolerance: Tolerance) -> (f32, Sums, f64) {
        let (a, b) = (a as usize, b as usize);
        let sums = self.sums[a] + self.sums[b];
        let misfit = sums.misfit();
        let angle = || self.angle(a, b);
        let counts = [self.sums[a].count(), self.sums[b].count()];
        let corner = counts[0].min(counts[1]) > tolerance.trusted && angle() > tolerance.corner;
        let tolerated =
            tolerance.chance + if corner { 0.0 } else { tolerance.bias * counts[0] * counts[1] / sums.count() };
        let mut cost = (misfit - self.misfits[a] - self.misfits[b]).max(0.0) / tolerated;
        if tolerance.angle > 0.0 {
            cost = cost.min((angle() / tolerance.angle).max(cost / tolerance.leeway));
        }
        (cost as f32, sums, misfit)
    }

    #[cold]
    fn angle(&self, a: usize, b: usize) -> f64 {
        Vector3::from(self.sums[a].fit().0).angle(&Vector3::from(self.sums[b].fit().0))
    }

    #[inline]
    fn root(&mut self, set: u32) -> u32 {
        root(&mut self.parents, set)
    }

    /// The largest of the sets that each set has merged with, given their sums in `out`. That gets the merged sums there, and none elsewhere.
    pub fn roots(&mut self, out: &mut [Sums]) -> Vec<u32> {
        let firsts: Vec<_> = (0..self.sums.len() as u32).map(|set| self.root(set) as usize).collect();
        let mut largest = Vec::from_iter(0..firsts.len());
        for (set, &first) in firsts.iter().enumerate() {
            largest[first] = if out[set].count() > out[largest[first]].count() { set } else { largest[first] };
        }
        for (set, &first) in firsts.iter().enumerate() {
            out[set] = if largest[first] == set { self.sums[first] } else { Sums::default() };
        }
        firsts.into_iter().map(|first| largest[first] as u32).collect()
    }

    /// Appends the merged sets that have `min_count` pixels to `out`, and gives each added set's place there.
    pub fn collect(&mut self, min_count: f64, out: &mut Vec<Sums>) -> Vec<Option<u32>> {
        let mut places: Vec<Option<u32>> = Vec::with_capacity(self.sums.len());
        for set in 0..self.sums.len() {
            let root = self.root(set as u32) as usize;
            places.push(if root < set {
                places[root]
            } else {
                (self.sums[set].count() >= min_count).then(|| {
                    out.push(self.sums[set]);
                    out.len() as u32 - 1
                })
            });
        }
        places
    }
}
