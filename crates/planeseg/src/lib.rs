#![doc = include_str!("../README.md")]

mod bits;
mod coplanar;
mod error;
mod flood;
mod ground;
mod grow;
mod harvest;
mod plane;
mod pool;
mod quantile;
mod refine;
mod region;
mod runs;
mod sets;
mod vectorised;

pub use coplanar::{Piece, merge_coplanar};
pub use error::Error;
pub use ground::{Ground, GroundFinder, GroundOptions};
pub use grow::{Criteria, Grower, Grown};
pub use plane::Plane;
// Shared with the `polylidar3d` crate, and no part of the interface.
#[doc(hidden)]
pub use pool::Pool;
pub use refine::{Fitted, FittedSegment, Fitter, Overrides, Rejected, Sheet};
pub use refine::{RangeRefiner, RangeScale, RangeSegment, RangeSegments};
pub use region::Region;
