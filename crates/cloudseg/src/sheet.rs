//! Triangulates a segment of a cloud in its own plane, which gives it an outline.

use halfedge::{Delaunay, TriangleId, VertexId};
use planefit::Fit;
use planefit::vec3::{Vec3, dot, sub};

use crate::rim::Rim;
use crate::tuning::MAX_EDGE;

/// A vertex of the triangulation.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pin {
    pub position: Vec3,
    /// The spacing around it.
    pub spacing: f64,
}

/// Triangulates the pins, and says which triangles are short enough to keep.
///
/// Given the segment's usual `spacing`, it first drops the pins that no outline can pass through, and also keeps the
/// long triangles that stand for them.
pub(crate) fn triangulate(
    delaunay: &mut Delaunay,
    plane: &Fit,
    pins: &mut Vec<Pin>,
    spacing: Option<f64>,
    max_edge: Option<f64>,
) -> Vec<bool> {
    let [first, second] = plane.axes();
    let flatten = |pin: &Pin| {
        let arm = sub(pin.position, plane.centre);
        [dot(arm, first), dot(arm, second)]
    };
    let limit = |spacing: f64| max_edge.unwrap_or(MAX_EDGE * spacing);
    let rim = spacing.and_then(|spacing| {
        // Where pins are twice as far apart, as at a scanner's range, all are on the rim, and need no cells.
        let mut dense = Vec::with_capacity(pins.len());
        dense.extend(pins.iter().filter(|pin| pin.spacing <= 2.0 * spacing).map(flatten));
        Rim::new(&dense, limit(spacing))
    });
    if let Some(rim) = &rim {
        pins.retain(|pin| rim.contains(flatten(pin)));
    }
    if delaunay.triangulate(pins.len(), |pin| flatten(&pins[pin])).is_err() {
        return Vec::new();
    }
    let places = delaunay.coordinates();
    let limits: Vec<f64> = delaunay.sources().iter().map(|&pin| limit(pins[pin as usize].spacing)).collect();
    let short = |a: usize, b: usize| {
        (places[a][0] - places[b][0]).powi(2) + (places[a][1] - places[b][1]).powi(2)
            <= ((limits[a] + limits[b]) / 2.0).powi(2)
    };
    let is_kept = |corners: &[VertexId; 3]| {
        let [a, b, c] = [corners[0].index(), corners[1].index(), corners[2].index()];
        (short(a, b) & short(b, c) & short(c, a))
            || rim.as_ref().is_some_and(|rim| rim.is_filled([places[a], places[b], places[c]]))
    };
    delaunay.mesh().triangles().iter().map(is_kept).collect()
}

/// The triangles that are marked.
pub(crate) fn marked(flags: &[bool]) -> impl Iterator<Item = TriangleId> + Clone + '_ {
    (0..).zip(flags).filter(|(_, flag)| **flag).map(|(triangle, _)| TriangleId::new(triangle))
}
