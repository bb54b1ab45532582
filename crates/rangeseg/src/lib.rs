#![doc = include_str!("../README.md")]

mod arrays;
mod assign;
mod blotches;
mod borders;
mod curved;
mod differences;
mod field;
mod gaps;
mod label;
mod lanes;
mod layers;
mod leveller;
mod merge;
mod morphology;
mod moves;
mod noise;
mod obstacles;
mod occluded;
mod pieces;
mod rays;
mod refiner;
mod relief;
mod repeats;
mod rough;
mod samples;
mod seed;
mod segments;
mod smear;
mod sums;
#[cfg(test)]
mod testing;
mod tile;
mod tuning;
mod vectors;
#[cfg(feature = "outlines")]
mod view;
mod weights;
mod window;

pub use arrays::{ImageError, segment, segment_depth};
pub use noise::RangeScale;
pub use opc_mesh::OrganizedCloud;
pub use planefit::{Error, Overrides, Plane};
pub use refiner::RangeRefiner;
pub use segments::{RangeSegment, RangeSegments};
// Shared with the `polylidar3d` crate, and no part of the interface.
#[doc(hidden)]
pub use repeats::unrepeated;
#[cfg(feature = "outlines")]
#[doc(hidden)]
pub use view::{Tidying, View};
