//! Least squares along the rays.
//!
//! A plane `a · p = 1` has the inverse range `a · d` in the direction `d`. A pixel is held as
//! `q = (d, 1/r) / σ`, with σ the noise of its inverse range, so its residual in standard deviations
//! is `a · q[..3] - q[3]`. That is linear, so ten sums fit a plane and merging is an addition.

use crate::tuning::seed::MIN_CELL_PIXELS;

/// The coefficients `a` of the plane `a · p = 1`, with `p` relative to the sensor.
pub(crate) type Coefficients = [f64; 3];

/// The products xx, yy, zz, ww, xy, yz, zw, xw, xz and yw of some pixels, a zero, and their count.
///
/// In that order each four are a pixel times a rotation of itself, which suits vector instructions.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[repr(align(32))]
pub(crate) struct Sums(pub [f64; 12]);

impl Sums {
    #[inline(always)]
    pub fn of([x, y, z, w]: [f32; 4]) -> Self {
        let [x, y, z, w] = [f64::from(x), f64::from(y), f64::from(z), f64::from(w)];
        Self([x * x, y * y, z * z, w * w, x * y, y * z, z * w, x * w, x * z, y * w, 0.0, f64::from(w > 0.0)])
    }

    #[inline(always)]
    pub fn count(&self) -> f64 {
        self.0[11]
    }

    /// The products xw, yw, zw and ww.
    #[inline(always)]
    pub fn with_w(&self) -> [f64; 4] {
        [self.0[7], self.0[9], self.0[6], self.0[3]]
    }

    /// The sum of squared residuals of the best plane.
    #[inline(always)]
    pub fn misfit(&self) -> f64 {
        self.fit().1
    }

    /// The variance of the residuals of the best plane, or infinity if the pixels are too few for a cell to show it.
    #[inline(always)]
    pub fn variance(&self) -> f64 {
        let variance = self.misfit() / (self.count() - 3.0);
        if self.count() >= MIN_CELL_PIXELS { variance } else { f64::INFINITY }
    }

    /// The best plane and its sum of squared residuals.
    #[inline(always)]
    pub fn fit(&self) -> (Coefficients, f64) {
        let [xx, yy, zz, ww, xy, yz, zw, xw, xz, yw, ..] = self.0;
        // Pixels along one line leave a direction open. Its pivot vanishes and it is left out.
        let tiny = 1e-13 * (xx + yy + zz);
        let invert = |pivot: f64| if pivot > tiny { 1.0 / pivot } else { 0.0 };
        let per_x = invert(xx);
        let (yy, yz, yw) = (yy - xy * xy * per_x, yz - xy * xz * per_x, yw - xy * xw * per_x);
        let per_y = invert(yy);
        let (zz, zw) = (zz - xz * xz * per_x - yz * yz * per_y, zw - xz * xw * per_x - yz * yw * per_y);
        let c = zw * invert(zz);
        let b = (yw - yz * c) * per_y;
        let a = (xw - xy * b - xz * c) * per_x;
        ([a, b, c], (ww - xw * xw * per_x - yw * yw * per_y - zw * c).max(0.0))
    }

    /// The pixels' mean position, weighted as in the fit.
    pub fn centre(&self) -> [f64; 3] {
        let [xw, yw, zw, ww] = self.with_w();
        [xw / ww, yw / ww, zw / ww]
    }
}

impl std::ops::AddAssign for Sums {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        for (term, other) in self.0.iter_mut().zip(other.0) {
            *term += other;
        }
    }
}

impl std::ops::SubAssign for Sums {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        for (term, other) in self.0.iter_mut().zip(other.0) {
            *term -= other;
        }
    }
}

impl std::ops::Add for Sums {
    type Output = Self;

    #[inline(always)]
    fn add(mut self, other: Self) -> Self {
        self += other;
        self
    }
}

impl std::iter::Sum for Sums {
    #[inline]
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |total, part| total + part)
    }
}
