//! Any number of the points nearest to one.

use super::{Bounds, Node, Point, Seeker, Tree};
use crate::bits::ranks;
use crate::vec3::{dot, sub};

impl Tree<'_> {
    /// The `count` points nearest to one, itself included, nearest first.
    pub fn around(&self, index: usize, count: usize) -> Vec<Point> {
        let (target, count) = (self.points[index], count.min(self.points.len()));
        if count == 0 {
            return Vec::new();
        }
        let leaves = self.leaf_of(index.saturating_sub(count) as u32)..self.leaf_of((index + count) as u32) + 1;
        let mut ball = Ball { tree: self, target, count, keys: Vec::with_capacity(4 * count), bound: u64::MAX };
        ball.read(leaves.clone());
        ball.trim();
        self.walk(self.leaf_of(index as u32), leaves, &mut ball);
        ball.trim();
        ball.keys.sort_unstable();
        ball.keys[..count].iter().map(|&key| self.points[key as u32 as usize]).collect()
    }
}

/// The search for the points nearest to one.
struct Ball<'a> {
    tree: &'a Tree<'a>,
    target: Point,
    count: usize,
    /// A squared distance over the number of its point.
    keys: Vec<u64>,
    bound: u64,
}

impl Ball<'_> {
    fn read(&mut self, leaves: std::ops::Range<usize>) {
        let (span, mut len) = (self.tree.starts[leaves.start]..self.tree.starts[leaves.end], self.keys.len());
        self.keys.resize(len + span.len(), 0);
        for (number, point) in span.clone().zip(&self.tree.points[span.start as usize..]) {
            let offset = sub(*point, self.target);
            self.keys[len] = u64::from(dot(offset, offset).to_bits()) << 32 | u64::from(number);
            len += usize::from(self.keys[len] < self.bound);
        }
        self.keys.truncate(len);
    }

    /// Narrows the bound to one that few more points than are wanted lie within. Counting them is cheaper than ranking.
    fn trim(&mut self) {
        let square = |key: &u64| (key >> 32) as i32;
        let (mut low, mut high, mut within) = (0, self.keys.iter().map(square).fold(0, i32::max), self.keys.len());
        while within > self.count + self.count / 8 && low < high {
            // The bits of a float are nearly its logarithm, and the bound is seldom many octaves off.
            let middle = (low + (high - low) / 2).max(high - (2 << 23));
            match self.keys.iter().map(|key| u32::from(square(key) <= middle)).sum::<u32>() as usize {
                enough if enough >= self.count => (high, within) = (middle, enough),
                _ => low = middle + 1,
            }
        }
        self.bound = (high as u64 + 1) << 32;
        let mut len = 0;
        for at in 0..self.keys.len() {
            self.keys[len] = self.keys[at];
            len += usize::from(self.keys[at] < self.bound);
        }
        self.keys.truncate(len);
    }
}

impl Seeker for Ball<'_> {
    fn shortlist(&self, node: &Node) -> u32 {
        node.within(pulp::Scalar128b, Bounds { low: self.target, high: self.target }, (self.bound >> 32) as u32)
    }

    fn wants(&self, _: Bounds) -> bool {
        true
    }

    fn take(&mut self, _: &Node, first: usize, chosen: u32) {
        ranks(chosen).for_each(|lane| self.read(first + lane..first + lane + 1));
        if self.keys.len() >= 2 * self.count {
            self.trim();
        }
    }
}
