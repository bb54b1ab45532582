//! Builds a ROS 2 message, field by field.

use crate::Stamp;

/// Little-endian CDR. Numbers are aligned, counting from the end of these bytes.
const PREAMBLE: [u8; 4] = [0, 1, 0, 0];

pub struct Cdr(pub Vec<u8>);

impl Cdr {
    pub fn new() -> Self {
        Self(PREAMBLE.to_vec())
    }

    pub fn number<const N: usize>(&mut self, bytes: [u8; N]) -> &mut Self {
        self.0.resize(PREAMBLE.len() + (self.0.len() - PREAMBLE.len()).next_multiple_of(N), 0);
        self.0.extend(bytes);
        self
    }

    /// 32-bit integers. A zero is also an empty list.
    pub fn counts(&mut self, values: &[usize]) -> &mut Self {
        values.iter().fold(self, |this, &value| this.number((value as u32).to_le_bytes()))
    }

    pub fn floats(&mut self, values: &[f64]) -> &mut Self {
        values.iter().fold(self, |this, value| this.number(value.to_le_bytes()))
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.counts(&[bytes.len()]).0.extend(bytes);
        self
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.bytes(&[text.as_bytes(), &[0]].concat())
    }

    pub fn header(&mut self, stamp: Stamp, frame_id: &str) -> &mut Self {
        let nanoseconds = stamp.0.max(0);
        self.counts(&[(nanoseconds / Stamp::SECOND) as usize, (nanoseconds % Stamp::SECOND) as usize]).text(frame_id)
    }
}
