//! The first band of one image of a TIFF, out of its strips or tiles.
//!
//! The `tiff` crate reads the tags. Its decoder (0.11) refuses sound LZW tiles at an image's edge, masks, and
//! the tiles that GDAL leaves out, so the pixels are unpacked here.

use std::io::Read;

use tiff::TiffResult;
use tiff::decoder::IfdDecoder;
use tiff::tags::Tag;

use crate::read::points::reserve;
use crate::read::scalar::Scalar;
use crate::read::{Result, Source, malformed};

// The predictors, which store each number as its difference from the one to its left, or each byte likewise.
const DIFFERENCES: u16 = 2;
const FLOAT_DIFFERENCES: u16 = 3;

pub struct Band {
    pub rows: usize,
    pub cols: usize,
    /// The number of bands in the image.
    pub of: u16,
    bits: u16,
    sample_format: u16,
    /// The numbers in a cell: those of all bands if they are interleaved.
    samples: usize,
    compression: u16,
    predictor: u16,
    big_endian: bool,
    /// The width and height of a strip or tile.
    chunk: [usize; 2],
    starts: Vec<u64>,
    lengths: Vec<u64>,
}

impl Band {
    pub fn describe(mut tags: IfdDecoder<'_>, big_endian: bool) -> TiffResult<Self> {
        let mut first = |tag, default: u32| {
            TiffResult::Ok(
                tags.find_tag_unsigned_vec(tag)?.and_then(|values| values.first().copied()).unwrap_or(default),
            )
        };
        let (cols, rows, of) =
            (first(Tag::ImageWidth, 0)?, first(Tag::ImageLength, 0)?, first(Tag::SamplesPerPixel, 1)?);
        let (chunk, places) = match first(Tag::TileWidth, 0)? {
            0 => ([cols, first(Tag::RowsPerStrip, rows)?.min(rows)], [Tag::StripOffsets, Tag::StripByteCounts]),
            width => ([width, first(Tag::TileLength, 0)?], [Tag::TileOffsets, Tag::TileByteCounts]),
        };
        Ok(Self {
            rows: rows as usize,
            cols: cols as usize,
            of: of as u16,
            bits: first(Tag::BitsPerSample, 1)? as u16,
            sample_format: first(Tag::SampleFormat, 1)? as u16,
            samples: if first(Tag::PlanarConfiguration, 1)? == 1 { (of as u16).max(1).into() } else { 1 },
            compression: first(Tag::Compression, 1)? as u16,
            predictor: first(Tag::Predictor, 1)? as u16,
            big_endian,
            chunk: chunk.map(|side| side.max(1) as usize),
            starts: tags.get_tag_u64_vec(places[0])?,
            lengths: tags.get_tag_u64_vec(places[1])?,
        })
    }

    /// The type of its numbers, unless they are bits or complex.
    pub fn scalar(&self) -> Option<Scalar> {
        let letter = *b"uif".get(usize::from(self.sample_format).checked_sub(1)?)?;
        Scalar::new(letter, usize::from(self.bits / 8)).filter(|_| self.bits.is_multiple_of(8))
    }

    /// The values row by row, with NaN where a tile is left out. Memory grows only as tiles really unpack.
    pub fn read(&self, source: &mut Source<'_>) -> Result<Vec<f64>> {
        let ([width, height], scalar) = (self.chunk, self.scalar());
        if scalar.is_none() && (self.bits, self.samples) != (1, 1) {
            fail!(Unsupported, "its numbers, of {} bits, are neither plain integers nor floats", self.bits);
        }
        let row_size = width.saturating_mul(self.samples * usize::from(self.bits)).div_ceil(8);
        let (mut values, mut places) = (Vec::new(), self.starts.iter().zip(&self.lengths));
        for top in (0..self.rows).step_by(height) {
            let tall = height.min(self.rows - top);
            for left in (0..self.cols).step_by(width) {
                let (&start, &length) = places.next().ok_or_else(|| malformed("it lists too few strips or tiles"))?;
                source.seek(start)?;
                let packed = source.bytes(length, "a strip or tile")?;
                let mut bytes = if length > 0 { self.unpack(packed, row_size, tall)? } else { Vec::new() };
                let missing = (top + tall) * self.cols - values.len();
                reserve(&mut values, missing)?;
                values.resize((top + tall) * self.cols, f64::NAN);
                for (bytes, row) in
                    bytes.chunks_exact_mut(row_size).zip(values[top * self.cols..].chunks_mut(self.cols))
                {
                    self.decode(bytes, scalar, &mut row[left..(left + width).min(self.cols)]);
                }
            }
        }
        Ok(values)
    }

    /// At least `rows` rows of a chunk.
    fn unpack(&self, packed: Vec<u8>, row_size: usize, rows: usize) -> Result<Vec<u8>> {
        let (needed, whole) = (row_size.saturating_mul(rows), row_size.saturating_mul(self.chunk[1]));
        let damaged = |cause: &dyn std::fmt::Display| malformed(format!("a strip or tile of it is damaged: {cause}"));
        // One byte more is asked for, so that a stream's checksum is reached.
        let drain = |stream: &mut dyn Read| {
            let mut bytes = Vec::new();
            stream
                .take((whole as u64).saturating_add(1))
                .read_to_end(&mut bytes)
                .map(|_| bytes)
                .map_err(|error| damaged(&error))
        };
        let bytes = match self.compression {
            1 => packed,
            5 => lzw(&packed, needed),
            8 | 32946 => drain(&mut flate2::bufread::ZlibDecoder::new(&packed[..]))?,
            32773 => pack_bits(&packed),
            50000 => {
                drain(&mut ruzstd::decoding::StreamingDecoder::new(&packed[..]).map_err(|error| damaged(&error))?)?
            }
            other => {
                fail!(Unsupported, "its compression, number {other}, is not read; Deflate, LZW, ZSTD and PackBits are")
            }
        };
        if bytes.len() < needed {
            return Err(damaged(&format_args!("it unpacks to {} of {needed} bytes", bytes.len())));
        }
        Ok(bytes)
    }

    fn decode(&self, bytes: &mut [u8], scalar: Option<Scalar>, values: &mut [f64]) {
        let Some(scalar) = scalar else {
            return values
                .iter_mut()
                .enumerate()
                .for_each(|(at, value)| *value = (bytes[at / 8] >> (7 - at % 8) & 1).into());
        };
        let (size, cell) = (scalar.size(), scalar.size() * self.samples);
        if self.predictor == FLOAT_DIFFERENCES {
            // The row holds every number's highest byte first, then every second one, and so on.
            (self.samples..bytes.len()).for_each(|at| bytes[at] = bytes[at].wrapping_add(bytes[at - self.samples]));
            let plane = bytes.len() / size;
            for (at, value) in values.iter_mut().enumerate() {
                let number: [u8; 8] = std::array::from_fn(|byte| bytes[byte % size * plane + at * self.samples]);
                *value = scalar.read(&number, true);
            }
            return;
        }
        let mut sum = 0_u64;
        for (value, bytes) in values.iter_mut().zip(bytes.chunks_exact(cell)) {
            let mut number = [0; 8];
            number[..size].copy_from_slice(&bytes[..size]);
            if self.big_endian {
                number[..size].reverse();
            }
            sum = u64::from_le_bytes(number).wrapping_add(if self.predictor == DIFFERENCES { sum } else { 0 });
            *value = scalar.read(&sum.to_le_bytes(), false);
        }
    }
}

/// Stops when it has enough, since many writers leave out the code that ends the stream.
fn lzw(mut packed: &[u8], needed: usize) -> Vec<u8> {
    let mut decoder = weezl::decode::Decoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
    let (mut bytes, mut block) = (Vec::new(), vec![0; 1 << 14]);
    while bytes.len() < needed {
        let step = decoder.decode_bytes(packed, &mut block);
        packed = &packed[step.consumed_in..];
        bytes.extend(&block[..step.consumed_out]);
        if step.status.is_err() || step.consumed_in + step.consumed_out == 0 {
            break;
        }
    }
    bytes
}

/// Runs of literal bytes and of one repeated byte.
fn pack_bits(mut packed: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    while let Some(&head) = packed.split_off_first() {
        match head {
            ..128 => bytes.extend(packed.split_off(..packed.len().min(usize::from(head) + 1)).unwrap_or_default()),
            128 => {}
            _ => bytes.extend(packed.split_off_first().into_iter().cycle().take(257 - usize::from(head))),
        }
    }
    bytes
}
