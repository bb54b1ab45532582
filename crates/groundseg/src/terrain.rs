//! A smooth height field through the samples of the ground.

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
    /// What `around` gives for each sample.
    places: Vec<[(u32, f32); 4]>,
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
        self.blend(&self.around(x, y))
    }

    /// Moves each node by the mean residual of the samples around it, leaving out those over `highest(is_sure)`.
    fn relax(&mut self, samples: &[Reached], highest: impl Fn(bool) -> f32) {
        let mut places = std::mem::take(&mut self.places);
        places.clear();
        places.extend(samples.iter().map(|sample| self.around(sample.point[0], sample.point[1])));
        // The sums are left as they were found, so only new ones are set.
        self.sums.resize(self.sums.len().max(self.heights.len()), [0.0, INERTIA]);
        for _ in 0..PASSES {
            for (sample, around) in samples.iter().zip(&places) {
                let residual = sample.point[2] - self.blend(around);
                if residual <= highest(sample.is_sure) {
                    for &(node, weight) in around {
                        let sums = &mut self.sums[node as usize];
                        *sums = [sums[0] + weight * residual, sums[1] + weight];
                    }
                }
            }
            for (height, sums) in self.heights.iter_mut().zip(&mut self.sums) {
                let [sum, weight] = std::mem::replace(sums, [0.0, INERTIA]);
                *height += sum / weight;
            }
        }
        self.places = places;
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

    /// The four nodes around a place, and their weights.
    #[inline]
    fn around(&self, x: f32, y: f32) -> [(u32, f32); 4] {
        let split = |metres: f32| {
            let at = (metres + self.reach) * self.spacing.recip();
            let node = (at as u32).min(self.nodes as u32 - 2);
            (node, at - node as f32)
        };
        let ((row, u), (col, v)) = (split(x), split(y));
        let near = row * self.nodes as u32 + col;
        let far = near + self.nodes as u32;
        [(near, (1.0 - u) * (1.0 - v)), (near + 1, (1.0 - u) * v), (far, u * (1.0 - v)), (far + 1, u * v)]
    }

    #[inline]
    fn blend(&self, around: &[(u32, f32); 4]) -> f32 {
        around.iter().map(|&(node, weight)| self.heights[node as usize] * weight).sum()
    }
}
