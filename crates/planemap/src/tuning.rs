//! The constants that were chosen rather than derived. Lengths are in metres.
//!
//! Unless a comment says otherwise they were found by trial, on the simulated rooms of
//! `cargo xtask bench-map --seeds tuning` and on the real sequences named in `docs/benchmarks.md`.

/// The points of a frame that vote: every fourth row and column of a VGA image.
pub const SAMPLES: usize = 20_000;
/// A smaller image keeps that stride, so that an update stays cheaper than its extraction, down to this many.
pub const FEWEST_SAMPLES: usize = 5_000;
/// The frames between two sweeps for tiles and surfaces that hold nothing any more.
pub const SWEEP: u32 = 50;
/// The cell sizes to choose from, and how many cells the first frame's median range may span on planes and on terrain.
pub const RESOLUTIONS: [f64; 4] = [0.02, 0.05, 0.1, 0.2];
pub const CELLS_IN_RANGE: [f64; 2] = [200.0, 70.0];
/// Nothing farther from the sensor than this many cells is mapped, which bounds a frame's cost.
pub const REACH: f64 = 1000.0;
/// A point is off a plane beyond this many deviations of the noise.
pub const DEVIATIONS: f64 = 3.5;
/// No sensor's plane is better than this, which keeps exact data from having infinite weight.
pub const LEAST_ERROR: f64 = 0.004;

/// The least cosine between a patch and its surface: 20°, or 37° if they overlap and are one within the noise.
pub const SAME_DIRECTION: [f64; 2] = [0.94, 0.8];
/// The least cosine between a floor, or anything else that things stand on, and up: 40°.
pub const LEVEL: f64 = 0.766;
/// What is left of a pose's error and a sensor's bending after alignment, as a share of the range.
pub const BENDING: f64 = 0.003;
/// A patch and a surface that share this much of the smaller one are in the same place.
pub const OVERLAP: f64 = 0.25;
/// They touch if they come within this many cells.
pub const TOUCHING: i32 = 4;
/// Patches of this area decide the alignment, so their planes are summed as the given poses place them.
pub const ANCHOR_AREA: f64 = 0.5;
/// The weight of where patches lie against how each is tilted, in a surface's normal. A pose's error moves
/// a whole patch, which would tip a small surface over.
pub const BETWEEN_PATCHES: f64 = 0.1;

/// A cell's score stays within this of zero, which is how fast the map forgets.
pub const CERTAIN: i8 = 6;
/// Against one for a frame that sees the surface, so that an obstacle wins if every fifth frame shows it.
pub const VETO: i8 = -4;
/// For seeing the surface where an obstacle could not have been missed: beside other obstacles, and with none near.
pub const CLEARED: [i8; 2] = [2, 4];
/// For another surface in its place.
pub const RIVAL: i8 = -2;
/// What comes this near a plane stands on it.
pub const STANDING: f64 = 0.15;
/// An obstacle of this height shows in any frame's outline, on planes and on terrain.
pub const TALL: [f64; 2] = [0.1, 0.8];
/// A tile with this many points on the surface has been looked at.
pub const LOOKED_AT: u16 = 8;
/// A ray that meets a plane at a smaller sine crosses it anywhere. Against a surface on trial, less will do.
pub const GRAZING: [f64; 2] = [0.12, 0.02];
/// A surface that a frame does not show is contradicted by this many rays through it for each that ends on it.
pub const CONTRADICTION: u32 = 3;
/// Each such ray then speaks for up to this many cells around it.
pub const WIDEST_RAY: f64 = 5.0;
/// It is gone, skirting and all, when this share of it is left.
pub const REMNANT: f64 = 0.35;
/// A surface that fewer frames showed is on trial: hidden once twice as many missed it, dropped at ten times.
pub const CONFIRMED: u32 = 5;

/// The least piece of an outline in cells and as a share of its surface, and the largest unseen hole that is filled.
pub const LEAST_CELLS: f64 = 25.0;
pub const LEAST_SHARE: f64 = 0.01;
pub const PINHOLE_CELLS: f64 = 50.0;
/// An island of floor up to this area, ringed by obstacles, is the inside of something that was put down.
pub const ENCLOSED_AREA: f64 = 4.0;
/// The floor is the lowest level surface with this share of the largest one's area.
pub const FLOOR_SHARE: f64 = 0.15;
/// Ground this far above or below the known one is another level, which replaces it.
pub const OTHER_LEVEL: f64 = 1.0;
/// The step, in cells, to which an outline is rounded. Derived: far over the rounding of a pose, and under any noise.
pub const FINEST: f64 = 1e-6;
