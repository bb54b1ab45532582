//! Segmentation with no parameters to set: planes fitted to the raw points, and thresholds that
//! follow from the data's noise and spacing.

mod overrides;

pub use overrides::Overrides;
