//! Triangle normals and their bilateral filter.
//!
//! Centroids and normals are stored scaled, so that the product of both Gaussians is one power of
//! two. With `c = centroid × sqrt(log₂e / 2) / σ_l` and `n = normal × sqrt(log₂e) / σ_a`, the weight
//! of triangles `a` and `b` is `2^(n_a · n_b - |n|² - |c_a - c_b|²)`: nine operations for the exponent.
//!
//! A missing triangle has a zero normal, so it adds nothing to its neighbours whatever its weight.

use std::f32::consts::LOG2_E;
use std::hint::black_box;

use opc_mesh::{GridNormals, OrganizedCloud};
use pulp::Arch;
use pulp::bytemuck;

use crate::Bilateral;
use crate::bands::{self, Band, Scratch};
use crate::lanes::{self, Job, Lanes};
use crate::stencil::{self, Plan, Rows, Stencil};
use crate::strips::{self, Strips};
use crate::vec3::{self, Vec3};

/// Added to every exponent. It cancels on normalising, and centres the weights in the range where
/// the square of their sum neither overflows nor turns denormal, which would be very slow.
const EXPONENT_BIAS: f32 = 35.0;
/// The least exponent, 2⁻¹⁰⁰ of a full weight.
const MIN_EXPONENT: f32 = EXPONENT_BIAS - 100.0;
/// The weight of a triangle's own normal, 2⁻⁸⁰ of a full one: it counts only if nothing else does.
const OWN_WEIGHT: f32 = 1.0 / (1_u64 << 45) as f32;
/// Marks a missing triangle, as the x of its centroid.
const MISSING: f32 = f32::MAX;

/// The scaled centroid and normal of a cell's first triangle, then of its second.
type Cell<S> = [[Vec3<S>; 2]; 2];
const CENTROID: usize = 0;
const NORMAL: usize = 1;

/// Keeps vectors on the stack from straddling cache lines.
#[repr(align(64))]
struct Aligned<T>(T);

pub(crate) fn smooth(
    level: Arch,
    scratch: &mut Vec<Scratch>,
    cloud: &OrganizedCloud,
    options: &Bilateral,
    normals: &mut GridNormals,
) {
    let (rows, cols) = (cloud.rows(), cloud.cols());
    let mut planes = normals.planes_for(cloud.grid());
    // The last row of pixels starts no cell.
    for plane in &mut planes {
        plane[rows.saturating_sub(1) * cols..].fill(f32::NAN);
    }
    if rows < 2 || cols == 0 {
        return;
    }
    let plan = Plan::new([rows - 1, cols - 1], options.kernel, options.iterations);
    bands::for_each([rows - 1, cols], plan.halo(), planes, scratch, |band| {
        lanes::dispatch(level, SmoothBand { band, plan, cloud, options });
    });
}

struct SmoothBand<'a> {
    band: Band<'a, 6>,
    plan: Plan,
    cloud: &'a OrganizedCloud,
    options: &'a Bilateral,
}

impl Job for SmoothBand<'_> {
    #[inline(always)]
    fn run<S: Lanes>(self, simd: S) {
        let Self { band: Band { rows, planes, scratch }, plan, cloud, options } = self;
        let blend = Blend {
            simd,
            centroid_scale: (LOG2_E / 2.0).sqrt() / options.sigma_length,
            normal_length: LOG2_E.sqrt() / options.sigma_angle,
        };
        let width = strips::width::<S>(cloud.cols(), plan.reach);
        let staging = scratch.staging.take::<S::f32s>(2 * width + 6 * (width + 1));
        let (line, staging) = staging.split_at_mut(width);
        let (has_cell, staging) = staging.split_at_mut(width);
        let (upper, lower) = bytemuck::cast_slice_mut(staging).split_at_mut(width + 1);
        strips::flag_columns::<S>(has_cell, 0..plan.sites[1]);
        let strips = Strips::new(simd, line);
        let mut cells = CellRows { blend, strips, cloud, has_cell, upper, lower, first: rows.start, planes };
        cells.advance(plan.around(&rows).start);
        stencil::run(simd, blend, plan, rows, width, &mut scratch.window, &mut cells);
    }
}

/// The blending of neighbouring cells' normals.
#[derive(Clone, Copy)]
struct Blend<S> {
    simd: S,
    centroid_scale: f32,
    normal_length: f32,
}

impl<S: Lanes> Blend<S> {
    /// The scaled centroid and normal of the triangle `a b c`, if there is one.
    #[inline(always)]
    fn triangle(self, [a, b, c]: [Vec3<S>; 3], has_cell: S::f32s) -> [Vec3<S>; 2] {
        let s = self.simd;
        let zero = s.splat_f32s(0.0);
        let normal = vec3::cross(s, vec3::sub(s, b, a), vec3::sub(s, c, a));
        let squared = s.mul_f32s(vec3::add_dot(s, zero, normal, normal), has_cell);
        let factor = self.rescaling(squared);
        // NaN from an invalid corner, no area or an overflow all leave the factor not positive.
        let exists = s.greater_than_f32s(factor, zero);
        let corners = vec3::add(s, vec3::add(s, a, b), c);
        let centroid = vec3::scale(s, s.splat_f32s(self.centroid_scale / 3.0), corners);
        [
            vec3::select(s, exists, centroid, [s.splat_f32s(MISSING), zero, zero]),
            vec3::select(s, exists, vec3::scale(s, factor, normal), [zero; 3]),
        ]
    }

    /// The factor that brings a vector of this squared length to the length of a stored normal.
    #[inline(always)]
    fn rescaling(self, squared: S::f32s) -> S::f32s {
        let s = self.simd;
        s.mul_f32s(s.precise_rsqrt(squared), s.splat_f32s(self.normal_length))
    }

    /// The base-2 logarithm of the weight between two triangles.
    #[inline(always)]
    fn exponent(self, a: &[Vec3<S>; 2], b: &[Vec3<S>; 2]) -> S::f32s {
        let s = self.simd;
        let apart = vec3::sub(s, a[CENTROID], b[CENTROID]);
        let base = s.splat_f32s(EXPONENT_BIAS - self.normal_length * self.normal_length);
        let exponent = vec3::sub_dot(s, vec3::add_dot(s, base, a[NORMAL], b[NORMAL]), apart, apart);
        s.max_f32s(exponent, s.splat_f32s(MIN_EXPONENT))
    }

    #[inline(always)]
    fn exists(self, triangle: &[Vec3<S>; 2]) -> S::m32s {
        self.simd.less_than_f32s(triangle[CENTROID][0], self.simd.splat_f32s(MISSING))
    }
}

impl<S: Lanes> Stencil<S> for Blend<S> {
    type Value = Cell<S>;
    /// The weighted sum of the neighbours' normals, for the first triangle and the second.
    type Sum = [Vec3<S>; 2];

    #[inline(always)]
    fn exchange<const N: usize>(
        self,
        cell: &Cell<S>,
        sum: &mut Self::Sum,
        others: &[Cell<S>; N],
        their_sums: &mut [Self::Sum; N],
    ) {
        let s = self.simd;
        // A weight is a chain of some 60 cycles, more than the processor can overlap with others, and a cell does not fit
        // in 16 registers. So the work is cut in stages, and `black_box` keeps the compiler from joining them again.
        let mut weights = Aligned([[[s.splat_f32s(0.0); 2]; 2]; N]);
        for (i, triangle) in cell.iter().enumerate() {
            for (exponents, other) in weights.0.iter_mut().zip(others) {
                exponents[i] = [self.exponent(triangle, &other[0]), self.exponent(triangle, &other[1])];
            }
            black_box(&mut weights);
        }
        for weights in &mut weights.0 {
            let [a, b, c, d] = s.exp2([weights[0][0], weights[0][1], weights[1][0], weights[1][1]]);
            *weights = [[a, b], [c, d]];
        }
        black_box(&mut weights);
        for ((weights, other), their_sum) in weights.0.iter().zip(others).zip(their_sums) {
            for j in 0..2 {
                for i in 0..2 {
                    sum[i] = vec3::add_scaled(s, sum[i], weights[i][j], other[j][NORMAL]);
                    their_sum[j] = vec3::add_scaled(s, their_sum[j], weights[i][j], cell[i][NORMAL]);
                }
            }
        }
    }

    #[inline(always)]
    fn finish(self, cell: &mut Cell<S>, sums: &Self::Sum, movable: S::m32s) {
        let s = self.simd;
        for (triangle, &sum) in cell.iter_mut().zip(sums) {
            let sum = vec3::add_scaled(s, sum, s.splat_f32s(OWN_WEIGHT), triangle[NORMAL]);
            let factor = self.rescaling(vec3::add_dot(s, s.splat_f32s(f32::MIN_POSITIVE), sum, sum));
            let usable = s.greater_than_f32s(factor, s.splat_f32s(0.0));
            let changes = s.and_m32s(s.and_m32s(self.exists(triangle), movable), usable);
            // One choice between the two would compile to a masked store, which is slow on AMD's processors.
            let (new, zero) = (vec3::scale(s, factor, sum), [s.splat_f32s(0.0); 3]);
            let kept = vec3::select(s, changes, zero, triangle[NORMAL]);
            triangle[NORMAL] = vec3::add(s, vec3::select(s, changes, new, zero), kept);
        }
    }
}

/// Makes rows of cells from the cloud, and writes a band's rows of unit normals.
struct CellRows<'a, S: Lanes> {
    blend: Blend<S>,
    strips: Strips<'a, S>,
    cloud: &'a OrganizedCloud,
    /// 1 in the columns that start a cell.
    has_cell: &'a [S::f32s],
    /// The points above and below the latest row of cells, with one more column from the next strip.
    upper: &'a mut [Vec3<S>],
    lower: &'a mut [Vec3<S>],
    /// The row at which `planes` start.
    first: usize,
    planes: [&'a mut [f32]; 6],
}

impl<S: Lanes> CellRows<'_, S> {
    /// Makes `row` the lower row of points, and tells whether any of them is valid.
    #[inline(always)]
    fn advance(&mut self, row: usize) -> bool {
        std::mem::swap(&mut self.upper, &mut self.lower);
        let (cols, points) = (self.cloud.cols(), &mut *self.lower);
        let planes = self.cloud.offsets();
        for (axis, plane) in planes.into_iter().enumerate() {
            self.strips.read(
                &plane[row * cols..][..cols],
                points,
                #[inline(always)]
                |point, value| point[axis] = value,
            );
        }
        points[self.has_cell.len()] = stencil::rotated(self.blend.simd, points[0], S::F32_LANES - 1);
        strips::any_valid(&planes[0][row * cols..][..cols])
    }
}

impl<S: Lanes> Rows<Cell<S>> for CellRows<'_, S> {
    #[inline(always)]
    fn load(&mut self, row: usize, cells: &mut [Cell<S>]) -> bool {
        let occupied = self.advance(row + 1);
        for (column, (cell, &has_cell)) in cells.iter_mut().zip(self.has_cell).enumerate() {
            let (p1, p2) = (self.upper[column], self.upper[column + 1]);
            let (p4, p3) = (self.lower[column], self.lower[column + 1]);
            *cell = [self.blend.triangle([p3, p2, p1], has_cell), self.blend.triangle([p1, p4, p3], has_cell)];
        }
        occupied
    }

    #[inline(always)]
    fn store(&mut self, row: usize, cells: &[Cell<S>]) {
        let (blend, s, cols) = (self.blend, self.blend.simd, self.cloud.cols());
        let (to_unit, nan) = (s.splat_f32s(1.0 / blend.normal_length), s.splat_f32s(f32::NAN));
        for (index, plane) in self.planes.iter_mut().enumerate() {
            let (k, axis) = (index / 3, index % 3);
            self.strips.write(
                &mut plane[(row - self.first) * cols..][..cols],
                cells,
                #[inline(always)]
                |cell| s.select_f32s(blend.exists(&cell[k]), s.mul_f32s(cell[k][NORMAL][axis], to_unit), nan),
            );
        }
    }
}
