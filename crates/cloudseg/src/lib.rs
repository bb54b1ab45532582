#![doc = include_str!("../README.md")]

mod borders;
mod cells;
mod cloud;
mod contacts;
mod curved;
mod faces;
mod fitter;
mod graph;
mod grow;
mod merge;
mod mesh;
mod noise;
mod plain;
mod sheet;
mod sites;
mod solve;
mod survey;
mod tuning;

pub use cloud::Sheet;
pub use fitter::{Fitted, FittedSegment, Fitter, faces_away};
pub use halfedge::Region;
pub use plain::{Triangles, segment_cloud, segment_mesh};
pub use planefit::{Error, Overrides, Plane, Points};
pub use solve::Rejected;
