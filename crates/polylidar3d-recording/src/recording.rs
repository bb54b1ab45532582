//! A recording's files and topics.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::container::{self, Channel, Encoding, Messages};
use crate::message::{self, CAMERA_INFO, CLOUD, COMPRESSED_IMAGE, IMAGE};
use crate::{Error, ErrorKind, Frames, Result, Transforms};

/// One topic of a [`Recording`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Topic {
    /// Its name, such as `/camera/depth/image_raw`.
    pub name: String,
    /// Its messages' type, such as `sensor_msgs/Image`.
    pub kind: String,
    /// How many messages it has.
    pub messages: u64,
    /// Whether they are point clouds or depth images.
    pub has_frames: bool,
}

/// An MCAP file, a ROS 1 bag or a ROS 2 db3 file, or the parts of one that the recorder split.
///
/// Opening reads the index, or the whole of a file that has none. Nothing but the topics stays in memory.
#[derive(Debug, Clone)]
pub struct Recording {
    paths: Vec<PathBuf>,
    format: &'static str,
    topics: Vec<Topic>,
    is_cut_off: bool,
}

impl Recording {
    /// Whether a file's name is that of a recording: `.mcap`, `.bag`, `.bag.active`, `.db3`, or `.cdr` for
    /// one serialized `PointCloud2`.
    pub fn is_named(path: impl AsRef<Path>) -> bool {
        let name = path.as_ref().file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let name = name.trim_end_matches(".active").trim_end_matches(".zstd");
        [".mcap", ".bag", ".db3", ".cdr"].iter().any(|extension| name.ends_with(extension))
    }

    /// Opens a file, or the folder that `ros2 bag record` made.
    ///
    /// # Errors
    /// If a file cannot be read or is no recording, or the folder holds none.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        if !path.is_dir() {
            return Self::open_parts(&[path.to_owned()]);
        }
        let entries = path.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut parts: Vec<PathBuf> = entries.map_err(|error| ErrorKind::from(error).at(path))?;
        parts.retain(|part| Self::is_named(part));
        if parts.is_empty() {
            return Err(ErrorKind::Unsupported("the folder holds no recording".to_owned()).at(path));
        }
        // Parts are numbered without leading zeros.
        parts.sort_by_key(|part| (part.as_os_str().len(), part.clone()));
        Self::open_parts(&parts)
    }

    /// Opens several files as one recording, in the order given.
    ///
    /// # Errors
    /// If a file cannot be read or is no recording.
    pub fn open_parts(paths: &[PathBuf]) -> Result<Self, Error> {
        let mut recording = Self { paths: paths.to_vec(), format: "", topics: Vec::new(), is_cut_off: false };
        let mut topics = BTreeMap::new();
        for path in paths {
            let contents = container::contents(path).map_err(|kind| kind.at(path))?;
            recording.format = contents.format;
            recording.is_cut_off |= contents.is_cut_off;
            for (channel, messages) in contents.channels {
                let (name, kind) = (channel.topic.clone(), channel.kind.clone());
                let topic = topics.entry((name.clone(), kind.clone()));
                let topic = topic.or_insert(Topic { name, kind, messages: 0, has_frames: false });
                topic.messages = topic.messages.saturating_add(messages);
                topic.has_frames |= messages > 0 && may_hold_frames(&channel);
            }
        }
        recording.topics = topics.into_values().collect();
        recording.look_into_images()?;
        Ok(recording)
    }

    /// Only its messages tell whether a topic of images holds depth or colour.
    fn look_into_images(&mut self) -> Result<(), Error> {
        let mut unknown: Vec<_> =
            self.topics.iter_mut().filter(|topic| topic.has_frames && topic.kind != CLOUD).collect();
        let mut messages = Messages::new(&self.paths);
        while !unknown.is_empty() {
            let place = |channel: &Channel| unknown.iter().position(|topic| topic.is_of(channel));
            let Some(message) = messages.next(&|channel| place(channel).is_some())? else { break };
            let Some(place) = place(&message.channel) else { break };
            let (topic, encoding) = (unknown.swap_remove(place), message::image_encoding(&message).unwrap_or_default());
            topic.has_frames = match encoding.as_str() {
                "16UC1" | "32FC1" => true,
                // Infrared images are mono16 too, and a plain PNG may be anything.
                _ if encoding.starts_with("mono16") || encoding.starts_with("16UC1") => {
                    topic.name.to_lowercase().contains("depth") || encoding.contains("compressedDepth")
                }
                _ => encoding.contains("compressedDepth"),
            };
        }
        Ok(())
    }

    /// The files, in order.
    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// The container's name, for people.
    pub fn format(&self) -> &'static str {
        self.format
    }

    /// The topics, by name.
    pub fn topics(&self) -> &[Topic] {
        &self.topics
    }

    /// Whether a file ends early, as when the recorder was killed. Its whole messages can still be read.
    pub fn is_cut_off(&self) -> bool {
        self.is_cut_off
    }

    /// The topic of frames with this name, or the only one that there is.
    ///
    /// # Errors
    /// [`ErrorKind::Topic`], listing the choices, if there is no such topic or none was named and there are several.
    pub fn topic(&self, name: Option<&str>) -> Result<&Topic, Error> {
        self.choose(name).map_err(|kind| kind.at(self.paths.first().map_or(Path::new(""), PathBuf::as_path)))
    }

    /// The frames of a [`topic`](Self::topic).
    ///
    /// # Errors
    /// If there is no such topic, or its first `CameraInfo` is damaged.
    pub fn frames(&self, topic: Option<&str>) -> Result<Frames, Error> {
        let topic = self.topic(topic)?;
        Frames::new(&self.paths, topic.clone(), self.camera_of(topic).cloned())
    }

    /// The poses that tf and odometry messages give in the coordinate frame `world`. With `None` that is
    /// the root of the sensor's tree, such as `map` or `odom`.
    pub fn transforms(&self, world: Option<&str>) -> Transforms {
        Transforms::new(self, world)
    }

    fn choose(&self, name: Option<&str>) -> Result<&Topic> {
        let usable: Vec<_> = self.topics.iter().filter(|topic| topic.has_frames).collect();
        let choices = || usable.iter().copied().map(Topic::line).collect::<String>();
        let all = || self.topics.iter().map(Topic::line).collect::<String>();
        let is_named = |topic: &&Topic| name.is_some_and(|name| name.trim_matches('/') == topic.name.trim_matches('/'));
        match (name, self.topics.iter().find(is_named), usable.as_slice()) {
            (_, Some(topic), _) if topic.has_frames || topic.kind == IMAGE && topic.messages > 0 => Ok(topic),
            (None, _, [only]) => Ok(only),
            (_, _, []) if self.is_cut_off => fail!(Topic, "the file is cut off before its first cloud or depth image"),
            (_, _, []) => fail!(Topic, "no topic holds point clouds or depth images; there are:{}", all()),
            (None, ..) => fail!(Topic, "several topics hold frames; choose one with --topic:{}", choices()),
            (Some(name), Some(_), _) => {
                fail!(Topic, "{name} holds no point clouds or depth images; these do:{}", choices())
            }
            (Some(name), None, _) => fail!(Topic, "there is no topic {name}; these hold frames:{}", choices()),
        }
    }

    /// The `CameraInfo` topic that shares most of an image topic's name, unless two share as much.
    fn camera_of(&self, image: &Topic) -> Option<&Topic> {
        let shared = |camera: &Topic| {
            let parts = camera.name.split('/').zip(image.name.split('/'));
            parts.take_while(|(a, b)| a == b).count()
        };
        // Of two in the same namespace, the nearer: /camera/camera_info before /camera/colour/camera_info.
        let rank = |camera: &Topic| (std::cmp::Reverse(shared(camera)), camera.name.split('/').count());
        let mut cameras: Vec<_> =
            self.topics.iter().filter(|topic| topic.kind == CAMERA_INFO && topic.messages > 0).collect();
        cameras.sort_by_key(|camera| rank(camera));
        match cameras.as_slice() {
            _ if image.kind == CLOUD => None,
            [first, second, ..] if rank(first) == rank(second) => None,
            _ => cameras.first().copied(),
        }
    }
}

impl Topic {
    pub(crate) fn is_of(&self, channel: &Channel) -> bool {
        self.name == channel.topic && self.kind == channel.kind
    }

    fn line(&self) -> String {
        format!("\n  {} ({}, {})", self.name, self.kind, self.messages)
    }
}

fn may_hold_frames(channel: &Channel) -> bool {
    channel.encoding != Encoding::Other && [CLOUD, IMAGE, COMPRESSED_IMAGE].contains(&channel.kind.as_str())
}
