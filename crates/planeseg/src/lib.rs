//! Planar segments of triangle meshes and range images.

mod bits;
mod error;
mod flood;
mod grow;
mod harvest;
mod plane;
mod pool;
mod refine;
mod region;
mod runs;

pub use error::Error;
pub use grow::{Criteria, Grower, Grown};
pub use plane::Plane;
pub use pool::Pool;
pub use refine::Overrides;
pub use region::Region;
