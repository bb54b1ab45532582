//! The range of every value.

use std::ops::RangeInclusive;

use super::{Config, Join, Setting};
use crate::Error;

/// More passes than this flatten any scan, and would look like a hang.
const MAX_PASSES: f64 = 1000.0;

impl Config {
    /// Checks every value. The error names the first key that is out of range.
    ///
    /// ```
    /// let mut config = polylidar3d::Config::default();
    /// config.laplacian.kernel = 4;
    /// assert!(config.validate().unwrap_err().to_string().contains("laplacian.kernel"));
    /// ```
    pub fn validate(&self) -> Result<(), Error> {
        let Self { input, depth, laplacian, bilateral, normals, segment, refine, ground, polygon, .. } = self;
        let or_zero = |setting: Setting<f64>| setting.fixed().unwrap_or(0.0);
        for (key, value) in [
            ("input.weld_distance", input.weld_distance),
            ("depth.min_distance", depth.min_distance),
            ("depth.max_distance", depth.max_distance),
            ("depth.spatial_delta", depth.spatial_delta),
            ("depth.temporal_delta", depth.temporal_delta),
            ("depth.spatial_disparity", depth.spatial_disparity),
            ("depth.temporal_disparity", depth.temporal_disparity),
            ("laplacian.max_distance", laplacian.max_distance),
            ("segment.max_edge", or_zero(segment.max_edge)),
            ("segment.max_circumradius", segment.max_circumradius),
            ("segment.max_distance", or_zero(segment.max_distance)),
            ("refine.noise", or_zero(refine.noise)),
            ("ground.min_range", ground.min_range),
            ("polygon.simplify", or_zero(polygon.simplify)),
            ("polygon.grow", polygon.grow),
            ("polygon.shrink", polygon.shrink),
            ("polygon.min_area", or_zero(polygon.min_area)),
            ("polygon.min_hole_area", or_zero(polygon.min_hole_area)),
        ] {
            require(key, value.is_finite() && value >= 0.0, value, "a finite number, 0 or more")?;
        }
        for (key, value) in [
            ("depth.baseline", depth.baseline),
            ("bilateral.sigma_length", bilateral.sigma_length),
            ("bilateral.sigma_angle", bilateral.sigma_angle),
            ("refine.spacing", refine.spacing.fixed().unwrap_or(1.0)),
        ] {
            require(key, value.is_finite() && value > 0.0, value, "a finite number above 0")?;
        }
        for (key, value) in [
            ("depth.spatial_alpha", depth.spatial_alpha),
            ("depth.temporal_alpha", depth.temporal_alpha),
            ("normals.sample", normals.sample),
        ] {
            require(key, value > 0.0 && value <= 1.0, value, "above 0 and at most 1")?;
        }
        for (key, value) in [("laplacian.kernel", laplacian.kernel), ("bilateral.kernel", bilateral.kernel)] {
            require(key, value % 2 == 1 && value < 100, value, "an odd number under 100")?;
        }
        within("input.stride", input.stride as f64, 1.0..=1e6)?;
        within("depth.decimation", depth.decimation as f64, 1.0..=8.0)?;
        within("depth.spatial_iterations", depth.spatial_iterations.into(), 0.0..=MAX_PASSES)?;
        within("depth.temporal_persistence", depth.temporal_persistence.into(), 0.0..=8.0)?;
        within("laplacian.iterations", laplacian.iterations.fixed().unwrap_or(0).into(), 0.0..=MAX_PASSES)?;
        within("laplacian.lambda", laplacian.lambda, 0.0..=1.0)?;
        within("bilateral.iterations", bilateral.iterations.into(), 0.0..=MAX_PASSES)?;
        within("normals.level", normals.level.into(), 0.0..=6.0)?;
        within("normals.merge_distance", normals.merge_distance, 0.0..=2.0)?;
        within("normals.min_weight", normals.min_weight, 0.0..=1.0)?;
        within("segment.min_similarity", segment.min_similarity, -1.0..=1.0)?;
        within("segment.min_triangles", segment.min_triangles.fixed().unwrap_or(0) as f64, 0.0..=4e9)?;
        within("polygon.min_hole_vertices", polygon.min_hole_vertices as f64, 0.0..=4e9)?;
        within("ground.sensor_height", or_zero(ground.sensor_height), -1e9..=1e9)?;
        within("ground.resolution", ground.resolution.fixed().unwrap_or(1.0), 0.01..=10.0)?;
        within("ground.max_step", ground.max_step, 0.01..=5.0)?;
        within("ground.max_slope", ground.max_slope, 1.0..=45.0)?;
        within("ground.clearance", ground.clearance, ground.max_step..=1000.0)?;
        within("ground.max_gap", ground.max_gap, 0.0..=50.0)?;
        within("map.cell_size", self.map.cell_size.fixed().unwrap_or(1.0), 0.005..=10.0)?;
        within("map.step_height", self.map.step_height, 0.001..=5.0)?;
        within("map.headroom", self.map.headroom, 0.0..=1000.0)?;
        within("map.position_error", self.map.position_error, 0.0..=10.0)?;
        within("map.angle_error", self.map.angle_error, 0.0..=20.0)?;
        within("map.occupancy_cell_size", self.map.occupancy_cell_size.fixed().unwrap_or(1.0), 0.001..=100.0)?;
        if self.map.world_up != [0.0; 3] {
            direction("map.world_up", &self.map.world_up)?;
        }
        let ordered = depth.max_distance == 0.0 || depth.max_distance > depth.min_distance;
        require("depth.max_distance", ordered, depth.max_distance, "above depth.min_distance")?;
        let built = cfg!(feature = "geo-buffer") || polygon.join != Join::Skeleton;
        require("polygon.join", built, "skeleton", "in this build, which lacks the feature `geo-buffer`")?;

        let count = normals.fixed.len();
        require("normals.fixed", count <= planeseg::Grower::MAX_DIRECTIONS, count, "a count of at most 254 normals")?;
        normals.fixed.iter().try_for_each(|normal| direction("normals.fixed", normal))?;
        direction("input.up", &input.up)
    }
}

fn require(key: &str, holds: bool, value: impl std::fmt::Debug, expected: &str) -> Result<(), Error> {
    if holds {
        return Ok(());
    }
    Err(Error::BadValue { key: key.to_owned(), reason: format!("{value:?} is not {expected}") })
}

fn within(key: &str, value: f64, range: RangeInclusive<f64>) -> Result<(), Error> {
    let expected = format!("between {} and {}", range.start(), range.end());
    require(key, range.contains(&value), format_args!("{value}"), &expected)
}

fn direction(key: &str, vector: &[f64; 3]) -> Result<(), Error> {
    let length = nalgebra::Vector3::from(*vector).norm();
    require(key, length.is_normal(), vector, "a finite direction of non-zero length")
}
