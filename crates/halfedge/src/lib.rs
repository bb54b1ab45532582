#![doc = include_str!("../README.md")]

mod handles;
mod mesh;
mod topology;
mod vectors;

pub use handles::{EdgeId, TriangleId, VertexId};
pub use mesh::Mesh;
pub use topology::Topology;
pub use vectors::{Points, Vectors};
