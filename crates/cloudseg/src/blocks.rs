//! Cuts a graph into *blocks*, runs of nodes that lie together, in which parts are made independently.
//!
//! A plane that crosses blocks comes out in pieces, which merging joins. Blocks are cells of the octree, so the
//! cuts depend neither on the threads nor on what lies far away.

use std::ops::Range;

use planefit::buffer::split_by_lengths;
use planefit::{tasks, zorder};

use crate::graph::{Graph, NONE};
use crate::partition::{Part, Partition};
use crate::tuning::BLOCK;

/// The labels of one block, and the parts that it adds.
pub(crate) struct Block<'a> {
    start: u32,
    labels: &'a mut [u32],
    old: &'a [Part],
    new: Vec<Part>,
    /// The user's tolerance.
    pub max_distance: Option<f64>,
}

/// Where each block starts among nodes with these ascending Z-order codes, and where the last ends.
pub(crate) fn cut(codes: &[u64]) -> Vec<u32> {
    zorder::cut(codes, |&code| code, BLOCK)
}

/// The result of `task` for each block, given its number and its nodes.
pub(crate) fn each<R: Send>(graph: &impl Graph, task: impl Fn(usize, Range<u32>) -> R + Sync) -> Vec<R> {
    let blocks = graph.blocks().windows(2).map(|ends| ends[0]..ends[1]).enumerate();
    tasks::largest_first(blocks, |(_, nodes)| nodes.len(), |(block, nodes)| task(block, nodes))
}

/// The same, given its number, its first node and its share of the labels.
pub(crate) fn each_with<'a, R: Send>(
    graph: &impl Graph,
    labels: &'a mut [u32],
    task: impl Fn(usize, u32, &'a mut [u32]) -> R + Sync,
) -> Vec<R> {
    let starts = graph.blocks();
    let blocks = split_by_lengths(labels, starts.windows(2).map(|pair| (pair[1] - pair[0]) as usize));
    let task = |(block, labels)| task(block, starts[block], labels);
    tasks::largest_first(blocks.into_iter().enumerate(), |(_, labels)| labels.len(), task)
}

/// Runs `work` on every block, and gives the parts that it adds their place in the partition.
pub(crate) fn add_parts(graph: &impl Graph, partition: &mut Partition, work: impl Fn(&mut Block<'_>) + Sync) {
    let Partition { labels, parts, max_distance, .. } = partition;
    let known = parts.len() as u32;
    let added = each_with(graph, labels, |_, start, labels| {
        let mut block = Block { start, labels, old: parts, new: Vec::new(), max_distance: *max_distance };
        work(&mut block);
        block.new
    });
    let mut shifts = Vec::new();
    parts.reserve_exact(added.iter().map(Vec::len).sum());
    for new in added {
        shifts.push(parts.len() as u32 - known);
        parts.extend(new);
    }
    each_with(graph, labels, |block, _, labels| {
        let shift = shifts[block];
        labels.iter_mut().for_each(|label| *label += if (known..NONE).contains(label) { shift } else { 0 });
    });
}

impl Block<'_> {
    pub fn nodes(&self) -> Range<u32> {
        self.start..self.start + self.labels.len() as u32
    }

    pub fn labels(&self) -> &[u32] {
        self.labels
    }

    /// Where a node stands in the block. That of any other node is past its end.
    #[inline(always)]
    pub fn place(&self, node: u32) -> usize {
        node.wrapping_sub(self.start) as usize
    }

    /// Whether a node is in the block and on no part.
    #[inline(always)]
    pub fn is_free(&self, node: u32) -> bool {
        self.labels.get(self.place(node)) == Some(&NONE)
    }

    /// The part of a node of the block.
    #[inline(always)]
    pub fn part(&self, node: u32) -> Option<&Part> {
        let label = self.labels[self.place(node)] as usize;
        self.old.get(label).or_else(|| self.new.get(label - self.old.len()))
    }

    /// Puts a node on the part that will be added next.
    #[inline(always)]
    pub fn take(&mut self, node: u32) {
        self.labels[self.place(node)] = (self.old.len() + self.new.len()) as u32;
    }

    /// Takes the free neighbours of some nodes, with no branch on which are free. Lists them, and returns their number.
    #[inline(always)]
    pub fn claim_around<const N: usize>(&mut self, graph: &impl Graph, nodes: &[u32], list: &mut [u32; N]) -> usize {
        let (next, start, labels, mut count) =
            ((self.old.len() + self.new.len()) as u32, self.start, &mut *self.labels, 0);
        for &node in nodes {
            for &other in graph.neighbours(node) {
                if let Some(label) = labels.get_mut(other.wrapping_sub(start) as usize) {
                    list[count % N] = other;
                    // No part has a higher number.
                    count += usize::from(std::mem::replace(label, next.min(*label)) == NONE);
                }
            }
        }
        count
    }

    /// Frees a node unless it is `kept`, likewise.
    #[inline(always)]
    pub fn keep_if(&mut self, node: u32, kept: bool) {
        self.labels[self.place(node)] |= NONE * u32::from(!kept);
    }

    pub fn release(&mut self, node: u32) {
        self.labels[self.place(node)] = NONE;
    }

    pub fn add(&mut self, part: Part) {
        self.new.push(part);
    }
}
