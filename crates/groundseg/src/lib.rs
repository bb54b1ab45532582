#![doc = include_str!("../README.md")]

mod bitmap;
mod columns;
mod finder;
mod free;
mod level;
mod options;
mod spread;
mod terrain;

pub use finder::{Ground, GroundFinder};
pub use options::GroundOptions;
pub use planefit::{Error, Plane};

/// Points or columns to a parallel task.
const CHUNK: usize = 8192;
