//! Opens a face where it covers a smaller one that was found in its place, as a wall covers a window.

use rayon::prelude::*;

use crate::boxes::{Bounds, Point, Tree};
use crate::flat::{Chart, Flat};
use crate::tuning::{IN_LINE, PARALLEL, RECESS};
use crate::valid::repair;
use crate::{Face, Polygon, Straightened};

/// About how many of the small face's points are tried.
const PROBES: usize = 32;
/// The share of the small face that must be covered. Less is the usual overlap of two free sides.
const COVERED: f64 = 0.12;
/// The large face was seen there too, as the far side of a door is, if it has this share of its usual points.
/// A window's frame and reveals give the wall up to a third.
const SEEN: f64 = 0.5;

pub(crate) fn uncover(faces: &[Face], flats: &[Flat], near: &[Vec<usize>], results: &mut [Straightened]) {
    let opened = |(index, flat): (usize, &Flat)| {
        let (density, chart) = (flat.density?, flat.chart.shifted(results[index].shift));
        let mut inset = near[index].iter().filter(|&&other| is_inset(flat, &flats[other])).peekable();
        inset.peek()?;
        let shells: Vec<Polygon> = results[index].polygons.iter().map(|polygon| polygon[..1].to_vec()).collect();
        let (own, filled) = (Flat::new(chart, &results[index].polygons), Flat::new(chart, &shells));
        let covered = |&other: &usize| {
            let (points, outline) = (&faces[other].points, Flat::new(chart, &results[other].polygons));
            let probes = points.iter().step_by(points.len().div_ceil(PROBES).max(1));
            let share = |of: &Flat| {
                probes.clone().filter(|&&point| of.contains(chart.flatten(point))).count() as f64 / probes.len() as f64
            };
            // A neighbour that overlaps a little is not in the face at all.
            let within = (share(&own) >= COVERED).then(|| share(&filled)).filter(|&within| within >= 0.5)?;
            Some((SEEN * density * within * outline.area, outline))
        };
        let mut openings: Vec<(f64, Flat)> = inset.filter_map(covered).collect();
        if !openings.is_empty() {
            let tree = Tree::new(openings.iter().map(|opening| opening.1.bounds).collect());
            for point in faces[index].points.iter().map(|&point| chart.flatten(point)) {
                tree.each(&Bounds { min: point, max: point }, |opening| {
                    let (allowed, outline) = &mut openings[opening];
                    *allowed -= f64::from(*allowed >= 0.0 && outline.contains(point));
                });
            }
        }
        openings.retain(|opening| opening.0 >= 0.0);
        (!openings.is_empty()).then(|| (index, open(&chart, &results[index].polygons, &openings)))
    };
    for (index, polygons) in flats.par_iter().enumerate().filter_map(opened).collect::<Vec<_>>() {
        results[index].polygons = polygons;
    }
}

/// Whether `small` is parallel to `large`, smaller, and close before or behind it.
fn is_inset(large: &Flat, small: &Flat) -> bool {
    let (own, other) = (&large.chart, &small.chart);
    own.normal.dot(&other.normal).abs() >= PARALLEL
        && small.area * other.unit.powi(2) < large.area * own.unit.powi(2)
        && own.height(&other.origin).abs() <= RECESS * own.unit
        && large.bounds.overlaps(&large.shadow_of(small))
}

fn open(chart: &Chart, polygons: &[Polygon], openings: &[(f64, Flat)]) -> Vec<Polygon> {
    let lift = |ring: &[Point]| ring.iter().map(|&vertex| chart.lift(vertex).into()).collect::<Vec<[f64; 3]>>();
    let shells = openings.iter().flat_map(|(_, outline)| {
        outline.rings.iter().filter(|ring| ring.is_shell).map(|ring| lift(outline.ring(ring)))
    });
    let holes: Polygon = shells.collect();
    // A hole that is only a poor likeness of an opening gives way to it.
    let is_replaced = |hole: &Vec<[f64; 3]>| {
        openings.iter().any(|(_, outline)| hole.iter().all(|&vertex| outline.is_near(chart.flatten(vertex), IN_LINE)))
    };
    let opened = |polygon: &Polygon| {
        let kept = polygon[..1].iter().chain(polygon[1..].iter().filter(|hole| !is_replaced(hole)));
        repair(chart, &kept.chain(&holes).cloned().collect())
    };
    polygons.iter().flat_map(opened).collect()
}
