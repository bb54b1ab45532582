#![doc = include_str!("../README.md")]

mod camera;
mod cloud;
mod error;
mod explicit;
mod grid;
mod origin;

pub use camera::{Camera, Intrinsics};
pub use cloud::{Coordinate, OrganizedCloud};
pub use error::Error;
pub use explicit::ExplicitMesh;
pub use grid::{Grid, GridNormals};
#[doc(hidden)]
pub use halfedge::simd;
