//! Every number of the method, with its meaning and its origin.
//!
//! σ is the standard deviation of the noise. A *site* is a point of a cloud, or the mean of several that crowd. A *node*
//! is a site or a mesh's triangle, and a *part* is a set of nodes on one plane. A set's *thickness*, *width* and
//! *length* are its standard deviations along its three axes. "By trial" means on the real files of
//! docs/benchmarks.md and the scenes of the tests; the history does not say which file decided.

// The noise

/// The places at which noise and spacing are measured. Derived: their median is good to a few percent.
pub(crate) const PROBES: usize = 400;
/// The points in a probe's smallest neighbourhood. By trial on clouds.
pub(crate) const PROBE_POINTS: usize = 24;
/// Each neighbourhood has this many times the points of the last. By trial on clouds.
pub(crate) const PROBE_GROWTH: usize = 3;
/// The sizes that are tried: as a rule, and in a very dense scan. By trial on clouds.
pub(crate) const PROBE_SCALES: [u32; 2] = [3, 6];
/// A scan may be very dense if under one probe in this many is confirmed. By trial on clouds.
pub(crate) const SELDOM_FLAT: usize = 10;
/// One probe in this many is then read again. Chosen for its cost.
pub(crate) const WIDE_PROBE_STEP: usize = 9;
/// The fewest points of a reading. By trial on small meshes.
pub(crate) const MIN_PROBE_POINTS: usize = 8;
/// A neighbourhood is flat if its thickness is under this share of its width. By trial on clouds.
pub(crate) const FLAT: f64 = 0.2;
/// It shows no plane if its width is under this share of its length. By trial on clouds.
pub(crate) const PROBE_LINE: f64 = 0.35;
/// One point in this many is left out of a probe's second fit. By trial on roofs.
pub(crate) const PROBE_TRIM: usize = 6;
/// The share of normal errors within σ. Derived.
pub(crate) const WITHIN_SIGMA: f64 = 0.68;
/// A surface is densely sampled if over one reading in this many is confirmed. By trial on clouds and meshes.
pub(crate) const OFTEN_CONFIRMED: usize = 8;
/// The quantiles of confirmed readings that are the typical and the high noise. By trial on clouds.
pub(crate) const NOISE_QUANTILES: [f64; 2] = [0.5, 0.9];
/// The quantile of unconfirmed readings, many of which hold a crease. By trial on roofs.
pub(crate) const UNCONFIRMED_QUANTILE: f64 = 0.3;
/// The relative error of a coordinate. Derived: half of the sixth digit, or a few steps of single precision.
pub(crate) const ROUNDING: f64 = 5e-7;
/// A fraction that keeps a lattice's points off the walls of cells, where rounding would decide. Arbitrary.
pub(crate) const ODD_OFFSET: f64 = 0.4321;

// A cloud's sites

/// The points from which the bulk of a cloud is found. Chosen for its cost.
pub(crate) const BULK_SAMPLE: usize = 1000;
/// The quantiles that bound the bulk along each axis. By trial on stray points.
pub(crate) const BULK_QUANTILES: [f64; 2] = [0.02, 0.98];
/// A point is wild if it lies this many times the bulk's size away. Derived: it costs the cells 7 of their 21 bits.
pub(crate) const WILD: f64 = 64.0;
/// The neighbours of a site. Derived: two rings of an even sampling.
pub(crate) const NEIGHBOURS: usize = 12;
/// The distance to the farthest of them, in spacings. Derived: √(12 / π).
pub(crate) const REACH: f64 = 1.95;
/// The width of the smallest cell, in σ. By trial on dense clouds.
pub(crate) const CELL: f64 = 5.0;
/// A neighbourhood is a line if its width is under this share of its length. By trial on scan lines.
pub(crate) const LINE: f64 = 0.3;
/// A line's length over the width of its new cells. Derived: 13 points in a row deviate by 3.7 steps, so 2.5 join.
pub(crate) const LINE_CELLS: f64 = 1.5;
/// One site in this many is tested for being on a line. Chosen for its cost.
pub(crate) const LINE_STEP: usize = 5;
/// Lines are ignored if no more than one site in this many is on one. By trial on airborne tiles.
pub(crate) const FEW_LINES: usize = 50;
/// How often the cells along a line may double. By trial on scan lines.
pub(crate) const DOUBLINGS: usize = 6;
/// The least noise of a site, as a share of its neighbourhood's width. By trial on exact clouds.
pub(crate) const LEAST_NOISE: f64 = 0.01;
/// The most, as such a share, however low the cloud's noise. By trial on scans that thin out with range.
pub(crate) const SPARSE_NOISE: f64 = 0.05;
/// The most, in the roughest surface's scatter. By trial on airborne tiles.
pub(crate) const LOCAL_NOISE: f64 = 1.4;
/// A site starts no part if its neighbourhood's width is under this share of its length. By trial on scan lines.
pub(crate) const SEED_LINE: f64 = 0.1;
/// Nor if its width is under this many times its thickness. By trial on clouds.
pub(crate) const SEED_FLATNESS: f64 = 3.0;
/// The roughness under which seeds are equally good. By trial on exact input.
pub(crate) const LEAST_ROUGHNESS: f64 = 0.01;

// A mesh's triangles

/// Two triangles that fold by less than this share of their height are one exact polygon. By trial on CAD meshes.
pub(crate) const EXACT_FOLD: f64 = 1e-3;
/// By less than this, one polygon whose corners are a little off. By trial on simplified scans.
pub(crate) const SLIGHT_FOLD: f64 = 0.03;
/// The quantile of the exact folds that is a drawn mesh's noise. By trial on CAD meshes.
pub(crate) const EXACT_QUANTILE: f64 = 0.9;
/// The quantile of the vertices' distances from the origin that is half a mesh's size. By trial on meshes.
pub(crate) const SIZE_QUANTILE: f64 = 0.95;
/// Triangles are of like size if their mean area squared is this share of their mean square. By trial on meshes.
pub(crate) const EVEN_AREAS: f64 = 0.4;
/// A skirt bridges a jump in depth, and is this many times as slender as the median triangle. By trial on one view.
pub(crate) const SKIRT_ASPECT: f64 = 4.0;
/// A part with this share of its area in skirts is no surface. By trial on one view.
pub(crate) const SKIRT_SHARE: f64 = 0.6;
/// The most that noise and spacing grow with the size of a scan's triangles. By trial on one view.
pub(crate) const RANGE_GROWTH: f64 = 3.0;
/// The least noise of a triangle, as a share of its height. By trial on CAD meshes.
pub(crate) const LEAST_FACE_NOISE: f64 = 1e-4;
/// The passes that smooth a normal, for each radian by which noise tilts it. By trial on scanned meshes.
pub(crate) const PASSES_PER_TILT: f64 = 24.0;
/// The most such passes. Chosen for their cost.
pub(crate) const MAX_PASSES: f64 = 40.0;

// Growing, merging and settling

/// How far a node may lie from its plane, in σ. Derived: 99.7 % of normal errors do.
pub(crate) const TOLERANCE: f64 = 3.0;
/// The same for a warped part, in its thickness. By trial on scans of rooms.
pub(crate) const WARPED_TOLERANCE: f64 = 2.5;
/// The cosine of 25°: normals closer than this may belong to one smooth surface. By trial on clouds and meshes.
pub(crate) const SMOOTH: f64 = 0.906;
/// The fewest nodes that show a plane. Derived: twice the three that any plane passes through.
pub(crate) const MIN_NODES: usize = 6;
/// Fewer triangles do if they are this many σ wide. By trial on CAD meshes.
pub(crate) const WIDE_FACE: f64 = 5.0;
/// A growing plane is fitted again when it has gained one node in this many. Chosen for its cost.
pub(crate) const REFIT_GAIN: usize = 4;
/// A part has a normal of its own from this width on, in σ. By trial on clouds.
pub(crate) const MIN_WIDTH: f64 = 2.0;
/// How often parts are seeded where there is none, merged, and their borders moved. By trial on roofs.
pub(crate) const ROUNDS: usize = 2;
/// The most passes over the pairs that may merge. Chosen for their cost.
pub(crate) const MERGE_PASSES: usize = 4;
/// One minus the cosine under which normals count as equal when pairs are ordered. Derived: above rounding.
pub(crate) const PARALLEL: f64 = 1e-6;
/// The cosine of 5°: parts that meet at less may be one warped plane. By trial on scans of rooms.
pub(crate) const WARP_ANGLE: f64 = 0.9962;
/// The thickness of a warped part, in σ; a very wide one may have twice that. By trial on scans of rooms.
pub(crate) const WARP: f64 = 4.0;
/// Between those bounds, as a share of its width. By trial on scans of rooms.
pub(crate) const WARP_SLOPE: f64 = 0.012;
/// The share of a part's nodes that larger neighbours must explain to dissolve it. By trial on roofs.
pub(crate) const REDUNDANT: f64 = 0.8;
/// The nodes that are asked. Chosen for their cost.
pub(crate) const REDUNDANT_SAMPLE: usize = 256;
/// The steps from a crease within which it spoils the normals of sites. Derived: a neighbourhood's two rings.
pub(crate) const SITE_CREASE_STEPS: u8 = 2;
/// The same for triangles, whose normals are smoothed. By trial on scanned meshes.
pub(crate) const FACE_CREASE_STEPS: u8 = 8;
/// The most steps that a border moves, in multiples of those. By trial on roofs.
pub(crate) const SWEEPS: u8 = 8;
/// The cosine of 50°. Between planes that meet more steeply, the nearer is the right one. By trial on roofs.
pub(crate) const SHALLOW: f64 = 0.64;
/// The cosine of 120°: a triangle that turns further from a plane is the back of a thin thing. By trial on meshes.
pub(crate) const BACK: f64 = -0.5;

// Curves

/// A part whose normal turns by this much from side to side, in radians, is curved. By trial on balls and cylinders.
pub(crate) const BENT: f64 = 0.35;
/// One that turns by this much is curved if its neighbours carry the curve on. By trial on balls and cylinders.
pub(crate) const BOWED: f64 = 0.07;
/// The share of a plane's squared residual that a quadric must remove to show a curve by itself. By trial, likewise.
pub(crate) const EXPLAINED: f64 = 0.5;
/// This many doubtful parts that join smoothly are a curved surface. Derived: a hipped roof has one fewer.
pub(crate) const CHAIN: usize = 5;
/// Neighbours are alike if their widths across their border differ by less than this factor. By trial on CAD meshes.
pub(crate) const ALIKE: f64 = 3.0;
/// Neighbours on a curve meet at up to this share of their two turns. Derived: a half, and half again for noise.
pub(crate) const TURN_SHARE: f64 = 0.75;
/// But at no more than this, in radians. By trial on balls.
pub(crate) const MAX_TURN: f64 = 1.0;
/// A part between curved ones is flat if it is this many times as wide as they. By trial on cylinders.
pub(crate) const WIDER: f64 = 1.5;
/// The fewest nodes of a quadric. Derived: twice its six terms.
pub(crate) const MIN_QUADRIC_NODES: usize = 12;
/// The most that are used. Chosen for their cost.
pub(crate) const QUADRIC_SAMPLE: usize = 1024;
/// The most that count as independent evidence. By trial on scans of rooms.
pub(crate) const INDEPENDENT_NODES: usize = 200;
/// What a quadric must remove, in residuals of one node. Derived: chance removes 3, and over 9 in 3 % of planes.
pub(crate) const SIGNIFICANT: f64 = 9.0;
/// A part thinner than this, in σ, shows no curve. By trial with a stated noise.
pub(crate) const THIN: f64 = 0.5;

// What is a surface

/// The fewest sites of a surface. By trial on airborne tiles.
pub(crate) const MIN_SITES: usize = 16;
/// The scatter at which a surface becomes a hedge, in σ. By trial on airborne tiles.
pub(crate) const ROUGHEST: f64 = 2.4;
/// Or in the high noise, if that is more. By trial on street scans.
pub(crate) const ROUGHEST_OF_HIGH: f64 = 1.3;
/// The most that the high noise may be, in σ. By trial on street scans.
pub(crate) const HIGHEST_NOISE: f64 = 5.0;
/// Or as a share of the spacing, if that is more. By trial on airborne tiles.
pub(crate) const ROUGHEST_OF_SPACING: f64 = 0.2;
/// The cosine of 20°: a plane that tilts less is level. By trial on airborne tiles.
pub(crate) const LEVEL: f64 = 0.94;
/// A level part's scatter is at least this many times its sites' noise. By trial on hedges in airborne tiles.
pub(crate) const HEDGE_NOISE: f64 = 1.35;
/// A level part of this many sites is a lawn or a gravel roof, however rough. By trial on airborne tiles.
pub(crate) const LAWN_SITES: usize = 2000;
/// A rough slope is a tiled roof or a wall if it is this many times as wide as thick. By trial on airborne tiles.
pub(crate) const STRAIGHT: f64 = 7.0;
/// A site is clear if no more neighbours than this lie off its plane. By trial on airborne tiles.
pub(crate) const MAX_STRAYS: usize = 1;
/// One site of a surface in this many must be clear. By trial on airborne tiles.
pub(crate) const CLEAR_SITES: usize = 4;
/// The scatter that a part's own noise excuses is that noise over this. By trial on airborne tiles.
pub(crate) const EXCUSED_NOISE: f64 = 3.0;
/// The clear sites needed grow by this power of the excess scatter: when level, and not. By trial on airborne tiles.
pub(crate) const EXCESS_POWERS: [i32; 2] = [3, 2];
/// The fewest triangles of a scanned surface, unless they are large. By trial on scanned meshes.
pub(crate) const MIN_TRIANGLES: usize = 100;
/// The same where there is next to no noise. By trial on meshes.
pub(crate) const MIN_CLEAN_TRIANGLES: usize = 20;
/// That is, noise under this share of the spacing. By trial on meshes.
pub(crate) const CLEAN: f64 = 1e-3;
/// One triangle in this many of a small mesh is always enough. Derived: a box has six faces.
pub(crate) const SMALL_MESH_FACES: usize = 8;
/// A lone triangle is a face if the mesh has under this many times its area. By trial on CAD meshes.
pub(crate) const LONE_TRIANGLE: f64 = 200.0;
/// The least width of a scanned surface, in spacings. Derived: one row of triangles has 0.29.
pub(crate) const MIN_ROWS: f64 = 0.4;

// Outlines

/// The longest edge of a cloud's triangle, in local spacings. By trial: random sampling seldom leaves a wider gap.
pub(crate) const MAX_EDGE: f64 = 3.5;
/// The smallest detail of an outline, in spacings. By trial on roofs.
pub(crate) const RESOLUTION: f64 = 1.5;
/// The cosine of 8°. Where planes meet at less, noise moves their intersection too far. By trial on roofs.
pub(crate) const MIN_CREASE: f64 = 0.99;
/// How far an outline reaches for a ridge, in spacings. By trial on roofs.
pub(crate) const RIDGE_REACH: f64 = 1.5;
/// The same for a corner of three planes. By trial on roofs.
pub(crate) const CORNER_REACH: f64 = 2.0;
/// The side of the smallest surface, in its outline's smallest details. By trial on airborne tiles.
pub(crate) const MIN_SIDE: f64 = 2.0;
/// The side of the smallest hole, likewise. By trial: gaps that random sampling leaves are smaller.
pub(crate) const MIN_HOLE_SIDE: f64 = 2.3;
/// The sine of 10°. A plane within this of vertical has no upper side. By choice: walls lean less.
pub(crate) const UPRIGHT: f64 = 0.17;
