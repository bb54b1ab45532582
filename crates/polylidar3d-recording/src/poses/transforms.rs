//! The tree of coordinate frames that a recording's tf and odometry messages describe.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use nalgebra::Isometry3;

use super::track::Track;
use super::{Placement, to_pose};
use crate::container::{Channel, Encoding, Message, Messages};
use crate::message::{self, Link, ODOMETRY, TRANSFORMS};
use crate::{Error, ErrorKind, Recording, Result, Stamp};

/// The seconds of poses that are read before the tree's root is chosen. A localizer's link from `map` to
/// `odom` comes less often than odometry.
const SETTLING: f64 = 5.0;

/// The poses in a recording: tf's transforms, static or interpolated, and odometry as one more link.
///
/// It reads the file for itself, as far ahead as a question needs, and forgets what is long past.
/// So ask in order of time.
pub struct Transforms {
    messages: Messages,
    world: Option<String>,
    /// By parent and child.
    edges: BTreeMap<(String, String), Edge>,
    /// The first and the latest stamp of a link that moves.
    span: Option<(Stamp, Stamp)>,
}

struct Edge {
    /// One topic speaks for a link, since two estimates of it would interleave.
    topic: String,
    is_odometry: bool,
    fixed: Option<Isometry3<f64>>,
    track: Track,
}

/// A link's parent and child, and whether it is walked from the parent.
type Step = ((String, String), bool);

fn holds_poses(kind: &str) -> bool {
    kind == ODOMETRY || TRANSFORMS.contains(&kind)
}

impl Transforms {
    pub(crate) fn new(recording: &Recording, world: Option<&str>) -> Self {
        let has_any = recording.topics().iter().any(|topic| holds_poses(&topic.kind));
        let mut messages = Messages::new(recording.paths());
        if !has_any {
            messages.skip_all();
        }
        let world = world.map(|name| name.trim_start_matches('/').to_owned());
        Self { messages, world, edges: BTreeMap::new(), span: None }
    }

    /// The world's coordinate frame. If none was named, it is known after the first question.
    pub fn world(&self) -> Option<&str> {
        self.world.as_deref()
    }

    /// Where the coordinate frame `frame_id` was in the world at a time.
    ///
    /// # Errors
    /// [`ErrorKind::NoPose`] if no chain of links joins the two, or one of them has a gap of over ten
    /// seconds there or ended long before.
    pub fn at(&mut self, frame_id: &str, stamp: Stamp) -> Result<Placement, Error> {
        let world = match self.world.clone() {
            Some(world) => world,
            None => self.choose_world(frame_id, stamp)?,
        };
        let chain = loop {
            let links = self.edges.len();
            match self.chain(frame_id, &world) {
                Some(chain) => break chain,
                None if self.read_until(stamp, |this| this.edges.len() > links)? => {}
                None => {
                    let cause = format!("no transform leads from {frame_id:?} to {world:?}; {}", self.describe());
                    return Err(ErrorKind::NoPose(cause).at(self.messages.path()));
                }
            }
        };
        let is_known = |edge: &Edge| edge.fixed.is_some() || edge.track.reaches(stamp);
        self.read_until(stamp, |this| chain.iter().all(|(key, _)| is_known(&this.edges[key])))?;
        let mut pose = Some(Isometry3::identity());
        for (key @ (parent, child), from_parent) in &chain {
            let edge = &self.edges[key];
            let link = if edge.fixed.is_some() { Ok(edge.fixed) } else { edge.track.at(stamp) }.map_err(|cause| {
                let cause = format!("no transform from {child:?} to {parent:?} for the frame at {stamp} s: {cause}");
                ErrorKind::NoPose(cause).at(self.messages.path())
            })?;
            pose = pose.zip(link).map(|(pose, link)| if *from_parent { link.inverse() * pose } else { link * pose });
        }
        Ok(pose.map_or(Placement::Outside, |pose| Placement::At(to_pose(&pose))))
    }

    pub(super) fn path(&self) -> &std::path::Path {
        self.messages.path()
    }

    /// The frame at the top of the sensor's tree.
    fn choose_world(&mut self, frame_id: &str, stamp: Stamp) -> Result<String, Error> {
        let is_settled = |this: &Self| this.span.is_some_and(|(first, last)| last.since(first) > SETTLING);
        self.read_until(stamp, |this| is_settled(this) && this.edges.keys().any(|key| key.1 == frame_id))?;
        let (mut root, mut moves) = (frame_id, false);
        for _ in 0..self.edges.len() {
            let parents = self.edges.iter().filter(|(key, _)| key.1 == root);
            let Some(((parent, _), edge)) = parents.min_by_key(|(_, edge)| edge.is_odometry) else { break };
            (root, moves) = (parent, moves || edge.fixed.is_none());
        }
        // Otherwise a robot that drove about would be mapped as if it had stood still.
        let is_top = self.edges.keys().any(|key| key.0 == root && root == frame_id);
        if !moves && !is_top && self.span.is_some() {
            let cause = format!("nothing that moves carries {frame_id:?}; {}", self.describe());
            return Err(ErrorKind::NoPose(cause).at(self.messages.path()));
        }
        Ok(self.world.insert(root.to_owned()).clone())
    }

    /// The fewest links from one frame to another.
    fn chain(&self, from: &str, to: &str) -> Option<Vec<Step>> {
        let (mut seen, mut open) = (BTreeSet::from([from]), VecDeque::from([(from, Vec::new())]));
        while let Some((frame, steps)) = open.pop_front() {
            if frame == to {
                return Some(steps);
            }
            for key @ (parent, child) in self.edges.keys().filter(|key| key.0 == frame || key.1 == frame) {
                let next = if parent == frame { child } else { parent };
                if seen.insert(next) {
                    open.push_back((next, [steps.as_slice(), &[(key.clone(), parent == frame)]].concat()));
                }
            }
        }
        None
    }

    /// False if the recording ends first. `asked` is the time that must stay in memory.
    fn read_until(&mut self, asked: Stamp, is_done: impl Fn(&Self) -> bool) -> Result<bool, Error> {
        let wanted = |channel: &Channel| channel.encoding != Encoding::Other && holds_poses(&channel.kind);
        while !is_done(self) {
            let Some(message) = self.messages.next(&wanted)? else { return Ok(false) };
            for link in message::links(&message).map_err(|kind| kind.at(self.messages.path()))? {
                self.insert(link, &message, asked);
            }
        }
        Ok(true)
    }

    fn insert(&mut self, link: Link, Message { channel, .. }: &Message, asked: Stamp) {
        let is_odometry = channel.kind == ODOMETRY;
        let new = || Edge { topic: channel.topic.clone(), is_odometry, fixed: None, track: Track::default() };
        let edge = self.edges.entry((link.parent, link.child)).or_insert_with(new);
        // tf holds the estimate that the robot itself went by.
        if edge.is_odometry && !is_odometry {
            *edge = new();
        }
        if channel.topic.ends_with("tf_static") {
            edge.fixed = Some(link.pose);
        } else if edge.topic == channel.topic {
            edge.track.insert(link.stamp, link.pose);
            edge.track.forget_before(asked);
            self.span = Some((self.span.map_or(link.stamp, |span| span.0), link.stamp));
        }
    }

    fn describe(&self) -> String {
        let links: Vec<_> = self.edges.keys().map(|(parent, child)| format!("{parent} > {child}")).collect();
        match links.is_empty() {
            true => "the recording has no tf or odometry messages".to_owned(),
            false => format!("the recording links {}", links.join(", ")),
        }
    }
}

impl std::fmt::Debug for Transforms {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Transforms").field("world", &self.world).finish_non_exhaustive()
    }
}
