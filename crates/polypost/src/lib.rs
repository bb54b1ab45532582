#![doc = include_str!("../README.md")]

mod clean;
mod contacts;
mod cuts;
mod error;
mod graph;
mod nearest;
mod noding;
mod offset;
mod options;
mod overlay;
mod plane;
mod rings;
mod simplify;
#[cfg(feature = "geo-buffer")]
mod skeleton;
mod trace;
mod tree;
mod untangle;

pub use clean::{buffer, clean, is_valid, repair, simplify};
pub use error::Error;
// Shared with the `polylidar3d` crate, and no part of the interface.
#[doc(hidden)]
pub use nearest::Nearest;
pub use options::{Join, Options};
