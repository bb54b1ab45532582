//! MCAP: records of an opcode and a length, of which chunks hold further records.

use std::collections::HashMap;

use super::input::{Chunk, Fields, Input};
use super::{Channel, Channels, Container, Encoding, Message, Wanted};
use crate::{Result, Stamp};

pub const MAGIC: &[u8] = b"\x89MCAP0\r\n";

pub const HEADER: u8 = 0x01;
pub const FOOTER: u8 = 0x02;
pub const SCHEMA: u8 = 0x03;
pub const CHANNEL: u8 = 0x04;
pub const MESSAGE: u8 = 0x05;
pub const CHUNK: u8 = 0x06;
pub const MESSAGE_INDEX: u8 = 0x07;
pub const CHUNK_INDEX: u8 = 0x08;
pub const STATISTICS: u8 = 0x0B;
pub const DATA_END: u8 = 0x0F;

/// The footer's record: opcode, length, two offsets and a checksum.
const FOOTER_BYTES: u64 = 29;

pub struct Mcap {
    input: Input,
    chunk: Chunk,
    known: Known,
}

#[derive(Default)]
struct Known {
    /// Each schema's type name.
    schemas: HashMap<u64, Vec<u8>>,
    channels: Channels,
}

impl Mcap {
    pub(super) fn new(mut input: Input) -> Result<Self> {
        input.skip(MAGIC.len() as u64)?;
        Ok(Self { input, chunk: Chunk::default(), known: Known::default() })
    }

    fn opcode_and_length(&mut self) -> Result<(u8, u64)> {
        let head = self.input.bytes(9)?;
        Ok((head[0], Fields(&head[1..]).number(8)?))
    }

    fn open_chunk(&mut self, length: u64) -> Result<()> {
        // Two times, the unpacked size, its checksum, and the length of the compression's name.
        let head = self.input.bytes(32)?;
        let mut fields = Fields(&head[16..]);
        let (size, checksum, name_length) = (fields.number(8)?, fields.number(4)?, fields.number(4)?);
        let method = self.input.bytes(name_length)?;
        let stated = Fields(&self.input.bytes(8)?).number(8)?;
        // A recorder that was killed leaves the lengths of its last chunk unset.
        let is_unfinished = length == u64::MAX;
        let (packed, is_whole) = self.input.bytes_or_rest(if is_unfinished { u64::MAX } else { stated })?;
        self.chunk = Chunk::new(&method, packed, size, is_whole)?;
        if is_whole {
            if checksum != 0 && checksum != u64::from(self.chunk.checksum()) {
                fail!(Malformed, "a chunk is damaged: its checksum is wrong");
            }
            self.input.skip(length.saturating_sub(40 + name_length + stated))?;
        }
        Ok(())
    }
}

impl Known {
    fn take(&mut self, opcode: u8, body: &[u8], wanted: Wanted<'_>) -> Result<Option<Message>> {
        let mut fields = Fields(body);
        match opcode {
            SCHEMA => drop(self.schemas.insert(fields.number(2)?, fields.counted(4)?.to_vec())),
            CHANNEL => {
                let (id, schema, topic) = (fields.number(2)?, fields.number(2)?, fields.counted(4)?);
                let encoding = match fields.counted(4)? {
                    b"ros1" => Encoding::Ros1,
                    b"cdr" => Encoding::Cdr,
                    _ => Encoding::Other,
                };
                let kind = self.schemas.get(&schema).map_or(&[][..], Vec::as_slice);
                self.channels.define(id, Channel::new(topic, kind, encoding));
            }
            MESSAGE => {
                let channel = self.channels.count(fields.number(2)?, 1)?;
                let (_sequence, recorded, _published) = (fields.take(4)?, fields.number(8)?, fields.take(8)?);
                if wanted(&channel) {
                    return Ok(Some(Message { channel, recorded: Stamp(recorded as i64), data: fields.0.to_vec() }));
                }
            }
            _ => {}
        }
        Ok(None)
    }
}

impl Container for Mcap {
    fn next(&mut self, wanted: Wanted<'_>) -> Result<Option<Message>> {
        loop {
            let message = match self.chunk.next(|rest| Ok((rest.number(1)? as u8, rest.counted(8)?)))? {
                Some((opcode, body)) => self.known.take(opcode, body, wanted)?,
                None => match self.opcode_and_length()? {
                    (DATA_END | FOOTER, _) => return Ok(None),
                    (CHUNK, length) => self.open_chunk(length).map(|()| None)?,
                    (opcode @ (SCHEMA | CHANNEL | MESSAGE), length) => {
                        self.known.take(opcode, &self.input.bytes(length)?, wanted)?
                    }
                    (_, length) => self.input.skip(length).map(|()| None)?,
                },
            };
            if message.is_some() {
                return Ok(message);
            }
        }
    }

    fn read_index(&mut self) -> Result<bool> {
        let tail_bytes = FOOTER_BYTES + MAGIC.len() as u64;
        self.input.seek(self.input.length().saturating_sub(tail_bytes))?;
        let tail = self.input.bytes(tail_bytes)?;
        let summary = Fields(&tail[9..]).number(8)?;
        if tail[0] != FOOTER || !tail.ends_with(MAGIC) || summary == 0 {
            return Ok(false);
        }
        self.input.seek(summary)?;
        let mut statistics = Vec::new();
        loop {
            match self.opcode_and_length()? {
                (FOOTER, _) => break,
                (STATISTICS, length) => statistics = self.input.bytes(length)?,
                (opcode @ (SCHEMA | CHANNEL), length) => {
                    self.known.take(opcode, &self.input.bytes(length)?, &|_| false)?;
                }
                (_, length) => self.input.skip(length)?,
            }
        }
        // The counts by channel follow 42 bytes of totals and times.
        let mut counts = Fields(Fields(statistics.get(42..).unwrap_or_default()).counted(4)?);
        let is_complete = !counts.0.is_empty() && !self.known.schemas.is_empty();
        while !counts.0.is_empty() {
            self.known.channels.count(counts.number(2)?, counts.number(8)?)?;
        }
        Ok(is_complete)
    }

    fn channels(&mut self) -> Channels {
        std::mem::take(&mut self.known.channels)
    }
}
