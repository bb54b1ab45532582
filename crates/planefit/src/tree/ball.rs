//! Any number of the points nearest to one.

use super::{Bounds, Node, Point, Seeker, Tree};
use crate::bits::ranks;
use crate::simd::vectorised;
use crate::vec3::{dot, sub};

impl Tree<'_> {
    /// The `count` points nearest to one, itself included, nearest first.
    pub fn around(&self, index: usize, count: usize) -> Vec<Point> {
        let (target, count) = (self.points[index], count.min(self.points.len()));
        if count == 0 {
            return Vec::new();
        }
        let leaves = self.leaf_of(index.saturating_sub(count) as u32)..self.leaf_of((index + count) as u32) + 1;
        let [squares, numbers] = [(); 2].map(|()| Vec::with_capacity(4 * count));
        let mut ball = Ball { tree: self, target, count, squares, numbers, bound: u32::MAX };
        ball.read(leaves.clone());
        ball.trim();
        self.walk(self.leaf_of(index as u32), leaves, &mut ball);
        ball.trim();
        let key = |(&square, &number): (&u32, &u32)| u64::from(square) << 32 | u64::from(number);
        let mut keys = Vec::from_iter(ball.squares.iter().zip(&ball.numbers).map(key));
        keys.sort_unstable();
        keys[..count].iter().map(|&key| self.points[key as u32 as usize]).collect()
    }
}

/// The search for the points nearest to one.
struct Ball<'a> {
    tree: &'a Tree<'a>,
    target: Point,
    count: usize,
    /// For each point within the bound, the bits of its squared distance, and its number.
    squares: Vec<u32>,
    numbers: Vec<u32>,
    bound: u32,
}

impl Ball<'_> {
    fn read(&mut self, leaves: std::ops::Range<usize>) {
        let (span, from) = (self.tree.starts[leaves.start]..self.tree.starts[leaves.end], self.squares.len());
        let (points, target) = (&self.tree.points[span.start as usize..span.end as usize], self.target);
        self.squares.extend(points.iter().map(|&point| dot(sub(point, target), sub(point, target)).to_bits()));
        self.numbers.extend(span);
        self.sift(from);
    }

    /// Drops the points beyond the bound, from one place on.
    fn sift(&mut self, from: usize) {
        let (squares, bound, mut len) = (&mut self.squares[..], self.bound, from);
        let numbers = &mut self.numbers[..squares.len()];
        for at in from..squares.len() {
            (squares[len], numbers[len]) = (squares[at], numbers[at]);
            len += usize::from(squares[len] <= bound);
        }
        self.squares.truncate(len);
        self.numbers.truncate(len);
    }

    /// Narrows the bound to one that few more points than are wanted lie within.
    fn trim(&mut self) {
        self.bound = vectorised(
            #[inline(always)]
            || bound(&self.squares, self.count),
        );
        self.sift(0);
    }
}

/// A limit that `count` of the squares keep, and hardly more. Counting them is cheaper than ranking.
#[inline(always)]
fn bound(squares: &[u32], count: usize) -> u32 {
    let (mut low, mut high, mut within) = (0, squares.iter().copied().fold(0, u32::max), squares.len());
    while within > count + count / 8 && low < high {
        // The bits of a float are nearly its logarithm, and the limit is seldom many octaves off.
        let middle = (low + (high - low) / 2).max(high.saturating_sub(2 << 23));
        match squares.iter().map(|&square| u32::from(square <= middle)).sum::<u32>() as usize {
            enough if enough >= count => (high, within) = (middle, enough),
            _ => low = middle + 1,
        }
    }
    high
}

impl Seeker for Ball<'_> {
    fn shortlist(&self, node: &Node) -> u32 {
        node.within(pulp::Scalar128b, Bounds { low: self.target, high: self.target }, self.bound)
    }

    fn wants(&self, child: Bounds) -> bool {
        let gap = |axis: usize| self.target[axis] - self.target[axis].max(child.low[axis]).min(child.high[axis]);
        let gap = [gap(0), gap(1), gap(2)];
        dot(gap, gap).to_bits() <= self.bound
    }

    fn take(&mut self, _: &Node, first: usize, chosen: u32) {
        ranks(chosen).for_each(|lane| self.read(first + lane..first + lane + 1));
        if 2 * self.squares.len() >= 3 * self.count {
            self.trim();
        }
    }
}

#[test]
fn every_level_finds_a_tight_bound() {
    let squares = Vec::from_iter((1..500_u32).map(|at| ((at * at % 499) as f32).powi(3).to_bits()));
    let mut sorted = squares.clone();
    sorted.sort_unstable();
    for (level, count) in crate::simd::levels().into_iter().flat_map(|level| [1, 72, 216].map(|count| (level, count))) {
        let found = level.dispatch(
            #[inline(always)]
            || bound(&squares, count),
        );
        assert!((sorted[count - 1]..sorted[count + count / 8 + 1]).contains(&found), "{level:?} {count}");
    }
}
