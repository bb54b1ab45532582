//! Which surface each patch of a frame belongs to.

use crate::layer::Layer;
use crate::raster::Span;
use crate::tuning::{BENDING, OVERLAP, SAME_DIRECTION, TOUCHING};
use crate::view::{Sighting, View};
use crate::{Options, Pose};

/// A patch and a surface that may be the same, if the pose is off by no more than it may be.
#[derive(Debug, Clone, Copy)]
pub struct Pair {
    pub patch: usize,
    pub layer: usize,
    /// Whether they lie over each other, and not only side by side.
    overlaps: bool,
}

/// How far apart the planes are, where the smaller of the two lies.
pub fn misfit(sighting: &Sighting, layer: &Layer, pose: &Pose) -> f64 {
    let corners = sighting.corners_at(pose);
    let spread = sighting.corners.iter().map(|corner| (corner - sighting.centre).norm_squared()).sum::<f64>() / 4.0;
    if spread <= layer.spread() {
        return (corners.iter().map(|corner| layer.height(corner).powi(2)).sum::<f64>() / 4.0).sqrt();
    }
    let normal = pose * sighting.normal;
    (normal.dot(&(layer.centre - corners[0])).powi(2) + layer.spread_along(&normal)).sqrt()
}

/// How far a patch may be from its surface once the frame is aligned.
fn tolerance(sighting: &Sighting, options: &Options) -> f64 {
    0.7 * options.max_step + sighting.rmse + BENDING * sighting.range()
}

/// The pairs of each patch, the nearest surface first.
pub fn candidates(view: &View, layers: &[Layer], pose: &Pose, options: &Options) -> Vec<Pair> {
    let mut pairs = Vec::new();
    for (patch, sighting) in view.sightings() {
        let (normal, centre) = (pose * sighting.normal, pose * sighting.centre);
        let radius = sighting.rings.iter().flatten().map(|point| (point - sighting.centre).norm()).fold(0.0, f64::max);
        let limit = tolerance(sighting, options) + options.pose_error(sighting.range());
        let mut near = Vec::new();
        for (index, layer) in
            layers.iter().enumerate().filter(|(_, layer)| layer.normal.dot(&normal) > SAME_DIRECTION[1])
        {
            let ((middle, reach), misfit) = (layer.ball(), misfit(sighting, layer, pose));
            if misfit < limit && (middle - centre).norm() < radius + reach {
                let is_askew = layer.normal.dot(&normal) < SAME_DIRECTION[0];
                let may_be = |overlaps: &bool| !is_askew || *overlaps && misfit < tolerance(sighting, options);
                let overlaps = contact(sighting, layer, pose).filter(may_be);
                near.extend(overlaps.map(|overlaps| (misfit, Pair { patch, layer: index, overlaps })));
            }
        }
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        pairs.extend(near.into_iter().map(|entry| entry.1));
    }
    pairs
}

/// `None` if a patch comes nowhere near the surface's solid cells; otherwise whether they overlap.
fn contact(sighting: &Sighting, layer: &Layer, pose: &Pose) -> Option<bool> {
    let spans = layer.chart(pose).spans(sighting);
    // A dozen rows tell the share of a patch that is known.
    let every = spans.len() / 12 + 1;
    let share = |every: usize| {
        let spans = spans.iter().step_by(every);
        spans.fold([0, 0], |[solid, all], &span| {
            [solid + layer.grid.solid_in(span), all + (span.end - span.start) as usize]
        })
    };
    let is_enough = |part: usize, whole: usize| part > 0 && part as f64 >= OVERLAP * whole as f64;
    let [solid, all] = share(every);
    if is_enough(solid, all) {
        return Some(true);
    }
    let [solid, all] = share(1);
    if solid > 0 {
        return Some(is_enough(solid, all.min(layer.grid.solid_count())));
    }
    let around = |span: &Span| {
        [-TOUCHING, 0, TOUCHING].map(|rows| Span {
            row: span.row + rows,
            start: span.start - TOUCHING,
            end: span.end + TOUCHING,
        })
    };
    spans.iter().flat_map(around).any(|span| layer.grid.solid_in(span) > 0).then_some(false)
}

/// For each patch the surfaces that it is part of, with the aligned pose. Several are one surface.
pub fn assign(view: &View, pairs: &[Pair], layers: &[Layer], pose: &Pose, options: &Options) -> Vec<Vec<usize>> {
    let mut order: Vec<_> = view.sightings().collect();
    order.sort_by_key(|(_, sighting)| std::cmp::Reverse(sighting.samples));
    let mut owners = vec![Vec::new(); view.sightings.len()];
    // The patch with the most points that each surface has got so far.
    let mut largest: Vec<Option<&Sighting>> = vec![None; layers.len()];
    for (patch, sighting) in order {
        let tolerance = tolerance(sighting, options);
        let misfit = |pair: &Pair| misfit(sighting, &layers[pair.layer], pose);
        // A pose's error moves the whole frame. So a patch that stands off from the surface's other patch in
        // this frame, as a low box's top does from the floor, is another surface.
        let stands_off = |pair: &Pair| {
            largest[pair.layer]
                .is_some_and(|other| other.normal.dot(&(sighting.centre - other.centre)).abs() > tolerance)
        };
        let mut fitting: Vec<_> =
            pairs.iter().filter(|pair| pair.patch == patch).map(|pair| (misfit(pair), pair)).collect();
        fitting.retain(|(misfit, pair)| *misfit < tolerance || pair.overlaps && !stands_off(pair));
        fitting.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (rank, (misfit, pair)) in fitting.into_iter().enumerate() {
            if rank == 0
                || misfit < tolerance && are_coplanar(&layers[owners[patch][0]], &layers[pair.layer], tolerance)
            {
                owners[patch].push(pair.layer);
                largest[pair.layer].get_or_insert(sighting);
            }
        }
    }
    owners
}

/// Whether the smaller surface lies in the larger one's plane. A patch between two steps is near both.
fn are_coplanar(a: &Layer, b: &Layer, tolerance: f64) -> bool {
    let (small, large) = if a.spread() < b.spread() { (a, b) } else { (b, a) };
    large.height(&small.centre).powi(2) + small.spread_along(&large.normal) < tolerance * tolerance
}
