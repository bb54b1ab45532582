//! ROS 2's SQLite bag: `topics(id, name, type, serialization_format)` and `messages(id, topic_id, timestamp, data)`.

use std::path::Path;

use super::input::Input;
use super::sqlite::{Cursor, Database};
use super::{Channel, Channels, Container, Encoding, Message, Wanted};
use crate::{ErrorKind, Result, Stamp};

pub struct Db3 {
    database: Database,
    messages: Cursor,
    channels: Channels,
    is_cut_off: bool,
}

impl Db3 {
    pub(super) fn new(input: Input, path: &Path) -> Result<Self> {
        let mut log = path.as_os_str().to_owned();
        log.push("-wal");
        if Path::new(&log).metadata().is_ok_and(|log| log.len() > 0) {
            fail!(
                Unsupported,
                "its last messages are still in the -wal file beside it; \
                 `sqlite3 FILE 'PRAGMA wal_checkpoint(TRUNCATE)'` moves them in"
            );
        }
        let (mut database, mut channels) = (Database::new(input)?, Channels::default());
        let mut topics = database.table("topics")?;
        while let Some(mut row) = database.next(&mut topics)? {
            database.complete(&mut row)?;
            let encoding = if row.bytes(3)? == b"cdr" { Encoding::Cdr } else { Encoding::Other };
            channels.define(row.id, Channel::new(row.bytes(1)?, row.bytes(2)?, encoding));
        }
        Ok(Self { messages: database.table("messages")?, is_cut_off: database.is_cut_off()?, database, channels })
    }
}

impl Container for Db3 {
    fn next(&mut self, wanted: Wanted<'_>) -> Result<Option<Message>> {
        while let Some(mut row) = self.database.next(&mut self.messages)? {
            let channel = self.channels.count(row.number(1)?, 1)?;
            if wanted(&channel) {
                self.database.complete(&mut row)?;
                let recorded = Stamp(row.number(2)? as i64);
                return Ok(Some(Message { channel, recorded, data: row.bytes(3)?.to_vec() }));
            }
        }
        if self.is_cut_off { Err(ErrorKind::CutOff) } else { Ok(None) }
    }

    fn channels(&mut self) -> Channels {
        std::mem::take(&mut self.channels)
    }
}
