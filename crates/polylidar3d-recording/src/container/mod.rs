//! The file formats that hold messages, behind one interface.

mod bag;
mod db3;
mod input;
pub(crate) mod mcap;
mod single;
mod sqlite;

use std::collections::{BTreeMap, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::{Error, ErrorKind, Result, Stamp};
use input::Input;

/// How a message's fields are laid out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Encoding {
    Ros1,
    /// ROS 2's Common Data Representation.
    Cdr,
    Other,
}

/// One publisher's stream of messages.
#[derive(Debug)]
pub(crate) struct Channel {
    pub topic: String,
    /// The type as ROS 1 spells it: `sensor_msgs/Image`.
    pub kind: String,
    pub encoding: Encoding,
}

impl Channel {
    fn new(topic: &[u8], kind: &[u8], encoding: Encoding) -> Arc<Self> {
        let kind = String::from_utf8_lossy(kind).replace("/msg/", "/");
        Arc::new(Self { topic: String::from_utf8_lossy(topic).into_owned(), kind, encoding })
    }
}

pub(crate) struct Message {
    pub channel: Arc<Channel>,
    pub recorded: Stamp,
    pub data: Vec<u8>,
}

impl Message {
    pub fn of_cdr(topic: &str, kind: &str, data: &[u8]) -> Self {
        let channel = Channel::new(topic.as_bytes(), kind.as_bytes(), Encoding::Cdr);
        Self { channel, recorded: Stamp(0), data: data.to_vec() }
    }
}

/// The channels by their numbers in the file, each with a count of messages.
#[derive(Default)]
struct Channels(BTreeMap<u64, (Arc<Channel>, u64)>);

impl Channels {
    fn define(&mut self, id: u64, channel: Arc<Channel>) {
        self.0.entry(id).or_insert((channel, 0));
    }

    /// Counts messages, and returns their channel.
    fn count(&mut self, id: u64, messages: u64) -> Result<Arc<Channel>> {
        let Some((channel, count)) = self.0.get_mut(&id) else {
            fail!(Malformed, "a message belongs to channel {id}, which the file does not define");
        };
        *count = count.saturating_add(messages);
        Ok(channel.clone())
    }
}

pub(crate) type Wanted<'a> = &'a dyn Fn(&Channel) -> bool;

trait Container: Send {
    /// The next wanted message, in the file's order. Those passed over are counted all the same.
    fn next(&mut self, wanted: Wanted<'_>) -> Result<Option<Message>>;

    /// Fills the channels and their counts from the file's index, in place of reading messages. False if it has none.
    fn read_index(&mut self) -> Result<bool> {
        Ok(false)
    }

    fn channels(&mut self) -> Channels;
}

/// The format's name and its reader, chosen by the file's first bytes.
fn open(path: &Path) -> Result<(&'static str, Box<dyn Container>)> {
    let mut input = Input::open(path)?;
    let start = input.bytes(input.left().min(16))?;
    input.seek(0)?;
    Ok(match start.as_slice() {
        _ if start.starts_with(mcap::MAGIC) => ("MCAP", Box::new(mcap::Mcap::new(input)?)),
        _ if start.starts_with(bag::MAGIC) => ("ROS 1 bag", Box::new(bag::Bag::new(input)?)),
        b"SQLite format 3\0" => ("ROS 2 db3", Box::new(db3::Db3::new(input, path)?)),
        [0, 0 | 1, ..] if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("cdr")) => {
            ("ROS 2 message", Box::new(single::Single::new(input)))
        }
        [] => fail!(Malformed, "the file is empty"),
        _ if start.starts_with(input::ZSTD_MAGIC) => {
            fail!(Unsupported, "the whole file is compressed; unpack it with `zstd -d` first")
        }
        _ => fail!(Unsupported, "this is not an MCAP file, a ROS 1 bag of version 2.0 or a ROS 2 db3 file"),
    })
}

/// A file's format, and each of its channels with the number of its messages.
pub(crate) struct Contents {
    pub format: &'static str,
    pub channels: Vec<(Arc<Channel>, u64)>,
    pub is_cut_off: bool,
}

pub(crate) fn contents(path: &Path) -> Result<Contents> {
    let (format, mut container) = open(path)?;
    let mut is_cut_off = false;
    // A damaged index is as good as none.
    if !container.read_index().unwrap_or(false) {
        container = open(path)?.1;
        match container.next(&|_| false) {
            Err(ErrorKind::CutOff) => is_cut_off = true,
            outcome => drop(outcome?),
        }
    }
    Ok(Contents { format, channels: container.channels().0.into_values().collect(), is_cut_off })
}

/// The messages of several files, one file after the other.
pub(crate) struct Messages {
    waiting: VecDeque<PathBuf>,
    current: Option<Box<dyn Container>>,
    path: PathBuf,
    /// The files that ended in the middle of a record.
    pub cut_off: Vec<PathBuf>,
}

impl Messages {
    pub fn new(paths: &[PathBuf]) -> Self {
        let path = paths.first().cloned().unwrap_or_default();
        Self { waiting: paths.iter().cloned().collect(), current: None, path, cut_off: Vec::new() }
    }

    /// The file that is being read.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn skip_all(&mut self) {
        self.waiting.clear();
    }

    /// After an error the rest of that file is left out.
    pub fn next(&mut self, wanted: Wanted<'_>) -> Result<Option<Message>, Error> {
        loop {
            let mut container = match self.current.take() {
                Some(container) => container,
                None => {
                    let Some(path) = self.waiting.pop_front() else { return Ok(None) };
                    self.path = path;
                    open(&self.path).map_err(|kind| kind.at(&self.path))?.1
                }
            };
            match container.next(wanted) {
                Ok(Some(mut message)) => {
                    self.current = Some(container);
                    // rosbag2 can compress each message. No CDR message starts with these bytes.
                    if message.channel.encoding == Encoding::Cdr && message.data.starts_with(input::ZSTD_MAGIC) {
                        message.data =
                            input::unpack(b"zstd", message.data, None).map_err(|kind| kind.at(&self.path))?;
                    }
                    return Ok(Some(message));
                }
                Ok(None) => {}
                Err(ErrorKind::CutOff) => self.cut_off.push(self.path.clone()),
                Err(kind) => return Err(kind.at(&self.path)),
            }
        }
    }
}
