//! Every number that decides what the method finds, with its meaning and its origin.
//!
//! A *misfit* is a sum of squared residuals, in variances of the noise. *Bias* is the error that
//! neighbouring pixels share, so that it does not average out. Angles are in radians.
//!
//! A value is *derived* from the reason given, or was found by trial:
//! - *on scans*: the simulated laser rooms and stairs of the tuning seeds, and the public SynPEB scans;
//! - *on frames*: the real depth frames and organized scans that docs/datasets.md lists.

/// What differs between kinds of sensor. The image's noise tells which kind made it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Profile {
    /// Whether the sensor bends what is flat.
    pub warps: bool,
    /// How many of the [rising](merge::RISING) passes each band of seeds makes by itself. Under a camera's wide
    /// tolerance the order of merges matters, and bands would join more of what is distinct.
    pub band_passes: usize,
    /// Segments that run into each other at less than this angle are one, up to this many times the tolerated misfit.
    pub bend: f64,
    pub leeway: f64,
    /// Under this angle two neighbours are a plane that the sensor bent, not a curved surface.
    pub min_curve: f64,
    /// The least cosine between a ray and the normal of a small segment.
    pub min_facing: f64,
    /// How far an outline may stray into its surface, in pixels.
    pub stray: f64,
    /// Holes of fewer pixels are dropouts or noise.
    pub min_hole: f64,
    /// The variance of a [rough] area, over the least that its cells show.
    pub roughness: f32,
}

/// A sensor whose pixels err independently. By trial on scans.
pub const LASER: Profile = Profile {
    warps: false,
    band_passes: 3,
    bend: 0.07,
    leeway: f64::INFINITY,
    min_curve: 0.12,
    min_facing: 0.015,
    stray: 1.6,
    min_hole: 12.0,
    roughness: 1.6,
};
/// A depth camera, which bends walls, frays edges and smears jumps into ramps. By trial on frames.
pub const CAMERA: Profile = Profile {
    warps: true,
    band_passes: 0,
    bend: 0.26,
    leeway: 3.5,
    min_curve: 0.24,
    min_facing: 0.1,
    stray: 2.6,
    min_hole: 20.0,
    roughness: 6.0,
};

/// Whether the points fan out from a sensor.
pub mod rays {
    /// About this many pixels are probed. Derived: a share is then known to about 1 %.
    pub const PROBES: usize = 4000;
    /// The angle between rays hardly varies, so this many are tried first, and do if half are usable. By trial on frames.
    pub const FIRST_PROBES: usize = 1000;
    /// With fewer usable probes nothing is measured. By trial on frames.
    pub const MIN_PROBES: usize = 16;
    /// Rows and columns are askew if the sine of their angle is at most this. Derived: 30°, which no lens gives.
    pub const ASKEW_SINE: f64 = 0.5;
    /// A sensor's image is askew at fewer than one probe in this many. By trial on frames.
    pub const ASKEW_ONE_IN: usize = 8;
}

/// Measuring the noise.
pub mod noise {
    /// The cells along the side of a block. By trial on frames: a camera's bias shows across 16 pixels.
    pub const BLOCK: usize = 4;
    /// About this many squares of 2 x 2 blocks are sampled. By trial on scans.
    pub const SQUARES: usize = 120;
    /// A cell is sampled if it has this many of its 16 pixels, and a square if each block has over this share. By trial on frames.
    pub const MIN_CELL_PIXELS: f64 = 10.0;
    pub const MIN_BLOCK_SHARE: f64 = 0.4;
    /// A cell with this many times its block's median variance lies across an edge. By trial on scans.
    pub const EDGE_CELL: f64 = 6.0;
    /// Samples are sorted into this many bins of range, and this quantile stands for a bin. By trial on scans.
    pub const BINS: usize = 8;
    pub const BIN_QUANTILE: f64 = 0.4;
    /// Two bins show how noise grows if the logarithms of their ranges differ by this. By trial on scans.
    pub const MIN_BIN_GAP: f64 = 0.1;
    /// Detail under this share of the point spacing is not resolved, however exact the data. By trial on scans.
    pub const RESOLUTION: f64 = 0.25;
    /// The angle between rays beyond which a coarser sensor is taken to be no less exact. By trial on frames.
    pub const COARSE: f64 = 0.004;
    /// The least noise, as a share of the range. Derived: about ten roundings of an `f32`.
    pub const LEAST: f64 = 1e-6;
    /// Under noise of this share of the range nothing is flat. By trial: a laser at arm's length has 0.07, random depths 0.5.
    pub const MOST: f64 = 0.15;
    /// How far off its nominal direction a ray may have been, in pixels. On a slope that is range noise. By trial on scans.
    pub const POINTING: f32 = 0.2;
    /// The steepest slope, as a share of the range a pixel. Beyond it lie gaps and clutter. By trial on frames.
    pub const MAX_SLOPE: f32 = 0.1;
}

/// Telling a camera from a laser, and measuring its *warp*: the slow bending of what is flat. All by trial on frames.
pub mod warp {
    /// Fewer squares than this, or rays farther apart than this angle, show the scene's shape and not the sensor's.
    pub const MIN_SQUARES: usize = 8;
    pub const MAX_RAY_STEP: f64 = 0.008;
    /// A block is *even* if its residual is within this factor of its cells', and *flat* within this one.
    pub const EVEN: f64 = 1.03;
    pub const FLAT: f64 = 1.5;
    /// Noise is correlated if at most this share of the flat blocks is even.
    pub const CORRELATED_SHARE: f64 = 0.3;
    /// Up to this share the scene is cluttered, or the noise is correlated if depth comes in layers too.
    pub const UNEVEN_SHARE: f64 = 0.65;
    /// This share of all blocks may be even by chance.
    pub const EVEN_BY_CHANCE: f64 = 0.02;
    /// This quantile of the squares' residuals is that of a square on a plane.
    pub const QUANTILE: f64 = 0.25;
    /// A camera bends a whole wall by about this many times what it bends a square,
    pub const GAIN: f64 = 2.5;
    /// and by no more than this share of the range.
    pub const MAX: f64 = 0.014;
    /// Blotches are this many times the residual of a square on a plane, or of a block if that gives less.
    pub const SQUARE_BLOTCH: f64 = 1.6;
    pub const BLOCK_BLOTCH: f64 = 3.2;
    /// A sensor is a camera if its warp is over this many times the finest detail that it resolves.
    pub const CAMERA: f64 = 1.2;
}

/// Depth that was rounded into layers. By trial on frames, unless derived.
pub mod layers {
    /// Three pixels are in line if they miss it by less than this share of the noise.
    pub const IN_LINE: f64 = 0.02;
    /// Depth is layered if over this percentage of triples is in line. Derived: three times the 0.7 of chance.
    pub const IN_LINE_PERCENT: usize = 2;
    /// The rows, and the columns, that are searched for steps. As many repeated steps must be found.
    pub const LINES: usize = 16;
    /// A step between layers, as a share of the range. A larger one is part of the scene.
    pub const STEP: std::ops::Range<f32> = 1e-4..0.025;
    /// The slopes on both sides of a step agree within this share of it.
    pub const PARALLEL: f32 = 0.1;
    /// The ratio of two steps that count as equal.
    pub const EQUAL: std::ops::Range<f32> = 0.8..1.25;
    /// Noise under this share of a step does not blur the layers.
    pub const BARE: f64 = 0.15;
    /// The bias to allow for bare layers, in steps. Derived: with less than half, two layers would not merge.
    pub const BIAS: f64 = 0.55;
}

/// Areas that are noisier than the rest. Values are variances, over the noise model's. All by trial on frames.
pub mod rough {
    /// An area is rough if all of 3 x 3 cells are over this. Where the model holds, the least of them is about 0.5.
    pub const NOTICED: f32 = 1.3;
    /// Of those nine cells this many must have enough pixels.
    pub const MIN_CELLS: u8 = 6;
    /// No cell is taken to be rougher than this many times what it shows itself.
    pub const OWN: f32 = 2.0;
    /// The most that the deviation is raised by. What is rougher still is foliage or clutter.
    pub const MAX: f32 = 16.0;
}

/// Unexplained specks inside a camera's segment. Both by trial on frames of raw stereo.
pub mod blotch {
    /// The widest that is given back, as a share of the image's mean side.
    pub const MAX_WIDTH: f32 = 0.06;
    /// A pixel more deviations than this off the plane is no blotch.
    pub const MAX_OFF: f32 = 7.0;
}

/// The level and the local noise of a camera's segment. All by trial on frames with boxes stood on their floors.
pub mod relief {
    /// A cell needs this many pixels of one segment.
    pub const MIN_CELL_PIXELS: u8 = 5;
    /// The image is about this many blocks across, and the level is an average of blocks with these weights.
    pub const BLOCKS_ACROSS: f32 = 28.0;
    pub const KERNEL: [f32; 5] = [0.17, 0.67, 1.0, 0.67, 0.17];
    /// Cells this share of a block apart are taken to have unrelated noise.
    pub const REACH: f32 = 0.45;
    /// About this many cells give the first guess.
    pub const SAMPLE: usize = 200;
    /// A cell within this many deviations of the level helps to set it.
    pub const INLIER: f32 = 2.5;
    /// The plane counts as this many cells in the average.
    pub const PRIOR: f32 = 1.0;
    /// However quiet the data, a step needs this share of the range, and this share of the model's noise.
    pub const MIN_STEP: f32 = 0.005;
    pub const MIN_STEP_IN_NOISE: f32 = 0.35;
}

/// Obstacles on a camera's segment. All by trial on frames with boxes stood on their floors.
pub mod obstacle {
    /// A segment of fewer cells has no level to judge by.
    pub const MIN_HOST_CELLS: usize = 48;
    /// The level is fitted this many times to the cells near the last one.
    pub const LEVELLINGS: usize = 2;
    /// A cell is suspect at this many times the spread from the level.
    pub const SUSPECT: f32 = 1.6;
    /// The height must change across a patch's border by this many deviations, and this many more over the root of its cells.
    pub const CONTRAST: f32 = 1.2;
    pub const SMALL_CONTRAST: f32 = 5.0;
    /// It must also change by this share of the patch's own height, unless it does by this many deviations.
    pub const EDGE_SHARE: f32 = 0.75;
    pub const PLAIN_CONTRAST: f32 = 4.0;
    /// A pixel is the obstacle's at this share of the suspect height: in a suspect cell, and beside one.
    pub const INSIDE: f32 = 0.5;
    pub const OUTSIDE: f32 = 1.5;
    /// An obstacle has a flat top if this share of its cells lie within this many suspect heights of their median.
    pub const TOP_SHARE: f32 = 0.6;
    pub const TOP_SLACK: f32 = 1.2;
    /// The lowest step is quoted for a thing of this many cells, at this many times its contrast, since an edge
    /// that runs through cells shows less than its height.
    pub const QUOTED_CELLS: usize = 4;
    pub const QUOTED_MARGIN: f64 = 1.7;
}

/// Jumps that were smeared into ramps. All by trial on frames.
pub mod smear {
    /// A jump changes the inverse range by this share, within this many pixels to either side.
    pub const MIN_JUMP: f32 = 0.08;
    pub const REACH: usize = 10;
    /// Over half as many pixels more it changes by less than this share of the jump.
    pub const CALM: f32 = 0.3;
    /// Fewer jumps than this tell nothing.
    pub const MIN_JUMPS: usize = 6;
    /// A segment is a ramp if the cosine between ray and normal is under this, and it is under this many jumps wide.
    pub const RAMP_FACING: f64 = 0.5;
    pub const RAMP_WIDTH: f64 = 3.0;
    /// It is none if, at over this share of its border, the pixel two beyond is this share of the range off its plane.
    pub const SHARP_SHARE: f64 = 0.25;
    pub const SHARP_OFF: f32 = 0.06;
}

/// Images that were enlarged by repeating lines. All derived: far from what chance gives, and from any real enlargement.
pub mod repeats {
    /// At least this many groups of equal lines are of about one size, and they make this share of the image.
    pub const MIN_LINES: usize = 24;
    pub const REGULAR_SHARE: f64 = 0.5;
    /// The least enlargement, and the most by which that of the rows and that of the columns differ.
    pub const MIN_FACTOR: f64 = 1.2;
    pub const MAX_ASPECT: f64 = 2.1;
}

/// Seeds: flat cells, merged from the bottom up.
pub mod seed {
    /// The fewest pixels of a cell that can show whether it is flat, and of a new segment. By trial on scans.
    pub const MIN_CELL_PIXELS: f64 = 7.0;
    pub const MIN_PIXELS: f64 = 28.0;
    /// A flat cell's misfit is at most this much a degree of freedom, and this much more.
    /// Derived: about the 99.9th percentile of χ² for 4 to 13 degrees.
    pub const MISFIT_EACH: f64 = 2.0;
    pub const MISFIT_MORE: f64 = 9.0;
    /// The rows of cells that one task seeds. Derived: a multiple of the largest square, and ten tasks for 480 rows.
    pub const BAND: usize = 12;
    /// What joining four flat quarters may add to their misfit. Derived: twice the 9 that noise adds on average.
    pub const QUARTERS: f64 = 18.0;
}

/// Giving pixels to planes. Costs are in squared residuals. By trial on scans, unless derived.
pub mod assign {
    /// Pixels are assigned this many times, and seeded before the first few of those. Three would save a tenth of
    /// the time, but on frames more distinct faces then merge.
    pub const ROUNDS: usize = 4;
    pub const SEEDING_ROUNDS: usize = 2;
    /// A pixel costs no more than this, so that an edge in the window does not swamp the rest. Derived: three deviations.
    pub const CLIP: f32 = 9.0;
    /// A pixel that costs more than this is not on the plane, whatever its neighbours say.
    pub const OFF_PLANE: f32 = 20.0;
    /// Where the best planes leave a mean cost above this, none explains the window.
    pub const UNFIT: f32 = 5.0;
    /// The step that this finds, in deviations. Derived: a little over the root of that cost.
    pub const LOWEST_STEP: f64 = 2.5;
    /// The cost of each pixel in the window that had another label: a seed's, with its blocky borders, or a later one.
    pub const SEED_DISSENT: f32 = 0.1;
    pub const DISSENT: f32 = 0.4;
    /// The cost of being on the wrong side of the line where two planes meet.
    pub const WRONG_SIDE: f32 = 16.0;
    /// The credit for a tile that lies wholly inside a segment. Derived: one such tile justifies a segment.
    pub const SETTLED_GAIN: f32 = super::keep::MIN_GAIN as f32;
}

/// Merging segments.
pub mod merge {
    /// What noise alone may add to the misfit. It adds 3 on average. By trial on scans.
    pub const CHANCE: f64 = 25.0;
    /// The mean square difference that bias can cause between two planes, in its variances: nearby, and
    /// across a wall. By trial on frames.
    pub const NEAR_BIAS: f64 = 1.2;
    pub const WALL_BIAS: f64 = 7.2;
    /// Far from a camera, bias would explain a room's corner. It may not between faces of this share of the
    /// image that meet at this angle. By trial on frames.
    pub const FACE_SHARE: f64 = 0.005;
    pub const CORNER: f64 = 0.6;
    /// The shares of the tolerance under which pairs merge, pass by pass. By trial on scans.
    pub const RISING: [f32; 5] = [0.08, 0.16, 0.3, 0.55, 1.0];
    /// The widest thing that a camera's plane runs on behind, as a share of the image's width. By trial on frames.
    pub const MAX_OCCLUDER: f32 = 0.1;
    /// Every so many rows and columns are searched for such things. Derived: a cell's side.
    pub const OCCLUDER_STEP: usize = 4;
    /// The least cosine between two planes worth that search. Derived: of twice the angle at which they can be joined.
    pub const OCCLUDED_COSINE: f32 = 0.87;
    /// A pixel is behind a plane, or before it, if this many deviations off. By trial on frames.
    pub const OCCLUDER_OFF: f32 = 4.0;
}

/// Borders between segments. By trial on scans, unless frames are named.
pub mod border {
    /// Two planes meet at a pixel if they are this many deviations, or pixels, from doing so.
    pub const MEETING: f32 = 2.5;
    /// A border that is on average more pixels than this from the planes' intersection is a step.
    pub const MAX_OFFSET: f32 = 8.0;
    /// How nearly a crease must run along that line, and not across it.
    pub const MIN_ALIGNMENT: f32 = 0.2;
    /// The fewest pairs of pixels that make a crease.
    pub const MIN_LENGTH: u32 = 5;
    /// A border of this many pairs is a step if the planes are on average this many deviations apart.
    /// By trial on frames.
    pub const MIN_STEP_LENGTH: u32 = 24;
    pub const STEP: f32 = 1.7;
}

/// Which segments are kept.
pub mod keep {
    /// A segment must fit its pixels better than its neighbours do by this misfit, and by this much for each
    /// pixel, since it has picked the pixels whose noise suits it. By trial on scans.
    pub const MIN_GAIN: f64 = 40.0;
    pub const SELECTION: f64 = 0.05;
    /// Bias raises the latter by this many of its own variances. By trial on frames.
    pub const BIASED_GAIN: f64 = 0.54;
    /// Smaller segments are dropped at the end. By trial on scans, whose smallest planes have 50 pixels.
    pub const MIN_PIXELS: usize = 40;
    /// A camera's segment needs this share of the image, and a laser's this share among clutter. By trial on frames.
    pub const CAMERA_SHARE: f64 = 0.002;
    pub const CLUTTERED_SHARE: f64 = 0.0005;
    /// A camera's segment needs a mean width of this many pixels. By trial on frames.
    pub const CAMERA_WIDTH: f64 = 3.0;
    /// Between rounds, pieces under this many pixels are dropped, and those of which this many would not
    /// make a segment. By trial on scans and frames.
    pub const MIN_PIECE: usize = 16;
    pub const PIECES_A_SEGMENT: usize = 8;
    /// A segment of this many times the least size may be seen at a grazing angle, as a floor is. By trial on frames.
    pub const GRAZING_SIZE: f64 = 10.0;
}

/// Curved surfaces. By trial on scans, whose rooms hold cones and balls, unless frames are named.
pub mod curve {
    /// A segment is curved if its normal turns by this angle from side to side, and that lowers the misfit by this.
    pub const MAX_TURN: f64 = 0.45;
    pub const EVIDENCE: f64 = 40.0;
    /// Neighbours are one curved surface if a quadric beats their planes by this misfit, and each turns by
    /// this share of the angle between them.
    pub const PAIR_EVIDENCE: f64 = 6.0;
    pub const PAIR_TURN: f64 = 0.4;
    /// A segment that runs into curved ones at under this angle is curved on this share of the turn and the evidence.
    pub const AMONG_ANGLE: f64 = 1.0;
    pub const AMONG_SHARE: f64 = 0.4;
    /// A camera bends whole walls, so a segment of this share of its image is curved only if it is *round*:
    /// it turns by this angle, and the bend is this share of its misfit. By trial on frames.
    pub const LARGE_SHARE: f64 = 0.012;
    pub const ROUND_TURN: f64 = 0.8;
    pub const ROUND_SHARE: f64 = 0.58;
    /// About this many stretches of a row stand for a segment, this many of them across it,
    pub const STRETCHES: f64 = 120.0;
    pub const STRETCHES_ACROSS: f64 = 6.0;
    /// and none has more pixels than this.
    pub const MAX_STRETCH: f64 = 24.0;
    /// The fewest stretches of a run. Derived: three points show a bend.
    pub const STRETCHES_A_RUN: u32 = 3;
}

/// Outlines. By trial on frames, unless derived.
#[cfg(feature = "outlines")]
pub mod outline {
    /// A vertex moves along its ray onto the plane if that changes its range by a factor within these.
    pub const STRETCH: std::ops::Range<f64> = 0.5..2.0;
    /// How far an outline may stray out of its surface, in pixels.
    /// Derived: the middle of the next pixel is at least √½ beyond a straight border.
    pub const OUTSET: f64 = 0.7;
    /// The least cosine between a ray and the middle of its outline for which perspective is of use.
    pub const WIDEST: f64 = 0.3;
    /// The least area of a surface or a hole on the plane, in square spacings.
    pub const MIN_AREA: f64 = 4.0;
}
