//! Tells facets from the pieces that a curved surface was chopped into.
//!
//! A piece is cut off about where its curvature begins to show, so alone it seldom gives itself
//! away. Two neighbours do: one quadric fits them better than their two planes, which is never so
//! across a true edge. Both models have six parameters.

use nalgebra::Vector3;
use planefit::QuadricSums;
use planefit::buffer::prefetch;
use planefit::simd::vectorised;
use planefit::tasks::{self, Awake};
use rayon::prelude::*;

use crate::borders::Border;
use crate::field::{Field, PIXELS_A_LINE};
use crate::pieces::Run;
use crate::sums::Sums;
use crate::tuning::{Profile, curve};

/// A stretch of a run, as one measurement.
#[derive(Debug)]
struct Stretch {
    /// The sum of its pixels over the root of their number, which has the noise of one pixel.
    q: [f64; 4],
    /// Where its ray meets the segment's plane.
    place: Vector3<f64>,
}

impl Stretch {
    #[inline(always)]
    fn residual(&self, plane: &Vector3<f64>) -> f64 {
        plane.x * self.q[0] + plane.y * self.q[1] + plane.z * self.q[2] - self.q[3]
    }
}

/// One segment, as its own plane and its own quadric explain it.
#[derive(Debug)]
pub(crate) struct Shape {
    sums: Sums,
    plane: Vector3<f64>,
    stretches: Vec<Stretch>,
    flat_misfit: f64,
    quadric: Quadric,
}

impl Shape {
    fn new(field: &Field, runs: &[Run], sums: &Sums) -> Self {
        let plane = sums.fit().0.into();
        let stretches = stretches(field, runs, sums.count(), &plane);
        let flat_misfit = stretches.iter().map(|stretch| stretch.residual(&plane).powi(2)).sum();
        Self { sums: *sums, plane, quadric: quadric(sums, &[&stretches]), stretches, flat_misfit }
    }

    /// Whether it turns far enough, and clearly enough, by `share` of the usual demands.
    fn bends(&self, share: f64) -> bool {
        self.quadric.turn > share * curve::MAX_TURN && self.flat_misfit - self.quadric.misfit > share * curve::EVIDENCE
    }

    /// Whether it bends as no camera bends a wall: far, and so that little else is uneven about it.
    pub fn is_round(&self) -> bool {
        let explained = self.flat_misfit - self.quadric.misfit;
        self.bends(1.0) && self.quadric.turn > curve::ROUND_TURN && explained > curve::ROUND_SHARE * self.flat_misfit
    }
}

/// The shape of each segment. Those among the `known` ones whose segment has not changed are kept.
pub(crate) fn shapes(field: &Field, runs: &[Run], segments: &[Sums], known: Vec<Shape>) -> Vec<Shape> {
    let mut shapes: Vec<_> =
        known.into_iter().zip(segments).map(|(shape, sums)| (shape.sums == *sums).then_some(shape)).collect();
    shapes.resize_with(segments.len(), || None);
    let mut members = vec![Vec::new(); segments.len()];
    runs.iter()
        .filter(|run| shapes[run.label as usize].is_none())
        .for_each(|run| members[run.label as usize].push(*run));
    let shape =
        |((known, runs), sums): ((Option<Shape>, Vec<Run>), _)| known.unwrap_or_else(|| Shape::new(field, &runs, sums));
    tasks::largest_first(shapes.into_iter().zip(members).zip(segments), |((_, runs), _)| runs.len(), shape)
}

/// Whether each segment is part of a curved surface. `pixels` counts those of the field.
pub(crate) fn curved(shapes: &[Shape], borders: &[Border], profile: &Profile, pixels: usize) -> Vec<bool> {
    let angle = |a: usize, b: usize| shapes[a].plane.angle(&shapes[b].plane);
    let mut curved: Vec<_> = shapes.iter().map(|shape| shape.bends(1.0)).collect();

    let smooth = borders.par_iter().awake().filter(|border| border.is_crease()).flat_map_iter(|border| {
        let [a, b] = border.segments.map(|segment| segment as usize);
        let angle = angle(a, b);
        let suspects = [a, b].map(|segment| {
            !curved[segment] && angle > profile.min_curve && shapes[segment].quadric.turn > curve::PAIR_TURN * angle
        });
        let smooth = suspects.contains(&true) && {
            let both = quadric(&(shapes[a].sums + shapes[b].sums), &[&shapes[a].stretches, &shapes[b].stretches]);
            shapes[a].flat_misfit + shapes[b].flat_misfit - both.misfit > curve::PAIR_EVIDENCE
        };
        [a, b].into_iter().zip(suspects).filter(move |&(_, suspect)| suspect && smooth).map(|entry| entry.0)
    });
    smooth.collect::<Vec<_>>().into_iter().for_each(|segment| curved[segment] = true);

    // A piece that bends a little itself and runs on into curved ones is one of them.
    let mut seams = vec![[0; 2]; shapes.len()];
    for border in borders.iter().filter(|border| border.is_seamless()) {
        let [a, b] = border.segments.map(|segment| segment as usize);
        for (own, other) in [(a, b), (b, a)] {
            seams[own][usize::from(curved[other] && angle(a, b) < curve::AMONG_ANGLE)] += border.length;
        }
    }
    for (segment, ([flat, bent], shape)) in seams.into_iter().zip(shapes).enumerate() {
        curved[segment] |= bent > flat && shape.bends(curve::AMONG_SHARE);
        let large = profile.warps && shape.sums.count() > curve::LARGE_SHARE * pixels as f64;
        curved[segment] &= !large || shape.is_round();
    }
    curved
}

fn stretches(field: &Field, runs: &[Run], pixels: f64, plane: &Vector3<f64>) -> Vec<Stretch> {
    // Longer stretches would blur the shape, so a large segment skips rows instead.
    let length = (pixels.sqrt() / curve::STRETCHES_ACROSS).ceil().min(curve::MAX_STRETCH);
    let every = (pixels / length / curve::STRETCHES).max(1.0) as usize;
    let (length, every, width) = (length as u32, every as u32, field.width as u32);
    let mut stretches = Vec::with_capacity(if runs.is_empty() { 0 } else { 2 * curve::STRETCHES as usize });
    let runs = Vec::from_iter(runs.iter().filter(|run| (run.start / width).is_multiple_of(every)));
    for (index, run) in runs.iter().enumerate() {
        if let Some(coming) = runs.get(index + 2) {
            coming.pixels().step_by(PIXELS_A_LINE).take(16).for_each(|pixel| prefetch(&field.q, pixel));
        }
        let len = run.end - run.start;
        let length = len.div_ceil(len.div_ceil(length.max(1)).max(len.min(curve::STRETCHES_A_RUN)));
        for pixels in field.q[run.pixels()].chunks(length as usize) {
            let sum =
                pixels.iter().fold([0.0; 4], |sum, q| [sum[0] + q[0], sum[1] + q[1], sum[2] + q[2], sum[3] + q[3]]);
            let scale = (pixels.len() as f32).sqrt().recip();
            let q = [sum[0] * scale, sum[1] * scale, sum[2] * scale, sum[3] * scale].map(f64::from);
            let ray = Vector3::new(q[0], q[1], q[2]);
            if q[3] > 0.0 {
                stretches.push(Stretch { q, place: ray * plane.dot(&ray).recip() });
            }
        }
    }
    stretches
}

#[derive(Debug)]
struct Quadric {
    misfit: f64,
    /// How far the normal turns across the stretches, in radians.
    turn: f64,
}

/// Fits heights over the plane of `sums` with a quadratic polynomial.
fn quadric(sums: &Sums, parts: &[&[Stretch]]) -> Quadric {
    let (plane, centre) = (Vector3::from(sums.fit().0), Vector3::from(sums.centre()));
    let first = plane.cross(&Vector3::ith(plane.iamin(), 1.0));
    // These axes are as long as `plane`, so slopes come out free of units.
    let axes = [first.normalize() * plane.norm(), plane.cross(&first.normalize())];
    let (mut heights, mut spread) = (QuadricSums::default(), [0.0; 6]);
    vectorised(
        #[inline(always)]
        || {
            for &part in parts {
                for stretch in part {
                    let arm = stretch.place - centre;
                    let [u, v] = [axes[0].dot(&arm), axes[1].dot(&arm)];
                    heights.add([u, v], stretch.residual(&plane) / stretch.q[3], stretch.q[3] * stretch.q[3]);
                    spread.iter_mut().zip([1.0, u, v, u * u, u * v, v * v]).for_each(|(sum, term)| *sum += term);
                }
            }
        },
    );
    // The far end of a segment counts in its turn as the near end does, though it weighs less in the fit.
    let [_, u, v, uu, uv, vv] = spread.map(|sum| sum / spread[0]);
    let fit = heights.fit();
    Quadric { misfit: fit.misfit, turn: fit.turn([uu - u * u, uv - u * v, vv - v * v]) }
}
