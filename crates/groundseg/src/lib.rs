#![doc = include_str!("../README.md")]

mod bitmap;
mod blind;
mod body;
mod columns;
mod doubt;
mod finder;
mod floor;
mod frame;
mod free;
mod gaps;
mod ground;
mod level;
mod limits;
mod options;
mod rank;
mod ray;
mod scan;
mod sight;
mod spread;
mod steps;
mod storeys;
mod tally;
mod terrain;
mod tuning;

pub use doubt::Doubt;
pub use finder::{GroundFinder, find};
pub use ground::Ground;
pub use options::GroundOptions;
pub use planefit::{Error, Plane};
