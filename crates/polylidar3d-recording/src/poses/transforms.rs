//! The poses in a recording.

use std::path::Path;

use super::{Placement, TransformTree};
use crate::container::{Channel, Encoding, Messages};
use crate::message::{ODOMETRY, TRANSFORMS};
use crate::{Error, Recording, Stamp};

/// The seconds of poses that are read before the tree's root is chosen. A localizer's link from `map` to
/// `odom` comes less often than odometry.
const SETTLING: f64 = 5.0;

/// The poses that a recording's tf and odometry messages give.
///
/// It reads the file for itself, as far ahead as a question needs, and forgets what is long past.
/// So ask in order of time.
pub struct Transforms {
    messages: Messages,
    world: Option<String>,
    tree: TransformTree,
}

fn holds_poses(kind: &str) -> bool {
    kind == ODOMETRY || TRANSFORMS.contains(&kind)
}

impl Transforms {
    pub(crate) fn new(recording: &Recording, world: Option<&str>) -> Self {
        let mut messages = Messages::new(recording.paths());
        if !recording.topics().iter().any(|topic| holds_poses(&topic.kind)) {
            messages.skip_all();
        }
        Self {
            messages,
            world: world.map(|name| name.trim_start_matches('/').to_owned()),
            tree: TransformTree::default(),
        }
    }

    /// The world's coordinate frame. If none was named, it is known after the first question.
    pub fn world(&self) -> Option<&str> {
        self.world.as_deref()
    }

    /// Where the coordinate frame `frame_id` was in the world at a time.
    ///
    /// # Errors
    /// As [`TransformTree::at`], or if the file is damaged.
    pub fn at(&mut self, frame_id: &str, stamp: Stamp) -> Result<Placement, Error> {
        if self.world.is_none() {
            self.read_until(stamp, |tree| tree.has_carried(frame_id, SETTLING))?;
            self.world = Some(self.tree.root(frame_id).map_err(|kind| kind.at(self.path()))?.to_owned());
        }
        let world = self.world.clone().unwrap_or_default();
        loop {
            let (links, chain) = (self.tree.links(), self.tree.chain(frame_id, &world));
            let is_done =
                |tree: &TransformTree| chain.as_ref().map_or(tree.links() > links, |chain| tree.reaches(chain, stamp));
            if !self.read_until(stamp, is_done)? || chain.is_some() {
                return self.tree.at(frame_id, &world, stamp).map_err(|kind| kind.at(self.path()));
            }
        }
    }

    pub(super) fn path(&self) -> &Path {
        self.messages.path()
    }

    /// False if the recording ends first.
    fn read_until(&mut self, asked: Stamp, is_done: impl Fn(&TransformTree) -> bool) -> Result<bool, Error> {
        let wanted = |channel: &Channel| channel.encoding != Encoding::Other && holds_poses(&channel.kind);
        while !is_done(&self.tree) {
            let Some(message) = self.messages.next(&wanted)? else { return Ok(false) };
            self.tree.take(&message, Some(asked)).map_err(|kind| kind.at(self.messages.path()))?;
        }
        Ok(true)
    }
}

impl std::fmt::Debug for Transforms {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Transforms").field("world", &self.world).finish_non_exhaustive()
    }
}
