//! An oblique view of a mesh, from its facets: normals that are as long as their areas.

use std::f64::consts::TAU;

use crate::geometry::{Vector, spread};

const ELEVATION_DEGREES: f64 = 38.0;
const BEARINGS: usize = 24;
/// Facets count as level if their normal's cosine with an axis is above this.
const LEVEL: f64 = 0.8;
const SAMPLES: usize = 20_000;

/// Guesses the upward direction, which mesh files do not state: floors and table tops are the
/// most area to face one way.
pub(super) fn upright(facets: &[Vector]) -> Vector {
    // Surveys have z up, modellers y, and cameras −y. The weights settle ties such as a cube's.
    let conventions = [(Vector::z(), 1.5), (Vector::y(), 1.05), (-Vector::y(), 1.0)];
    let level = conventions.map(|(axis, weight)| {
        let facing = facets.iter().filter(|facet| facet.dot(&axis) > LEVEL * facet.norm());
        facing.sum::<Vector>() * weight
    });
    let most = level.into_iter().max_by(|a, b| a.norm().total_cmp(&b.norm()));
    most.and_then(|sum| sum.try_normalize(0.0)).filter(|up| up.sum().is_finite()).unwrap_or_else(Vector::z)
}

/// The direction to look in, from above at a slant, that shows the most of the facets' fronts.
pub(super) fn direction(facets: &[Vector], up: &Vector) -> Vector {
    let some: Vec<Vector> = spread(facets.len(), SAMPLES).map(|index| facets[index]).collect();
    // The root favours seeing two walls fairly well over seeing one of them squarely.
    let shown = |towards_eye: &Vector| -> f64 {
        some.iter().map(|facet| (facet.dot(towards_eye).max(0.0) * facet.norm()).sqrt()).sum()
    };
    let east = up.cross(&if up.x.abs() < 0.9 { Vector::x() } else { Vector::y() }).normalize();
    let north = up.cross(&east);
    let (rise, run) = ELEVATION_DEGREES.to_radians().sin_cos();
    let slanted = (0..BEARINGS).map(|step| {
        let (sin, cos) = (TAU * (step as f64 + 0.5) / BEARINGS as f64).sin_cos();
        (east * cos + north * sin) * run + up * rise
    });
    let best = slanted.max_by(|a, b| shown(a).total_cmp(&shown(b))).unwrap_or(*up);
    // A ceiling, or a sheet scanned from below, shows only its back from above.
    let head_on = some.iter().sum::<Vector>().try_normalize(0.0).filter(|front| shown(front) > 1.5 * shown(&best));
    -head_on.unwrap_or(best)
}
