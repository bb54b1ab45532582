#![doc = include_str!("../README.md")]

mod borders;
mod cells;
mod contacts;
mod curved;
mod faces;
mod fitter;
mod graph;
mod grow;
mod merge;
mod noise;
mod sheet;
mod sites;
mod solve;
mod survey;

pub use fitter::{Fitted, FittedSegment, Fitter, Sheet, faces_away};
pub use halfedge::Region;
pub use planefit::{Error, Overrides, Plane, Points};
pub use solve::Rejected;
