//! Surfaces as map features.

#[cfg(feature = "write-fgb")]
pub(super) mod fgb;
#[cfg(feature = "write-geojson")]
pub(super) mod geojson;
#[cfg(feature = "write-geojson")]
mod wgs84;

use polylidar3d::Surface;

use super::Point;

/// A surface that slopes less than this, in degrees, faces no way.
const LEVEL: f64 = 0.01;

/// The whole-number attributes: the surface's place in the result, and its segment.
const COUNTS: [&str; 2] = ["surface", "segment"];
/// The attributes that [`measures`] gives.
const MEASURES: [&str; 5] = ["slope", "aspect", "area", "rmse", "height"];

/// Angles in degrees and the rest in metres, whatever the input's `unit`.
fn measures(surface: &Surface, unit: f64) -> [Option<f64>; 5] {
    // A ceiling slopes as its upper side does.
    let upper = surface.plane().normal * surface.plane().normal.z.signum();
    let slope = upper.x.hypot(upper.y).atan2(upper.z).to_degrees();
    // Adding 360 first keeps a tiny negative angle from becoming 360 itself.
    let aspect = (slope >= LEVEL).then(|| (upper.x.atan2(upper.y).to_degrees() + 360.0) % 360.0);
    [
        Some(slope),
        aspect,
        Some(surface.area() * unit * unit),
        Some(surface.rmse() * unit),
        Some(surface.centroid().z * unit),
    ]
}

/// The rings as a map wants them: seen from above, the shell runs counter-clockwise.
fn map_rings(surface: &Surface) -> Vec<Vec<Point>> {
    let faces_down = surface.plane().normal.z < 0.0;
    surface.rings().map(|ring| if faces_down { ring.iter().rev().copied().collect() } else { ring.to_vec() }).collect()
}
