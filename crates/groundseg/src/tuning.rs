//! Every number of the method, with its meaning and its origin.
//!
//! "By trial" means on three consecutive labelled KITTI scans, thinned copies of them, and the simulated
//! streets of the tests. Lengths are in metres. The *range* is the median distance of the level ground
//! from the sensor, a *cell* is a square of the grid, and a *block* is the square of cells that gives
//! one sample of the ground.

/// Points or columns to a parallel task. It changes no result.
pub const CHUNK: usize = 8192;

/// The plane of the ground around the sensor.
pub mod level {
    /// How far the ground may tilt against the up direction, in degrees. A choice: it covers usual mounts.
    pub const MAX_TILT: f64 = 30.0;
    /// The points that are looked at. By trial.
    pub const SAMPLES: usize = 3000;
    /// The planes that are tried. Derived: if a quarter of the samples are ground, one of these triples
    /// lies on it in all but 1 of 3,000 scans.
    pub const TRIALS: u64 = 512;
    /// How often the best plane is fitted again to the samples near it. By trial.
    pub const REFITS: usize = 2;
    /// How far from the plane the ground may lie: noise, camber and half a kerb. By trial.
    pub const BAND: f32 = 0.08;
    /// Samples this near the plane give the range. By trial.
    pub const WIDE_BAND: f32 = 2.0 * BAND;
    /// The fewest samples that make a plane. By trial.
    pub const MIN_SAMPLES: usize = 10;
    /// The least share of the samples' weight that makes a plane. By trial.
    pub const MIN_SHARE: f32 = 0.05;
    /// Only the lowest sample of a square counts. This many squares span the samples' median distance. By trial.
    pub const SQUARES: f64 = 16.0;
    /// The weight of a sample under the sensor. Derived: fine enough, and the sum is exact in an `f32`.
    pub const FULL_WEIGHT: f64 = 1024.0;
    /// A plane this far above the sensor is a ceiling. A lower one may be ground in a vehicle's frame. By trial.
    pub const CEILING: f32 = 1.0;
    /// What such a lower plane's samples count for. By trial.
    pub const OVERHEAD_WEIGHT: f32 = 0.2;
    /// How far the plane may lie from a given `sensor_height`. A choice: a rough guess should do.
    pub const HEIGHT_SLACK: f32 = 0.25;
    /// An origin is no sensor if it is farther from the samples' middle than this many times their
    /// median distance from it. By trial.
    pub const FARTHEST_SENSOR: f64 = 4.0;
    /// Nor is it one unless more than one sample in this many lies under [`CEILING`]. By trial.
    pub const LOW_ONE_IN: usize = 50;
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

/// The gaps between rings.
pub mod gaps {
    /// A gap of this share of its distance from the sensor is taken for one between rings. By trial.
    pub const USUAL: f32 = 0.25;
    /// So is one that is at most this many times the gap before it. By trial.
    pub const GROWTH: f32 = 2.5;
    /// Where a gap exceeds this share of its distance, the rings have thinned out. By trial.
    pub const THIN: f32 = 0.75;
    /// So they have where it exceeds this. By trial.
    pub const WIDEST: f32 = 12.0;
}

/// The disc under the sensor that no ring reaches.
pub mod blind {
    /// It is filled only if this share of the rays meet something. By trial.
    pub const SURROUNDED: f32 = 0.75;
    /// It reaches up to this many times the first ring's median distance, since a tilted sensor's first
    /// ring is an ellipse. By trial.
    pub const ELLIPSE: usize = 2;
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
