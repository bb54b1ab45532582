//! How a surface lies: what the formats for maps, drawings and city models sort by.

use polylidar3d::Surface;

/// A surface that slopes less than this, in degrees, faces no way.
const NO_ASPECT: f64 = 0.01;
/// Flat roofs are laid to drain at up to this slope, in degrees.
const LEVEL: f64 = 5.0;
/// A steeper surface is a wall. Mansards reach 75°.
const UPRIGHT: f64 = 80.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Tilt {
    Level,
    Pitched,
    Upright,
}

impl Tilt {
    pub fn of(surface: &Surface) -> Self {
        match slope_and_aspect(surface).0 {
            slope if slope <= LEVEL => Self::Level,
            slope if slope < UPRIGHT => Self::Pitched,
            _ => Self::Upright,
        }
    }
}

/// Degrees from level, and the downhill direction in degrees clockwise from y.
pub(super) fn slope_and_aspect(surface: &Surface) -> (f64, Option<f64>) {
    // A ceiling slopes as its upper side does.
    let upper = surface.plane().normal * surface.plane().normal.z.signum();
    let slope = upper.x.hypot(upper.y).atan2(upper.z).to_degrees();
    // Adding 360 first keeps a tiny negative angle from becoming 360 itself.
    (slope, (slope >= NO_ASPECT).then(|| (upper.x.atan2(upper.y).to_degrees() + 360.0) % 360.0))
}
