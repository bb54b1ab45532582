//! A LAS file's public header, and the variable-length records that reading needs.

use std::ops::Range;

use crate::crs::System;
use crate::crs::geokeys::GeoKeys;
use crate::read::scalar::array;
use crate::read::{Result, Source, text};

/// The header's size up to LAS 1.2, and in LAS 1.4.
const SHORT: usize = 227;
pub const LONG: usize = 375;
/// The least record size of each point format.
pub const RECORD_SIZES: [usize; 11] = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67];

#[derive(Debug)]
pub struct Header {
    /// As in the file, with zeros for the fields that its version lacks.
    pub bytes: [u8; LONG],
    pub format: u8,
    pub compressed: bool,
    pub record_size: usize,
    pub count: u64,
    pub data_start: u64,
    pub scale: [f64; 3],
    pub offset: [f64; 3],
    pub records: Records,
}

/// The payloads of the records that matter; empty where a file has none.
#[derive(Debug, Default)]
pub struct Records {
    pub laszip: Vec<u8>,
    pub wkt: Vec<u8>,
    pub geo_keys: Vec<u8>,
    pub geo_doubles: Vec<u8>,
    pub extra_bytes: Vec<u8>,
    pub copc: Vec<u8>,
    /// Where the records lie that a copy of the points should keep, heads included: the plain and the extended.
    pub kept: [Vec<Range<u64>>; 2],
}

impl Header {
    pub fn read(source: &mut Source<'_>) -> Result<Self> {
        if &source.array("the header")? != b"LASF" {
            fail!(Malformed, "this is not a LAS file: it does not start with LASF");
        }
        let mut bytes = [0; LONG];
        source.fill(&mut bytes[4..SHORT], "the header")?;
        let (major, minor) = (bytes[24], bytes[25]);
        if major != 1 || minor > 5 {
            fail!(Unsupported, "LAS {major}.{minor} is not read");
        }
        let size = u16::from_le_bytes(array(&bytes, 94));
        if minor >= 4 && usize::from(size) >= LONG {
            source.fill(&mut bytes[SHORT..], "the header")?;
        }
        let u32_at = |at| u32::from_le_bytes(array(&bytes, at));
        let u64_at = |at| u64::from_le_bytes(array(&bytes, at));
        let triple_at = |at: usize| [0, 8, 16].map(|axis| f64::from_bits(u64_at(at + axis)));
        let mut header = Self {
            bytes,
            format: bytes[104] & 0x3f,
            compressed: bytes[104] & 0xc0 != 0,
            record_size: u16::from_le_bytes(array(&bytes, 105)).into(),
            count: if u64_at(247) > 0 { u64_at(247) } else { u32_at(107).into() },
            data_start: u32_at(96).into(),
            scale: triple_at(131),
            offset: triple_at(155),
            records: Records::default(),
        };
        header.check(size.into(), source.len())?;
        header.records.read::<54>(source, size.into(), u32_at(100), header.data_start)?;
        header.records.read::<60>(source, u64_at(235), u32_at(243), source.len())?;
        Ok(header)
    }

    fn check(&self, size: u64, file_size: u64) -> Result<()> {
        let Self { format, record_size, data_start, .. } = *self;
        match RECORD_SIZES.get(usize::from(format)) {
            None => fail!(Unsupported, "point format {format} is not one of LAS's, which are 0 to 10"),
            Some(&least) if record_size < least => {
                fail!(Malformed, "point format {format} needs {least} bytes a point, not {record_size}")
            }
            Some(_) => {}
        }
        if size < SHORT as u64 || data_start < size {
            fail!(Malformed, "its points cannot start at byte {data_start} after a header of {size} bytes");
        }
        if data_start > file_size {
            fail!(Truncated, "it ends before byte {data_start}, where its points start");
        }
        if !(self.scale.iter().all(|v| v.is_normal()) && self.offset.iter().all(|v| v.is_finite())) {
            fail!(Malformed, "its scale {:?} and offset {:?} give no coordinates", self.scale, self.offset);
        }
        Ok(())
    }
}

impl Records {
    pub fn system(&self) -> System {
        let keys = GeoKeys {
            directory: self.geo_keys.as_chunks().0.iter().map(|&word| u16::from_le_bytes(word)).collect(),
            doubles: self.geo_doubles.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect(),
        };
        keys.system(&text::decode_narrow(&self.wkt))
    }

    /// Reads up to `count` records between `start` and `end`, each after a `HEAD` of 54 bytes, or 60 for
    /// the extended ones. Files that overstate the count are common and otherwise sound.
    fn read<const HEAD: usize>(&mut self, source: &mut Source<'_>, start: u64, count: u32, end: u64) -> Result<()> {
        const LARGEST: u64 = 1 << 20;
        let mut position = start;
        for _ in 0..count.min(u16::MAX.into()) {
            if position.saturating_add(HEAD as u64) > end {
                if HEAD == 60 {
                    fail!(Truncated, "it ends before the extended records that follow its points");
                }
                break;
            }
            source.seek(position)?;
            let head = source.array::<HEAD>("a variable-length record")?;
            let length = match HEAD {
                54 => u16::from_le_bytes(array(&head, 20)).into(),
                _ => u64::from_le_bytes(array(&head, 20)),
            };
            let span = position..source.position().saturating_add(length);
            position = span.end;
            let owner = head[2..18].split(|&c| c == 0).next().unwrap_or_default();
            let name = (owner, u16::from_le_bytes(array(&head, 18)));
            // Indexes, waveforms and descriptions of the records' layout hold only for this very file.
            if span.end <= end
                && !matches!(name, (b"laszip encoded" | b"copc", _) | (b"LASF_Spec", 4 | 65535) | (b"LAStools", 30))
            {
                self.kept[usize::from(HEAD == 60)].push(span.clone());
            }
            let payload = match name {
                (b"LASF_Spec", 4) if span.end <= end => &mut self.extra_bytes,
                (b"copc", 1) if span.end <= end => &mut self.copc,
                (b"laszip encoded", 22204) => &mut self.laszip,
                (b"LASF_Projection" | b"liblas", 2112) => &mut self.wkt,
                (b"LASF_Projection", 34735) => &mut self.geo_keys,
                (b"LASF_Projection", 34736) => &mut self.geo_doubles,
                _ => continue,
            };
            if payload.is_empty() && length <= LARGEST {
                *payload = source.bytes(length, "a variable-length record")?;
            }
        }
        Ok(())
    }
}
