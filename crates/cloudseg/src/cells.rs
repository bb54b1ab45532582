//! Gathers a cloud's points into octree cells, each of its own size.

use halfedge::Vectors;
use planefit::quantile;
use planefit::vec3::{Vec3, add, narrow, scale, widen};
use planefit::zorder::code_3d;
use rayon::prelude::*;

use crate::graph::CHUNK;
use crate::sample::distinct;
use crate::tuning::{BULK_QUANTILES, ODD_OFFSET, WILD};

/// The bits of a cell's place along one axis.
const BITS: u32 = 21;

/// Cells that hold points, in Z-order.
pub(crate) struct Cells {
    /// The width of the smallest cell.
    size: f64,
    /// The points, by cell.
    order: Vec<u32>,
    /// Where each cell starts in `order`, and where the last ends.
    starts: Vec<u32>,
    pub codes: Vec<u64>,
    /// The mean of each cell's points.
    pub centres: Vec<[f32; 3]>,
}

/// The points that take part, and the box around them.
pub(crate) struct Usable {
    pub indices: Vec<u32>,
    low: Vec3,
    pub extent: f64,
}

impl Usable {
    /// Leaves out points that are masked or not finite, and wild ones, which would cost the grid its resolution.
    pub fn new(points: &Vectors, mask: Option<&[bool]>) -> Self {
        let at = |index: u32| widen(points.get(index as usize));
        let valid =
            |&index: &u32| at(index).iter().all(|v| v.is_finite()) && mask.is_none_or(|mask| mask[index as usize]);
        let mut indices: Vec<u32> = (0..points.len() as u32).filter(valid).collect();
        let sample = distinct(indices.len(), |place| at(indices[place]));
        let bulk = [0, 1, 2].map(|axis| {
            let mut values: Vec<f64> = sample.iter().map(|point| point[axis]).collect();
            BULK_QUANTILES.map(|share| quantile(&mut values, share).unwrap_or(0.0))
        });
        let margin = WILD * bulk.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
        let (mut low, mut high) = ([f64::MAX; 3], [f64::MIN; 3]);
        indices.retain(|&index| {
            let point = at(index);
            let near = |axis: usize| (bulk[axis][0] - margin..=bulk[axis][1] + margin).contains(&point[axis]);
            let tame = margin == 0.0 || (0..3).all(near);
            for axis in (0..3).filter(|_| tame) {
                (low[axis], high[axis]) = (low[axis].min(point[axis]), high[axis].max(point[axis]));
            }
            tame
        });
        Self { indices, low, extent: (0..3).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max) }
    }
}

impl Cells {
    /// Cells of one size: `size`, or the least that the codes allow.
    pub fn new(points: &Vectors, usable: &Usable, size: f64) -> Self {
        let size = size.max(usable.extent / f64::from((1 << BITS) - 2)).max(f64::MIN_POSITIVE);
        let code = |index: u32| {
            let point = widen(points.get(index as usize));
            let place = |axis: usize| ((point[axis] - usable.low[axis]) / size + ODD_OFFSET) as u32;
            code_3d([place(0), place(1), place(2)])
        };
        let mut sorted: Vec<(u64, u32)> =
            usable.indices.par_iter().with_min_len(CHUNK).map(|&index| (code(index), index)).collect();
        sorted.par_sort_unstable_by_key(|&(code, index)| u128::from(code) << 32 | u128::from(index));
        let (codes, order): (Vec<u64>, Vec<u32>) = sorted.into_iter().unzip();
        let centres = order.par_iter().with_min_len(CHUNK).map(|&index| points.get(index as usize)).collect();
        let mut cells = Self { size, starts: (0..=order.len() as u32).collect(), order, codes, centres };
        cells.coarsen(&vec![0; cells.len()]);
        cells
    }

    pub fn len(&self) -> usize {
        self.codes.len()
    }

    pub fn points(&self, cell: usize) -> &[u32] {
        &self.order[self.starts[cell] as usize..self.starts[cell + 1] as usize]
    }

    /// The octree level whose cells are nearest to this width.
    pub fn level(&self, width: f64) -> u8 {
        (width / self.size).log2().round().clamp(0.0, f64::from(BITS)) as u8
    }

    /// Joins runs of cells that share a cell of the level that each asks for. Returns the new cells' levels.
    pub fn coarsen(&mut self, levels: &[u8]) -> Vec<u8> {
        let (mut first, mut kept) = (0, Vec::new());
        while first < self.len() {
            let (mut end, mut sum) = (first, [0.0; 3]);
            while end < self.len() && (self.codes[first] ^ self.codes[end]) >> (3 * levels[first].min(levels[end])) == 0
            {
                sum = add(sum, scale(widen(self.centres[end]), self.points(end).len() as f64));
                end += 1;
            }
            let at = kept.len();
            self.centres[at] = narrow(scale(sum, f64::from(self.starts[end] - self.starts[first]).recip()));
            (self.codes[at], self.starts[at]) = (self.codes[first], self.starts[first]);
            kept.push(levels[first]);
            first = end;
        }
        self.codes.truncate(kept.len());
        self.centres.truncate(kept.len());
        self.starts.truncate(kept.len());
        self.starts.push(self.order.len() as u32);
        kept
    }
}
