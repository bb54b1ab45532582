//! `sensor_msgs/CompressedImage`, as the transport `compressedDepth` fills it.

use super::wire::Wire;
use crate::{Data, ErrorKind, Result};

/// More pixels than any depth camera has. A few bytes can announce any number.
const MOST_PIXELS: usize = 1 << 26;

pub fn decode(wire: &mut Wire<'_>) -> Result<(usize, usize, Data)> {
    let (format, data) = (wire.text()?, wire.bytes()?);
    // A plain PNG has no such header: a method, and two numbers that scale inverse depths.
    let (header, packed) = if data.starts_with(b"\x89PNG") { (None, data) } else { split_header(data)? };
    let (rows, cols, values) = if format.ends_with("rvl") { rvl(packed)? } else { png(packed)? };
    let data = match header {
        Some([scale, shift]) if format.starts_with("32FC1") => {
            let depth = |value: u16| if value == 0 { f32::NAN } else { scale / (f32::from(value) - shift) };
            Data::DepthMetres(values.into_iter().map(depth).collect())
        }
        None if format.starts_with("32FC1") => fail!(Malformed, "a compressed 32FC1 image lacks its scale"),
        _ => Data::Depth(values),
    };
    Ok((rows, cols, data))
}

fn split_header(data: &[u8]) -> Result<(Option<[f32; 2]>, &[u8])> {
    match data.as_chunks().0 {
        [_method, scale, shift, ..] => Ok((Some([*scale, *shift].map(f32::from_le_bytes)), &data[12..])),
        _ => fail!(Malformed, "a compressed depth image has only {} bytes", data.len()),
    }
}

fn pixel_count(rows: usize, cols: usize) -> Result<usize> {
    match rows.saturating_mul(cols) {
        count @ ..=MOST_PIXELS => Ok(count),
        _ => fail!(Malformed, "a compressed depth image claims {cols}x{rows} pixels"),
    }
}

fn png(packed: &[u8]) -> Result<(usize, usize, Vec<u16>)> {
    let damaged = |cause| ErrorKind::Malformed(format!("a compressed depth image is damaged: {cause}"));
    let mut reader = png::Decoder::new(std::io::Cursor::new(packed)).read_info().map_err(damaged)?;
    if reader.output_color_type() != (png::ColorType::Grayscale, png::BitDepth::Sixteen) {
        fail!(Unsupported, "a compressed image is not 16-bit grey, so it holds no depth");
    }
    let (rows, cols) = (reader.info().height as usize, reader.info().width as usize);
    let mut bytes = vec![0; 2 * pixel_count(rows, cols)?];
    reader.next_frame(&mut bytes).map_err(damaged)?;
    Ok((rows, cols, bytes.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)).collect()))
}

/// Wilson's run-length and variable-length coding (ISS 2017): a count of zeros, a count of readings and
/// their differences, in turn. A number is three bits a nibble, with the fourth set while more follow.
fn rvl(packed: &[u8]) -> Result<(usize, usize, Vec<u16>)> {
    let damaged = || ErrorKind::Malformed("a depth image in RVL is damaged".to_owned());
    let mut words = packed.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word));
    let (cols, rows) = (words.next().ok_or_else(damaged)? as usize, words.next().ok_or_else(damaged)? as usize);
    let mut nibbles = words.flat_map(|word| (0..8).rev().map(move |place| word >> (4 * place) & 0xF));
    let mut number = || {
        let mut value = 0;
        for shift in (0..30).step_by(3) {
            let nibble = nibbles.next().ok_or_else(damaged)?;
            value |= (nibble as usize & 7) << shift;
            if nibble < 8 {
                return Ok(value);
            }
        }
        Err(damaged())
    };
    let (count, mut values, mut last) = (pixel_count(rows, cols)?, Vec::new(), 0u16);
    while values.len() < count {
        let (zeros, readings) = (number()?, number()?);
        if values.len() + zeros + readings > count {
            return Err(damaged());
        }
        values.resize(values.len() + zeros, 0);
        for _ in 0..readings {
            // The lowest bit is the difference's sign.
            let coded = number()?;
            last = last.wrapping_add((coded >> 1 ^ (coded & 1).wrapping_neg()) as u16);
            values.push(last);
        }
    }
    Ok((rows, cols, values))
}

#[cfg(test)]
mod tests {
    #[test]
    fn rvl_decodes_an_image_worked_out_by_hand() {
        // One zero; two readings, +5 (coded 10: nibbles A, 1) and -2 (coded 3); one zero; no readings.
        let packed = [2u32, 2, 0x12A1_3100].map(u32::to_le_bytes).concat();
        assert_eq!(super::rvl(&packed).unwrap(), (2, 2, vec![0, 5, 3, 0]));
        assert!(super::rvl(&packed[..8]).is_err());
    }
}
