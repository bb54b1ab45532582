//! The tree of coordinate frames that tf and odometry messages describe.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use nalgebra::Isometry3;

use super::track::Track;
use super::{Placement, to_pose};
use crate::container::Message;
use crate::message::{self, ODOMETRY};
use crate::{ErrorKind, Result, Stamp};

/// Coordinate frames and the links between them: tf's, static or interpolated, and odometry as one more.
///
/// This is for a live node, which feeds it messages as they come. It remembers ten seconds.
/// [`Transforms`](super::Transforms) keeps one filled from a recording.
#[derive(Debug, Default)]
pub struct TransformTree {
    /// By parent and child.
    edges: BTreeMap<(String, String), Edge>,
    /// The first and the latest stamp of a link that moves.
    span: Option<(Stamp, Stamp)>,
}

#[derive(Debug)]
struct Edge {
    /// One topic speaks for a link, since two estimates of it would interleave.
    topic: String,
    is_odometry: bool,
    fixed: Option<Isometry3<f64>>,
    track: Track,
}

/// A link's parent and child, and whether it is walked from the parent.
pub(super) type Step = ((String, String), bool);

impl TransformTree {
    /// Adds a serialized ROS 2 message whose `kind` is `nav_msgs/Odometry` or `tf2_msgs/TFMessage`.
    ///
    /// # Errors
    /// If the message is damaged.
    pub fn add(&mut self, topic: &str, kind: &str, message: &[u8]) -> Result<()> {
        self.take(&Message::of_cdr(topic, kind, message), None)
    }

    /// Where the coordinate frame `frame_id` was in `world` at a time.
    ///
    /// # Errors
    /// [`ErrorKind::NoPose`] if no chain of links joins the two, or one of them has a gap of over ten
    /// seconds there or ended long before.
    pub fn at(&self, frame_id: &str, world: &str, stamp: Stamp) -> Result<Placement> {
        let Some(chain) = self.chain(frame_id, world) else {
            fail!(NoPose, "no transform leads from {frame_id:?} to {world:?}; {}", self.describe());
        };
        let mut pose = Some(Isometry3::identity());
        for (key @ (parent, child), from_parent) in &chain {
            let edge = &self.edges[key];
            let link = if edge.fixed.is_some() { Ok(edge.fixed) } else { edge.track.at(stamp) }.map_err(|cause| {
                ErrorKind::NoPose(format!(
                    "no transform from {child:?} to {parent:?} for the frame at {stamp} s: {cause}"
                ))
            })?;
            pose = pose.zip(link).map(|(pose, link)| if *from_parent { link.inverse() * pose } else { link * pose });
        }
        Ok(pose.map_or(Placement::Outside, |pose| Placement::At(to_pose(&pose))))
    }

    /// `needed` is a time that must stay in memory, however far past it the links go.
    pub(super) fn take(&mut self, message: &Message, needed: Option<Stamp>) -> Result<()> {
        let (topic, is_odometry) = (&message.channel.topic, message.channel.kind == ODOMETRY);
        let new = || Edge { topic: topic.clone(), is_odometry, fixed: None, track: Track::default() };
        for link in message::links(message)? {
            let edge = self.edges.entry((link.parent, link.child)).or_insert_with(new);
            // tf holds the estimate that the robot itself went by.
            if edge.is_odometry && !is_odometry {
                *edge = new();
            }
            if topic.ends_with("tf_static") {
                edge.fixed = Some(link.pose);
            } else if edge.topic == *topic {
                edge.track.insert(link.stamp, link.pose);
                edge.track.forget_before(needed.unwrap_or(link.stamp));
                self.span = Some((self.span.map_or(link.stamp, |span| span.0), link.stamp));
            }
        }
        Ok(())
    }

    pub(super) fn links(&self) -> usize {
        self.edges.len()
    }

    /// Whether every link of a chain is known up to a time.
    pub(super) fn reaches(&self, chain: &[Step], stamp: Stamp) -> bool {
        chain.iter().map(|(key, _)| &self.edges[key]).all(|edge| edge.fixed.is_some() || edge.track.reaches(stamp))
    }

    /// Whether links have moved for this long, and one of them carries the frame.
    pub(super) fn has_carried(&self, frame_id: &str, seconds: f64) -> bool {
        self.span.is_some_and(|(first, last)| last.since(first) > seconds)
            && self.edges.keys().any(|key| key.1 == frame_id)
    }

    /// The frame at the top of this one's tree.
    pub(super) fn root<'a>(&'a self, frame_id: &'a str) -> Result<&'a str> {
        let (mut root, mut moves) = (frame_id, false);
        for _ in 0..self.edges.len() {
            let parents = self.edges.iter().filter(|(key, _)| key.1 == root);
            let Some(((parent, _), edge)) = parents.min_by_key(|(_, edge)| edge.is_odometry) else { break };
            (root, moves) = (parent, moves || edge.fixed.is_none());
        }
        // Otherwise a robot that drove about would be mapped as if it had stood still.
        let is_top = root == frame_id && self.edges.keys().any(|key| key.0 == root);
        if !moves && !is_top && self.span.is_some() {
            fail!(NoPose, "nothing that moves carries {frame_id:?}; {}", self.describe());
        }
        Ok(root)
    }

    /// The fewest links from one frame to another.
    pub(super) fn chain(&self, from: &str, to: &str) -> Option<Vec<Step>> {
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

    fn describe(&self) -> String {
        let links: Vec<_> = self.edges.keys().map(|(parent, child)| format!("{parent} > {child}")).collect();
        match links.is_empty() {
            true => "there are no tf or odometry messages".to_owned(),
            false => format!("the links are {}", links.join(", ")),
        }
    }
}
