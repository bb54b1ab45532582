//! Maps of scenes whose truth is known.

mod changes;
mod outlines;
mod room;
mod terrain;

use geo::{Contains, LineString, Point, Polygon};
use planemap::Surface;

/// Whether a surface covers a place, seen from above.
fn covers(surface: &Surface, x: f64, y: f64) -> bool {
    let flat = |ring: &Vec<[f64; 3]>| ring.iter().map(|point| [point[0], point[1]]).collect::<LineString>();
    Polygon::new(flat(&surface.shell), surface.holes.iter().map(flat).collect()).contains(&Point::new(x, y))
}

fn shifted([x, y, z]: [f64; 3]) -> [[f64; 4]; 4] {
    [[1.0, 0.0, 0.0, x], [0.0, 1.0, 0.0, y], [0.0, 0.0, 1.0, z], [0.0, 0.0, 0.0, 1.0]]
}
