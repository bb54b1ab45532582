//! The frames of one topic, one at a time.

use std::path::PathBuf;

use crate::container::{Message, Messages};
use crate::message::{self, CameraInfo};
use crate::{Error, Frame, Result, Topic};

/// An iterator over a topic's frames, in the order recorded. It holds one chunk of the file at a time.
///
/// A damaged message is one `Err`, and the frames after it follow.
pub struct Frames {
    messages: Messages,
    topic: Topic,
    camera_topic: Option<Topic>,
    camera: Option<CameraInfo>,
    warnings: Vec<String>,
}

impl Frames {
    pub(crate) fn new(paths: &[PathBuf], topic: Topic, camera_topic: Option<Topic>) -> Result<Self, Error> {
        let mut frames =
            Self { messages: Messages::new(paths), topic, camera_topic, camera: None, warnings: Vec::new() };
        // The first images are often recorded before the first calibration.
        let Some(wanted) = frames.camera_topic.clone() else { return Ok(frames) };
        let mut ahead = Messages::new(paths);
        if let Some(message) = ahead.next(&|channel| wanted.is_of(channel))? {
            let camera = CameraInfo::decode(&message).map_err(|kind| kind.at(ahead.path()))?;
            if camera.bends(&frames.topic.name) {
                frames.warnings.push(format!("{} states a lens distortion, which is not corrected", wanted.name));
            }
            if wanted.name.rsplit_once('/').is_some_and(|(space, _)| !frames.topic.name.starts_with(space)) {
                frames.warnings.push(format!("the intrinsics are from {}, outside the image's namespace", wanted.name));
            }
            frames.camera = Some(camera);
        }
        Ok(frames)
    }

    /// The topic that is read.
    pub fn topic(&self) -> &Topic {
        &self.topic
    }

    /// What the user should be told, such as that the file was cut off. Each is returned once.
    pub fn take_warnings(&mut self) -> Vec<String> {
        let cut_off = self.messages.cut_off.drain(..).map(|path| {
            let name = path.file_name().unwrap_or_default().display();
            format!("{name} is cut off; its whole frames are used")
        });
        self.warnings.drain(..).chain(cut_off).collect()
    }

    fn take(&mut self, message: &Message) -> Result<Option<Frame>> {
        if !self.topic.is_of(&message.channel) {
            self.camera = Some(CameraInfo::decode(message)?);
            return Ok(None);
        }
        message::frame(message, self.camera).map(Some)
    }
}

impl Iterator for Frames {
    type Item = Result<Frame, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let topics = || std::iter::once(&self.topic).chain(&self.camera_topic);
            let message = self.messages.next(&|channel| topics().any(|topic| topic.is_of(channel))).transpose()?;
            let frame = message.and_then(|message| self.take(&message).map_err(|kind| kind.at(self.messages.path())));
            if let Some(frame) = frame.transpose() {
                return Some(frame);
            }
        }
    }
}

impl std::fmt::Debug for Frames {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Frames").field("topic", &self.topic).finish_non_exhaustive()
    }
}
