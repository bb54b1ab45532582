//! Opens a face where it covers a smaller one that was found in its place, as a wall covers a window.

use std::cell::OnceCell;

use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::boxes::{Bounds, Point, Tree};
use crate::flat::{Chart, Flat};
use crate::tuning::{IN_LINE, PARALLEL, RECESS};
use crate::valid::repair;
use crate::{Polygon, Straightened};

/// About how many of the small face's points are tried.
const PROBES: usize = 32;
/// Points that are looked up together. Those that follow each other in a scan are mostly close.
const RUN: usize = 8;
/// The share of the small face that must be covered. Less is the usual overlap of two free sides.
const COVERED: f64 = 0.12;
/// The large face was seen there too, as the far side of a door is, if it has this share of its usual points.
/// A window's frame and reveals give the wall up to a third.
const SEEN: f64 = 0.5;

/// Given a face and a step, one of each so many of its points.
pub(crate) type Sampler<'a> = dyn Fn(usize, usize) -> Vec<[f64; 3]> + Sync + 'a;

pub(crate) fn uncover(
    count: &(dyn Fn(usize) -> usize + Sync),
    points: &Sampler<'_>,
    flats: &[Flat],
    near: &[Vec<usize>],
    results: &mut [Straightened],
) {
    let opened = |(index, flat): (usize, &Flat)| {
        let (density, chart) = (flat.density?, flat.chart.shifted(results[index].shift));
        let mut inset = near[index].iter().filter(|&&other| is_inset(flat, &flats[other])).peekable();
        inset.peek()?;
        let (own, filled) = (Flat::new(chart, &results[index].polygons), OnceCell::new());
        let shells = || Vec::from_iter(results[index].polygons.iter().map(|polygon| polygon[..1].to_vec()));
        let covered = |&other: &usize| {
            let probes = points(other, count(other).div_ceil(PROBES).max(1));
            let share = |of: &Flat| {
                probes.iter().filter(|&&point| of.contains(chart.flatten(point))).count() as f64 / probes.len() as f64
            };
            // A neighbour that overlaps a little is not in the face at all.
            let within = (share(&own) >= COVERED).then(|| share(filled.get_or_init(|| Flat::new(chart, &shells()))));
            let (within, outline) =
                (within.filter(|&within| within >= 0.5)?, Flat::new(chart, &results[other].polygons));
            Some((SEEN * density * within * outline.area, outline))
        };
        let mut openings: Vec<(f64, Flat)> = inset.filter_map(covered).collect();
        if !openings.is_empty() {
            let tree = Tree::new(openings.iter().map(|opening| opening.1.bounds).collect());
            for run in points(index, 1).chunks(RUN) {
                let mut points = [chart.flatten(run[0]); RUN];
                points.iter_mut().zip(run).for_each(|(flat, &point)| *flat = chart.flatten(point));
                tree.each(&Bounds::of(points), |opening| {
                    let (allowed, outline) = &mut openings[opening];
                    if *allowed >= 0.0 {
                        *allowed -= points[..run.len()].iter().filter(|&&point| outline.contains(point)).count() as f64;
                    }
                });
            }
        }
        openings.retain(|opening| opening.0 >= 0.0);
        (!openings.is_empty()).then(|| (index, open(&chart, &results[index].polygons, &openings)))
    };
    for (index, polygons) in flats.par_iter().enumerate().with_max_len(1).awake().filter_map(opened).collect::<Vec<_>>()
    {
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
