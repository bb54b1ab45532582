//! `sensor_msgs/PointCloud2`.

use super::wire::{Wire, rows};
use crate::{Data, Result};

const FLOAT32: u8 = 7;
/// The bytes of `PointField`'s types, which count from 1: three widths of signed and unsigned integers, then floats.
const WIDTHS: [usize; 8] = [1, 1, 2, 2, 4, 4, 4, 8];

#[derive(Clone, Copy)]
struct Field {
    offset: usize,
    datatype: u8,
}

impl Field {
    fn read(self, point: &[u8], is_big_endian: bool) -> f64 {
        let (width, mut bytes) = (WIDTHS[usize::from(self.datatype) - 1], [0; 8]);
        bytes[..width].copy_from_slice(&point[self.offset..][..width]);
        if is_big_endian {
            bytes[..width].reverse();
        }
        let bits = u64::from_le_bytes(bytes);
        match self.datatype {
            1 => f64::from(bits as i8),
            3 => f64::from(bits as i16),
            5 => f64::from(bits as i32),
            2 | 4 | 6 => bits as f64,
            FLOAT32 => f32::from_bits(bits as u32).into(),
            _ => f64::from_bits(bits),
        }
    }
}

pub fn decode(wire: &mut Wire<'_>) -> Result<(usize, usize, Data)> {
    let (height, width) = (wire.count()?, wire.count()?);
    let mut named = Vec::new();
    for _ in 0..wire.count()? {
        let (name, offset, datatype, _count) = (wire.text()?, wire.count()?, wire.byte()?, wire.count()?);
        named.push((name, Field { offset, datatype }));
    }
    let (is_big_endian, point_step, row_step) = (wire.byte()? != 0, wire.count()?, wire.count()?);
    let data = wire.bytes()?;
    if height == 0 || width == 0 {
        return Ok((1, 0, Data::Points(Vec::new())));
    }
    let find = |axis: &str| -> Result<Field> {
        let Some(&(_, field)) = named.iter().find(|(name, _)| name.eq_ignore_ascii_case(axis)) else {
            let names: Vec<_> = named.iter().map(|(name, _)| name.as_str()).collect();
            fail!(Unsupported, "the cloud has no field {axis}, only [{}]", names.join(", "));
        };
        match WIDTHS.get(usize::from(field.datatype).wrapping_sub(1)) {
            None => fail!(Malformed, "the field {axis} has the unknown type {}", field.datatype),
            Some(bytes) if field.offset.saturating_add(*bytes) > point_step => {
                fail!(Malformed, "the field {axis} at byte {} lies outside a point of {point_step} bytes", field.offset)
            }
            Some(_) => Ok(field),
        }
    };
    let fields = [find("x")?, find("y")?, find("z")?];
    let rows = rows(data, height, width.saturating_mul(point_step), row_step)?;
    let points = rows.flat_map(|row| row.chunks_exact(point_step));
    let data = if !is_big_endian && fields.iter().all(|field| field.datatype == FLOAT32) {
        let read =
            |point: &[u8], at: usize| f32::from_le_bytes([point[at], point[at + 1], point[at + 2], point[at + 3]]);
        Data::Points(points.map(|point| fields.map(|field| read(point, field.offset))).collect())
    } else {
        Data::PrecisePoints(points.map(|point| fields.map(|field| field.read(point, is_big_endian))).collect())
    };
    Ok((height, width, data))
}
