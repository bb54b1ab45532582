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
        ball.keys.iter().map(|&key| self.points[key as u32 as usize]).collect()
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

    fn trim(&mut self) {
        self.bound = *self.keys.select_nth_unstable(self.count - 1).1;
        self.keys.truncate(self.count);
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
