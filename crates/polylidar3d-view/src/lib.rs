#![doc = include_str!("../README.md")]
// The formats share helpers, and a build with only some of them leaves a few unused.
#![cfg_attr(not(all(feature = "png", feature = "svg", feature = "html")), allow(dead_code))]

mod error;
mod geometry;
#[cfg(feature = "html")]
mod html;
mod markup;
#[cfg(feature = "mesh")]
mod mesh;
pub mod palette;
mod picture;
#[cfg(feature = "png")]
mod raster;
#[cfg(feature = "svg")]
mod svg;
#[cfg(any(feature = "png", feature = "svg", feature = "html"))]
mod viewpoint;

pub use error::Error;
#[cfg(feature = "mesh")]
pub use mesh::{Mesh, meshes};
pub use picture::Picture;
#[cfg(feature = "png")]
pub use raster::Photo;
