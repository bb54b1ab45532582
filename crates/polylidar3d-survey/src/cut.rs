//! Cuts the plane into blocks that fit the memory, by a sample of the points.

use serde::{Deserialize, Serialize};

use crate::options::Budget;
use crate::rect::{Rect, bulk};
use crate::tuning::{MARGIN, MARGIN_SHARE, PATCHES};

/// A block decides what is in its *core*, and sees its *window*: the core and a margin. Cores tile the whole plane.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Block {
    pub core: Rect,
    pub margin: f64,
}

impl Block {
    pub fn window(&self) -> Rect {
        self.core.grown(self.margin)
    }

    /// Whether either sees some of the other's core.
    pub fn borders(&self, other: &Self) -> bool {
        self.window().meets(&other.core) || other.window().meets(&self.core)
    }
}

/// Squares all over the survey that hold this many points in all.
pub(crate) fn patches(sample: &[[f64; 3]], points: u64, budget: Budget) -> Vec<Block> {
    let share = points as f64 / (PATCHES as u64 * budget.sampling()) as f64 / sample.len() as f64;
    let patch = |number: usize| {
        let [x, y, _] = *sample.get((2 * number + 1) * sample.len() / (2 * PATCHES))?;
        let mut distances = Vec::from_iter(sample.iter().map(|point| (point[0] - x).abs().max((point[1] - y).abs())));
        let core = Rect { low: [x, y], high: [x, y] }.grown(planefit::quantile(&mut distances, share)?);
        Some(Block { core, margin: 0.0 })
    };
    (0..PATCHES).filter_map(patch).collect()
}

pub(crate) fn cut(mut sample: Vec<[f64; 3]>, budget: Budget) -> Vec<Block> {
    sample.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let (rate, side) = (budget.sampling() as f64, (budget.block() as f64).sqrt());
    let margin = MARGIN.min(MARGIN_SHARE * side);
    let mut cutter = Cutter { by_x: sample.clone(), rate, side, margin, blocks: Vec::new() };
    cutter.cut(Rect::ALL, &mut sample);
    cutter.blocks
}

struct Cutter {
    by_x: Vec<[f64; 3]>,
    /// The points that a sampled one stands for.
    rate: f64,
    /// The width of a full, square window and of its margin, in spacings.
    side: f64,
    margin: f64,
    blocks: Vec<Block>,
}

impl Cutter {
    fn cut(&mut self, core: Rect, sample: &mut [[f64; 3]]) {
        let ([low, high], count) = (bulk(sample), sample.len() as f64 * self.rate);
        let [x, y, z] = [0, 1, 2].map(|axis| high[axis] - low[axis]);
        // The largest side of the box, since a scan of a wall covers nothing in plan.
        let spacing = ((x * y).max(x.max(y) * z) / count.max(1.0)).sqrt();
        let mut block = Block { core, margin: self.margin * spacing };
        // Cutting does not help a thin block beside a dense one.
        if !self.fits(&block) && 4.0 * count > self.side.powi(2) {
            let parts = (count / (self.side - 2.0 * self.margin).powi(2)).ceil().max(2.0) as usize;
            for axis in if x >= y { [0, 1] } else { [1, 0] } {
                sample.sort_by(|a, b| a[axis].total_cmp(&b[axis]));
                let wanted = sample[sample.len() * (parts / 2) / parts][axis];
                let at = sample.partition_point(|point| point[axis] < wanted || point[axis] == sample[0][axis]);
                if at < sample.len() {
                    let (mut lower, mut upper) = (core, core);
                    (lower.high[axis], upper.low[axis]) = (sample[at][axis], sample[at][axis]);
                    self.cut(lower, &mut sample[..at]);
                    return self.cut(upper, &mut sample[at..]);
                }
            }
        }
        while !self.fits(&block) && block.margin > spacing / self.margin {
            block.margin *= 0.8;
        }
        self.blocks.push(block);
    }

    fn fits(&self, block: &Block) -> bool {
        let window = block.window();
        let [start, end] = [window.low, window.high].map(|edge| self.by_x.partition_point(|point| point[0] < edge[0]));
        self.by_x[start..end].iter().filter(|point| window.holds(point)).count() as f64 * self.rate <= self.side.powi(2)
    }
}
