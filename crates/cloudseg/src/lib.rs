#![doc = include_str!("../README.md")]

mod blocks;
mod borders;
mod bridges;
mod cells;
mod check;
mod cloud;
mod clutter;
mod contacts;
mod curved;
mod draft;
mod faces;
mod facing;
mod fitter;
mod graph;
mod grow;
mod links;
mod merge;
mod mesh;
mod nearby;
mod necks;
mod noise;
mod partition;
mod plain;
mod probe;
mod rescue;
mod rim;
mod sample;
mod sheet;
mod sites;
mod smoothing;
mod solve;
mod survey;
mod tongues;
mod tuning;
mod usable;
mod verdicts;
#[doc(hidden)]
pub mod whole;

pub use cloud::Sheet;
pub use facing::faces_away;
pub use fitter::{Doubt, Fitted, FittedSegment, Fitter};
pub use halfedge::Region;
pub use plain::{Triangles, segment_cloud, segment_mesh};
pub use planefit::{Error, Overrides, Plane, Points};
pub use sample::middle;
pub use solve::Rejected;
