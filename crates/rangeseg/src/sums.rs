//! Least squares along the rays.
//!
//! A plane `a · p = 1` has the inverse range `a · d` in the direction `d`. A pixel is held as
//! `q = (d, 1/r) / σ`, with σ the noise of its inverse range, so its residual in standard deviations
//! is `a · q[..3] - q[3]`. That is linear, so ten sums fit a plane and merging is an addition.

/// The coefficients `a` of the plane `a · p = 1`, with `p` relative to the sensor.
pub(crate) type Coefficients = [f64; 3];

/// The products xx, xy, xz, yy, yz, zz, xw, yw, zw and ww of some pixels, and their count.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sums {
    pub products: [f64; 10],
    pub count: f64,
}

#[inline(always)]
pub(crate) fn products([x, y, z, w]: [f64; 4]) -> [f64; 10] {
    [x * x, x * y, x * z, y * y, y * z, z * z, x * w, y * w, z * w, w * w]
}

impl Sums {
    #[inline(always)]
    pub fn push(&mut self, pixel: [f32; 4]) {
        *self += Self { products: products(pixel.map(f64::from)), count: if pixel[3] > 0.0 { 1.0 } else { 0.0 } };
    }

    /// The sum of squared residuals of the best plane.
    #[inline(always)]
    pub fn misfit(&self) -> f64 {
        self.fit().1
    }

    /// The best plane and its sum of squared residuals.
    #[inline(always)]
    pub fn fit(&self) -> (Coefficients, f64) {
        let [xx, xy, xz, yy, yz, zz, xw, yw, zw, ww] = self.products;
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
        let [.., xw, yw, zw, ww] = self.products;
        [xw / ww, yw / ww, zw / ww]
    }
}

impl std::ops::AddAssign for Sums {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        (0..10).for_each(|term| self.products[term] += other.products[term]);
        self.count += other.count;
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
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |total, part| total + part)
    }
}
