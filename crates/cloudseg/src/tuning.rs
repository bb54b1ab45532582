//! Every number of the method, with its meaning and its origin.
//!
//! σ is the standard deviation of the noise, and a *probe* is a place at which it is read. A *site* is a point of a
//! cloud, or the mean of several that crowd. A *node* is a site or a mesh's triangle, and a *part* is a set of nodes on
//! one plane. A set's *thickness*, *width* and *length* are its standard deviations along its three axes.
//!
//! "By trial" means on the files of docs/benchmarks.md and the scenes of the tests, and "by choice" that the first
//! value tried was kept.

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
/// A probe of this many points looks no wider if they fill a volume. Chosen for its cost.
pub(crate) const BUSH_POINTS: usize = 600;
/// They do if their thickness is over this share of their width. Derived: the next scale could not be flat.
pub(crate) const BULKY: f64 = 0.36;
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
/// The quantiles of confirmed readings that are the median, upper and high noise. By trial on clouds.
pub(crate) const NOISE_QUANTILES: [f64; 3] = [0.5, 0.75, 0.9];
/// The most that the upper noise is of the median where there is one kind of surface. By trial on real scans.
pub(crate) const UPPER_NOISE: f64 = 1.4;
/// The quantile of unconfirmed readings, many of which hold a crease. By trial on roofs.
pub(crate) const UNCONFIRMED_QUANTILE: f64 = 0.3;
/// The relative error of a coordinate. Derived: half of the sixth digit, or a few steps of single precision.
pub(crate) const ROUNDING: f64 = 5e-7;
/// A piece takes the octree of a cloud up to this many times as wide. Derived: it keeps 2¹⁶ cells across.
pub(crate) const WIDEST_WHOLE: f64 = 32.0;
/// A fraction that keeps a lattice's points off the walls of cells, where rounding would decide. Arbitrary.
pub(crate) const ODD_OFFSET: f64 = 0.4321;
/// A small cloud gets one probe to this many points. Chosen for their cost.
pub(crate) const POINTS_PER_PROBE: usize = 8;
/// But at least these. Derived: their median is good to 3 %.
pub(crate) const FEWEST_PROBES: usize = 100;
/// Points closer than this share of a probe's width are copies. Derived: a fifth of the spacing.
pub(crate) const COPY: f64 = 0.15;
/// The fewest of a probe's points on its plane. Derived: just under half, as on one side of a door.
pub(crate) const MIN_LAYER: usize = 11;
/// A point this many σ off ends that plane. By choice.
pub(crate) const LAYER_GAP: f64 = 4.0;
/// A plane that leaves points out must be thinner than this share of its width. By trial on dense clouds and roofs.
pub(crate) const THIN_LAYER: f64 = 0.06;
/// The sine of the least angle at which three points span a trial plane. By choice: 15°.
pub(crate) const TRIAL_SINE: f64 = 0.25;
/// A probe is on a curve if a quadric removes this share of its residual. Derived: chance removes 0.15.
pub(crate) const PROBE_CURVED: f64 = 0.8;
/// Or if the next scale is curved and this much thicker. Derived: noise gives 1, and a curve 3.
pub(crate) const CURVE_GROWTH: f64 = 2.2;
/// From this many points on, a probe's skew is tested. Derived: it is then good to 0.2.
pub(crate) const SKEW_POINTS: usize = 150;
/// The skew that shows a canopy over ground. By choice.
pub(crate) const CANOPY_SKEW: f64 = 0.5;
/// A probe is exact if it is thinner than this share of its width. By choice: under any scanner's noise.
pub(crate) const EXACT: f64 = 1e-3;
/// With this share of exact probes, a cloud is sampled from a model. By choice.
pub(crate) const FEWEST_EXACT: f64 = 0.015;
/// Unless this share is noisy, flat and confirmed. By choice.
pub(crate) const SCANNED: f64 = 0.15;
/// And only if this share is exact or curved. By choice.
pub(crate) const MODELLED: f64 = 0.25;
/// The noise is in doubt if under this share of the probes is flat. By choice.
pub(crate) const FEW_FLAT: f64 = 0.1;
/// Or under this share, while too few are confirmed for a scan. By choice.
pub(crate) const SOME_FLAT: f64 = 0.3;
/// The most noise that is then assumed, as a share of a probe's width. By choice.
pub(crate) const DOUBTFUL_NOISE: f64 = 0.03;
/// The most by which a mesh's noise may grow from one scale to the next. By trial on scanned meshes.
pub(crate) const SMOOTHING: f64 = 2.0;

// Terraces

/// The exact probes that are searched for the terraces that rounding makes. Chosen for their cost.
pub(crate) const TERRACE_PROBES: usize = 48;
/// The points around each. Derived: they reach seven spacings.
pub(crate) const TERRACE_POINTS: usize = 150;
/// The share that must find one. Derived: so many do on a slope of 0.2°, with steps of half a spacing.
pub(crate) const TERRACED: f64 = 0.1;
/// The quantile of the heights off a plane that is the next terrace's. By choice: low, but past strays.
pub(crate) const LOWEST_TERRACE: f64 = 0.1;
/// The highest step, in a probe's widths. By choice: three spacings. Higher ones are stairs.
pub(crate) const HIGHEST_STEP: f64 = 2.2;
/// How far a point may be off its terrace, in steps. By choice: a depth camera's steps grow with range.
pub(crate) const TERRACE_SLACK: f64 = 0.1;
/// The least width of the next terrace, in a probe's widths. Derived: that of two rows of points.
pub(crate) const TERRACE_WIDTH: f64 = 0.3;
/// A lone second layer within this many widths is a thin thing's back. Derived: terraces are 3 apart.
pub(crate) const BACK_OFFSET: f64 = 1.5;
/// The noise of rounding, in steps. Derived: 1 / √12, and a little for the true noise.
pub(crate) const ROUNDING_NOISE: f64 = 0.33;

// Checking the noise against the planes

/// The sites that are asked. Chosen for their cost.
pub(crate) const CHECKED_SITES: usize = 1000;
/// The median size of a normal error, in σ. Derived.
pub(crate) const MEDIAN_ERROR: f64 = 0.6745;
/// The noise was too high if the planes show this many times less. By choice: well past chance.
pub(crate) const TOO_HIGH: f64 = 2.0;
/// It was too low if they show this many times more. By trial on real scans: parts adapt up to there.
pub(crate) const TOO_LOW: f64 = 4.0;
/// With under this share on planes, a cloud's exact probes are believed after all, and a mesh is doubted. By choice.
pub(crate) const PLANAR_SHARE: f64 = 0.25;
/// How often the noise is corrected. Chosen for its cost.
pub(crate) const RETRIES: usize = 2;

// A cloud's sites

/// The points from which the bulk of a cloud is found. Chosen for its cost.
pub(crate) const BULK_SAMPLE: usize = 1000;
/// A box up to this many times the bulk has its centre near enough to it. Derived: offsets lose at most two bits.
pub(crate) const COMPACT: f64 = 4.0;
/// The quantiles that bound the bulk along each axis. By trial on stray points.
pub(crate) const BULK_QUANTILES: [f64; 2] = [0.02, 0.98];
/// A point is wild if it lies this many times the bulk's size away. Derived: it costs the cells 7 of their 21 bits.
pub const WILD: f64 = 64.0;
/// The neighbours of a site. Derived: two rings of an even sampling.
pub(crate) const NEIGHBOURS: usize = 12;
/// The distance to the farthest of them, in spacings. Derived: √(12 / π).
pub(crate) const REACH: f64 = 1.95;
/// The width of the smallest cell, in σ. By trial on dense clouds and RoofN3D.
pub(crate) const CELL: f64 = 3.0;
/// It may be off by a factor of √2 if no more than one point in this many shares a cell: in a small cloud, and in a
/// large one. Chosen for its cost.
pub(crate) const FEW_JOINS: [usize; 2] = [20, 5];
/// The most points of such a small cloud. Chosen for its cost: sorting them again takes a millisecond or two.
pub(crate) const QUICK_SORT: usize = 50_000;
/// A neighbourhood is a line if its width is under this share of its length. By trial on scan lines.
pub(crate) const LINE: f64 = 0.4;
/// A line's length over the width of its new cells. Derived: 13 points in a row deviate by 3.7 steps, so as many join.
pub(crate) const LINE_CELLS: f64 = 1.0;
/// One site in this many is tested for being on a line. Chosen for its cost.
pub(crate) const LINE_STEP: usize = 5;
/// About this many of those decide whether a cloud has lines. Derived: a share of 2 % is then good to a quarter.
pub(crate) const LINE_SAMPLE: usize = 2000;
/// They are taken in runs of this many. Chosen for their cost: a run is searched as one.
pub(crate) const LINE_RUN: usize = 16;
/// Widening ends when one site in this many is left on a line. Chosen for its cost: most of those are wires.
pub(crate) const LAST_LINES: usize = 50;
/// Lines are ignored if no more than one site in this many is on one. By trial on airborne tiles.
pub(crate) const FEW_LINES: usize = 50;
/// How often the cells along a line may double. By trial on scan lines.
pub(crate) const DOUBLINGS: usize = 6;
/// The least noise of a site, as a share of the spacing. By trial on Fit4CAD.
pub const LEAST_NOISE: f64 = 2e-4;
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
/// The nearest of a site's neighbours. Derived: the first ring of an even sampling.
pub(crate) const RING: usize = 6;
/// Near-copies clump if a site's second neighbour is within this share of its neighbourhood's length. By choice.
pub(crate) const CLUMP: f64 = 0.03;
/// Sparse sites may claim up to this many times the high noise. By choice.
pub(crate) const RANGE_NOISE: f64 = 10.0;
/// A plane is sharp if its noise is under this share of the spacing. Derived: 1 stray in 100 is then on it.
pub(crate) const SHARP: f64 = 0.005;

// A mesh's triangles

/// Two triangles that fold by less than this share of their height are one exact polygon. By trial on CAD meshes.
pub(crate) const EXACT_FOLD: f64 = 1e-3;
/// By less than this, one polygon whose corners are a little off. By trial on simplified scans.
pub(crate) const SLIGHT_FOLD: f64 = 0.03;
/// The quantile of the exact folds or probes that is a model's noise. By trial on CAD meshes.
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
pub(crate) const PASSES_PER_TILT: f64 = 14.0;
/// None gets more than this quantile of the triangles around it. Chosen for their cost.
pub(crate) const USUAL_PASSES: f64 = 0.7;
/// The most such passes. Chosen for their cost.
pub(crate) const MAX_PASSES: f64 = 40.0;

// Growing, merging and settling

/// How far a node may lie from its plane, in σ. Derived: 99.7 % of normal errors do.
pub(crate) const TOLERANCE: f64 = 3.0;
/// The same for the last nodes that a finished surface takes in. By trial on airborne tiles and street scans.
pub(crate) const LAST_TOLERANCE: f64 = 4.5;
/// The cosine of 25°: normals closer than this may belong to one smooth surface. By trial on clouds and meshes.
pub(crate) const SMOOTH: f64 = 0.906;
/// The cosine of 22°: a node whose normal is closer to a plane's may be on it. By trial on the labelled roofs.
pub(crate) const AGREES: f64 = 0.925;
/// The fewest nodes that show a plane. Derived: twice the three that any plane passes through.
pub(crate) const MIN_NODES: usize = 6;
/// Fewer triangles do if they are this many σ wide. By trial on CAD meshes.
pub(crate) const WIDE_FACE: f64 = 5.0;
/// A growing plane is fitted again when it has gained one node in this many. Chosen for its cost.
pub(crate) const REFIT_GAIN: usize = 4;
/// Between two looks at its size it spreads from one node in this many. Derived: half of that gain.
pub(crate) const BATCH_SHARE: usize = 8;
/// A part has a normal of its own from this width on, in σ. By trial on clouds.
pub(crate) const MIN_WIDTH: f64 = 2.0;
/// The most nodes whose memory is kept for the next input. By choice: no one streams larger ones.
pub(crate) const STREAMED_NODES: usize = 1_500_000;
/// The most nodes of a block. Chosen for its cost: a block fits the cache, and a scan of a street has several.
pub(crate) const BLOCK: usize = 1 << 13;
/// How often parts are seeded where there is none, merged, and their borders moved. By trial on roofs.
pub(crate) const ROUNDS: usize = 2;
/// The most passes over the pairs that may merge. Chosen for their cost.
pub(crate) const MERGE_PASSES: usize = 4;
/// One minus the cosine under which normals count as equal when pairs are ordered. Derived: above rounding.
pub(crate) const PARALLEL: f64 = 1e-6;
/// The cosine of 9°: the pieces of a warped plane meet and tilt at less. By trial on rooms and Building3D.
pub(crate) const WARP_ANGLE: f64 = 0.988;
/// The thickness that any warped part may have, in σ. By trial on scans of rooms.
pub const WARP: f64 = 4.0;
/// A wide one may have this share of its width. By trial on scans of rooms.
pub const WARP_SLOPE: f64 = 0.025;
/// The share of a part's nodes that larger neighbours must explain to dissolve it. By trial on roofs.
pub(crate) const REDUNDANT: f64 = 0.88;
/// The nodes that are asked. Chosen for their cost.
pub(crate) const REDUNDANT_SAMPLE: usize = 256;
/// The steps from a crease within which it spoils the normals of sites. Derived: a neighbourhood's two rings.
pub(crate) const SITE_CREASE_STEPS: u8 = 2;
/// The same for triangles, whose normals are smoothed. By trial on scanned meshes.
pub(crate) const FACE_CREASE_STEPS: u8 = 8;
/// The most steps that a border moves, in multiples of those. By trial on roofs.
pub(crate) const SWEEPS: u8 = 8;
/// The cosine of 60°. Between planes that meet more steeply, the nearer is the right one. By trial on roofs.
pub(crate) const SHALLOW: f64 = 0.5;
/// How far the line in which they meet may be off, in the errors of their mean heights. By trial on RoofN3D.
pub(crate) const RIDGE_DOUBT: f64 = 10.0;
/// The cosine of 120°: a triangle that turns further from a plane is the back of a thin thing. By trial on meshes.
pub(crate) const BACK: f64 = -0.5;
/// What a merger may add to either part's mean squared distance, in σ². By trial on the labelled roofs.
pub(crate) const MERGE_EXCESS: f64 = 2.5;
/// The thickness of the widest warped part, in σ. By trial on scans of rooms.
pub const MOST_WARP: f64 = 8.0;
/// That σ is the part's own, up to this many times the input's. By choice.
pub(crate) const WARP_NOISE: f64 = 1.5;
/// How far one piece may be from the warped part's plane, in its thickness. By trial on scans of rooms.
pub const WARP_PEAK: f64 = 2.5;
/// The step between two pieces, in tolerances. By choice: a little more than a merger allows.
pub(crate) const WARP_STEP: f64 = 1.3;
/// A hem is explained within this many tolerances. By trial on Building3D.
pub(crate) const HEM_SLACK: f64 = 2.0;
/// A hem is a band of fewer sites abreast than this. By choice.
pub(crate) const HEM_ROWS: f64 = 5.0;
/// A band's length is over this share of its full width. By trial on Building3D: nearly 3 to 1 in full.
pub(crate) const BAND_ASPECT: f64 = 0.8;
/// A dent is within this many σ of its neighbour (root mean square). By trial on Building3D.
pub(crate) const DENT_DEPTH: f64 = 5.0;
/// A dent has a neighbour with this many times its sites. By trial on Building3D.
pub(crate) const DENT_RATIO: usize = 30;

// Small, thin and narrow faces

/// The noise of a trial plane, in σ. By choice: a plane through three noisy points is itself off.
pub(crate) const RESCUE_NOISE: f64 = 1.15;
/// The gain in a neighbourhood that starts a trial. Derived: three sites give 27, and four more the rest.
pub(crate) const FREE_PROMISE: f64 = 55.0;
/// The same for a sharp plane. Derived: three more sites.
pub(crate) const SHARP_PROMISE: f64 = 50.0;
/// One free site in this many proposes a plane. Chosen for its cost.
pub(crate) const RESCUE_STEP: usize = 3;
/// The gain that makes a part. Derived: that of six free sites.
pub(crate) const RESCUE_GAIN: f64 = 45.0;
/// A trial of fewer sites is grown again from its fitted plane. Chosen for its cost.
pub(crate) const RESCUE_REGROW: usize = 200;
/// The least gain of a site from which a trial goes on. Derived: the mean cost of noise.
pub(crate) const LEADING_GAIN: f64 = 1.0;
/// The fewest of that site's neighbours on the plane. Derived: a thin thing has 7, a slice of a tree 2.
pub(crate) const SUPPORT: usize = 4;
/// The cosine of 45°: a trial stops on a flat surface that it crosses more steeply. By choice.
pub(crate) const CROSSING: f64 = 0.7;
/// The cosine of 10°: planes within it are parallel. By choice: more than the angle of a warp.
pub(crate) const DISTINCT: f64 = 0.985;
/// A part is narrow if under this share of its sites' neighbours are its own. By trial on Fit4CAD.
pub(crate) const NARROW_SHARE: f64 = 0.68;
/// The fewest sites of a sharp part that may take others' sites. By choice: past a chance plane's.
pub(crate) const MIN_BRIDGED: usize = 10;
/// The fewest inner sites of a face that touches another at a point. By choice.
pub(crate) const MIN_LOBE: usize = 30;
/// The most of such faces' sites that are not inner. By choice: more, and they are thin, not pinched.
pub(crate) const LOBE_RIM: f64 = 0.6;
/// The most links across that point. Derived: those of two sites on each side.
pub(crate) const NECK_LINKS: usize = 14;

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
/// A narrow part is a strip of a curve if a quadric removes this share. By choice, for exact clouds.
pub(crate) const STRIP_EXPLAINED: f64 = 0.85;
/// That is, narrower than this many spacings. By choice: ten points abreast.
pub(crate) const STRIP_WIDTH: f64 = 3.0;
/// The half width of a tongue, in the widths of the curved parts beside it. Derived: √3, and a quarter more.
pub(crate) const TONGUE: f64 = 2.2;
/// How far a plane grows back, in those half widths. Derived: √2 reaches into a square corner.
pub(crate) const REGROWTH: f64 = 1.5;

// What is a surface

/// The fewest sites of a surface. By trial on Point2Roof and airborne tiles.
pub const MIN_SITES: usize = 14;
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
pub(crate) const HEDGE_NOISE: f64 = 1.45;
/// A level part of this many sites is a lawn or a gravel roof, however rough. By trial on airborne tiles.
pub(crate) const LAWN_SITES: usize = 1000;
/// So is one this many times as wide as thick, or it is a ceiling. By trial on a SLAM map and airborne tiles.
pub(crate) const LEVEL_STRAIGHT: f64 = 20.0;
/// A rough slope is a tiled roof or a wall if it is this many times as wide as thick. By trial on airborne tiles.
pub(crate) const STRAIGHT: f64 = 10.0;
/// Or this many times as long as thick, with no bulge. By trial on street scans and airborne tiles.
pub(crate) const RULED: f64 = 30.0;
/// It bulges if it is this many times as thick as its grain. Derived: the judged sites give that to 6 %.
pub(crate) const BULGE: f64 = 1.1;
/// A site is clear if no more neighbours than this lie off its plane. By trial on airborne tiles.
pub(crate) const MAX_STRAYS: f64 = 1.0;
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
/// The sites of a part that are asked. Chosen for their cost.
pub(crate) const JUDGED_SITES: usize = 128;
/// The share of a surface's sites that must be clear. By trial on airborne tiles.
pub(crate) const CLEAR_SHARE: f64 = 0.25;
/// Their least number, as a share of the fewest sites. By trial on airborne tiles.
pub(crate) const CLEAR_NEEDED: f64 = 0.8;
/// A neighbour strays if it is this many σ above or below a site. Derived: 2.5 σ of the difference of two.
pub(crate) const STRAY: f64 = 3.5;
/// A part of this many sites is taken for solid. By choice: slices of trees are smaller.
pub(crate) const SOLID_SITES: usize = 100;
/// What a stray on such a part counts for. Derived: six on the back of a door make less than one.
pub(crate) const SOLID_STRAY: f64 = 0.15;
/// Scatter under this share of the spacing is always excused. By trial on Point2Roof.
pub(crate) const EXCUSED_SPACING: f64 = 0.05;
/// The least width of a surface within a neighbourhood, in spacings. Derived: two rows have 0.5.
pub(crate) const LEAST_BREADTH: f64 = 0.3;
/// The same for a sharp one. By trial on Fit4CAD.
pub(crate) const SHARP_BREADTH: f64 = 0.25;
/// A band of fewer sites abreast is a fringe. By trial on Building3D and airborne tiles.
pub(crate) const FRINGE_ROWS: f64 = 2.2;
/// A thick band needs up to this many times more. By trial on Building3D.
pub(crate) const ROUGH_FRINGE: f64 = 1.5;
/// A scanned mesh's smallest surface is this many times as wide as thick. By trial on photogrammetry.
pub(crate) const SHARD_FLATNESS: f64 = 22.0;

// Outlines

/// The longest edge of a cloud's triangle, in local spacings. By trial: random sampling seldom leaves a wider gap.
pub(crate) const MAX_EDGE: f64 = 3.5;
/// The radius, in cells, of the empty disc around an open place of a segment's rim. Chosen for its cost: finer cells
/// give a thinner rim.
pub(crate) const OPEN_CELLS: f64 = 6.1;
/// How far from an open place the rim reaches: farther by the rounding to cells. By trial against whole triangulations.
pub(crate) const RIM_CELLS: f64 = 8.1;
/// The most cells for each point at which finding the rim is still cheaper than triangulating them all.
pub(crate) const RIM_CELLS_A_POINT: f64 = 400.0;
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

// Fronts

/// The largest faces, which decide where the others face. Chosen for their cost.
pub(crate) const FACING_FACES: usize = 100;
/// The points that are used of each other face, and of each of those. Chosen for their cost.
pub(crate) const FACING_SAMPLE: [usize; 2] = [50, 400];
/// A scan's far faces are this many times as far and as sparse as its near ones. By choice.
pub(crate) const THINNING: f64 = 1.8;
/// The sides of a thin thing differ in place and size by under this share of their width. By choice.
pub(crate) const THIN_THING: f64 = 0.4;
/// How far from a wall's middle its floor is looked for, in the wall's length. Derived: √3 is its end.
pub(crate) const FOOT_REACH: f64 = 1.7;
/// One side of a wall is open if it has this many times the other's floor. By choice.
pub(crate) const ONE_SIDED: f64 = 3.0;
/// Indoors, walls have over this share of the level faces' area. By choice: as in a hall 2.5 m by 16.
pub(crate) const WALLED: f64 = 0.3;
/// The largest walls, which give a room's height. By choice.
pub(crate) const MAIN_WALLS: usize = 5;
/// A ceiling is above this share of the way from their middles to their tops. By choice: over cupboards.
pub(crate) const WALL_TOP: f64 = 0.6;
/// The share of a ceiling that has floor or furniture under it. By choice.
pub(crate) const COVERED: f64 = 0.35;
