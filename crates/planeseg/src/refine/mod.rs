//! Segmentation with no parameters to set: planes fitted to the raw points, and thresholds that
//! follow from the data's noise and spacing.

mod mesh;
mod overrides;
mod range;

pub use mesh::{Fitted, FittedSegment, Fitter, Rejected, Sheet};
pub use overrides::Overrides;
pub use range::{RangeRefiner, RangeScale, RangeSegment, RangeSegments};
