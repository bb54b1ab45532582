#![doc = include_str!("../README.md")]

mod buffer;
mod builder;
mod delaunay;
mod error;
mod handles;
mod mesh;
#[doc(hidden)]
pub mod simd;
mod smooth;
mod topology;
mod vec3;
mod vectors;

pub use builder::{MeshBuilder, MeshOptions, NonManifold};
pub use delaunay::Delaunay;
pub use error::Error;
pub use handles::{EdgeId, TriangleId, VertexId};
pub use mesh::Mesh;
pub use smooth::{Smoother, triangle_normals};
pub use topology::Topology;
pub use vectors::{Points, Vectors};
