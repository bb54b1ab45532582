//! Groups neighbours into buildings and objects, without letting the ground join them all.

use std::collections::BTreeMap;

use nalgebra::Vector3;
use planefit::sets::Sets;

use crate::Neighbour;
use crate::flat::Flat;
use crate::tuning::{GAP, GENTLE};

/// The share of its outline along which a low, level face must border one part to belong to it.
const ENCLOSED: f64 = 0.2;
/// The share of its outline along which a terrace drops if it is a roof, however much else towers over it.
const RAISED: f64 = 0.3;

/// Each face's part, and whether that is ground.
pub(crate) fn group(
    flats: &[Flat],
    neighbours: &[Vec<Neighbour>],
    near: &[Vec<usize>],
    up: Vector3<f64>,
) -> Vec<(u32, bool)> {
    let count = flats.len();
    let pairs =
        || (0..count).flat_map(|face| neighbours[face].iter().map(move |other| (face, other.index, other.length)));
    let mut ground = low_faces(flats, neighbours, near, up);
    let parts = joined(count, pairs().filter(|&(a, b, _)| ground[a] == ground[b]).map(|(a, b, _)| (a, b)));

    // A room's floor or an annex's roof is low too, but smaller than the part that it leans on.
    let (mut areas, mut outlines, mut shared) = (vec![0.0; count], vec![0.0; count], BTreeMap::new());
    for (flat, &part) in flats.iter().zip(&parts) {
        areas[part] += flat.area * flat.chart.unit.powi(2);
        outlines[part] += flat.perimeter * flat.chart.unit;
    }
    for (a, b, length) in pairs().filter(|&(a, b, _)| ground[a] && !ground[b]) {
        *shared.entry((parts[a], parts[b])).or_insert(0.0) += length;
    }
    let mut hosts: Vec<(usize, f64)> = (0..count).map(|part| (part, ENCLOSED * outlines[part])).collect();
    for ((low, host), length) in shared {
        if length > hosts[low].1 && areas[low] < areas[host] {
            hosts[low] = (host, length);
        }
    }

    let mut numbers = BTreeMap::new();
    let number = |(face, &part): (usize, &usize)| {
        let (host, next) = (hosts[part].0, numbers.len() as u32);
        ground[face] &= host == part;
        (*numbers.entry(host).or_insert(next), ground[face])
    };
    parts.iter().enumerate().map(number).collect()
}

/// For each face, one face of those that the pairs join it to.
fn joined(count: usize, pairs: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let mut sets = Sets::new(count);
    for (a, b) in pairs {
        let (a, b) = (sets.root(a), sets.root(b));
        sets.attach(a, b);
    }
    sets.roots().into_iter().map(|root| root as usize).collect()
}

/// Which faces are gentle, and belong to a *terrace* from which more rises than drops. A terrace is a set of gentle
/// faces with no more than a kerb between them.
fn low_faces(flats: &[Flat], neighbours: &[Vec<Neighbour>], near: &[Vec<usize>], up: Vector3<f64>) -> Vec<bool> {
    let count = flats.len();
    let is_gentle = |face: usize| flats[face].chart.normal.dot(&up) >= GENTLE;
    // How far one face lies above another, measured at the smaller, where both planes hold.
    let above = |low: usize, high: usize| {
        let (low_chart, high_chart) = (&flats[low].chart, &flats[high].chart);
        match is_gentle(high) && flats[high].area * high_chart.unit.powi(2) > flats[low].area * low_chart.unit.powi(2) {
            true => -high_chart.height(&low_chart.origin),
            false => low_chart.height(&high_chart.origin),
        }
    };
    let is_level_with = |a: usize, b: usize| above(a, b).abs() <= GAP * flats[a].chart.unit.min(flats[b].chart.unit);
    let gentle = || (0..count).filter(|&face| is_gentle(face));
    let pairs = gentle().flat_map(|face| neighbours[face].iter().map(move |other| (face, other.index)));
    let terraces = joined(count, pairs.filter(|&(a, b)| is_gentle(b) && is_level_with(a, b)));

    // Faces that are merely near decide for a terrace with no neighbour, such as a flat roof among trees.
    let (mut rises, mut drops) = (vec![[0.0; 2]; count], vec![0.0; count]);
    for face in gentle() {
        let rise = |other: usize| if is_gentle(other) && is_level_with(face, other) { 0.0 } else { above(face, other) };
        rises[terraces[face]][0] += neighbours[face].iter().map(|other| other.length * rise(other.index)).sum::<f64>();
        rises[terraces[face]][1] += near[face].iter().map(|&other| rise(other)).sum::<f64>();
        let lower = neighbours[face].iter().filter(|other| rise(other.index) < 0.0).map(|other| other.length);
        drops[terraces[face]] += lower.sum::<f64>() - RAISED * flats[face].perimeter * flats[face].chart.unit;
    }
    (0..count)
        .map(|face| is_gentle(face) && rises[terraces[face]] >= [0.0; 2] && drops[terraces[face]] <= 0.0)
        .collect()
}
