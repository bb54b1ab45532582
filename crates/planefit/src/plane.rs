//! Planes and their least-squares fit.

use std::ops::Range;

use crate::simd::vectorised;
use crate::{Points, Vectors};
use nalgebra::{Matrix3, Point3, Vector3};

/// The points that are copied at once.
const LANES: usize = 16;
/// The points that are summed at once, each into partial sums of its own.
const BATCH: usize = 64;

/// A plane, as a point on it and its unit normal.
///
/// ```
/// let mut points = planefit::Points::default();
/// points.fill([0.0; 3], 9, |at| [(at % 3) as f64, (at / 3) as f64, 2.0]);
/// let plane = planefit::Plane::fit(&points, &[0..9], [0.0, 0.0, 1.0].into()).expect("finite points");
/// assert_eq!((plane.point.z, plane.rmse(&points, &[0..9])), (2.0, 0.0));
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Plane {
    /// A point of the plane, amid the points that it was fitted to.
    pub point: Point3<f64>,
    /// The unit normal.
    pub normal: Vector3<f64>,
}

impl Plane {
    /// The least-squares plane of the points in `spans`, with its normal on the side of `towards`.
    ///
    /// Points along a line leave the plane open; then the normal is the possible one nearest to `towards`.
    /// `None` if there are no points or one is not finite. Panics if a span is out of range.
    pub fn fit(points: &Points, spans: &[Range<u32>], towards: Vector3<f64>) -> Option<Self> {
        let spread = Spread::of(points, spans);
        Some(Self { point: spread.mean, normal: least_direction(&spread.scatter, towards)? })
    }

    /// The root mean square distance of the points in `spans` from the plane. Panics if a span is out of range.
    pub fn rmse(&self, points: &Points, spans: &[Range<u32>]) -> f64 {
        let [a, b, c]: [f64; 3] = self.normal.into();
        let offset = self.normal.dot(&(self.point - Point3::from(points.origin)));
        let [count, squares] = sum(
            &points.offsets,
            spans,
            #[inline(always)]
            |[x, y, z]| {
                let distance = a * x + b * y + c * z - offset;
                [1.0, distance * distance]
            },
        );
        (squares / count.max(1.0)).sqrt()
    }
}

/// The mean and covariance of some points. Both are NaN if there are none.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Spread {
    pub count: f64,
    pub mean: Point3<f64>,
    pub scatter: Matrix3<f64>,
}

impl Spread {
    pub fn of(points: &Points, spans: &[Range<u32>]) -> Self {
        // Sums around one of the points keep their digits, wherever the segment lies.
        let first = spans.iter().find(|span| !span.is_empty());
        let anchor = first.map_or([0.0; 3], |span| points.offsets.get(span.start as usize).map(f64::from));
        let [count, x, y, z, xx, xy, xz, yy, yz, zz] = sum(
            &points.offsets,
            spans,
            #[inline(always)]
            |point| {
                let [x, y, z] = [point[0] - anchor[0], point[1] - anchor[1], point[2] - anchor[2]];
                [1.0, x, y, z, x * x, x * y, x * z, y * y, y * z, z * z]
            },
        );
        let mean = Vector3::new(x, y, z) / count;
        let scatter = Matrix3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz) / count - mean * mean.transpose();
        Self { count, mean: Point3::from(points.origin) + (Vector3::from(anchor) + mean), scatter }
    }
}

/// The direction in which a scatter matrix spreads least, on the side of `towards`.
pub(crate) fn least_direction(scatter: &Matrix3<f64>, towards: Vector3<f64>) -> Option<Vector3<f64>> {
    let size = scatter.trace();
    if !size.is_finite() {
        return None;
    }
    if size <= 0.0 {
        return towards.try_normalize(0.0);
    }
    let eigen = (scatter / size).try_symmetric_eigen(f64::EPSILON, 100)?;
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| eigen.eigenvalues[a].total_cmp(&eigen.eigenvalues[b]));
    let [least, _, most] = order.map(|index| eigen.eigenvectors.column(index).into_owned());
    if eigen.eigenvalues[order[1]] < 1e-12 {
        return (towards - most * most.dot(&towards)).try_normalize(0.0).or(Some(least));
    }
    Some(if least.dot(&towards) < 0.0 { -least } else { least })
}

/// Sums `terms` over the points in `spans`, in an order that does not depend on the vector width.
fn sum<const N: usize>(points: &Vectors, spans: &[Range<u32>], terms: impl Fn([f64; 3]) -> [f64; N]) -> [f64; N] {
    vectorised(
        #[inline(always)]
        || {
            // Most spans are short, so they are first packed end to end, a whole vector at a time.
            let (mut packed, mut count) = ([[0.0; BATCH + LANES]; 3], 0);
            let mut sums = [[0.0; BATCH]; N];
            for span in spans {
                let (mut at, end) = (span.start as usize, span.end as usize);
                assert!(end <= points.len(), "{span:?} is outside the {} points", points.len());
                while at < end {
                    packed[0][count..][..LANES].copy_from_slice(&lanes(&points.x[at..]));
                    packed[1][count..][..LANES].copy_from_slice(&lanes(&points.y[at..]));
                    packed[2][count..][..LANES].copy_from_slice(&lanes(&points.z[at..]));
                    let taken = (end - at).min(LANES).min(BATCH - count);
                    (at, count) = (at + taken, count + taken);
                    if count == BATCH {
                        add_batch(&mut sums, &packed, std::mem::take(&mut count), &terms);
                    }
                }
            }
            add_batch(&mut sums, &packed, count, &terms);
            sums.map(|partial| partial.iter().sum())
        },
    )
}

#[inline(always)]
fn add_batch<const N: usize>(
    sums: &mut [[f64; BATCH]; N],
    [x, y, z]: &[[f32; BATCH + LANES]; 3],
    count: usize,
    terms: &impl Fn([f64; 3]) -> [f64; N],
) {
    // A loop whose length it knew, the compiler would unroll instead of vectorising.
    for i in 0..std::hint::black_box(count).min(BATCH) {
        let terms = (*terms)([x[i].into(), y[i].into(), z[i].into()]);
        for term in 0..N {
            sums[term][i] += terms[term];
        }
    }
}

/// The first values, padded with zeros if there are too few.
#[inline(always)]
fn lanes(values: &[f32]) -> [f32; LANES] {
    #[cold]
    fn padded(values: &[f32]) -> [f32; LANES] {
        std::array::from_fn(|lane| values.get(lane).copied().unwrap_or(0.0))
    }
    match values.first_chunk() {
        Some(chunk) => *chunk,
        None => padded(values),
    }
}
