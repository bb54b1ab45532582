//! Reads the points within a rectangle from their buckets, each once.

use std::ffi::OsString;
use std::ops::Range;

use polylidar3d_io::LasFile;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::options::Reading;
use crate::rect::{Levelling, NO_BOUNDS, Rect, widened};
use crate::spill::{Bucket, Lattice, Place, unpack};
use crate::store::Store;
use crate::tuning::SAME_POINT;
use crate::{Result, Stage};

/// Some buckets of one slice.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Source {
    pub slice: usize,
    pub tile: usize,
    pub path: OsString,
    pub lattice: Option<Lattice>,
    pub buckets: Vec<Bucket>,
}

/// A point's name in the whole survey. Names are in the order of the input.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Name {
    pub slice: u32,
    pub index: u32,
}

/// All that it takes to read some points.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Request {
    pub window: Rect,
    pub sources: Vec<Source>,
    pub reading: Reading,
    pub levelling: Levelling,
    pub unit: f64,
}

#[derive(Default)]
pub(crate) struct Gathered {
    pub points: Vec<[f64; 3]>,
    pub names: Vec<Name>,
    /// The points that an earlier tile holds too, each with the place in `points` of that one.
    pub twins: Vec<(Name, usize)>,
    /// The COPC files of which a chunk cannot be read, and why.
    pub failures: Vec<(usize, String)>,
}

impl Request {
    pub fn gather(&self, store: &Store) -> Result<Gathered> {
        let (mut all, mut tiles) = (Gathered::default(), Vec::new());
        for sources in self.sources.chunk_by(|a, b| a.tile == b.tile) {
            let start = all.points.len();
            let mut copc = None;
            for source in sources {
                let (slice, mut file) = (source.slice as u32, store.open(Stage::Read, source.slice)?);
                let mut take = |index: u32, point: [f64; 3]| {
                    let point = self.levelling.point(point);
                    if self.window.holds(&point) {
                        all.points.push(point);
                        all.names.push(Name { slice, index });
                    }
                };
                let mut chunks = Vec::new();
                for bucket in &source.buckets {
                    match bucket.place {
                        Place::Stored(span) => unpack(&file.bytes(span)?, source.lattice.as_ref(), &mut take),
                        Place::Chunk(number, first) => chunks.push((number, first, Rect::around(bucket.bounds))),
                    }
                }
                if chunks.is_empty() {
                    continue;
                }
                let copc = match &copc {
                    Some(open) => open,
                    None => copc.insert(LasFile::open(&source.path)?),
                };
                for points in chunks.par_iter().map(|chunk| self.chunk(copc, chunk)).collect::<Vec<_>>() {
                    match points {
                        Ok(points) => points.into_iter().for_each(|(index, point)| take(index, point)),
                        Err(cause) => all.failures.push((source.tile, cause)),
                    }
                }
            }
            // A single block is then in the input's order, as one extraction would be.
            if self.window == Rect::ALL {
                all.sort_from(start);
            }
            tiles.push(start..all.points.len());
        }
        all.drop_twins(&tiles, SAME_POINT / self.unit);
        all.points.shrink_to_fit();
        all.names.shrink_to_fit();
        Ok(all)
    }

    /// The points of a COPC file's chunk that take part, each with its index in the slice.
    fn chunk(
        &self,
        file: &LasFile,
        &(number, first, rect): &(usize, u32, Rect),
    ) -> Result<Vec<(u32, [f64; 3])>, String> {
        let loaded =
            file.read(number..number + 1, &self.reading.options()).map_err(|error| error.kind().to_string())?;
        let points = (0..loaded.cloud.len()).map(|index| (index as u32, loaded.cloud.point(index)));
        let kept =
            points.filter(|&(index, point)| self.reading.keeps(file.chunks()[number].first + u64::from(index), point));
        kept.map(|(index, point)| match rect.holds(&point) {
            true => Ok((first + index, point)),
            false => Err("some of its points are not where its COPC index says".to_owned()),
        })
        .collect()
    }
}

impl Gathered {
    fn sort_from(&mut self, start: usize) {
        let mut both: Vec<_> = self.names.drain(start..).zip(self.points.drain(start..)).collect();
        both.par_sort_unstable_by_key(|(name, _)| *name);
        self.names.extend(both.iter().map(|(name, _)| name));
        self.points.extend(both.iter().map(|(_, point)| point));
    }

    /// Tiles are often cut with an overlap. Points that count twice would make it seem denser, and move its outlines.
    fn drop_twins(&mut self, tiles: &[Range<usize>], tolerance: f64) {
        if tiles.len() < 2 {
            return;
        }
        let rect =
            |tile: &Range<usize>| Rect::around(self.points[tile.clone()].iter().copied().fold(NO_BOUNDS, widened));
        let (rects, mut suspects) = (Vec::from_iter(tiles.iter().map(|tile| rect(tile).grown(tolerance))), Vec::new());
        for (number, tile) in tiles.iter().enumerate() {
            let others =
                rects.iter().enumerate().filter(|(other, rect)| *other != number && rect.meets(&rects[number]));
            let others: Vec<&Rect> = others.map(|(_, rect)| rect).collect();
            for at in tile.clone().filter(|&at| others.iter().any(|rect| rect.holds(&self.points[at]))) {
                // The odd shift keeps round coordinates off the cells' edges.
                suspects.push((self.points[at].map(|value| (value / tolerance + 0.37).floor() as i64), at, number));
            }
        }
        suspects.par_sort_unstable();
        let mut twins: Vec<(usize, usize)> = Vec::new();
        for same in suspects.chunk_by(|a, b| a.0 == b.0) {
            twins.extend(same.iter().filter(|other| other.2 != same[0].2).map(|other| (other.1, same[0].1)));
        }
        twins.sort_unstable();
        let moved = |at: usize| at - twins.partition_point(|twin| twin.0 < at);
        self.twins = twins.iter().map(|&(twin, first)| (self.names[twin], moved(first))).collect();
        remove(&mut self.points, &twins);
        remove(&mut self.names, &twins);
    }
}

fn remove<T>(items: &mut Vec<T>, twins: &[(usize, usize)]) {
    let (mut places, mut twins) = (0.., twins.iter().peekable());
    items.retain(|_| {
        let place = places.next();
        twins.next_if(|twin| Some(twin.0) == place).is_none()
    });
}
