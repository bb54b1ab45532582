//! Triangulates a segment of a cloud in its own plane, which gives it an outline.

use halfedge::{Delaunay, TriangleId, VertexId};
use planefit::vec3::{Vec3, add, cross, dot, norm, scale, sub};
use planefit::{Fit, median};

use crate::graph::{Graph, NONE};
use crate::partition::Partition;
use crate::rim::Rim;
use crate::sites::Sites;
use crate::tuning::{CORNER_REACH, JUDGED_SITES, MAX_EDGE, MIN_CREASE, NEIGHBOURS, RIDGE_REACH};

/// A vertex of the triangulation.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pin {
    pub position: Vec3,
    /// The spacing around it.
    pub spacing: f64,
}

/// If a site borders another plane, the nearest point of the line in which the two meet; and if it borders
/// a third, the corner of all three.
///
/// No point was measured on a ridge itself; with these, both outlines reach it and run straight along it.
pub(crate) fn crease(sites: &Sites, partition: &Partition, site: u32, spacing: f64) -> Option<[Option<Pin>; 2]> {
    let (own, position) = (partition.labels[site as usize], sites.position(site));
    let plane = &partition.parts.get(own as usize)?.plane;
    let labels = sites.neighbours(site).iter().map(|&other| partition.labels[other as usize]);
    let mut labels = labels.filter(|&label| label != own && label != NONE);
    let second = labels.next()?;
    let other = &partition.parts[second as usize].plane;
    if dot(plane.normal, other.normal).abs() > MIN_CREASE {
        return None;
    }
    let slide = |from: Vec3, along: Vec3, to: &Fit| add(from, scale(along, -to.height(from) / dot(along, to.normal)));
    let ridge = cross(plane.normal, other.normal);
    let foot = slide(position, plane.normal, plane);
    let on_ridge = slide(foot, cross(ridge, plane.normal), other);
    let third = labels.find(|&label| label != second).map(|label| &partition.parts[label as usize].plane);
    let pin = |position: Vec3, reach: f64| {
        (norm(sub(position, foot)) <= reach * spacing).then_some(Pin { position, spacing })
    };
    Some([pin(on_ridge, RIDGE_REACH), third.and_then(|third| pin(slide(on_ridge, ridge, third), CORNER_REACH))])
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

/// How much sparser a surface's own sites are than those around them, which on a thin thing include its back.
pub(crate) fn thinning(sites: &Sites, partition: &Partition, members: &[(u32, u32)]) -> f64 {
    let own_share = |&(site, _): &(u32, u32)| {
        let is_own = |&&other: &&u32| partition.labels[other as usize] == partition.labels[site as usize];
        sites.neighbours(site).iter().filter(is_own).count() as f64 / NEIGHBOURS as f64
    };
    let share = median(members.iter().step_by(members.len() / JUDGED_SITES + 1).map(own_share));
    // A thing has two sides.
    share.unwrap_or(1.0).max(0.5).sqrt().recip()
}
