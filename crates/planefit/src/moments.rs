//! Sums from which a plane is fitted. Joining two sets of points is an addition.

use std::ops::{Add, AddAssign, Sub};

use crate::vec3::{Vec3, add, cross, dot, scale, sub, unit};

/// The weighted sums of 1, of the coordinates and of their products.
///
/// The sums are about the origin, so give points as offsets from a place near them.
///
/// ```
/// use planefit::Moments;
///
/// let left = Moments::of([[0.0, 0.0, 1.0], [0.0, 1.0, 1.0]]);
/// let right = Moments::of([[1.0, 0.0, 1.0], [1.0, 1.0, 1.0]]);
/// assert_eq!((left + right).fit([0.0, 0.0, 1.0]).normal, [0.0, 0.0, 1.0]);
/// ```
#[derive(Debug, Clone, Copy, Default)]
pub struct Moments {
    /// The sum of the weights.
    pub weight: f64,
    first: Vec3,
    squares: Vec3,
    /// xy, yz and zx.
    products: Vec3,
}

/// A least-squares plane, and the standard deviations of its points along their three axes.
#[derive(Debug, Clone, Copy, Default)]
pub struct Fit {
    /// The points' mean.
    pub centre: Vec3,
    /// Zero if the points lie on a line.
    pub normal: Vec3,
    /// The deviation along the normal: the root mean square distance from the plane.
    pub thickness: f64,
    /// The lesser deviation within the plane.
    pub width: f64,
    /// The greater one.
    pub length: f64,
}

impl Moments {
    /// The sums of one point.
    #[inline(always)]
    pub fn point(point: Vec3, weight: f64) -> Self {
        let ([x, y, z], first) = (point, scale(point, weight));
        let [a, b, c] = first;
        Self { weight, first, squares: [a * x, b * y, c * z], products: [a * y, b * z, c * x] }
    }

    /// The integrals over a triangle of this area.
    #[doc(hidden)]
    #[inline(always)]
    pub fn triangle([a, b, c]: [Vec3; 3], area: f64) -> Self {
        let (sum, share) = (add(add(a, b), c), area * (1.0 / 12.0));
        let all = Self::point(a, 1.0) + Self::point(b, 1.0) + Self::point(c, 1.0) + Self::point(sum, 1.0);
        let (squares, products) = (scale(all.squares, share), scale(all.products, share));
        Self { weight: area, first: scale(sum, 4.0 * share), squares, products }
    }

    /// The sums of points that weigh 1 each.
    pub fn of(points: impl IntoIterator<Item = Vec3>) -> Self {
        points.into_iter().fold(Self::default(), |sum, point| sum + Self::point(point, 1.0))
    }

    /// The sums of points that have this weight in all, this mean and this [`covariance`](Self::covariance).
    pub fn with_covariance(weight: f64, centre: Vec3, covariance: [Vec3; 3]) -> Self {
        let [x, y, z] = covariance.map(|row| scale(row, weight));
        Self::point(centre, weight)
            + Self { squares: [x[0], y[1], z[2]], products: [x[1], y[2], z[0]], ..Self::default() }
    }

    /// The weighted mean.
    #[inline]
    pub fn centre(&self) -> Vec3 {
        scale(self.first, self.weight.recip())
    }

    /// The rows of the covariance matrix.
    #[inline]
    pub fn covariance(&self) -> [Vec3; 3] {
        let mean = Self::point(self.centre(), 1.0);
        let [xx, yy, zz] = sub(scale(self.squares, self.weight.recip()), mean.squares);
        let [xy, yz, zx] = sub(scale(self.products, self.weight.recip()), mean.products);
        [[xx, xy, zx], [xy, yy, yz], [zx, yz, zz]]
    }

    /// The mean squared distance from a plane.
    #[inline]
    pub fn mean_square(&self, plane: &Fit) -> f64 {
        let spread = dot(self.covariance().map(|row| dot(row, plane.normal)), plane.normal);
        spread.max(0.0) + plane.height(self.centre()).powi(2)
    }

    /// The plane, with its normal on the side of `towards`.
    #[inline]
    pub fn fit(&self, towards: Vec3) -> Fit {
        let [a, b, c] = self.covariance();
        let trace = a[0] + b[1] + c[2];
        if trace.is_nan() || trace <= 0.0 {
            return Fit { centre: self.centre(), ..Fit::default() };
        }
        let minors = a[0] * b[1] + b[1] * c[2] + c[2] * a[0] - a[1] * a[1] - b[2] * b[2] - c[0] * c[0];
        let determinant = dot(a, cross(b, c));
        // From zero, Newton's method climbs to the least eigenvalue and cannot overshoot it.
        let mut least = 0.0;
        for _ in 0..12 {
            let value = ((least - trace) * least + minors) * least - determinant;
            let step = -value / ((3.0 * least - 2.0 * trace) * least + minors);
            if !(step > 1e-4 * least && least + step <= trace / 3.0) {
                break;
            }
            least += step;
        }
        let half = (trace - least) / 2.0;
        let apart = (half * half - (minors - 2.0 * least * half)).max(0.0).sqrt();

        let [a, b, c] = [sub(a, [least, 0.0, 0.0]), sub(b, [0.0, least, 0.0]), sub(c, [0.0, 0.0, least])];
        let longer = |p: Vec3, q: Vec3| if dot(p, p) >= dot(q, q) { p } else { q };
        let normal = unit(longer(longer(cross(a, b), cross(b, c)), cross(c, a)));
        Fit {
            centre: self.centre(),
            normal: if dot(normal, towards) < 0.0 { scale(normal, -1.0) } else { normal },
            thickness: least.sqrt(),
            width: (half - apart).max(0.0).sqrt(),
            length: (half + apart).sqrt(),
        }
    }
}

impl Add for Moments {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            weight: self.weight + other.weight,
            first: add(self.first, other.first),
            squares: add(self.squares, other.squares),
            products: add(self.products, other.products),
        }
    }
}

/// Takes points out again that were added.
impl Sub for Moments {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self {
            weight: self.weight - other.weight,
            first: sub(self.first, other.first),
            squares: sub(self.squares, other.squares),
            products: sub(self.products, other.products),
        }
    }
}

impl AddAssign for Moments {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Fit {
    /// The signed distance of a point.
    #[inline(always)]
    pub fn height(&self, point: Vec3) -> f64 {
        dot(sub(point, self.centre), self.normal)
    }

    /// Two unit vectors that form a right-handed frame with the normal.
    pub fn axes(&self) -> [Vec3; 2] {
        let other = if self.normal[0].abs() < 0.8 { [1.0, 0.0, 0.0] } else { [0.0, 1.0, 0.0] };
        let second = unit(cross(self.normal, other));
        [cross(second, self.normal), second]
    }
}
