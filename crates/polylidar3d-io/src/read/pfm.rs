//! Portable float maps as depth images.

use super::scalar::{Column, Scalar};
use super::{Format, Loaded, ReadOptions, Result, Source, depth, text};

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    match &source.array("the header")? {
        b"Pf" => {}
        b"PF" => return Err(depth::not_depth("a colour image")),
        _ => fail!(Malformed, "this is not a PFM file: it does not start with Pf"),
    }
    let [cols, rows, scale] = [(); 3].map(|()| depth::header_word(source));
    let (Some(cols), Some(rows), Some(scale)) = (
        text::integer::<u32>(&cols?),
        text::integer::<u32>(&rows?),
        text::float(&scale?).filter(|scale| scale.is_normal()),
    ) else {
        fail!(Malformed, "its header is not a width, a height and a scale");
    };
    let (count, rows, cols) = (u64::from(rows) * u64::from(cols), rows as usize, cols as usize);
    source.expect(count, 4, "pixels")?;
    options.limits.points(count)?;
    depth::skip_line_feed(source, 4 * count)?;
    let block = source.bytes(4 * count, "the pixels")?;
    // The scale's sign is the byte order, and its size divides the values. Rows run from the bottom up.
    let column = Column { scalar: Scalar::F32, big_endian: scale > 0.0, offset: 0, stride: 4 };
    let pixel = |index| column.get(&block, (rows - 1 - index / cols) * cols + index % cols) / scale.abs();
    depth::of_numbers(rows, cols, pixel, Scalar::F32, options, Format::Pfm)
}
