//! The first stage. It reads a slice of a tile once, and stores its points in *buckets* of neighbours, so that each
//! block reads only its own. A COPC file is in buckets already, and only its index is read.

use std::ffi::OsString;
use std::ops::Range;

use polylidar3d::{Cloud, Kind};
use polylidar3d_io::{LasFile, Loaded};
use serde::{Deserialize, Serialize};

use crate::Result;
use crate::options::{Budget, Reading, StoredCrs};
use crate::rect::{Bounds, NO_BOUNDS, bulk, widened};
use crate::store::{Span, Writer};
use crate::tuning::{BUCKET, BYTES_A_READ_POINT};

/// A LAS file's scale and offset.
pub(crate) type Lattice = [[f64; 3]; 2];

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Job {
    pub path: OsString,
    pub chunks: Option<Range<usize>>,
    pub reading: Reading,
    pub budget: Budget,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Bucket {
    pub bounds: Bounds,
    pub count: u64,
    pub place: Place,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Place {
    /// In the slice's work file.
    Stored(Span),
    /// In the tile, with the index in the slice of its first point.
    Chunk(usize, u32),
}

/// What a slice holds, or why it cannot be read.
pub(crate) type Head = Result<Spilled, String>;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Spilled {
    /// The points, valid or not.
    pub count: u64,
    pub buckets: Vec<Bucket>,
    /// For a COPC file, they are those that its header gives.
    pub bounds: Bounds,
    /// If there is one, the buckets hold steps on it, in half the bytes.
    pub lattice: Option<Lattice>,
    pub sample: Vec<[f64; 3]>,
    pub crs: Option<StoredCrs>,
    pub unit: f64,
    pub is_2d: bool,
    pub warnings: Vec<String>,
}

impl Spilled {
    fn new(loaded: &Loaded) -> Self {
        Self {
            count: loaded.cloud.len() as u64,
            buckets: Vec::new(),
            bounds: NO_BOUNDS,
            lattice: None,
            sample: Vec::new(),
            crs: loaded.crs.as_ref().map(StoredCrs::of),
            unit: loaded.cloud.unit(),
            is_2d: loaded.cloud.kind() == Kind::Points2d,
            warnings: loaded.warnings.clone(),
        }
    }
}

impl Job {
    pub fn run(&self, number: usize, mut out: Writer) -> Result<()> {
        let head: Head = match self.load() {
            Err(error) => Err(error.kind().to_string()),
            Ok((_, loaded)) if matches!(loaded.cloud.kind(), Kind::Mesh | Kind::Depth) => {
                Err(format!("a survey takes points, and this is of the kind \"{}\"", loaded.cloud.kind()))
            }
            Ok((Some(file), loaded)) if is_indexed(&file) => Ok(self.index(&file, &loaded)),
            Ok((file, loaded)) => Ok(self.spill(number, file.as_ref(), &loaded, &mut out)?),
        };
        out.finish(&head)
    }

    fn load(&self) -> Result<(Option<LasFile>, Loaded), polylidar3d_io::Error> {
        let Some(chunks) = self.chunks.clone() else {
            return Ok((None, polylidar3d_io::read(&self.path, &self.reading.options())?));
        };
        let file = LasFile::open(&self.path)?;
        let loaded =
            file.read(if is_indexed(&file) { chunks.end..chunks.end } else { chunks }, &self.reading.options())?;
        Ok((Some(file), loaded))
    }

    /// The sample is made up: each chunk's share of it is spread evenly over its box.
    fn index(&self, file: &LasFile, empty: &Loaded) -> Spilled {
        let (mut spilled, [least, most], rate) = (Spilled::new(empty), file.bounds(), self.budget.sampling());
        spilled.bounds = [least, most];
        for number in self.chunks.clone().unwrap_or_default() {
            let chunk = file.chunks()[number];
            let bounds @ [low, high] = chunk.bounds.unwrap_or(NO_BOUNDS);
            spilled.sample.extend((chunk.first / rate..(chunk.first + chunk.count) / rate).map(|draw| {
                // The powers of this root of x⁴ = x + 1 fill a cube evenly (Roberts, 2018).
                let share = |axis: usize| (draw as f64 / 1.220_744_084_605_76_f64.powi(axis as i32 + 1)).fract();
                let end = |value: f64, axis: usize| value.max(low[axis]).min(high[axis]);
                [0, 1, 2].map(|axis| end(least[axis], axis) * (1.0 - share(axis)) + end(most[axis], axis) * share(axis))
            }));
            spilled.buckets.push(Bucket {
                bounds,
                count: chunk.count,
                place: Place::Chunk(number, spilled.count as u32),
            });
            spilled.count += chunk.count;
        }
        spilled
    }

    fn spill(&self, number: usize, file: Option<&LasFile>, loaded: &Loaded, out: &mut Writer) -> Result<Spilled> {
        let (mut spilled, cloud) = (Spilled::new(loaded), &loaded.cloud);
        let first = file.zip(self.chunks.as_ref()).map_or(0, |(file, chunks)| file.chunks()[chunks.start].first);
        let kept = |&index: &u32| self.reading.keeps(first + u64::from(index), cloud.point(index as usize));
        let kept: Vec<u32> = (0..cloud.len() as u32).filter(kept).collect();
        let point = |&index: &u32| cloud.point(index as usize);
        // Heights that were converted to another unit are on the file's lattice no more.
        spilled.lattice = file
            .map(LasFile::lattice)
            .filter(|lattice| kept.iter().map(point).all(|point| place(steps(point, lattice), lattice) == point));

        // Each slice starts its sample elsewhere, so that very small tiles count on average.
        let rate = self.budget.sampling() as usize;
        let (mut ahead, mut bytes) = ((number as f64 * 0.618_033_988_749_895).fract() * rate as f64, Vec::new());
        for members in buckets(cloud, &kept).iter().filter(|members| !members.is_empty()) {
            let mut bounds = NO_BOUNDS;
            bytes.clear();
            for (index, point) in members.iter().zip(members.iter().map(point)) {
                bounds = widened(bounds, point);
                bytes.extend(index.to_le_bytes());
                match &spilled.lattice {
                    Some(lattice) => {
                        bytes.extend_from_slice(steps(point, lattice).map(i32::to_le_bytes).as_flattened())
                    }
                    None => bytes.extend_from_slice(point.map(f64::to_le_bytes).as_flattened()),
                }
                ahead -= 1.0;
                if ahead < 0.0 {
                    spilled.sample.push(point);
                    ahead += rate as f64;
                }
            }
            spilled.buckets.push(Bucket {
                bounds,
                count: members.len() as u64,
                place: Place::Stored(out.put_bytes(&bytes)?),
            });
        }
        spilled.bounds = spilled.buckets.iter().flat_map(|bucket| bucket.bounds).fold(NO_BOUNDS, widened);
        if spilled.count * BYTES_A_READ_POINT > self.budget.bytes.max(Budget::LEAST) {
            let cause = "it can only be read whole, which took more than --memory; LAS and LAZ are read in chunks";
            spilled.warnings.push(cause.to_owned());
        }
        Ok(spilled)
    }
}

fn is_indexed(file: &LasFile) -> bool {
    file.chunks().first().is_some_and(|chunk| chunk.bounds.is_some())
}

#[inline]
fn steps(point: [f64; 3], [scale, offset]: &Lattice) -> [i32; 3] {
    // Rounding by a cast of a positive number needs no library call.
    const LIFT: i64 = 1 << 32;
    std::array::from_fn(|axis| {
        (((point[axis] - offset[axis]) / scale[axis] + (LIFT as f64 + 0.5)) as i64 - LIFT) as i32
    })
}

#[inline]
fn place(steps: [i32; 3], [scale, offset]: &Lattice) -> [f64; 3] {
    std::array::from_fn(|axis| f64::from(steps[axis]) * scale[axis] + offset[axis])
}

/// Gives each point of a stored bucket, with its index in the slice.
#[inline]
pub(crate) fn unpack(bytes: &[u8], lattice: Option<&Lattice>, mut take: impl FnMut(u32, [f64; 3])) {
    for record in bytes.chunks_exact(if lattice.is_some() { 16 } else { 28 }) {
        let (words, doubles) = (record.as_chunks().0, record[4..].as_chunks().0);
        let point = match lattice {
            Some(lattice) => place([1, 2, 3].map(|word| i32::from_le_bytes(words[word])), lattice),
            None => [0, 1, 2].map(|axis| f64::from_le_bytes(doubles[axis])),
        };
        take(u32::from_le_bytes(words[0]), point);
    }
}

/// The points by their cell in a grid of squares. Strays go to the outer cells.
fn buckets(cloud: &Cloud<'_>, kept: &[u32]) -> Vec<Vec<u32>> {
    let sample = kept.iter().step_by((kept.len() / 1000) | 1).map(|&index| cloud.point(index as usize));
    let ([low, high], wanted) = (bulk(&Vec::from_iter(sample)), kept.len().div_ceil(BUCKET).max(1) as f64);
    let size = [0, 1].map(|axis| high[axis] - low[axis]);
    let side = (size[0] * size[1] / wanted).sqrt().max(size[0].max(size[1]) / wanted);
    let cells = size.map(|size| ((size / side).round().min(wanted) as usize).max(1));
    let per_unit = [0, 1].map(|axis| cells[axis] as f64 / size[axis]);
    let mut buckets = vec![Vec::new(); cells[0] * cells[1]];
    for &index in kept {
        let point = cloud.point(index as usize);
        let [col, row] =
            [0, 1].map(|axis| (((point[axis] - low[axis]) * per_unit[axis]) as usize).min(cells[axis] - 1));
        buckets[row * cells[0] + col].push(index);
    }
    buckets
}
