//! Headerless `f32` scans: KITTI's x, y, z and reflectance, and nuScenes' with a ring number after.

use super::points::{Layout, Points, Shape};
use super::scalar::{Column, Scalar};
use super::{Format, Loaded, ReadOptions, Result, Source};

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    let size = source.len();
    let start = source.peek()?;
    let stride = if !holds_records(start, 16) && holds_records(start, 20) { 20 } else { 16 };
    if !size.is_multiple_of(stride as u64) {
        fail!(Truncated, "{size} bytes are not a whole number of {stride}-byte points");
    }
    if !holds_records(start, stride) {
        fail!(Malformed, "this is not a KITTI scan, which is 32-bit floats: x, y, z and a reflectance of 0 or more");
    }
    let count = options.limits.points(size / stride as u64)?;
    let field = (options.wants_field("intensity") || options.wants_field("reflectance")).then_some(12);
    let columns = Layout { x: 0, y: 4, z: Some(8), field }.map(|offset| Column {
        scalar: Scalar::F32,
        big_endian: false,
        offset,
        stride,
    });
    let mut points = Points::for_columns(&columns, count)?;
    source.records(count, stride, "points", |block| {
        points.decode(&columns, block, block.len() / stride);
        Ok(())
    })?;
    let mut loaded = points.finish(Shape::Loose, Format::Kitti)?;
    loaded.cloud = loaded.cloud.with_sensor([0.0; 3]);
    Ok(loaded)
}

/// Whether the data makes sense in records of `stride` bytes. At the wrong stride coordinates land in
/// the columns after z, which are otherwise never negative, and other data gives absurd magnitudes.
fn holds_records(start: &[u8], stride: usize) -> bool {
    let senseless = |record: &&[u8]| {
        let values = record.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes));
        // Some converters write -1 for "no reflectance".
        values.enumerate().any(|(column, v)| (v.is_finite() && v.abs() > 1e9) || (column > 2 && v < 0.0 && v != -1.0))
    };
    start.chunks_exact(stride).filter(senseless).count() * 20 <= start.len() / stride
}
