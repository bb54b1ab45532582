//! The Laplacian filter of the points.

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

/// The passes, in groups that are each fused into one trip over the image.
pub(crate) fn plans(cloud: &OrganizedCloud, options: &Laplacian) -> impl Iterator<Item = Plan> + use<> {
    let whole = Plan::new([cloud.rows(), cloud.cols()], options.kernel, options.iterations);
    let fused = (MAX_HALO / whole.reach.max(1)).max(1);
    (0..whole.passes).step_by(fused).map(move |done| Plan { passes: fused.min(whole.passes - done), ..whole })
}

pub(crate) fn smooth(
    level: Arch,
    scratch: &mut Vec<Scratch>,
    cloud: &OrganizedCloud,
    options: &Laplacian,
    plan: Plan,
    smoothed: &mut OrganizedCloud,
) {
    bands::for_each(plan.sites, plan.halo(), smoothed.offsets_like(cloud), scratch, |band| {
        match options.max_distance {
            Some(_) => lanes::dispatch(level, SmoothBand::<true> { band, plan, cloud, options }),
            None => lanes::dispatch(level, SmoothBand::<false> { band, plan, cloud, options }),
        }
    });
}

struct SmoothBand<'a, const GUARDED: bool> {
    band: Band<'a, 3>,
    plan: Plan,
    cloud: &'a OrganizedCloud,
    options: &'a Laplacian,
}

impl<const GUARDED: bool> Job for SmoothBand<'_, GUARDED> {
    #[inline(always)]
    fn run<S: Lanes>(self, simd: S) {
        let Self { band: Band { rows, planes, scratch }, plan, cloud, options } = self;
        let max_squared = options.max_distance.unwrap_or(f32::INFINITY).powi(2);
        let pull = Pull::<S, GUARDED> { simd, lambda: options.lambda, max_squared };
        let width = strips::width::<S>(cloud.cols(), plan.reach);
        let strips = Strips::new(simd, scratch.staging.take(width));
        let mut points = PointRows { simd, strips, cloud, first: rows.start, planes };
        stencil::run(simd, pull, plan, rows, width, &mut scratch.window, &mut points);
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
    fn exchange<const N: usize>(
        self,
        point: &Vec3<S>,
        sum: &mut Self::Sum,
        others: &[Vec3<S>; N],
        their_sums: &mut [Self::Sum; N],
    ) {
        let s = self.simd;
        // A batch's weights come first, so that the processor has independent chains to overlap. Each takes four registers.
        let batch = if S::REGISTER_COUNT > 16 { N } else { 2 };
        let (mut away, mut weights) = ([*point; N], [s.splat_f32s(0.0); N]);
        for first in (0..N.div_ceil(batch)).map(|index| index * batch) {
            for i in first..N.min(first + batch) {
                away[i] = vec3::sub(s, *point, others[i]);
                let squared = vec3::add_dot(s, s.splat_f32s(TINY), away[i], away[i]);
                let (near, inverse) =
                    (s.less_than_or_equal_f32s(squared, s.splat_f32s(self.max_squared)), s.rsqrt(squared));
                weights[i] = if GUARDED { s.select_f32s(near, inverse, s.splat_f32s(0.0)) } else { inverse };
            }
            for i in first..N.min(first + batch) {
                let [x, y, z, total] = *sum;
                let [x, y, z] = vec3::sub_scaled(s, [x, y, z], weights[i], away[i]);
                *sum = [x, y, z, s.add_f32s(total, weights[i])];
                let [x, y, z, total] = their_sums[i];
                let [x, y, z] = vec3::add_scaled(s, [x, y, z], weights[i], away[i]);
                their_sums[i] = [x, y, z, s.add_f32s(total, weights[i])];
            }
        }
    }

    #[inline(always)]
    fn finish(self, point: &mut Vec3<S>, &[x, y, z, total]: &Self::Sum, movable: S::m32s) {
        let s = self.simd;
        let step = s.div_f32s(s.splat_f32s(self.lambda), s.add_f32s(total, s.splat_f32s(TINY)));
        // Choosing between the points instead would compile to a masked store, which is slow on AMD's processors.
        *point = vec3::add_scaled(s, *point, s.select_f32s(movable, step, s.splat_f32s(0.0)), [x, y, z]);
    }
}

/// Reads rows of the cloud, and writes a band's rows of the smoothed one.
struct PointRows<'a, S> {
    simd: S,
    strips: Strips<'a, S>,
    cloud: &'a OrganizedCloud,
    /// The row at which `planes` start.
    first: usize,
    planes: [&'a mut [f32]; 3],
}

impl<S: Lanes> Rows<Vec3<S>> for PointRows<'_, S> {
    #[inline(always)]
    fn load(&mut self, row: usize, points: &mut [Vec3<S>]) -> bool {
        let (s, far_away) = (self.simd, self.simd.splat_f32s(FAR_AWAY));
        let (planes, cols) = (self.cloud.offsets(), self.cloud.cols());
        for (axis, plane) in planes.into_iter().enumerate() {
            self.strips.read(
                &plane[row * cols..][..cols],
                points,
                #[inline(always)]
                |point, value| {
                    point[axis] = s.select_f32s(s.less_than_f32s(value, far_away), value, far_away);
                },
            );
        }
        strips::any_valid(&planes[0][row * cols..][..cols])
    }

    #[inline(always)]
    fn store(&mut self, row: usize, points: &[Vec3<S>]) {
        let (s, cols) = (self.simd, self.cloud.cols());
        for (axis, plane) in self.planes.iter_mut().enumerate() {
            self.strips.write(
                &mut plane[(row - self.first) * cols..][..cols],
                points,
                #[inline(always)]
                |point| {
                    let valid = s.less_than_f32s(point[axis], s.splat_f32s(FAR_AWAY));
                    s.select_f32s(valid, point[axis], s.splat_f32s(f32::NAN))
                },
            );
        }
    }
}
