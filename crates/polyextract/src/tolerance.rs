//! How much a hull's outline may be tidied.

use geo::{Area, Euclidean, Length, LineString, Polygon};

use crate::tuning::outline::*;

/// The clean-up that suits one piece of a hull.
#[derive(Debug, Clone, Copy)]
pub struct Tolerances {
    /// How far its outline may move.
    pub simplify: f64,
    /// Smaller holes are accidents of sampling.
    pub min_hole_area: f64,
}

/// The clean-up for an outline through points whose chance gaps are up to `gap` long.
///
/// A tolerance that irons out the dents of a straight side would cost a coastline its detail. So it
/// is used only where it leaves a handful of corners, which shows that the sides are straight.
/// Any small island or hole has few corners, so rings other than the main shell must also have long sides.
pub fn tolerances(outline: &[Vec<[f64; 2]>], gap: f64, is_main: bool) -> Tolerances {
    let ring = |ring: &Vec<[f64; 2]>| ring.iter().copied().collect::<LineString>();
    // A hole of two triangles around one edge that is a little too long is no larger than this.
    let min_hole_area = gap * gap;
    let is_hole = |hole: &LineString| Polygon::new(hole.clone(), Vec::new()).unsigned_area() >= min_hole_area;
    let polygon = Polygon::new(ring(&outline[0]), outline[1..].iter().map(ring).filter(is_hole).collect());

    let perimeter: f64 = rings(&polygon).map(|ring| Euclidean.length(ring)).sum();
    let coarse = (DENT * gap).min(WIDTH_SHARE * 2.0 * polygon.unsigned_area() / perimeter);
    let has_few_sides = |(index, ring): (usize, &LineString)| {
        let sides = ring.lines().len();
        sides <= FEW_CORNERS && ((is_main && index == 0) || Euclidean.length(ring) >= LONG_SIDE * gap * sides as f64)
    };
    let is_straight = polypost::simplify(&polygon, coarse)
        .is_ok_and(|pieces| pieces.iter().all(|piece| rings(piece).enumerate().all(has_few_sides)));
    Tolerances { simplify: if is_straight { coarse } else { coarse.min(DETAIL * gap) }, min_hole_area }
}

fn rings(polygon: &Polygon) -> impl Iterator<Item = &LineString> {
    std::iter::once(polygon.exterior()).chain(polygon.interiors())
}
