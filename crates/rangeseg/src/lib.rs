#![doc = include_str!("../README.md")]

mod arrays;
mod assign;
mod borders;
mod curved;
mod field;
mod label;
mod layers;
mod merge;
mod noise;
mod occluded;
mod pieces;
mod refiner;
mod seed;
mod sums;
mod tuning;
#[cfg(feature = "outlines")]
mod view;
mod weights;

pub use arrays::{ImageError, segment, segment_depth};
pub use noise::RangeScale;
pub use opc_mesh::OrganizedCloud;
pub use planefit::{Error, Overrides, Plane};
pub use refiner::{RangeRefiner, RangeSegment, RangeSegments};
// Shared with the `polylidar3d` crate, and no part of the interface.
#[cfg(feature = "outlines")]
#[doc(hidden)]
pub use view::{Tidying, View};
