//! Planes and their least-squares fit.

use std::ops::Range;

use crate::vectorised::vectorised;
use halfedge::{Points, Vectors};
use nalgebra::{Matrix3, Point3, Vector3};

/// Independent partial sums, which the compiler keeps in one vector register.
const LANES: usize = 8;

/// A plane, as a point on it and its unit normal.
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
            let mut sums = [[0.0; LANES]; N];
            for span in spans {
                assert!(span.end as usize <= points.len(), "{span:?} is outside the {} points", points.len());
                // Most spans are short, so their ends go through the vector too, with the lanes past them masked.
                for at in (span.start as usize..span.end as usize).step_by(LANES) {
                    let (x, y, z) = (lanes(&points.x[at..]), lanes(&points.y[at..]), lanes(&points.z[at..]));
                    let left = f64::from(span.end - at as u32);
                    for lane in 0..LANES {
                        let terms = terms([x[lane].into(), y[lane].into(), z[lane].into()]);
                        for term in 0..N {
                            sums[term][lane] += if (lane as f64) < left { terms[term] } else { 0.0 };
                        }
                    }
                }
            }
            sums
        },
    )
    .map(|lanes| lanes.iter().sum())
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
