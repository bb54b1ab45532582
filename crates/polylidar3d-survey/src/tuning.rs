//! The numbers that were chosen, and why. A *spacing* is the distance between neighbouring points.

/// The most memory that a block takes for each of its points. Measured with method `auto`, it is about 190.
pub(crate) const BYTES_A_POINT: u64 = 220;
/// The same for a file that is being read and sorted. Derived from the arrays.
pub(crate) const BYTES_A_READ_POINT: u64 = 72;
/// The memory that the program takes by itself. Measured.
pub(crate) const BASE_BYTES: u64 = 16_000_000;
/// The share of the memory that is left for the plan and the list of surfaces, and for the sample's error.
pub(crate) const RESERVE: f64 = 0.1;
/// A block is never planned for fewer points, whatever the memory: the noise needs some to be measured.
pub(crate) const SMALLEST_BLOCK: u64 = 20_000;
/// From this size on there are two blocks at a time, which keep the threads busier than one of twice the size.
pub(crate) const PAIRED_BLOCK: u64 = 1_000_000;
/// A larger block would save under 3 % of the margins' work, and cost more than that in cache misses.
pub(crate) const LARGEST_BLOCK: u64 = 4_000_000;

/// The points of a file that one task reads, at most.
pub(crate) const SLICE: u64 = 1_000_000;
/// The points that are stored together, to be read or skipped as one.
pub(crate) const BUCKET: usize = 4096;
/// The sampled points that stand for a full block. Derived: they tell its size to 2 %.
pub(crate) const SAMPLES_A_BLOCK: u64 = 4096;
/// The share of a sample at each end that does not count for its extent, so that strays do not.
pub(crate) const STRAYS: f64 = 0.02;

/// The noise is measured in all of a survey of up to this many points, and this many for each that a block may have
/// (derived: they take 8 bytes).
pub(crate) const MEASURED: u64 = 8_000_000;
pub(crate) const MEASURED_A_POINT: u64 = 14;
/// In a larger survey it is measured in this many patches, which have at most this many points in all. Chosen for
/// their cost: they hold about six probes each, and thousands of points for each probe.
pub(crate) const PATCHES: usize = 64;
pub(crate) const PATCHED: u64 = 1_000_000;

/// The margin, in spacings: 12 m at 15 points a square metre, so most roof faces are whole in some block.
pub(crate) const MARGIN: f64 = 48.0;
/// The most of a block's width that each margin may be. Then half of its points are its own.
pub(crate) const MARGIN_SHARE: f64 = 0.15;
/// The outer share of the margin, in which a segment may have been cut short: twice the longest edge.
pub(crate) const GUARD: f64 = 0.15;
/// Points of two tiles that are this close, in metres, are one. LAS is seldom finer than a millimetre.
pub(crate) const SAME_POINT: f64 = 1e-5;

/// Two blocks' segments are one if they share this much of what the smaller has where both blocks look.
pub(crate) const SHARED: f64 = 0.5;
/// A segment of a margin stands for another if that has this share of its points. Where four cores meet, one does.
pub(crate) const ECHOED: f64 = 0.25;
/// The cosine of 15°: planes that differ by more are never joined. Small faces are no better known.
pub(crate) const SAME_WAY: f64 = 0.966;
/// A joined plane may be as warped as `cloudseg` allows, or this many times as thick as its thickest piece, which one
/// block took for a plane.
pub(crate) const THICKER: f64 = 1.25;
/// One block's view of a surface stands if the others dispute at most this share of its points, and this many.
pub(crate) const DISPUTED_SHARE: f64 = 0.1;
pub(crate) const DISPUTED_POINTS: f64 = 150.0;
/// The fewest points of a surface or a hole that a seam leaves, as `cloudseg`'s smallest surface.
pub(crate) const FEWEST: f64 = cloudseg::whole::MIN_SITES as f64;

/// How far pieces reach across a seam, in spacings, so that rounding leaves no slit between them.
pub(crate) const LAP: f64 = 1.0 / 16.0;
/// A vertex that a seam made goes if the outline moves by less than this, in spacings: an outline's resolution.
pub(crate) const HEAL: f64 = 1.5;
/// A hole in a joined surface is closed if it is narrower than this, in spacings: no points could show it.
pub(crate) const SLIT: f64 = 0.5;
/// How far two blocks' outlines of one surface may be apart, in spacings.
pub(crate) const ALIKE: f64 = 3.0;
