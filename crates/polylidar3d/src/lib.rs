#![doc = include_str!("../README.md")]

mod cloud;
pub mod config;
mod coplanar;
mod device;
mod diagnose;
mod error;
mod extractor;
mod finish;
mod job;
mod mapper;
mod patch;
mod pipeline;
mod scene;
mod surface;

pub use cloud::{Cloud, Coordinates, Kind, Layout};
pub use config::{Config, Preset};
pub use device::Device;
pub use error::Error;
pub use extractor::Extractor;
pub use mapper::Mapper;
pub use opc_mesh::{Camera, Intrinsics};
pub use pipeline::DepthHistory;
pub use planemap::Occupancy;
pub use polyregular::{EdgeKind, Links, Neighbour};
pub use scene::{Chosen, LowestStep, Scene, Stage, Timings};
pub use surface::{Plane, Surface, connect};
pub use {geo, nalgebra};
