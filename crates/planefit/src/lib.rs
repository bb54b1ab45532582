#![doc = include_str!("../README.md")]

mod bits;
#[cfg(feature = "rayon")]
#[doc(hidden)]
pub mod buffer;
#[cfg(feature = "nalgebra")]
mod coplanar;
mod error;
#[cfg(feature = "nalgebra")]
mod frame;
mod moments;
mod overrides;
#[cfg(feature = "nalgebra")]
mod plane;
mod pool;
mod quadric;
mod quantile;
#[doc(hidden)]
pub mod sets;
#[doc(hidden)]
pub mod simd;
#[cfg(feature = "rayon")]
#[doc(hidden)]
pub mod tasks;
#[cfg(feature = "rayon")]
mod tree;
#[doc(hidden)]
pub mod vec3;
#[cfg(feature = "rayon")]
mod vectors;
#[doc(hidden)]
pub mod zorder;

#[cfg(feature = "nalgebra")]
pub use coplanar::{Piece, merge_coplanar};
pub use error::Error;
#[cfg(feature = "nalgebra")]
pub use frame::Frame;
pub use moments::{Fit, Moments};
pub use overrides::Overrides;
#[doc(hidden)]
pub use overrides::Whole;
#[cfg(feature = "nalgebra")]
pub use plane::Plane;
pub use quadric::{Quadric, QuadricSums};
pub use quantile::{median, quantile};
#[cfg(feature = "rayon")]
#[doc(hidden)]
pub use tree::Tree;
#[cfg(feature = "rayon")]
pub use vectors::{Points, Vectors};
#[doc(hidden)]
pub use {
    bits::{Bits, ranks},
    pool::Pool,
};
