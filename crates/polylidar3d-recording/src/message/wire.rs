//! A message's fields, as ROS 1 packs them or as ROS 2 aligns them.

use crate::container::{Encoding, Message};
use crate::{Result, Stamp};

pub struct Wire<'a> {
    bytes: &'a [u8],
    position: usize,
    is_cdr: bool,
    is_big_endian: bool,
    recorded: Stamp,
}

impl<'a> Wire<'a> {
    pub fn new(message: &'a Message) -> Result<Self> {
        let (bytes, is_cdr, is_big_endian) = match (message.channel.encoding, message.data.as_slice()) {
            (Encoding::Ros1, bytes) => (bytes, false, false),
            (Encoding::Cdr, [0, order @ (0 | 1), _, _, bytes @ ..]) => (bytes, true, *order == 0),
            _ => fail!(Unsupported, "a message is encoded neither as ROS 1 nor as plain CDR"),
        };
        Ok(Self { bytes, position: 0, is_cdr, is_big_endian, recorded: message.recorded })
    }

    fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        let Some(taken) = self.bytes.get(self.position..self.position.saturating_add(count)) else {
            fail!(Malformed, "the message is shorter than its fields");
        };
        self.position += count;
        Ok(taken)
    }

    /// A number's bytes, least significant first.
    fn number<const N: usize>(&mut self) -> Result<[u8; N]> {
        if self.is_cdr {
            self.position = self.position.next_multiple_of(N);
        }
        let bytes = self.take(N)?;
        Ok(std::array::from_fn(|index| bytes[if self.is_big_endian { N - 1 - index } else { index }]))
    }

    pub fn byte(&mut self) -> Result<u8> {
        Ok(self.number::<1>()?[0])
    }

    /// A `uint32`.
    pub fn count(&mut self) -> Result<usize> {
        Ok(u32::from_le_bytes(self.number()?) as usize)
    }

    pub fn floats<const N: usize>(&mut self) -> Result<[f64; N]> {
        let mut values = [0.0; N];
        for value in &mut values {
            *value = f64::from_le_bytes(self.number()?);
        }
        Ok(values)
    }

    pub fn bytes(&mut self) -> Result<&'a [u8]> {
        let count = self.count()?;
        self.take(count)
    }

    pub fn text(&mut self) -> Result<String> {
        Ok(String::from_utf8_lossy(self.bytes()?).trim_end_matches('\0').to_owned())
    }

    /// A coordinate frame's name, without the slash that ROS 1 allows before it.
    pub fn frame_id(&mut self) -> Result<String> {
        Ok(self.text()?.trim_start_matches('/').to_owned())
    }

    /// A `std_msgs/Header`. A stamp of zero is one that was never set.
    pub fn header(&mut self) -> Result<(Stamp, String)> {
        if !self.is_cdr {
            let _sequence = self.count()?;
        }
        let nanoseconds = self.count()? as i64 * Stamp::SECOND + self.count()? as i64;
        Ok((if nanoseconds == 0 { self.recorded } else { Stamp(nanoseconds) }, self.frame_id()?))
    }
}

/// The rows of an image or cloud, each cut to `width` bytes. `step` is the distance between their starts.
pub fn rows(data: &[u8], count: usize, width: usize, step: usize) -> Result<impl Iterator<Item = &[u8]>> {
    // Some drivers leave the step unset, and it means nothing for one row.
    let step = if step == 0 || count == 1 { width } else { step };
    let count = if width == 0 { 0 } else { count };
    let needed = count.checked_sub(1).map_or(0, |before| before.saturating_mul(step).saturating_add(width));
    if step < width || needed > data.len() {
        fail!(Malformed, "{} bytes do not hold {count} rows of {width} bytes, {step} apart", data.len());
    }
    Ok((0..count).map(move |row| &data[row * step..][..width]))
}
