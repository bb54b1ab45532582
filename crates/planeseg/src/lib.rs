//! Planar segments of triangle meshes and range images.

mod bits;
mod error;
mod flood;
mod grow;
mod harvest;
mod plane;
mod pool;
mod region;
mod runs;

pub use error::Error;
pub use grow::{Criteria, Grower, Grown};
pub use plane::Plane;
pub use pool::Pool;
pub use region::Region;
