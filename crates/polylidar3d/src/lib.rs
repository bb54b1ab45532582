//! Turns point clouds, depth images and meshes into planes, as valid concave polygons with holes.

mod cloud;
pub mod config;
mod error;
mod scene;
mod surface;

pub use cloud::{Cloud, Coordinates, Kind};
pub use config::{Config, Preset};
pub use error::Error;
pub use opc_mesh::{Camera, Intrinsics};
pub use scene::{Chosen, Scene, Stage, Timings};
pub use surface::{Plane, Surface};
pub use {geo, nalgebra};
