//! What segmenting needs to know of a mesh's triangles or a cloud's sites, and its state.

use planefit::vec3::{Vec3, dot, widen};
use planefit::{Fit, Moments};
use rayon::prelude::*;

use crate::tuning::{BAND_ASPECT, NARROW_SHARE, NEIGHBOURS, SHARP};

/// The label of a node that is on no part.
pub(crate) const NONE: u32 = u32::MAX;
/// Nodes to a parallel task.
pub(crate) const CHUNK: usize = 2048;

/// What the surface is like around a node.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Local {
    pub normal: [f32; 3],
    pub noise: f32,
    /// Parts start from the least rough nodes, and never from one of 1 or more.
    pub roughness: f32,
    /// The distance between nodes.
    pub spacing: f32,
}

/// Small pieces of surface, and which of them are neighbours.
pub(crate) trait Graph: Sync {
    /// Whether the nodes are triangles, which have an extent and a front.
    const FACES: bool;
    /// The steps from a crease within which it spoils the local normals.
    const CREASE_STEPS: u8;

    fn locals(&self) -> &[Local];
    /// A node is its own neighbour where it lacks one. Being a neighbour need not be mutual.
    fn neighbours(&self, node: u32) -> &[u32];
    fn position(&self, node: u32) -> Vec3;
    fn moments(&self, node: u32) -> Moments;
    /// The distance of the node's farthest point.
    fn distance(&self, node: u32, plane: &Fit) -> f64;

    fn nodes(&self) -> impl IndexedParallelIterator<Item = u32> {
        (0..self.locals().len() as u32).into_par_iter().with_min_len(CHUNK)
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

/// A segment in the making.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Part {
    pub moments: Moments,
    pub plane: Fit,
    /// Its nodes; 0 once it is merged into another or dropped.
    pub count: usize,
    /// The mean noise at the nodes from which it grew.
    pub noise: f64,
    /// The mean distance between them.
    pub spacing: f64,
}

impl Part {
    pub fn is_sharp(&self) -> bool {
        is_sharp(self.noise, self.spacing)
    }

    /// How many sites lie abreast, were the part a straight band.
    pub fn rows(&self) -> f64 {
        // An even spread is √12 standard deviations long.
        self.count as f64 * self.spacing / (12f64.sqrt() * self.plane.length)
    }

    /// Whether it is a long band with fewer sites abreast than these.
    pub fn is_band(&self, rows: f64) -> bool {
        self.rows() < rows && self.plane.length > BAND_ASPECT * self.rows() * self.spacing
    }
}

/// Whether the noise is so far under the spacing that hardly a point lies on a plane by chance.
#[inline]
pub(crate) fn is_sharp(noise: f64, spacing: f64) -> bool {
    noise < SHARP * spacing
}

/// The parts, and each node's.
#[derive(Clone)]
pub(crate) struct Partition {
    pub labels: Vec<u32>,
    pub parts: Vec<Part>,
    /// The user's tolerance.
    pub max_distance: Option<f64>,
    /// Otherwise, the tolerance in σ.
    pub sigmas: f64,
}

impl Partition {
    /// How far from a part's plane a node may be to join it.
    #[inline]
    pub fn tolerance(&self, part: &Part) -> f64 {
        self.max_distance.unwrap_or(self.sigmas * part.noise)
    }

    /// Whether many of the neighbours of a part's sites are on other parts, as on a narrow face or a thin thing.
    pub fn is_narrow(&self, graph: &impl Graph, members: &[u32]) -> bool {
        let own_around = |&site: &u32| {
            let is_own = |&&other: &&u32| self.labels[other as usize] == self.labels[site as usize];
            graph.neighbours(site).iter().filter(is_own).count()
        };
        (members.iter().map(own_around).sum::<usize>() as f64) < NARROW_SHARE * (NEIGHBOURS * members.len()) as f64
    }

    /// The nodes of each part, in ascending order.
    pub fn members(&self) -> Vec<Vec<u32>> {
        group(&self.labels, self.parts.len())
    }

    /// Fits every part to the nodes that it has now.
    pub fn refit(&mut self, graph: &impl Graph) {
        let members = self.members();
        self.parts.par_iter_mut().zip(members).for_each(|(part, members)| {
            part.count = members.len();
            part.moments = members.iter().fold(Moments::default(), |sum, &node| sum + graph.moments(node));
            part.plane = part.moments.fit(part.plane.normal);
        });
    }

    /// Drops the parts that `doomed` marks, and returns how many of them had nodes.
    pub fn remove(&mut self, doomed: &[bool]) -> usize {
        self.relabel(|label| if doomed[label as usize] { NONE } else { label });
        let parts = self.parts.iter_mut().zip(doomed).filter(|(part, doomed)| **doomed && part.count > 0);
        parts.map(|(part, _)| part.count = 0).count()
    }

    pub fn relabel(&mut self, new: impl Fn(u32) -> u32 + Sync) {
        let labelled = self.labels.par_iter_mut().with_min_len(CHUNK).filter(|label| **label != NONE);
        labelled.for_each(|label| *label = new(*label));
    }
}

/// The places at which each label under `count` stands, in ascending order.
pub(crate) fn group(labels: &[u32], count: usize) -> Vec<Vec<u32>> {
    let mut groups = vec![Vec::new(); count];
    (0..).zip(labels).filter(|(_, label)| **label != NONE).for_each(|(at, &label)| groups[label as usize].push(at));
    groups
}
