//! The Laplacian filter of the points.

use std::ops::Range;

use opc_mesh::OrganizedCloud;
use pulp::Arch;

use crate::Laplacian;
use crate::bands::{self, Band, Scratch};
use crate::lanes::{self, Job, Lanes};
use crate::stencil::{self, Plan, Rows, Stencil};
use crate::strips::{self, Strips};
use crate::vec3::{self, Vec3};

/// Stands in for NaN. The squared distance from here to any valid point overflows, which gives a
/// weight of exactly 0 without a test, and two invalid points pull each other nowhere.
const FAR_AWAY: f32 = 1e30;
/// Starts every squared distance and every total weight, so that neither is zero or denormal.
const TINY: f32 = 1e-30;
/// The most rows that fused passes may span: more would push the ring out of the second-level cache.
const MAX_HALO: usize = 16;

pub(crate) fn smooth(
    level: Arch,
    scratch: &mut Vec<Scratch>,
    cloud: &mut OrganizedCloud,
    options: &Laplacian,
) {
    let shape @ [_, cols] = [cloud.rows(), cloud.cols()];
    let whole = Plan::new(shape, options.kernel, options.iterations);
    let fused = (MAX_HALO / whole.reach.max(1)).max(1);
    for done in (0..whole.passes).step_by(fused) {
        let plan = Plan {
            passes: fused.min(whole.passes - done),
            ..whole
        };
        let bands = bands::divide(shape, plan.halo());
        let scratch = bands::scratch_for(scratch, bands.len());
        for (band, scratch) in bands.iter().zip(&mut *scratch) {
            save_halo(cloud, band, plan, &mut scratch.halo);
        }
        bands::for_each(&bands, cols, cloud.offsets_mut(), scratch, &|band| {
            lanes::dispatch(
                level,
                SmoothBand {
                    band,
                    plan,
                    options,
                },
            );
        });
    }
}

/// Bands work in place, so each needs its own copy of the rows that it reads from its neighbours.
fn save_halo(cloud: &OrganizedCloud, band: &Range<usize>, plan: Plan, halo: &mut [Vec<f32>; 3]) {
    let (around, cols) = (plan.around(band), cloud.cols());
    for (saved, plane) in halo.iter_mut().zip(cloud.offsets()) {
        saved.clear();
        saved.extend_from_slice(&plane[around.start * cols..band.start * cols]);
        saved.extend_from_slice(&plane[band.end * cols..around.end * cols]);
    }
}

struct SmoothBand<'a> {
    band: Band<'a, 3>,
    plan: Plan,
    options: &'a Laplacian,
}

impl Job for SmoothBand<'_> {
    #[inline(always)]
    fn run<S: Lanes>(self, simd: S) {
        let Self {
            band:
                Band {
                    rows,
                    planes,
                    scratch,
                },
            plan,
            options,
        } = self;
        let cols = plan.sites[1];
        let width = strips::width::<S>(cols, plan.reach);
        let mut points = PointRows {
            simd,
            strips: Strips::new(simd, scratch.staging.take(width)),
            cols,
            first: plan.around(&rows).start,
            band: rows.clone(),
            planes,
            halo: &scratch.halo,
        };
        let (lambda, window) = (options.lambda, &mut scratch.window);
        if let Some(limit) = options.max_distance {
            let pull = Pull::<S, true> {
                simd,
                lambda,
                max_squared: limit * limit,
            };
            stencil::run(simd, pull, plan, rows, width, window, &mut points);
        } else {
            let pull = Pull::<S, false> {
                simd,
                lambda,
                max_squared: f32::INFINITY,
            };
            stencil::run(simd, pull, plan, rows, width, window, &mut points);
        }
    }
}

/// The pull of neighbouring points on each other.
#[derive(Clone, Copy)]
struct Pull<S, const GUARDED: bool> {
    simd: S,
    lambda: f32,
    max_squared: f32,
}

impl<S: Lanes, const GUARDED: bool> Stencil<S> for Pull<S, GUARDED> {
    type Value = Vec3<S>;
    /// The weighted sum of the vectors to the neighbours, then the sum of the weights.
    type Sum = [S::f32s; 4];

    #[inline(always)]
    fn exchange(self, a: &Vec3<S>, b: &Vec3<S>, sum_a: &mut Self::Sum, sum_b: &mut Self::Sum) {
        let s = self.simd;
        let towards_b = vec3::sub(s, *b, *a);
        let squared = vec3::add_dot(s, s.splat_f32s(TINY), towards_b, towards_b);
        let mut weight = s.rsqrt(squared);
        if GUARDED {
            let near = s.less_than_or_equal_f32s(squared, s.splat_f32s(self.max_squared));
            weight = s.select_f32s(near, weight, s.splat_f32s(0.0));
        }
        let [x, y, z, total] = *sum_a;
        let [x, y, z] = vec3::add_scaled(s, [x, y, z], weight, towards_b);
        *sum_a = [x, y, z, s.add_f32s(total, weight)];
        let [x, y, z, total] = *sum_b;
        let [x, y, z] = vec3::sub_scaled(s, [x, y, z], weight, towards_b);
        *sum_b = [x, y, z, s.add_f32s(total, weight)];
    }

    #[inline(always)]
    fn finish(self, point: &mut Vec3<S>, &[x, y, z, total]: &Self::Sum, movable: S::f32s) {
        let s = self.simd;
        let lambda = s.mul_f32s(s.splat_f32s(self.lambda), movable);
        let step = s.div_f32s(lambda, s.add_f32s(total, s.splat_f32s(TINY)));
        *point = vec3::add_scaled(s, *point, step, [x, y, z]);
    }
}

/// A band's rows of the cloud, and the saved rows around it.
struct PointRows<'a, S> {
    simd: S,
    strips: Strips<'a, S>,
    cols: usize,
    /// The first saved row.
    first: usize,
    band: Range<usize>,
    planes: [&'a mut [f32]; 3],
    halo: &'a [Vec<f32>; 3],
}

impl<S: Lanes> Rows<Vec3<S>> for PointRows<'_, S> {
    #[inline(always)]
    fn load(&mut self, row: usize, points: &mut [Vec3<S>]) -> bool {
        let (s, far_away) = (self.simd, self.simd.splat_f32s(FAR_AWAY));
        let mut occupied = false;
        for axis in 0..3 {
            let (plane, index) = match row {
                _ if row < self.band.start => (&self.halo[axis][..], row - self.first),
                _ if row < self.band.end => (&*self.planes[axis], row - self.band.start),
                _ => (&self.halo[axis][..], row - self.first - self.band.len()),
            };
            let values = &plane[index * self.cols..][..self.cols];
            occupied = occupied || strips::any_valid(values);
            self.strips.read(
                values,
                #[inline(always)]
                |column, value| {
                    let valid = s.less_than_f32s(s.abs_f32s(value), far_away);
                    points[column][axis] = s.select_f32s(valid, value, far_away);
                },
            );
        }
        occupied
    }

    #[inline(always)]
    fn store(&mut self, row: usize, points: &[Vec3<S>]) {
        let s = self.simd;
        for (axis, plane) in self.planes.iter_mut().enumerate() {
            let values = &mut plane[(row - self.band.start) * self.cols..][..self.cols];
            self.strips.write(
                values,
                #[inline(always)]
                |column| {
                    let value = points[column][axis];
                    let valid = s.less_than_f32s(value, s.splat_f32s(FAR_AWAY));
                    s.select_f32s(valid, value, s.splat_f32s(f32::NAN))
                },
            );
        }
    }
}
