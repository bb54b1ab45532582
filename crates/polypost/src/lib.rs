#![doc = include_str!("../README.md")]

mod clean;
mod contacts;
mod cuts;
mod error;
mod graph;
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
pub use options::{Join, Options};
