#![doc = include_str!("../README.md")]

mod grow;
mod runs;

pub use cloudseg::{Fitted, FittedSegment, Fitter, Rejected, Sheet};
pub use groundseg::{Ground, GroundFinder, GroundOptions};
pub use grow::{Criteria, Grower};
pub use halfedge::{Grown, Region};
// Shared with the workspace's crates, and no part of the interface.
#[doc(hidden)]
pub use planefit::Pool;
pub use planefit::{Error, Overrides, Piece, Plane, merge_coplanar};
pub use rangeseg::{RangeRefiner, RangeScale, RangeSegment, RangeSegments};
