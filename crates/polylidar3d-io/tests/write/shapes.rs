//! Surfaces with known figures, and their encodings.

#[path = "../../../polylidar3d-view/tests/it/shapes.rs"]
mod known;

pub use known::*;
use polylidar3d_io::write::{Export, Format, encode};

pub fn bytes(format: Format, export: &Export) -> Vec<u8> {
    encode(format, export).unwrap().bytes
}

pub fn text(format: Format, export: &Export) -> String {
    String::from_utf8(bytes(format, export)).unwrap()
}
