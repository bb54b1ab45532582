//! Every number of the method, with its meaning and its origin.
//!
//! "By trial" means on three consecutive labelled KITTI scans, thinned copies of them, and the simulated scenes
//! of the tests. "On the sample scans" adds eleven unlabelled scans from other scanners, judged by eye.
//!
//! Lengths are in metres. The *range* is the median distance of the level ground from the sensor, a *cell* is a
//! square of the grid, and a *block* is the square of cells that gives one sample of the ground.

/// The fewest points or columns to a parallel task. It changes no result.
pub const CHUNK: usize = 4096;
/// The most threads that keep tallies and bitmaps of their own. It bounds the memory, and changes no result.
pub const MOST_LANES: usize = 8;

/// The plane of the ground around the sensor.
pub mod level {
    use std::ops::Range;

    /// How far the ground may tilt against the up direction, in degrees. A choice: it covers usual mounts.
    pub const MAX_TILT: f64 = 30.0;
    /// A sensor on a desk, or a vehicle's frame, is upright to within this many degrees. A choice.
    pub const UPRIGHT: f64 = 5.0;
    /// Up to this tilt a plane is still tried, with a warning. On the sample scans, one of which leans by 43 degrees.
    pub const STEEPEST_TILT: f64 = 50.0;
    /// What the samples of an unusually tilted plane count for. By trial.
    pub const STEEP_WEIGHT: f32 = 0.4;
    /// The points that are looked at. By trial.
    pub const SAMPLES: usize = 3000;
    /// A plane with fewer open squares than this is looked for again among [`MOST_SAMPLES`]. By trial in corridors.
    pub const AMPLE_SPOTS: usize = 120;
    /// Derived: a square on a corridor's wall 10 m away then holds several.
    pub const MOST_SAMPLES: usize = 24_000;
    /// The planes that are tried. Derived: if a quarter of the samples are ground, one of these triples
    /// lies on it in all but 1 of 400 scans.
    pub const TRIALS: usize = 512;
    /// One in this many is level instead. Derived: that finds a floor with 4 % of the samples in 99 of 100 scans.
    pub const LEVEL_ONE_IN: usize = 4;
    /// Planes to a parallel task. It changes no result.
    pub const TRIALS_PER_TASK: usize = 64;
    /// How often the best plane is fitted again to the samples near it. By trial.
    pub const REFITS: usize = 2;
    /// How far from the plane the ground may lie: noise, camber and half a kerb. By trial.
    pub const BAND: f32 = 0.08;
    /// The same for a floor indoors: noise alone. By trial in corridors.
    pub const FINE_BAND: f32 = 0.03;
    /// Samples this near the plane give the range. By trial.
    pub const WIDE_BAND: f32 = 2.0 * BAND;
    /// The fewest samples that make a plane. By trial.
    pub const MIN_SAMPLES: usize = 10;
    /// The least share of the samples' weight that makes a plane. By trial.
    pub const MIN_SHARE: f64 = 0.05;
    /// A floor with less than this share of all squares' weight is only glimpsed, as indoors. On the sample scans.
    pub const GLIMPSED: f64 = 0.1;
    /// The least standard deviation of a plane's samples across their length. A choice: over any scanner's noise.
    pub const MIN_WIDTH: f64 = 0.05;
    /// Only the lowest sample of a square counts. This many squares span the samples' median distance. By trial.
    pub const SQUARES: f64 = 16.0;
    /// The least side of a square, so that one on a wall holds several samples. By trial in corridors.
    pub const LEAST_SQUARE: f64 = 0.15;
    /// Noise puts a wall's points up to this far into the next square. A choice: three times a usual deviation.
    pub const STRAY: f64 = 0.05;
    /// Something rises from a sample if another is this much higher: over noise, and under a table's top. By trial.
    pub const RISE: Range<f64> = 0.1..0.6;
    /// And if the line between them is steeper than this rise over run. Derived: steeper than [`STEEPEST_TILT`].
    pub const STEEP: f64 = 1.5;
    /// The weight of a sample under the sensor. Derived: fine enough, and the sum fits an `i32`.
    pub const FULL_WEIGHT: f64 = 1024.0;
    /// A plane this far above the sensor is a ceiling. A lower one may be ground in a vehicle's frame. By trial.
    pub const CEILING: f64 = 1.0;
    /// What the samples count for on such a lower plane, or on a slanted one through the sensor. By trial.
    pub const UNLIKELY: f32 = 0.03;
    /// How far the plane may lie from a given `sensor_height`. A choice: a rough guess should do.
    pub const HEIGHT_SLACK: f64 = 0.25;
    /// An origin is no sensor if it is farther from the samples' middle than this many times their
    /// median distance from it. By trial.
    pub const FARTHEST_SENSOR: f64 = 4.0;
    /// Nor is it one unless more than one sample in this many lies under [`CEILING`]. By trial.
    pub const LOW_ONE_IN: usize = 50;
    /// The share of the ground's samples that lie nearer than its first ring. A choice: enough to pass over strays.
    pub const FIRST_RING: f64 = 0.02;
    /// The most that a first ring's radius is in sensor heights. Derived: a lowest beam 7 degrees down.
    pub const FLATTEST_BEAM: f64 = 8.0;
    /// The same for a usual scanner. Derived: 22 degrees down.
    pub const USUAL_BEAM: f64 = 2.5;
    /// The least radius of a vehicle's blind zone. A choice.
    pub const LEAST_BLIND_ZONE: f64 = 1.5;
}

/// The choice between two levels.
pub mod storeys {
    /// A sensor on a desk is at most this high above it. A choice: a small tripod.
    pub const DESK_MOUNT: f64 = 0.5;
    /// A desk is seen within this distance of the sensor. A level that goes on beyond it is a way out. A choice.
    pub const DESK_REACH: f64 = 1.0;
    /// What lies lower within this distance shows an edge. Farther away it may be a slope. On the sample scans.
    pub const ROOM_REACH: f64 = 6.0;
    /// The directions in which edges and ways out are counted. A choice.
    pub const DESK_SECTORS: usize = 16;
    /// A desk has edges in at least this many of them. On the sample scans.
    pub const FEWEST_EDGES: usize = 4;
    /// And over this many for each way out. Derived: a dock's straight edge gives at most one. On the sample scans.
    pub const EDGES_PER_WAY_OUT: usize = 2;
    /// A way out has this many open squares. Things at the height of the desk give fewer. On the sample scans.
    pub const SPOTS_PER_WAY_OUT: usize = 10;
    /// A roof has lower ground in at least this many directions. A choice: a landing by a wall has fewer.
    pub const ISLAND_EDGES: usize = 14;
    /// The share of the weight at a roof's height that may lie beyond it, on other cars. A choice.
    pub const ISLAND_STRAYS: f64 = 0.1;
    /// The least share of what is seen under a desk that makes a floor. On the sample scans.
    pub const FLOOR_SHARE: f64 = 0.1;
    /// The floor lies at least this far under a desk. A choice: a low table.
    pub const LOWEST_DESK: f64 = 0.4;
    /// Two first rings come from one beam if their radii, in sensor heights, differ by less than this factor. By trial.
    pub const SAME_BEAM: f64 = 1.3;
    /// The least weight of a second level, as a share of the largest's. By trial.
    pub const SECOND_SHARE: f64 = 0.05;
    /// The least for one on a single side of the sensor to cast doubt. On the sample scans, where desks have less.
    pub const RIVAL_SHARE: f64 = 0.15;
    /// It reaches beyond this many times the distance of the largest's first ring. By trial.
    pub const SECOND_REACH: f64 = 1.3;
    /// The directions that vote on which level comes first. By trial.
    pub const VOTING_SECTORS: usize = 64;
    /// A level is seen in a direction if it has this many squares there. Fewer may lie on a wall. By trial.
    pub const SPOTS_PER_VOTE: usize = 3;
    /// The second level needs this many votes. By trial.
    pub const FEWEST_VOTES: usize = 2;
    /// And this many more for each vote against it. By trial.
    pub const VOTES_PER_DISSENT: usize = 4;
}

/// The vehicle's own body. Set from the sizes of cars and on the one sample scan that shows a roof.
pub mod body {
    use std::ops::RangeInclusive;

    /// How far under the sensor its roof may lie.
    pub const MOUNT: RangeInclusive<f64> = 0.05..=0.7;
    /// The roof is seen within this distance of the sensor, in each of [`SECTORS`].
    pub const ROOF_REACH: f64 = 1.0;
    /// So many that an aisle between two tables leaves one open.
    pub const SECTORS: usize = 12;
    /// How far a roof curves from its median height.
    pub const ROOF_BAND: f64 = 0.15;
    /// The share of the roof's points that may lie beyond each of its sides.
    pub const STRAY: f64 = 0.01;
    /// The body reaches this much beyond its points, and twice as much lengthwise, where they are sparse.
    pub const MARGIN: f64 = 0.12;
    /// The lowest roof of a car.
    pub const CAR_ROOF: f64 = 1.1;
    /// The widest car, margins included.
    pub const CAR_WIDTH: f64 = 2.4;
    /// The widest body under a lower roof, margins included.
    pub const ROBOT_WIDTH: f64 = 0.9;
    /// No part of the body is farther from the sensor.
    pub const REACH: f64 = 2.6;
    /// The widest unseen stretch of the body, such as a windscreen, as a share of the roof's height.
    pub const WIDEST_BREAK: f64 = 0.6;
    /// The body goes on where it is seen this share of its width to both sides of its middle. A person is narrower.
    pub const FLANK: f64 = 0.18;
    /// Aerials and other sensors reach this far above the sensor.
    pub const HEADROOM: f64 = 0.3;
    /// The body hides the ground up to this far from the sensor at most.
    pub const LONGEST_SHADOW: f32 = 15.0;
}

/// When a result is doubted.
pub mod doubts {
    /// A sensor lower than this is unusual. A choice: the scanner itself is half as tall.
    pub const LOW_SENSOR: f64 = 0.15;
    /// A floor that is only glimpsed is doubted from this tilt on, in degrees. On the sample scans.
    pub const GLIMPSED_TILT: f64 = 10.0;
    /// A spinning scanner's beams spread along its axis by less than this share of their least spread across it.
    /// On the sample scans, whose widest fan gives 0.67.
    pub const FLAT_FAN: f64 = 0.75;
    /// And their mean is shorter than this across the axis. Derived: half a circle gives 0.64.
    pub const ALL_ROUND: f64 = 0.4;
    /// It lies on its side if its axis is more degrees than this from the ground's normal. A choice.
    pub const SIDEWAYS: f64 = 60.0;
}

/// The grid of cells around the sensor.
pub mod grid {
    use std::ops::RangeInclusive;

    /// Chosen cells are multiples of one over this, so that they are steady from frame to frame. A choice.
    pub const SIZES_PER_METRE: f64 = 20.0;
    /// The range for each such multiple, up to [`CAR_SIZES`] of them. By trial.
    pub const RANGE_PER_SIZE: f64 = 1.75;
    /// The multiples in a car's cell of 0.2 m. By trial.
    pub const CAR_SIZES: f64 = 4.0;
    /// The range for each multiple beyond those, as from a mast. By trial.
    pub const FAR_RANGE_PER_SIZE: f64 = 5.0;
    /// The largest cell. A choice.
    pub const LARGEST_CELL: f64 = 10.0;
    /// The grid's side in ranges. The rings have thinned out well before half of it. By trial.
    pub const SIDE_IN_RANGES: f64 = 16.0;
    /// The grid's side in cells. The least reaches 90 m for a car, and the most bounds the memory. A choice.
    pub const SIDE: RangeInclusive<f64> = 896.0..=4096.0;
    /// A block's side in cells. A choice that bounds the number of samples and of the terrain's nodes.
    pub const BLOCK: RangeInclusive<f64> = 2.0..=32.0;
    /// The least rows to a parallel task. It changes no result.
    pub const BAND_ROWS: usize = 16;
}

/// Heights within a cell, as shares of `max_step`. All by trial.
pub mod heights {
    /// Points of one cell that differ by more lie on something upright.
    pub const UPRIGHT: f32 = 0.6;
    /// Unless the steepest slope explains it over this many cells. Derived: a cell's diagonal, rounded up.
    pub const DIAGONAL: f32 = 1.5;
    /// Ground lies lower than this above the terrain. Up to a whole step, a point is neither ground nor obstacle.
    pub const TOP: f32 = 0.75;
    /// Under an obstacle ground lies lower than this, or every wall would give up its foot.
    pub const FOOT: f32 = 0.15;
    /// Ground lies higher than this. The terrain cuts across gutters.
    pub const BOTTOM: f32 = -1.5;
}

/// The links between samples, along which the ground spreads. All by trial.
pub mod links {
    /// The ground starts from the samples on the level plane within this many ranges.
    pub const SEED_REACH: f32 = 1.5;
    /// Samples farther apart than this many ranges say nothing of each other.
    pub const LONGEST: f32 = 2.0;
    /// Samples at most this many blocks apart leave no room for a hidden step between them.
    pub const SHORT: f32 = 2.0;
    /// Nothing was seen along a long link, so it gets the benefit of only this share of `max_slope`.
    pub const UNSEEN_SLOPE: f32 = 0.5;
}

/// The height field. All by trial.
pub mod terrain {
    /// The coarsest lattice is this many times halved to give the finest, which has a node for each block.
    pub const HALVINGS: u32 = 4;
    /// The rounds of fitting on each lattice.
    pub const PASSES: usize = 2;
    /// The weight, in samples, with which a node keeps the height that the coarser lattice gave it.
    pub const INERTIA: f32 = 0.3;
    /// A sample is a bump if it stands over the lattice by this share of `max_step`, plus a bend.
    pub const BUMP: f32 = 0.35;
    /// That bend, as a share of what `max_slope` climbs from node to node.
    pub const BEND: f32 = 0.15;
}

/// The gaps between rings, and the steps that hide in them.
pub mod gaps {
    /// A gap of this share of its distance from the sensor is taken for one between rings. By trial.
    pub const USUAL: f32 = 0.25;
    /// So is one that is at most this many times the wider of the two gaps before it. By trial.
    pub const GROWTH: f32 = 2.5;
    /// Where a gap exceeds this share of its distance, the rings have thinned out. By trial.
    pub const THIN: f32 = 0.75;
    /// So they have where it exceeds this. By trial.
    pub const WIDEST: f32 = 12.0;
    /// Hits up to this many cells apart belong to one ring. Derived: a ray is as wide.
    pub const RING_WIDTH: usize = 3;
    /// The first ring reaches to this many times its least distance, since two sensors each have one. On the sample scans.
    pub const FIRST_RING_WIDTH: f32 = 1.25;
    /// A gap of up to this many times the usual one behind the first ring lies between rings. On the sample scans.
    pub const FIRST_GAP_SLACK: f32 = 1.4;
    /// Hits whose heights differ by at most this share of `max_step` hide no step, whatever the slopes. By trial.
    pub const LEVEL_RISE: f32 = 0.5;
    /// Slopes are measured over this share of the gap. Less would follow a kerb, and more would miss a bend. By trial.
    pub const BASELINE: f32 = 0.5;
    /// A ring lies on a face if it is this share of `max_step` off the ground before it. By trial.
    pub const FACE_RISE: f32 = 0.2;
    /// A ray is compared with those this many to each side. Those between may run along a step's face. By trial.
    pub const BESIDE: usize = 3;
    /// But with nearer ones where those are over this many cells away. By trial.
    pub const BESIDE_WIDTH: f32 = 5.0;
    /// An obstacle beside a ray may be the rim of a step if it is up to this many steps higher. By trial.
    pub const HIGHEST_RIM: f32 = 1.75;
    /// A beam passed under a hit if it was lower by this share of `max_step`. By trial.
    pub const UNDERCUT: f32 = 0.5;
}

/// The disc under the sensor that no ring reaches.
pub mod blind {
    /// It is filled only if this share of the rays meet something. By trial.
    pub const SURROUNDED: f32 = 0.75;
    /// It reaches up to this many times the first ring's median distance, since a tilted sensor's first
    /// ring is an ellipse. By trial.
    pub const ELLIPSE: usize = 2;
    /// A vehicle's fittings lie within this many sensor heights. By trial.
    pub const FITTINGS_REACH: f32 = 1.6;
    /// The ground behind them is seen within this many times the first ring's distance. By trial.
    pub const PAST_FITTINGS: f32 = 1.4;
    /// A wall reaches this share of the sensor's height, or of `clearance`. Most cars do not. On the sample scans.
    pub const WALL_HEIGHT: f32 = 0.9;
    /// A ray that grazes a wall meets its full height within this many cells. By trial in corridors.
    pub const WALL_DEPTH: usize = 6;
    /// From ray to ray, a wall's distance changes by at most this share. Derived: a wall seen at 5 degrees.
    pub const WALL_JUMP: f32 = 0.15;
    /// The first ring jumps where its height changes by this share of `max_step` from ray to ray. By trial.
    pub const RING_JUMP: f32 = 0.5;
    /// What is seen only from some height up may reach out unseen by this share of that height. On the sample scans.
    pub const UNSEEN_REACH: f32 = 1.0;
    /// The vehicle stands on ground within this many cells. Derived: the least that outlasts margins and slivers.
    pub const FOOTING: usize = 4;
    /// But only up to this share of the way to a straight edge, since the edge may bend. A choice.
    pub const TOWARDS_EDGE: f32 = 0.6;
}

/// The drivable area.
pub mod area {
    use std::ops::RangeInclusive;

    /// An obstacle may reach back by this share of its distance, up to [`LONGEST_SHADOW`]. By trial.
    pub const SHADOW_SHARE: f32 = 0.5;
    /// A car's length.
    pub const LONGEST_SHADOW: f32 = 4.5;
    /// Half the width of the narrowest car. What is narrower stands on the ground.
    pub const HALF_CAR: f32 = 0.75;
    /// The radius in cells that closes unseen strips. Derived: the least closes the room between rays at
    /// the grid's rim. The most bounds the time.
    pub const CLOSING: RangeInclusive<usize> = 3..=64;
    /// Strips of up to twice this many cells are cut off. By trial.
    pub const SLIVER: usize = 2;
}
