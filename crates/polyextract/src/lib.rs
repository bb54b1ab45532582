#![doc = include_str!("../README.md")]

mod erode;
mod error;
mod estimate;
mod hull;
mod measure;
mod pieces;
mod polygon;
mod shaper;
mod sparse;
#[cfg(feature = "outlines")]
mod tolerance;
mod tracer;
mod tuning;

pub use error::Error;
pub use estimate::estimate_max_edge;
/// The mesh types that this crate's functions take and return.
pub use halfedge;
pub use hull::{Hull, HullOptions, concave_hull};
pub use pieces::polygons;
pub use polygon::{IndexPolygon, assemble};
pub use tracer::Tracer;

// Shared with the workspace's crates, and no part of the interface.
#[cfg(feature = "outlines")]
#[doc(hidden)]
pub use tolerance::{Tolerances, tolerances};
#[doc(hidden)]
pub use {
    estimate::Sampling,
    shaper::{Limits, Shaper},
};
