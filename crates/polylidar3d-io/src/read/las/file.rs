//! A LAS or LAZ file that is read a few chunks at a time.

use std::ops::Range;
use std::path::{Path, PathBuf};

use ::laz::DecompressionSelection;

use super::header::Header;
use super::{Batch, copc, laz};
use crate::Error;
use crate::read::points::reserve;
use crate::read::scalar::array;
use crate::read::{Format, Loaded, ReadOptions, Result, Source, complete};

/// The points in a chunk of a file that is not compressed: as many as LASzip usually takes.
const PLAIN_CHUNK: u64 = 50_000;

/// A run of a file's points that can be read by itself.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct LasChunk {
    /// The index of its first point.
    pub first: u64,
    /// Its number of points.
    pub count: u64,
    /// The least and the greatest coordinates that it may hold, if the file is COPC.
    pub bounds: Option<[[f64; 3]; 2]>,
    pub(super) start: u64,
    pub(super) bytes: u64,
}

impl LasChunk {
    pub(super) fn new(first: u64, count: u64, start: u64, bytes: u64) -> Self {
        Self { first, count, bounds: None, start, bytes }
    }
}

/// The header and the table of chunks of a LAS, LAZ or COPC file, from which any part of it can be read.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("tile.laz");
/// # let cloud = polylidar3d::Cloud::points((0..60_000).map(|i| [f64::from(i), 0.0, 0.0]).collect::<Vec<_>>());
/// # polylidar3d_io::write::write_las_labels(&path, &cloud, None, &[0; 60_000])?;
/// let file = polylidar3d_io::LasFile::open(&path)?;
/// let last = file.read(1..2, &Default::default())?;
/// assert_eq!((file.chunks()[1].first, last.cloud.len()), (50_000, 10_000));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct LasFile {
    path: PathBuf,
    pub(crate) header: Header,
    chunks: Vec<LasChunk>,
}

impl LasFile {
    /// Reads no points.
    ///
    /// # Errors
    /// If the file cannot be opened, is cut off, or has a damaged header or table.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        with_source(path, |source| {
            let header = Header::read(source)?;
            let mut chunks = chunks(source, &header)?;
            copc::locate(source, &header, &mut chunks);
            Ok(Self { path: path.to_owned(), header, chunks })
        })
    }

    /// The file's path, as it was given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The chunks in the file's order. None is empty.
    pub fn chunks(&self) -> &[LasChunk] {
        &self.chunks
    }

    /// The least and the greatest coordinates, as the header claims them.
    pub fn bounds(&self) -> [[f64; 3]; 2] {
        [187, 179].map(|at| [0, 16, 32].map(|axis| f64::from_le_bytes(array(&self.header.bytes, at + axis))))
    }

    /// The scale and the offset that make coordinates of the file's whole numbers.
    pub fn lattice(&self) -> [[f64; 3]; 2] {
        [self.header.scale, self.header.offset]
    }

    /// The points of some chunks, as [`read`](crate::read()) gives those of all. An empty range tells the file's
    /// system and unit.
    ///
    /// # Errors
    /// As [`read`](crate::read()), or if there are no such chunks.
    pub fn read(&self, chunks: Range<usize>, options: &ReadOptions) -> Result<Loaded, Error> {
        with_source(&self.path, |source| {
            options.check_suits(Format::Las)?;
            let batch = Batch::read(source, &self.header, self.run(chunks)?, options)?;
            let warning = (batch.withheld > 0).then(|| "points that are flagged as withheld were left out".to_owned());
            complete(batch.into_loaded(&self.header, options, Vec::from_iter(warning)), options, None)
        })
    }

    /// The whole records of some chunks.
    #[cfg_attr(not(feature = "write-las"), allow(dead_code))]
    pub(crate) fn records(&self, chunks: Range<usize>) -> Result<Vec<u8>, Error> {
        with_source(&self.path, |source| {
            let (chunks, mut all) = (self.run(chunks)?, Vec::new());
            if !self.header.compressed {
                source.seek(chunks.first().map_or(0, |chunk| chunk.start))?;
                return source.bytes(chunks.iter().map(|chunk| chunk.bytes).sum(), "the points");
            }
            let add = |block: &[u8], all: &mut Vec<u8>| reserve(all, block.len()).map(|()| all.extend(block));
            let layers = DecompressionSelection::ALL;
            laz::unpack_all(source, &self.header, chunks, layers, add, |chunk| add(&chunk, &mut all))?;
            Ok(all)
        })
    }

    /// The plain and the extended variable-length records that a copy keeps, heads included.
    #[cfg_attr(not(feature = "write-las"), allow(dead_code))]
    pub(crate) fn kept_records(&self) -> Result<[Vec<Vec<u8>>; 2], Error> {
        with_source(&self.path, |source| {
            let mut read = |span: &Range<u64>| {
                source.seek(span.start)?;
                source.bytes(span.end - span.start, "a variable-length record")
            };
            let [plain, extended] =
                self.header.records.kept.each_ref().map(|spans| spans.iter().map(&mut read).collect::<Result<_>>());
            Ok([plain?, extended?])
        })
    }

    fn run(&self, chunks: Range<usize>) -> Result<&[LasChunk]> {
        match self.chunks.get(chunks.clone()) {
            Some(run) => Ok(run),
            None => fail!(Options, "it has {} chunks, and so not those of {chunks:?}", self.chunks.len()),
        }
    }
}

fn with_source<T>(path: &Path, task: impl FnOnce(&mut Source<'_>) -> Result<T>) -> Result<T, Error> {
    Source::open(path).and_then(|mut source| task(&mut source)).map_err(|kind| Error::at(path, kind))
}

/// A file's chunks, checked against its length.
pub(super) fn chunks(source: &mut Source<'_>, header: &Header) -> Result<Vec<LasChunk>> {
    source.seek(header.data_start)?;
    if header.compressed && header.count > 0 {
        return laz::chunks(source, header);
    }
    source.expect(header.count, header.record_size, "points")?;
    let chunk = |first: u64| {
        let (count, size) = (PLAIN_CHUNK.min(header.count - first), header.record_size as u64);
        LasChunk::new(first, count, header.data_start + first * size, count * size)
    };
    Ok((0..header.count).step_by(PLAIN_CHUNK as usize).map(chunk).collect())
}
