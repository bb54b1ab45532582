//! Reading a file, and the chunks in it, without trusting the lengths that they state.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use crate::{ErrorKind, Result};

pub const ZSTD_MAGIC: &[u8] = &[0x28, 0xB5, 0x2F, 0xFD];
/// The most that a chunk may unpack to. Recorders write chunks of about a megabyte.
const LARGEST_CHUNK: u64 = 1 << 31;

pub struct Input {
    file: BufReader<File>,
    position: u64,
    length: u64,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        // Asked first, since opening a pipe would wait for its writer.
        let metadata = path.metadata()?;
        if !metadata.is_file() {
            fail!(Unsupported, "a recording must be a regular file");
        }
        Ok(Self { file: BufReader::new(File::open(path)?), position: 0, length: metadata.len() })
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    pub fn left(&self) -> u64 {
        self.length - self.position
    }

    pub fn seek(&mut self, position: u64) -> Result<()> {
        if position > self.length {
            return Err(ErrorKind::CutOff);
        }
        self.file.seek_relative(position as i64 - self.position as i64)?;
        self.position = position;
        Ok(())
    }

    pub fn skip(&mut self, count: u64) -> Result<()> {
        self.seek(self.position.saturating_add(count))
    }

    pub fn bytes(&mut self, count: u64) -> Result<Vec<u8>> {
        if count > self.left() {
            return Err(ErrorKind::CutOff);
        }
        let mut bytes = Vec::new();
        if bytes.try_reserve_exact(count as usize).is_err() {
            fail!(Malformed, "a record of {count} bytes does not fit in memory");
        }
        bytes.resize(count as usize, 0);
        self.file.read_exact(&mut bytes)?;
        self.position += count;
        Ok(bytes)
    }

    /// As much of the next `count` bytes as the file has, and whether that is all of them.
    pub fn bytes_or_rest(&mut self, count: u64) -> Result<(Vec<u8>, bool)> {
        let is_whole = count <= self.left();
        Ok((self.bytes(count.min(self.left()))?, is_whole))
    }
}

/// Little-endian fields, taken from the front of a slice.
pub struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    pub fn take(&mut self, count: u64) -> Result<&'a [u8]> {
        match usize::try_from(count).ok().and_then(|count| self.0.split_off(..count)) {
            Some(taken) => Ok(taken),
            None => fail!(Malformed, "a record is shorter than its fields"),
        }
    }

    /// An unsigned integer of `width` bytes.
    pub fn number(&mut self, width: u64) -> Result<u64> {
        Ok(self.take(width)?.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)))
    }

    /// Bytes that follow their count, which is `width` bytes wide.
    pub fn counted(&mut self, width: u64) -> Result<&'a [u8]> {
        let count = self.number(width)?;
        self.take(count)
    }
}

/// Unpacks a whole chunk, which must come to `size` bytes if that is known.
pub fn unpack(method: &[u8], packed: Vec<u8>, size: Option<u64>) -> Result<Vec<u8>> {
    let (bytes, outcome) = unpack_some(method, packed, size.unwrap_or(u64::MAX))?;
    match (outcome, size) {
        (Err(cause), _) => fail!(Malformed, "a compressed chunk is damaged: {cause}"),
        (_, Some(size)) if size != bytes.len() as u64 => {
            fail!(Malformed, "a chunk of {size} bytes unpacks to {}", bytes.len())
        }
        _ => Ok(bytes),
    }
}

/// Unpacks up to the first fault, which saves the start of a chunk that was cut off.
pub fn unpack_some(method: &[u8], packed: Vec<u8>, size: u64) -> Result<(Vec<u8>, std::io::Result<()>)> {
    let (mut bytes, limit) = (Vec::new(), size.min(LARGEST_CHUNK) + 1);
    let mut drain = |reader: &mut dyn Read| reader.take(limit - bytes.len() as u64).read_to_end(&mut bytes);
    let outcome = match method {
        b"" | b"none" => return Ok((packed, Ok(()))),
        b"lz4" => drain(&mut lz4_flex::frame::FrameDecoder::new(&packed[..])).map(drop),
        b"bz2" => drain(&mut bzip2::read::BzDecoder::new(&packed[..])).map(drop),
        b"zstd" => {
            let (mut rest, mut outcome) = (&packed[..], Ok(1));
            while matches!(outcome, Ok(1..)) && !rest.is_empty() {
                let decoder = ruzstd::decoding::StreamingDecoder::new(&mut rest).map_err(std::io::Error::other);
                outcome = decoder.and_then(|mut decoder| drain(&mut decoder));
            }
            outcome.map(drop)
        }
        _ => {
            fail!(Unsupported, "chunks are compressed with {:?}, not zstd, lz4 or bz2", String::from_utf8_lossy(method))
        }
    };
    Ok((bytes, outcome))
}

/// The unpacked records of one chunk.
#[derive(Default)]
pub struct Chunk {
    bytes: Vec<u8>,
    position: usize,
    /// False for the start of a chunk that was cut off.
    is_whole: bool,
}

impl Chunk {
    pub fn new(method: &[u8], packed: Vec<u8>, size: u64, is_whole: bool) -> Result<Self> {
        let bytes =
            if is_whole { unpack(method, packed, Some(size))? } else { unpack_some(method, packed, u64::MAX)?.0 };
        Ok(Self { bytes, position: 0, is_whole })
    }

    pub fn checksum(&self) -> u32 {
        crc32fast::hash(&self.bytes)
    }

    /// The next record, as `split` takes it from the front; `None` at the end.
    pub fn next<'a, T>(&'a mut self, split: impl FnOnce(&mut Fields<'a>) -> Result<T>) -> Result<Option<T>> {
        let mut rest = Fields(&self.bytes[self.position..]);
        if rest.0.is_empty() {
            return Ok(None);
        }
        let record = split(&mut rest).map_err(|error| if self.is_whole { error } else { ErrorKind::CutOff })?;
        self.position = self.bytes.len() - rest.0.len();
        Ok(Some(record))
    }
}
