#![doc = include_str!("../README.md")]

mod bitset;
mod polygon;
mod tracer;

pub use polygon::{IndexPolygon, assemble};
pub use tracer::Tracer;
