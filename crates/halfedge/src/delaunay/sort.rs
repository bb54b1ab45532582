//! From input points to distinct vertices in Z-order.
//!
//! Each block of the input is grouped by bucket (the leading bits of the key). Each bucket then
//! collects its share of every block and sorts it within the cache. Both passes write to
//! disjoint slices, so they run in parallel, and neither jumps about in memory.

use planefit::tasks::Awake;
use rayon::prelude::*;

use super::Point;
use super::zorder::{Bounds, Cut};
use crate::{Error, VertexId};
use planefit::buffer::{make_room, split_by_lengths};

const BLOCK: usize = 1 << 14;
/// With more buckets than this, a bucket's share of a block would be a cache line or less.
const MAX_BUCKET_BITS: u32 = 10;
/// The in-circle test multiplies four coordinates. These limits keep every such product, down to
/// its last bit, within the range of `f64`.
const NEGLIGIBLE: f64 = 1e-60;
const MAGNITUDES: std::ops::RangeInclusive<f64> = 1e-40..=1e60;

/// The vertices.
#[derive(Clone, Debug, Default)]
pub(super) struct Sorted {
    pub coordinates: Vec<Point>,
    pub sources: Vec<u32>,
    /// What separates each vertex from the one before it.
    pub cuts: Vec<Cut>,
    pub duplicates: Vec<(u32, VertexId)>,
}

/// An input point on its way to its bucket.
#[derive(Clone, Copy, Debug, Default)]
struct Site {
    point: Point,
    source: u32,
    key: u32,
}

/// A key above the position of its site, so that sorting integers sorts sites, and equal points
/// keep their input order.
type Entry = u64;

fn entry(key: u32, site: usize) -> Entry {
    u64::from(key) << 32 | site as u64
}

fn key_of(entry: Entry) -> u32 {
    (entry >> 32) as u32
}

fn site_of(entry: Entry) -> usize {
    entry as u32 as usize
}

#[derive(Clone, Debug, Default)]
pub(super) struct Sorter {
    sites: Vec<Site>,
    /// A row for each block: where each bucket starts within it, and where the last one ends.
    starts: Vec<u32>,
}

impl Sorter {
    pub fn sort(&mut self, count: usize, point: impl Fn(usize) -> Point + Sync, out: &mut Sorted) -> Result<(), Error> {
        let bounds = read_points(count, point, &mut out.coordinates)?;
        let bucket_bits = (count / 128).max(2).ilog2().min(MAX_BUCKET_BITS);
        self.group_blocks(&out.coordinates, bounds, bucket_bits);
        self.sort_buckets(1 << bucket_bits, out);
        out.merge_duplicates();
        Ok(())
    }

    /// Fills `sites` with each block's valid points, in order of bucket.
    fn group_blocks(&mut self, points: &[Point], bounds: Bounds, bucket_bits: u32) {
        let row = (1 << bucket_bits) + 1;
        make_room(&mut self.sites, points.len());
        make_room(&mut self.starts, points.len().div_ceil(BLOCK) * row);
        let curve = bounds.curve();
        let bucket = |key: u32| (key >> (u32::BITS - bucket_bits)) as usize;
        let blocks = (points.par_chunks(BLOCK), self.sites.par_chunks_mut(BLOCK), self.starts.par_chunks_mut(row));
        blocks.into_par_iter().enumerate().awake().for_each(|(block, (points, sites, starts))| {
            let valid = || points.iter().enumerate().filter(|(_, point)| !point[0].is_nan());
            let mut keys = vec![0; points.len()];
            starts.fill(0);
            for (index, &point) in valid() {
                keys[index] = curve(flushed(point));
                starts[bucket(keys[index])] += 1;
            }
            for bucket in 1..row {
                starts[bucket] += starts[bucket - 1];
            }
            // Filling each bucket from its end keeps the order and leaves its start behind.
            for (index, &point) in valid().rev() {
                let key = keys[index];
                let start = &mut starts[bucket(key)];
                *start -= 1;
                sites[*start as usize] = Site { point: flushed(point), source: (block * BLOCK + index) as u32, key };
            }
        });
    }

    fn sort_buckets(&self, bucket_count: usize, out: &mut Sorted) {
        let shares = |bucket: usize| {
            let rows = self.starts.chunks(bucket_count + 1).zip((0..).step_by(BLOCK));
            rows.map(move |(row, first)| first + row[bucket] as usize..first + row[bucket + 1] as usize)
        };
        let sizes: Vec<usize> = (0..bucket_count).map(|bucket| shares(bucket).map(|share| share.len()).sum()).collect();
        let total = sizes.iter().sum();
        out.coordinates.truncate(total);
        make_room(&mut out.sources, total);
        make_room(&mut out.cuts, total);

        let buckets = (
            split_by_lengths(&mut out.coordinates, sizes.iter().copied()),
            split_by_lengths(&mut out.sources, sizes.iter().copied()),
            split_by_lengths(&mut out.cuts, sizes.iter().copied()),
        );
        type Bucket<'a> = (&'a mut [Point], &'a mut [u32], &'a mut [Cut]);
        let sort_bucket = |entries: &mut Vec<Entry>, (bucket, (points, sources, cuts)): (usize, Bucket<'_>)| {
            entries.clear();
            for share in shares(bucket) {
                entries.extend(self.sites[share.clone()].iter().zip(share).map(|(site, at)| entry(site.key, at)));
            }
            self.sort_square(entries, cuts, Cut::ROOT);
            for ((&entry, point), source) in entries.iter().zip(points).zip(sources) {
                let site = self.sites[site_of(entry)];
                (*point, *source) = (site.point, site.source);
            }
        };
        // Uneven points fill few buckets, so any run of them must be open to stealing.
        buckets.into_par_iter().enumerate().with_max_len(16).awake().for_each_init(Vec::new, sort_bucket);

        let first_key = |bucket: usize| (bucket as u32) << (u32::BITS - bucket_count.ilog2());
        let (mut start, mut previous) = (0, 0);
        for (bucket, size) in sizes.into_iter().enumerate().filter(|&(_, size)| size > 0) {
            out.cuts[start] = Cut::ROOT.between(first_key(previous), first_key(bucket));
            (start, previous) = (start + size, bucket);
        }
    }

    /// Sorts entries whose keys belong to one square, and writes all their cuts but the first.
    fn sort_square(&self, entries: &mut [Entry], cuts: &mut [Cut], root: Cut) {
        if entries.len() > 4 * BLOCK {
            entries.par_sort_unstable();
        } else {
            entries.sort_unstable();
        }
        let mut run = 0;
        for end in 1..=entries.len() {
            if let Some(&next) = entries.get(end) {
                let (key, next_key) = (key_of(entries[end - 1]), key_of(next));
                if key == next_key {
                    continue;
                }
                cuts[end] = root.between(key, next_key);
            }
            if end - run > 1 {
                self.sort_cluster(&mut entries[run..end], &mut cuts[run..end], root.nested());
            }
            run = end;
        }
    }

    /// Sorts points that share a key by a square of their own. Each nesting magnifies 65,535
    /// times, so the limits on coordinates allow about 30.
    fn sort_cluster(&self, entries: &mut [Entry], cuts: &mut [Cut], root: Cut) {
        let point = |entry: Entry| self.sites[site_of(entry)].point;
        let bounds = entries.iter().fold(Bounds::EMPTY, |bounds, &entry| bounds.with(point(entry)));
        if bounds.side() == 0.0 {
            return cuts[1..].fill(Cut::NONE);
        }
        let curve = bounds.curve();
        for old in entries.iter_mut() {
            *old = entry(curve(point(*old)), site_of(*old));
        }
        self.sort_square(entries, cuts, root);
    }
}

/// Stores the input, with NaN for each point that is not finite, and checks its scale.
fn read_points(count: usize, point: impl Fn(usize) -> Point + Sync, out: &mut Vec<Point>) -> Result<Bounds, Error> {
    make_room(out, count);
    let read_block = |(block, points): (usize, &mut [Point])| {
        let mut bounds = Bounds::EMPTY;
        for (slot, index) in points.iter_mut().zip(block * BLOCK..) {
            let [x, y] = point(index);
            *slot = if x.is_finite() && y.is_finite() { [x, y] } else { [f64::NAN; 2] };
            bounds = bounds.with(*slot);
        }
        bounds
    };
    let bounds = out.par_chunks_mut(BLOCK).enumerate().awake().map(read_block).reduce(|| Bounds::EMPTY, Bounds::union);
    let magnitude = bounds.magnitude();
    if magnitude > 0.0 && !MAGNITUDES.contains(&magnitude) {
        let point = out.iter().take_while(|point| point.iter().all(|part| part.abs() != magnitude)).count();
        return Err(Error::ExtremeScale { point, magnitude });
    }
    Ok(bounds)
}

/// `point` with its negligible coordinates made zero.
#[inline]
fn flushed(point: Point) -> Point {
    point.map(|part| if part.abs() < NEGLIGIBLE { 0.0 } else { part })
}

impl Sorted {
    /// Keeps the first of each run of equal points and records the others.
    fn merge_duplicates(&mut self) {
        self.duplicates.clear();
        if !self.cuts.iter().fold(false, |any, &cut| any | (cut == Cut::NONE)) {
            return;
        }
        let (mut kept, mut start) = (0, 0);
        while start < self.cuts.len() {
            let distinct = 1 + self.cuts[start + 1..].iter().take_while(|&&cut| cut != Cut::NONE).count();
            let end = start + distinct;
            if kept < start {
                self.coordinates.copy_within(start..end, kept);
                self.sources.copy_within(start..end, kept);
                self.cuts.copy_within(start..end, kept);
            }
            kept += distinct;
            start = end;
            while self.cuts.get(start) == Some(&Cut::NONE) {
                self.duplicates.push((self.sources[start], VertexId::new(kept as u32 - 1)));
                start += 1;
            }
        }
        self.coordinates.truncate(kept);
        self.sources.truncate(kept);
        self.cuts.truncate(kept);
    }
}
