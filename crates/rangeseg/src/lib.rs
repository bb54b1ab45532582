#![doc = include_str!("../README.md")]

mod arrays;
mod assign;
mod blotches;
mod borders;
mod curved;
mod field;
mod gaps;
mod label;
mod layers;
mod merge;
mod noise;
mod obstacles;
mod occluded;
mod pieces;
mod refiner;
mod relief;
mod repeats;
mod rough;
mod seed;
mod segments;
mod smear;
mod sums;
mod tuning;
#[cfg(feature = "outlines")]
mod view;
mod weights;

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
