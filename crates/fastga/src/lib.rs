#![doc = include_str!("../README.md")]

mod accumulator;
mod cells;
mod charts;
mod cube_map;
mod error;
mod icosahedron;
mod options;
mod peaks;
mod vector;

pub use accumulator::{Accumulator, dominant_directions};
pub use charts::Image;
pub use error::Error;
pub use options::{Options, PeakOptions};
pub use peaks::Peak;
