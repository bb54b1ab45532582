#![doc = include_str!("../README.md")]

mod align;
mod error;
mod frame;
mod grid;
mod layer;
mod map;
mod mask;
mod matching;
mod occupancy;
mod options;
mod outline;
mod raster;
mod relief;
mod terrain;
mod tuning;
mod view;
mod votes;

pub use error::Error;
pub use frame::{Frame, Patch};
pub use map::Map;
pub use occupancy::Occupancy;
pub use options::Options;
pub use outline::Surface;

type Point = nalgebra::Point3<f64>;
type Vector = nalgebra::Vector3<f64>;
/// From a frame's coordinates, with the sensor at their origin, to the map's.
type Pose = nalgebra::Isometry3<f64>;
