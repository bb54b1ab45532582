//! What segmenting needs to know of a mesh's triangles or a cloud's sites.

pub(crate) use planefit::ranks;
use planefit::vec3::{Vec3, dot, widen};
use planefit::{Fit, Moments};
use rayon::prelude::*;
use wide::u32x4;

use crate::tuning::NEIGHBOURS;

/// The label of a node that is on no part.
pub(crate) const NONE: u32 = u32::MAX;
/// Nodes to a parallel task.
pub(crate) const CHUNK: usize = 2048;

/// What the surface is like around a node.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Local {
    pub normal: [f32; 3],
    /// The distance between nodes.
    pub spacing: f32,
    /// The noise, with the class of the roughness in place of its last bits, which saves four bytes a node.
    packed: u32,
}

impl Local {
    /// The bits of a roughness that do not count. Coarse classes leave the seeds in spatial order, which suits the
    /// cache, and rounding seldom changes one.
    const FINE_BITS: u32 = 21;
    const CLASS: u32 = (1 << 9) - 1;
    /// The classes of the roughnesses under 1. Parts start from the least rough nodes, and never from a later class.
    pub const FLAT_CLASSES: usize = (1f32.to_bits() >> Self::FINE_BITS) as usize;

    #[inline(always)]
    pub fn new(normal: [f32; 3], noise: f32, roughness: f32, spacing: f32) -> Self {
        let class = (roughness.to_bits() >> Self::FINE_BITS).min(Self::CLASS);
        Self { normal, spacing, packed: noise.to_bits() & !Self::CLASS | class }
    }

    #[inline(always)]
    pub fn noise(&self) -> f64 {
        f32::from_bits(self.packed & !Self::CLASS).into()
    }

    #[inline(always)]
    pub fn class(&self) -> usize {
        (self.packed & Self::CLASS) as usize
    }

    #[inline(always)]
    pub fn is_flat(&self) -> bool {
        self.class() < Self::FLAT_CLASSES
    }
}

/// The labels of a node's neighbours, to be compared all at once.
#[derive(Clone, Copy, Default)]
pub(crate) struct Around {
    labels: [u32x4; NEIGHBOURS / 4],
    count: usize,
}

impl Around {
    #[inline(always)]
    pub fn new(neighbours: &[u32], label: impl Fn(u32) -> u32) -> Self {
        let label = |rank: usize| neighbours.get(rank).map_or(NONE, |&other| label(other));
        let four = |first: usize| u32x4::from([label(first), label(first + 1), label(first + 2), label(first + 3)]);
        Self { labels: [four(0), four(4), four(8)], count: neighbours.len() }
    }

    #[inline(always)]
    pub fn of(neighbours: &[u32], labels: &[u32]) -> Self {
        Self::new(neighbours, |other| labels[other as usize])
    }

    #[inline(always)]
    pub fn label(&self, rank: usize) -> u32 {
        self.labels[rank / 4].as_array()[rank % 4]
    }

    /// A bit for the rank of each neighbour.
    #[inline(always)]
    pub fn all(&self) -> u32 {
        (1 << self.count) - 1
    }

    /// The bits of those that have a label.
    #[inline(always)]
    pub fn on(&self, label: u32) -> u32 {
        self.bits(|labels| labels.simd_eq(u32x4::splat(label)))
    }

    /// The bits of those that are on any part but one.
    #[inline(always)]
    pub fn besides(&self, label: u32) -> u32 {
        self.all() ^ self.bits(|labels| labels.simd_eq(u32x4::splat(label)) | labels.simd_eq(u32x4::splat(NONE)))
    }

    #[inline(always)]
    fn bits(&self, test: impl Fn(u32x4) -> u32x4) -> u32 {
        let bits = |four: usize| test(self.labels[four]).to_bitmask() << (4 * four);
        (bits(0) | bits(1) | bits(2)) & self.all()
    }
}

/// Small pieces of surface, and which of them are neighbours.
pub(crate) trait Graph: Sync {
    /// Whether the nodes are triangles, which have an extent and a front.
    const FACES: bool;
    /// The steps from a crease within which it spoils the local normals.
    const CREASE_STEPS: u8;

    fn len(&self) -> usize;
    /// Where each [block](crate::blocks) starts, and where the last ends.
    fn blocks(&self) -> &[u32];
    /// Brings some nodes into the cache.
    fn warm(&self, nodes: std::ops::Range<usize>);
    /// Asks for the neighbours of one, and what the surface is like around it.
    fn prefetch(&self, node: u32);
    fn locals(&self) -> &[Local];
    /// A node is its own neighbour where it lacks one. Being a neighbour need not be mutual.
    fn neighbours(&self, node: u32) -> &[u32];
    fn position(&self, node: u32) -> Vec3;
    fn weight(&self, node: u32) -> f64;
    fn moments(&self, node: u32) -> Moments;
    /// The distance of the node's farthest point.
    fn distance(&self, node: u32, plane: &Fit) -> f64;

    fn nodes(&self) -> impl IndexedParallelIterator<Item = u32> {
        (0..self.len() as u32).into_par_iter().with_min_len(CHUNK)
    }

    /// A bit for the rank of each neighbour that passes. A mask spares a branch for each, which at a border no
    /// processor could foresee.
    #[inline(always)]
    fn which(&self, node: u32, passes: impl Fn(u32) -> bool) -> u32 {
        self.neighbours(node).iter().rev().fold(0, |mask, &other| 2 * mask + u32::from(passes(other)))
    }

    /// The cosine between two normals. Those of a cloud have no sign.
    #[inline(always)]
    fn similarity(a: Vec3, b: Vec3) -> f64 {
        if Self::FACES { dot(a, b) } else { dot(a, b).abs() }
    }

    /// The cosine between a node's normal and a plane's.
    #[inline(always)]
    fn agreement(&self, node: u32, plane: &Fit) -> f64 {
        Self::similarity(widen(self.locals()[node as usize].normal), plane.normal)
    }
}
