//! What the survey is like once its tiles are read: its system, its blocks, and where each finds its points.

use polylidar3d::Cloud;

use crate::cut::{Block, cut, patches};
use crate::gather::{Request, Source};
use crate::options::{Budget, Reading};
use crate::plan::{Plan, System};
use crate::rect::{Bounds, Levelling, NO_BOUNDS, Rect, bulk, widened};
use crate::spill::{self, Spilled};
use crate::store::Store;
use crate::tuning::{MEASURED, MEASURED_A_POINT, PATCHED};
use crate::{Error, Result, Stage};

#[derive(Debug)]
pub(crate) struct Layout {
    pub blocks: Vec<Block>,
    /// Where the noise is measured. A lone block measures its own.
    pub patches: Vec<Block>,
    pub bounds: Bounds,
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
        let filled = slices.iter().flatten().filter(|slice| !slice.buckets.is_empty());
        let bounds = tame_bounds(filled.map(|slice| levelling.bounds(slice.bounds)), &sample);
        let measured = MEASURED.min(MEASURED_A_POINT * budget.points());
        let is_lone = points <= budget.points();
        let blocks = if is_lone { vec![Block { core: Rect::ALL, margin: 0.0 }] } else { cut(sample.clone(), budget) };
        let patches = match is_lone {
            true => Vec::new(),
            false if points <= measured => blocks.clone(),
            false => patches(&sample, measured.min(PATCHED), budget),
        };
        let placed = |slice: Spilled| {
            let all = slice.buckets.iter().flat_map(|bucket| bucket.bounds).fold(NO_BOUNDS, widened);
            (Rect::around(levelling.bounds(all)), slice)
        };
        let slices = slices.into_iter().map(|slice| slice.map(placed)).collect();
        Ok(Self { blocks, patches, bounds, slices, system, levelling, is_2d, points, warnings })
    }

    /// The blocks that border one.
    pub fn around(&self, number: usize) -> Vec<(usize, Block)> {
        let all = self.blocks.iter().copied().enumerate();
        all.filter(|(other, block)| *other != number && block.borders(&self.blocks[number])).collect()
    }

    /// The buckets that may hold points of a block's window.
    pub fn request(&self, plan: &Plan, reading: &Reading, block: &Block) -> Request {
        let (window, levelling, unit) = (block.window(), self.levelling, self.system.unit());
        let source = |(slice, spilled): (usize, &Option<(Rect, Spilled)>)| {
            let (_, spilled) = spilled.as_ref().filter(|(rect, _)| rect.meets(&window))?;
            let buckets =
                spilled.buckets.iter().filter(|bucket| Rect::around(levelling.bounds(bucket.bounds)).meets(&window));
            let (tile, buckets) = (plan.slices[slice].tile, buckets.cloned().collect());
            Some(Source {
                slice,
                tile,
                path: plan.tiles[tile].absolute.clone().into(),
                lattice: spilled.lattice,
                buckets,
            })
        };
        let sources = self.slices.iter().enumerate().filter_map(source).collect();
        Request { window, sources, reading: reading.clone(), levelling, unit }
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

/// The box around the points, as far as they are not wild.
fn tame_bounds(slices: impl Iterator<Item = Bounds>, sample: &[[f64; 3]]) -> Bounds {
    let (all, [low, high]) = (slices.flatten().fold(NO_BOUNDS, widened), bulk(sample));
    let reach = cloudseg::whole::WILD * (0..3).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max);
    all.map(|corner| [0, 1, 2].map(|axis| corner[axis].max(low[axis] - reach).min(high[axis] + reach)))
}
