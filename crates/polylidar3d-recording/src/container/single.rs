//! A file that is one serialized ROS 2 `PointCloud2` and nothing else.

use super::input::Input;
use super::{Channel, Channels, Container, Encoding, Message, Wanted};
use crate::{Result, Stamp};

pub struct Single(Input, Channels);

impl Single {
    pub(super) fn new(input: Input) -> Self {
        let mut channels = Channels::default();
        channels.define(0, Channel::new(b"message", crate::message::CLOUD.as_bytes(), Encoding::Cdr));
        Self(input, channels)
    }
}

impl Container for Single {
    fn next(&mut self, wanted: Wanted<'_>) -> Result<Option<Message>> {
        if self.0.left() == 0 {
            return Ok(None);
        }
        let (channel, data) = (self.1.count(0, 1)?, self.0.bytes(self.0.left())?);
        Ok(wanted(&channel).then_some(Message { channel, recorded: Stamp(0), data }))
    }

    fn channels(&mut self) -> Channels {
        std::mem::take(&mut self.1)
    }
}
