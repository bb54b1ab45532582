//! The labels of pixels that are on no segment.

/// The label of a valid pixel that no nearby plane fits.
pub(crate) const UNEXPLAINED: u32 = u32::MAX - 1;
/// The label of a pixel that is invalid, or whose segment was dropped.
pub(crate) const VACANT: u32 = u32::MAX;
