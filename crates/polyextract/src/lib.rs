#![doc = include_str!("../README.md")]

mod bitset;
mod error;
mod estimate;
mod hull;
mod measure;
mod pieces;
mod polygon;
mod tracer;

pub use error::Error;
pub use estimate::estimate_max_edge;
/// The mesh types that this crate's functions take and return.
pub use halfedge;
pub use hull::{Hull, HullOptions, concave_hull};
pub use pieces::polygons;
pub use polygon::{IndexPolygon, assemble};
pub use tracer::Tracer;
