//! 16-bit PGM depth images, binary (`P5`) or plain (`P2`).

use super::points::push_point;
use super::{Format, Loaded, ReadOptions, Result, Source, depth, text};

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    let binary = match &source.array("the header")? {
        b"P5" => true,
        b"P2" => false,
        b"P3" | b"P6" => return Err(depth::not_depth("a colour image")),
        _ => fail!(Malformed, "this is not a PGM file: it does not start with P5 or P2"),
    };
    let (cols, rows, largest) = (value(source)?, value(source)?, value(source)?);
    match largest {
        0..=255 => return Err(depth::not_depth("a greyscale image of 8 bits")),
        256..=65535 => {}
        _ => fail!(Malformed, "its largest value, {largest}, does not fit 16 bits"),
    }
    let count = options.limits.points(u64::from(rows) * u64::from(cols))?;
    let camera = depth::camera(options, None)?;
    let mut depths = Vec::new();
    if binary {
        depth::skip_line_feed(source, 2 * count as u64)?;
        depths = depth::pixels(source, count, u16::from_be_bytes)?;
    }
    while depths.len() < count {
        let Ok(pixel) = u16::try_from(value(source)?) else {
            fail!(Malformed, "pixel {} does not fit 16 bits", depths.len());
        };
        push_point(&mut depths, pixel, options)?;
    }
    depth::finish([rows as usize, cols as usize], depths, camera, options, Format::Pgm)
}

fn value(source: &mut Source<'_>) -> Result<u32> {
    let word = depth::header_word(source)?;
    text::integer(&word).ok_or_else(|| super::malformed(format!("{} is not a whole number", text::quote(&word))))
}
