//! Cuts the plan into blocks that fit the memory, by a sample of the points.

use polylidar3d::Cloud;
use serde::{Deserialize, Serialize};

use crate::gather::Source;
use crate::options::Budget;
use crate::plan::{Plan, System};
use crate::rect::{Levelling, NO_BOUNDS, Rect, bulk, widened};
use crate::spill::{self, Spilled};
use crate::store::Store;
use crate::tuning::{MARGIN, MARGIN_SHARE};
use crate::{Error, Result, Stage};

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

#[derive(Debug)]
pub(crate) struct Layout {
    pub blocks: Vec<Block>,
    /// Each slice of a sound tile, with the rectangle around its buckets.
    slices: Vec<Option<(Rect, Spilled)>>,
    pub system: System,
    pub levelling: Levelling,
    pub is_2d: bool,
    /// The points that take part. All of a COPC file's count.
    pub points: u64,
    pub warnings: Vec<String>,
}

impl Layout {
    /// Also marks the tiles that turned out to be damaged.
    pub fn new(plan: &mut Plan, store: &Store, budget: Budget) -> Result<Self> {
        let (mut slices, mut system, mut sample, mut warnings) =
            (Vec::new(), System::default(), Vec::new(), Vec::new());
        let mut said = std::collections::HashSet::new();
        for tile in &mut plan.tiles {
            let heads = tile.slices.clone().map(|slice| store.head::<spill::Head>(Stage::Read, slice));
            match heads.collect::<Result<Result<Vec<Spilled>, String>>>()? {
                Err(cause) => tile.failure = Some(cause),
                Ok(heads) => {
                    tile.count = heads.iter().map(|head| head.count).sum();
                    for mut head in heads {
                        system.admit(&tile.path, head.crs.take().map(|crs| crs.restore()), head.unit)?;
                        sample.append(&mut std::mem::take(&mut head.sample));
                        let fresh = head.warnings.drain(..).filter(|warning| said.insert(warning.clone()));
                        warnings.extend(fresh.map(|warning| format!("{}: {warning}", tile.path.display())));
                        slices.push(Some(head));
                    }
                }
            }
            slices.resize_with(tile.slices.end, || None);
        }
        if plan.tiles.iter().all(|tile| tile.failure.is_some()) {
            return Err(Error::NoTile(
                plan.failures().map(|(path, cause)| format!("{}: {cause}", path.display())).collect(),
            ));
        }
        warnings.extend(system.warning());

        let buckets = || slices.iter().flatten().flat_map(|slice| &slice.buckets);
        let (points, is_2d) =
            (buckets().map(|bucket| bucket.count).sum(), slices.iter().flatten().all(|slice| slice.is_2d));
        let landmarks =
            if sample.is_empty() { buckets().map(|bucket| bucket.bounds[0]).collect() } else { sample.clone() };
        let levelling = levelling(landmarks, &system);
        sample.iter_mut().for_each(|point| *point = levelling.point(*point));
        let blocks =
            if points <= budget.points() { vec![Block { core: Rect::ALL, margin: 0.0 }] } else { cut(sample, budget) };
        let placed = |slice: Spilled| {
            (levelling.rect(slice.buckets.iter().flat_map(|bucket| bucket.bounds).fold(NO_BOUNDS, widened)), slice)
        };
        let slices = slices.into_iter().map(|slice| slice.map(placed)).collect();
        Ok(Self { blocks, slices, system, levelling, is_2d, points, warnings })
    }

    /// The blocks that border one.
    pub fn around(&self, number: usize) -> Vec<(usize, Block)> {
        let all = self.blocks.iter().copied().enumerate();
        all.filter(|(other, block)| *other != number && block.borders(&self.blocks[number])).collect()
    }

    /// The buckets that may hold points within a rectangle.
    pub fn sources(&self, plan: &Plan, within: &Rect) -> Vec<Source> {
        let source = |(slice, spilled): (usize, &Option<(Rect, Spilled)>)| {
            let (_, spilled) = spilled.as_ref().filter(|(rect, _)| rect.meets(within))?;
            let buckets = spilled.buckets.iter().filter(|bucket| self.levelling.rect(bucket.bounds).meets(within));
            let (tile, buckets) = (plan.slices[slice].tile, buckets.cloned().collect());
            Some(Source {
                slice,
                tile,
                path: plan.tiles[tile].absolute.clone().into(),
                lattice: spilled.lattice,
                buckets,
            })
        };
        self.slices.iter().enumerate().filter_map(source).collect()
    }

    /// The points of a slice, valid or not.
    pub fn count_of(&self, slice: usize) -> usize {
        self.slices[slice].as_ref().map_or(0, |(_, spilled)| spilled.count as usize)
    }
}

/// The frame that one extraction of all the points would work in.
fn levelling(landmarks: Vec<[f64; 3]>, system: &System) -> Levelling {
    let placed = system.crs().map(|crs| crs.apply(Cloud::points(landmarks), Some(system.unit())).0);
    Levelling(placed.and_then(|cloud| Some((*cloud.levelled()?.1.matrix()).into())))
}

fn cut(mut sample: Vec<[f64; 3]>, budget: Budget) -> Vec<Block> {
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
