//! ROS 1's bag, version 2.0: records of a header of `name=value` fields and a body.

use super::input::{Chunk, Fields, Input};
use super::{Channel, Channels, Container, Encoding, Message, Wanted};
use crate::{ErrorKind, Result, Stamp};

pub const MAGIC: &[u8] = b"#ROSBAG V2.0\n";

const MESSAGE: u64 = 2;
const CHUNK: u64 = 5;
const CHUNK_INFO: u64 = 6;
const CONNECTION: u64 = 7;

pub struct Bag {
    input: Input,
    chunk: Chunk,
    channels: Channels,
    /// Where the index begins, which is 0 until the recorder closes the bag.
    index: u64,
    chunk_count: u64,
}

fn field<'a>(header: &'a [u8], name: &str) -> Result<&'a [u8]> {
    let mut fields = Fields(header);
    while !fields.0.is_empty() {
        if let Some([b'=', value @ ..]) = fields.counted(4)?.strip_prefix(name.as_bytes()) {
            return Ok(value);
        }
    }
    fail!(Malformed, "a record lacks its field `{name}`")
}

fn number(header: &[u8], name: &str) -> Result<u64> {
    let value = field(header, name)?;
    Fields(value).number(value.len() as u64)
}

/// A record's header, and the length of its body.
fn head(input: &mut Input) -> Result<(Vec<u8>, u64)> {
    let length = Fields(&input.bytes(4)?).number(4)?;
    Ok((input.bytes(length)?, Fields(&input.bytes(4)?).number(4)?))
}

fn take(channels: &mut Channels, header: &[u8], body: &[u8], wanted: Wanted<'_>) -> Result<Option<Message>> {
    match number(header, "op")? {
        CONNECTION => {
            let channel = Channel::new(field(header, "topic")?, field(body, "type")?, Encoding::Ros1);
            channels.define(number(header, "conn")?, channel);
        }
        MESSAGE => {
            let channel = channels.count(number(header, "conn")?, 1)?;
            if wanted(&channel) {
                let mut time = Fields(field(header, "time")?);
                let recorded = Stamp(time.number(4)? as i64 * Stamp::SECOND + time.number(4)? as i64);
                return Ok(Some(Message { channel, recorded, data: body.to_vec() }));
            }
        }
        _ => {}
    }
    Ok(None)
}

impl Bag {
    pub(super) fn new(mut input: Input) -> Result<Self> {
        input.skip(MAGIC.len() as u64)?;
        let (header, padding) = head(&mut input)?;
        input.skip(padding)?;
        if field(&header, "encryptor").is_ok_and(|name| !name.is_empty() && name != b"rosbag/NoEncryptor") {
            fail!(Unsupported, "the bag is encrypted; `rosbag decrypt` opens it");
        }
        let (index, chunk_count) = (number(&header, "index_pos")?, number(&header, "chunk_count")?);
        Ok(Self { input, chunk: Chunk::default(), channels: Channels::default(), index, chunk_count })
    }
}

impl Container for Bag {
    fn next(&mut self, wanted: Wanted<'_>) -> Result<Option<Message>> {
        loop {
            let message = match self.chunk.next(|rest| Ok((rest.counted(4)?, rest.counted(4)?)))? {
                Some((header, body)) => take(&mut self.channels, header, body, wanted)?,
                None if self.index != 0 && self.input.length() - self.input.left() >= self.index => return Ok(None),
                None if self.input.left() == 0 => return Err(ErrorKind::CutOff),
                None => match head(&mut self.input)? {
                    (header, length) if number(&header, "op")? == CHUNK => {
                        // A recorder that was killed leaves its last chunk's length at 0.
                        let is_unfinished = length == 0 && self.index == 0;
                        let (packed, is_whole) =
                            self.input.bytes_or_rest(if is_unfinished { u64::MAX } else { length })?;
                        let (method, size) = (field(&header, "compression")?, number(&header, "size")?);
                        self.chunk = Chunk::new(method, packed, size, is_whole)?;
                        None
                    }
                    (header, length) => take(&mut self.channels, &header, &self.input.bytes(length)?, wanted)?,
                },
            };
            if message.is_some() {
                return Ok(message);
            }
        }
    }

    fn read_index(&mut self) -> Result<bool> {
        if self.index == 0 {
            return Ok(false);
        }
        self.input.seek(self.index)?;
        let mut chunks = 0;
        while self.input.left() > 0 {
            let (header, length) = head(&mut self.input)?;
            let body = self.input.bytes(length)?;
            take(&mut self.channels, &header, &body, &|_| false)?;
            if number(&header, "op")? == CHUNK_INFO {
                chunks += 1;
                let mut counts = Fields(&body);
                while !counts.0.is_empty() {
                    self.channels.count(counts.number(4)?, counts.number(4)?)?;
                }
            }
        }
        Ok(chunks == self.chunk_count)
    }

    fn channels(&mut self) -> Channels {
        std::mem::take(&mut self.channels)
    }
}
