//! The parameters of a map.

use crate::error::{Error, check};

/// How a [`Map`](crate::Map) weighs what it sees, and cleans up its outlines. Lengths are in metres.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The side of the cells that hold the evidence. By default it follows from the first frame's ranges:
    /// 0.02 in a room, 0.2 on a road.
    pub resolution: Option<f64>,
    /// The highest step that is no obstacle. Parallel surfaces nearer than this are one.
    pub max_step: f64,
    /// What hangs higher than this over a floor is no obstacle.
    pub clearance: f64,
    /// How far a pose's position may be off.
    pub position_error: f64,
    /// How far its direction may be off, in degrees.
    pub angle_error: f64,
    /// Take every patch for part of one ground that may rise and fall, instead of for a plane.
    pub terrain: bool,
    /// How far a simplified outline may stray. By default one cell.
    pub simplify: Option<f64>,
    /// Move outlines outwards by this much.
    pub grow: f64,
    /// Then move them inwards by this much.
    pub shrink: f64,
    /// Smaller surfaces are left out. By default 25 cells, and for a piece of a larger surface 1 % of that.
    pub min_area: Option<f64>,
    /// Smaller holes are filled. By default those under 50 cells in which nothing was ever seen, and specks in walls.
    pub min_hole_area: Option<f64>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            resolution: None,
            max_step: 0.03,
            clearance: 1.8,
            position_error: 0.02,
            angle_error: 1.0,
            terrain: false,
            simplify: None,
            grow: 0.0,
            shrink: 0.0,
            min_area: None,
            min_hole_area: None,
        }
    }
}

impl Options {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        check("resolution", self.resolution.unwrap_or(1.0), 0.005, 10.0)?;
        check("max_step", self.max_step, 0.001, 5.0)?;
        check("clearance", self.clearance, 0.0, 1000.0)?;
        check("position_error", self.position_error, 0.0, 10.0)?;
        check("angle_error", self.angle_error, 0.0, 20.0)?;
        let clean_up = [
            ("simplify", self.simplify),
            ("grow", Some(self.grow)),
            ("shrink", Some(self.shrink)),
            ("min_area", self.min_area),
            ("min_hole_area", self.min_hole_area),
        ];
        clean_up.into_iter().try_for_each(|(name, value)| check(name, value.unwrap_or(0.0), 0.0, 1e9))
    }

    /// How far a pose's error may move a point at this range.
    pub(crate) fn pose_error(&self, range: f64) -> f64 {
        self.position_error + self.angle_error.to_radians() * range
    }
}
