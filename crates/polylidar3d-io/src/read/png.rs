//! 16-bit greyscale PNG depth images.

use std::io::ErrorKind::UnexpectedEof;

use png::{BitDepth, ColorType, DecodingError};

use super::points::reserve;
use super::{Format, Loaded, ReadOptions, Result, Source, depth};
use crate::ErrorKind;

/// Deflate cannot pack more bytes than this into one.
const BEST_RATIO: u64 = 1032;

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    let file_size = source.len();
    let mut decoder = png::Decoder::new(source.stream());
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let info = decoder.read_header_info().map_err(explain)?;
    match (info.color_type, info.bit_depth) {
        (ColorType::Grayscale, BitDepth::Sixteen) => {}
        (ColorType::Grayscale, bits) => {
            return Err(depth::not_depth(&format!("a greyscale image of {} bits", bits as u8)));
        }
        (ColorType::GrayscaleAlpha, _) => return Err(depth::not_depth("an image with transparency")),
        _ => return Err(depth::not_depth("a colour image")),
    }
    let (rows, cols) = (info.height as usize, info.width as usize);
    let count = options.limits.points(u64::from(info.height) * u64::from(info.width))?;
    if 2 * count as u64 > file_size * BEST_RATIO {
        fail!(Truncated, "{file_size} bytes cannot hold the {cols}x{rows} pixels that it announces");
    }
    let camera = depth::camera(options, None)?;

    let mut bytes = Vec::new();
    reserve(&mut bytes, 2 * count)?;
    bytes.resize(2 * count, 0);
    decoder.read_info().and_then(|mut reader| reader.next_frame(&mut bytes)).map_err(explain)?;
    let depths = bytes.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)).collect();
    depth::finish([rows, cols], depths, camera, options, Format::Png)
}

fn explain(error: DecodingError) -> ErrorKind {
    match error {
        DecodingError::IoError(error) if error.kind() == UnexpectedEof => {
            ErrorKind::Truncated("it ends before its last pixel".into())
        }
        DecodingError::IoError(error) => error.into(),
        error => ErrorKind::Malformed(format!("this is not a sound PNG file: {error}")),
    }
}
