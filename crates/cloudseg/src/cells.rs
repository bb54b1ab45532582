//! Gathers a cloud's points into octree cells, each of its own size.

use std::ops::Range;

use halfedge::Vectors;
use planefit::buffer::{AHEAD, split_by_lengths};
use planefit::tasks::Awake;
use planefit::vec3::{Vec3, add, narrow, scale, sub, widen};
use planefit::zorder::{code_3d, sorted};
use rayon::prelude::*;

use crate::contents::Contents;
use crate::graph::CHUNK;
use crate::tuning::{FEW_JOINS, ODD_OFFSET, QUICK_SORT};
use crate::usable::Usable;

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
    /// The cells' places in Z-order.
    pub codes: Vec<u64>,
    /// The mean of each cell's points.
    pub centres: Vec<[f32; 3]>,
}

/// The width of the smallest cell of an octree.
pub(crate) fn least_size(width: f64) -> f64 {
    (width / f64::from((1 << BITS) - 2)).max(f64::MIN_POSITIVE)
}

/// The code of the cell at this offset from the octree's corner.
#[inline(always)]
pub(crate) fn code(offset: Vec3, per_size: f64) -> u64 {
    let place = |axis: usize| ((offset[axis] * per_size + ODD_OFFSET) as u32).min((1 << BITS) - 1);
    code_3d([place(0), place(1), place(2)])
}

impl Cells {
    /// Cells of one size: `size`, or the least that the codes allow.
    pub fn new(points: &Vectors, usable: &Usable, size: f64) -> Self {
        let size = size.max(least_size(usable.width));
        let per_size = size.recip();
        let code = |place: usize| code(sub(widen(points.get(usable.index(place))), usable.low), per_size);
        let (codes, mut order) = sorted(usable.count, code);
        if usable.count < points.len() {
            order
                .par_iter_mut()
                .with_min_len(CHUNK)
                .awake()
                .for_each(|place| *place = usable.index(*place as usize) as u32);
        }
        let centre = |(at, &index): (usize, &u32)| {
            order.get(at + AHEAD).inspect(|&&coming| points.prefetch(coming as usize));
            points.get(index as usize)
        };
        let centres = order.par_iter().enumerate().with_min_len(CHUNK).awake().map(centre).collect();
        let mut cells = Self { size, starts: (0..order.len() as u32 + 1).collect(), order, codes, centres };
        cells.coarsen(|_| 0);
        cells
    }

    /// Cells of about this size. They are sorted anew only if so many points crowd that the exact size matters.
    pub fn resized(mut self, points: &Vectors, usable: &Usable, size: f64) -> Self {
        let level = self.level(size);
        let joins = self.codes.windows(2).filter(|pair| (pair[0] ^ pair[1]) >> (3 * level) == 0).count();
        if joins > self.len() / FEW_JOINS[usize::from(self.len() > QUICK_SORT)] {
            drop(self);
            return Self::new(points, usable, size);
        }
        self.coarsen(|_| level);
        self
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.centres.len()
    }

    #[inline]
    pub fn points(&self, cell: usize) -> &[u32] {
        &self.order[self.starts[cell] as usize..self.starts[cell + 1] as usize]
    }

    /// The centres and their points. The rest is freed.
    pub fn into_sites(self) -> (Vec<[f32; 3]>, Contents) {
        (self.centres, Contents::new(self.order, &self.starts))
    }

    /// The octree level whose cells are nearest to this width.
    pub fn level(&self, width: f64) -> u8 {
        (width / self.size).log2().round().clamp(0.0, f64::from(BITS)) as u8
    }

    /// Joins runs of cells that share a cell of the level that each asks for. Returns the new cells' levels.
    pub fn coarsen(&mut self, level: impl Fn(usize) -> u8 + Sync) -> Vec<u8> {
        let Self { codes, centres, starts, .. } = self;
        // No run reaches a cell that the one before it lies outside of.
        let is_first = |&cell: &usize| (codes[cell - 1] ^ codes[cell]) >> (3 * level(cell)) != 0;
        let mut firsts = vec![0];
        while let Some(first) = (firsts[firsts.len() - 1] + 4 * CHUNK..codes.len()).find(is_first) {
            firsts.push(first);
        }
        firsts.push(codes.len());
        let (lengths, ends) = (|| firsts.windows(2).map(|ends| ends[1] - ends[0]), firsts[1..].iter());
        let ends = Vec::from_iter(ends.map(|&end| starts[end]));
        let shares = (
            split_by_lengths(codes, lengths()),
            split_by_lengths(centres, lengths()),
            split_by_lengths(starts, lengths()),
        );
        let shares = (shares, &firsts, &ends).into_par_iter().awake().map(|((codes, centres, starts), first, &end)| {
            Share { codes, centres, starts, end }.coarsen(|cell| level(first + cell))
        });
        let (levels, mut count) = (shares.collect::<Vec<_>>(), 0);
        for (levels, &first) in levels.iter().zip(&firsts) {
            Share { codes, centres, starts, end: 0 }.shift(first..first + levels.len(), count);
            count += levels.len();
        }
        codes.truncate(count);
        centres.truncate(count);
        starts.truncate(count);
        starts.push(self.order.len() as u32);
        levels.concat()
    }
}

/// Consecutive cells, and where the points of the last end.
struct Share<'a> {
    codes: &'a mut [u64],
    centres: &'a mut [[f32; 3]],
    starts: &'a mut [u32],
    end: u32,
}

impl Share<'_> {
    /// Puts the joined cells first, and returns their levels.
    fn coarsen(&mut self, level: impl Fn(usize) -> u8) -> Vec<u8> {
        let (mut first, mut kept, count) = (0, Vec::with_capacity(self.codes.len()), self.codes.len());
        while first < count {
            // Up to the next two that join, cells only move.
            let joins = |&cell: &usize| {
                (self.codes[cell] ^ self.codes[cell + 1]) >> (3 * level(cell).min(level(cell + 1))) == 0
            };
            let single = (first..count - 1).find(joins).unwrap_or(count);
            self.shift(first..single, kept.len());
            kept.extend((first..single).map(&level));
            let Some(&code) = self.codes.get(single) else { break };
            let (at, own) = (kept.len(), level(single));
            let is_apart = |&other: &usize| (code ^ self.codes[other]) >> (3 * own.min(level(other))) != 0;
            first = (single + 2..count).find(is_apart).unwrap_or(count);
            (self.centres[at], self.codes[at], self.starts[at]) = (self.mean(single..first), code, self.starts[single]);
            kept.push(own);
        }
        kept
    }

    #[inline]
    fn shift(&mut self, cells: Range<usize>, to: usize) {
        if to < cells.start && !cells.is_empty() {
            self.codes.copy_within(cells.clone(), to);
            self.centres.copy_within(cells.clone(), to);
            self.starts.copy_within(cells, to);
        }
    }

    /// The mean of the points of these cells.
    #[inline]
    fn mean(&self, cells: Range<usize>) -> [f32; 3] {
        let start = |cell: usize| self.starts.get(cell).copied().unwrap_or(self.end);
        let count = f64::from(start(cells.end) - start(cells.start));
        let total = |cell: usize| scale(widen(self.centres[cell]), (start(cell + 1) - start(cell)).into());
        narrow(scale(cells.map(total).fold([0.0; 3], add), count.recip()))
    }
}

#[test]
fn cells_join_in_shares_as_they_would_in_one() {
    let point = |at: u32| [(at % 200) as f32, (at / 200) as f32, (at * 7 % 3) as f32];
    let points: Vectors = (0..40_000).map(point).collect();
    let [mut shared, mut whole] = [(); 2].map(|()| Cells::new(&points, &Usable::new(&points, None), 1.0));
    let level = |cell: usize| (cell / 37 % 4) as u8;
    let Cells { codes, centres, starts, .. } = &mut whole;
    let levels = Share { codes, centres, starts, end: 40_000 }.coarsen(level);
    assert!(levels.len() < 20_000 && shared.coarsen(level) == levels);
    assert!(shared.centres == centres[..levels.len()] && shared.starts[..levels.len()] == starts[..levels.len()]);
}
