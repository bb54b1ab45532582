#![doc = include_str!("../README.md")]

mod bitmap;
mod columns;
mod finder;
mod frame;
mod free;
mod ground;
mod level;
mod limits;
mod options;
mod spread;
mod terrain;
mod tuning;

pub use finder::{GroundFinder, find};
pub use ground::Ground;
pub use options::GroundOptions;
pub use planefit::{Error, Plane};
