#![doc = include_str!("../README.md")]

mod builder;
mod delaunay;
mod error;
mod handles;
mod mesh;
#[doc(hidden)]
pub mod regions;
mod smooth;
mod topology;

pub use builder::{Mended, MeshBuilder, MeshOptions, NonManifold};
pub use delaunay::Delaunay;
pub use error::Error;
pub use handles::{EdgeId, TriangleId, VertexId};
pub use mesh::Mesh;
#[doc(hidden)]
pub use planefit::simd;
pub use planefit::{Points, Vectors};
pub use regions::{Grown, Region};
pub use smooth::{Smoother, triangle_normals};
pub use topology::Topology;
