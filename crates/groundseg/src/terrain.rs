//! A smooth height field through the samples of the ground.

use planefit::simd::{larger, round, smaller};

use crate::limits::Limits;
use crate::spread::Reached;
use crate::tuning::terrain::*;

/// Heights on a square lattice, bilinear in between.
///
/// It is fitted from coarse to fine, each lattice taking up what the last one left. So it spans the
/// gaps between far rings, and still follows camber and pavements where samples are dense.
#[derive(Debug, Clone, Default)]
pub(crate) struct Terrain {
    heights: Vec<f32>,
    /// Nodes along a side.
    nodes: usize,
    /// Metres between nodes.
    spacing: f32,
    /// Metres from the first node to the sensor, along either axis.
    reach: f32,
    coarser: Vec<f32>,
    /// Each node's weighted sum of residuals, and its sum of weights.
    sums: Vec<[f32; 2]>,
    /// For each sample, the first of the four nodes around it, and their weights.
    places: Vec<(u32, [[f32; 2]; 2])>,
}

/// The nodes along one axis.
#[derive(Clone, Copy)]
struct Lattice {
    reach: f32,
    per_metre: f32,
    /// The last node that has one after it.
    last: f32,
}

impl Lattice {
    /// The node before a place, and the share of the way to the next. On a node, either neighbour gives its height.
    #[inline(always)]
    fn split(self, metres: f32) -> (u32, f32) {
        let at = (metres + self.reach) * self.per_metre;
        let node = round(smaller(larger(at - 0.5, 0.0), self.last));
        (node as u32, at - node as f32)
    }
}

impl Terrain {
    pub fn fit(&mut self, samples: &[Reached], limits: &Limits) {
        let cells = limits.block << HALVINGS;
        self.nodes = limits.side.div_ceil(cells) + 1;
        self.spacing = cells as f32 * limits.cell;
        self.reach = (limits.side / 2) as f32 * limits.cell;
        self.heights.clear();
        self.heights.resize(self.nodes * self.nodes, 0.0);
        self.relax(samples, |_| f32::INFINITY);
        for halvings in 1..=HALVINGS {
            self.halve();
            // What stands higher than a bend of the ground explains is a bush or a bumper.
            let highest = BUMP * limits.step + BEND * limits.slope * self.spacing;
            // A narrow ramp stands as high over a coarse lattice, but the finest has caught up with it.
            let highest = |is_sure: bool| if is_sure && halvings < HALVINGS { f32::INFINITY } else { highest };
            self.relax(samples, highest);
        }
    }

    #[inline]
    pub fn height(&self, x: f32, y: f32) -> f32 {
        self.along_row(x)(y)
    }

    /// The height at any `y` for one `x`.
    #[inline]
    pub fn along_row(&self, x: f32) -> impl Fn(f32) -> f32 {
        let (lattice, (row, u)) = (self.lattice(), self.lattice().split(x));
        let (near, far) = self.heights[row as usize * self.nodes..][..2 * self.nodes].split_at(self.nodes);
        move |y| {
            let (col, v) = lattice.split(y);
            let [left, right] = [col as usize, col as usize + 1].map(|col| near[col] + u * (far[col] - near[col]));
            left + v * (right - left)
        }
    }

    /// Moves each node by the mean residual of the samples around it, leaving out those over `highest(is_sure)`.
    fn relax(&mut self, samples: &[Reached], highest: impl Fn(bool) -> f32) {
        let (lattice, nodes) = (self.lattice(), self.nodes);
        self.places.clear();
        self.places.extend(samples.iter().map(|sample| {
            let ((row, u), (col, v)) = (lattice.split(sample.point[0]), lattice.split(sample.point[1]));
            (row * nodes as u32 + col, [[(1.0 - u) * (1.0 - v), (1.0 - u) * v], [u * (1.0 - v), u * v]])
        }));
        // The sums are left as they were found, so only new ones are set.
        self.sums.resize(self.sums.len().max(self.heights.len()), [0.0, INERTIA]);
        let (heights, sums) = (&mut self.heights[..], &mut self.sums[..]);
        let highest = [highest(false), highest(true)];
        for _ in 0..PASSES {
            for (sample, &(first, weights)) in samples.iter().zip(&self.places) {
                let (near, far) = (first as usize, first as usize + nodes);
                let blend = |node: usize, [a, b]: [f32; 2]| a * heights[node] + b * heights[node + 1];
                let residual = sample.point[2] - (blend(near, weights[0]) + blend(far, weights[1]));
                if residual <= highest[usize::from(sample.is_sure)] {
                    let mut add = |node: usize, [a, b]: [f32; 2]| {
                        let sums = sums[node..node + 2].as_flattened_mut();
                        sums.iter_mut().zip([a * residual, a, b * residual, b]).for_each(|(sum, term)| *sum += term);
                    };
                    add(near, weights[0]);
                    add(far, weights[1]);
                }
            }
            for (height, sums) in heights.iter_mut().zip(&mut *sums) {
                let [sum, weight] = std::mem::replace(sums, [0.0, INERTIA]);
                *height += sum / weight;
            }
        }
    }

    /// The same surface on a lattice of half the spacing.
    fn halve(&mut self) {
        std::mem::swap(&mut self.heights, &mut self.coarser);
        let old = self.nodes;
        (self.nodes, self.spacing) = (2 * old - 1, self.spacing / 2.0);
        self.heights.resize(self.nodes * self.nodes, 0.0);
        for row in 0..self.nodes {
            let [above, below] = [row / 2, row.div_ceil(2)].map(|row| &self.coarser[row * old..][..old]);
            let new = &mut self.heights[row * self.nodes..][..self.nodes];
            let pairs = above.iter().zip(below).zip(above[1..].iter().zip(&below[1..]));
            for (new, ((a, b), (c, d))) in new.as_chunks_mut().0.iter_mut().zip(pairs) {
                *new = [(a + b) / 2.0, (a + b + c + d) / 4.0];
            }
            new[self.nodes - 1] = (above[old - 1] + below[old - 1]) / 2.0;
        }
    }

    #[inline]
    fn lattice(&self) -> Lattice {
        Lattice { reach: self.reach, per_metre: self.spacing.recip(), last: (self.nodes - 2) as f32 }
    }
}
