//! Merging neighbours that one plane explains.

use nalgebra::Vector3;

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
}

/// Sets of pixels under union-find.
#[derive(Debug, Default)]
pub(crate) struct Merger {
    parents: Vec<u32>,
    sums: Vec<Sums>,
    misfits: Vec<f64>,
    /// Each pair of neighbours, with the cost of merging it.
    pairs: Vec<(f32, u32, u32)>,
    changed: Vec<bool>,
    /// Pairs that may not end up in one set.
    apart: Vec<[u32; 2]>,
}

impl Merger {
    pub fn clear(&mut self) {
        self.parents.clear();
        self.sums.clear();
        self.misfits.clear();
        self.pairs.clear();
        self.apart.clear();
    }

    pub fn add(&mut self, sums: Sums, misfit: f64) -> u32 {
        self.parents.push(self.sums.len() as u32);
        self.sums.push(sums);
        self.misfits.push(misfit);
        self.sums.len() as u32 - 1
    }

    pub fn connect(&mut self, a: u32, b: u32) {
        self.pairs.push((0.0, a, b));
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
        self.changed.clear();
        self.changed.resize(self.sums.len(), true);
        let mut round = 0;
        loop {
            let mut pairs = std::mem::take(&mut self.pairs);
            self.refresh(&mut pairs, tolerance);
            let (limit, mut merged) = (RISING[round.min(RISING.len() - 1)], false);
            let mut cheap: Vec<_> = pairs.iter().filter(|pair| pair.0 <= limit).copied().collect();
            cheap.sort_unstable_by_key(|&(cost, a, b)| (cost.to_bits(), a, b));
            for (_, a, b) in cheap {
                let (a, b) = (self.root(a), self.root(b));
                if a != b {
                    let (cost, sums, misfit) = self.cost(a, b, tolerance);
                    if cost <= limit && !self.must_stay_apart(a, b) {
                        let (keep, gone) = (a.min(b) as usize, a.max(b) as usize);
                        (self.parents[gone], self.sums[keep], self.misfits[keep]) = (keep as u32, sums, misfit);
                        (self.changed[keep], merged) = (true, true);
                    }
                }
            }
            self.pairs = pairs;
            round += 1;
            if round >= RISING.len() && !merged {
                return;
            }
        }
    }

    /// Names each pair by its present sets, once, and prices those whose sets have changed.
    fn refresh(&mut self, pairs: &mut Vec<(f32, u32, u32)>, tolerance: Tolerance) {
        pairs.retain_mut(|(_, a, b)| {
            let roots = (self.root(*a), self.root(*b));
            (*a, *b) = (roots.0.min(roots.1), roots.0.max(roots.1));
            a != b
        });
        pairs.sort_unstable_by_key(|&(_, a, b)| u64::from(a) << 32 | u64::from(b));
        pairs.dedup_by_key(|&mut (_, a, b)| (a, b));
        for (cost, a, b) in pairs {
            if self.changed[*a as usize] || self.changed[*b as usize] {
                *cost = self.cost(*a, *b, tolerance).0;
            }
        }
        self.changed.fill(false);
    }

    /// The growth of the misfit, as a share of what is tolerated, and the merged sums and misfit.
    #[inline]
    fn cost(&self, a: u32, b: u32, tolerance: Tolerance) -> (f32, Sums, f64) {
        let (a, b) = (a as usize, b as usize);
        let sums = self.sums[a] + self.sums[b];
        let misfit = sums.misfit();
        let angle = || Vector3::from(self.sums[a].fit().0).angle(&Vector3::from(self.sums[b].fit().0));
        let counts = [self.sums[a].count, self.sums[b].count];
        let corner = counts[0].min(counts[1]) > tolerance.trusted && angle() > tolerance.corner;
        let tolerated =
            tolerance.chance + if corner { 0.0 } else { tolerance.bias * counts[0] * counts[1] / sums.count };
        let mut cost = (misfit - self.misfits[a] - self.misfits[b]).max(0.0) / tolerated;
        if tolerance.angle > 0.0 {
            cost = cost.min((angle() / tolerance.angle).max(cost / tolerance.leeway));
        }
        (cost as f32, sums, misfit)
    }

    fn root(&mut self, set: u32) -> u32 {
        root(&mut self.parents, set)
    }

    /// The first of the sets that each set has merged with. `out` gets the merged sums there, and none elsewhere.
    pub fn roots(&mut self, out: &mut [Sums]) -> Vec<u32> {
        let roots: Vec<_> = (0..self.sums.len() as u32).map(|set| self.root(set)).collect();
        for (set, out) in out.iter_mut().enumerate() {
            *out = if roots[set] as usize == set { self.sums[set] } else { Sums::default() };
        }
        roots
    }

    /// Appends the merged sets that have `min_count` pixels to `out`, and gives each added set's place there.
    pub fn collect(&mut self, min_count: f64, out: &mut Vec<Sums>) -> Vec<Option<u32>> {
        let mut places: Vec<Option<u32>> = Vec::with_capacity(self.sums.len());
        for set in 0..self.sums.len() {
            let root = self.root(set as u32) as usize;
            places.push(if root < set {
                places[root]
            } else {
                (self.sums[set].count >= min_count).then(|| {
                    out.push(self.sums[set]);
                    out.len() as u32 - 1
                })
            });
        }
        places
    }
}
