//! Heights over a plane, fitted by a polynomial of the second degree.

/// A term that the earlier ones explain to within this share of its size is left out, as a strip's width is.
const DEPENDENT: f64 = 1e-9;

/// The sums from which a [`Quadric`] is fitted.
///
/// ```
/// let mut sums = planefit::QuadricSums::default();
/// for [u, v] in (0..25).map(|at| [f64::from(at % 5), f64::from(at / 5)]) {
///     sums.add([u, v], 1.0 + 0.5 * u * v, 1.0);
/// }
/// let saddle = sums.fit();
/// assert!((saddle.coefficients[4] - 0.5).abs() < 1e-9 && saddle.misfit < 1e-9);
/// ```
#[derive(Debug, Clone, Copy, Default)]
pub struct QuadricSums {
    /// The weighted sums of `uⁱ vʲ`, by degree and then by `j`: up to the second degree, and the third and fourth.
    lower: [f64; 6],
    higher: [f64; 9],
    /// Those of the first six times the height, and of its square.
    heights: [f64; 7],
}

/// The heights `a + b u + c v + d u² + e u v + f v²`, with the least squared error.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Quadric {
    /// From `a` to `f`. A term that the places cannot tell from the earlier ones gets 0.
    pub coefficients: [f64; 6],
    /// Whether the places decide all six.
    pub determined: bool,
    /// The weighted sum of the squared errors.
    pub misfit: f64,
    /// The same for the best plane.
    pub flat_misfit: f64,
}

impl QuadricSums {
    /// Adds the `height` measured at a `place`. The weight is usually one over its variance.
    #[inline(always)]
    pub fn add(&mut self, [u, v]: [f64; 2], height: f64, weight: f64) {
        let (uu, uv, vv) = (u * u, u * v, v * v);
        let lower @ [.., a, b, c] = [weight, weight * u, weight * v, weight * uu, weight * uv, weight * vv];
        let higher = [a * u, a * v, c * u, c * v, a * uu, a * uv, a * vv, b * vv, c * vv];
        self.lower.iter_mut().zip(lower).for_each(|(sum, term)| *sum += term);
        self.higher.iter_mut().zip(higher).for_each(|(sum, term)| *sum += term);
        self.heights.iter_mut().zip(lower).for_each(|(sum, term)| *sum += term * height);
        self.heights[6] += weight * height * height;
    }

    /// The weighted products of the six terms and the height.
    fn gram(&self) -> [[f64; 7]; 7] {
        let ([w, u, v, uu, uv, vv], [uuu, uuv, uvv, vvv, uuuu, uuuv, uuvv, uvvv, vvvv]) = (self.lower, self.higher);
        let h = self.heights;
        [
            [w, u, v, uu, uv, vv, h[0]],
            [u, uu, uv, uuu, uuv, uvv, h[1]],
            [v, uv, vv, uuv, uvv, vvv, h[2]],
            [uu, uuu, uuv, uuuu, uuuv, uuvv, h[3]],
            [uv, uuv, uvv, uuuv, uuvv, uvvv, h[4]],
            [vv, uvv, vvv, uuvv, uvvv, vvvv, h[5]],
            h,
        ]
    }

    /// The weighted variance of `u`, the covariance, and the variance of `v`.
    pub fn covariance(&self) -> [f64; 3] {
        let [_, u, v, uu, uv, vv] = self.lower.map(|sum| sum / self.lower[0]);
        [uu - u * u, uv - u * v, vv - v * v]
    }

    /// The best quadric.
    pub fn fit(&self) -> Quadric {
        let whole = self.gram();
        // Eliminating a term leaves in the last corner the misfit of the terms so far.
        let (mut gram, mut used, mut misfits) = (whole, [false; 6], [0.0; 6]);
        for term in 0..6 {
            let pivot = gram[term];
            used[term] = pivot[term] > DEPENDENT * whole[term][term];
            for row in (0..7).filter(|&row| used[term] && row != term) {
                let factor = gram[row][term] / pivot[term];
                gram[row].iter_mut().zip(pivot).for_each(|(sum, other)| *sum -= factor * other);
            }
            misfits[term] = gram[6][6];
        }
        Quadric {
            coefficients: std::array::from_fn(|term| if used[term] { gram[term][6] / gram[term][term] } else { 0.0 }),
            determined: used == [true; 6],
            misfit: misfits[5],
            flat_misfit: misfits[2],
        }
    }
}

impl Quadric {
    /// How far the normal turns, in radians, from side to side of places with this
    /// [covariance](QuadricSums::covariance).
    pub fn turn(&self, [uu, uv, vv]: [f64; 3]) -> f64 {
        let [.., d, e, f] = self.coefficients;
        let variance = |p: f64, q: f64| p * p * uu + 2.0 * p * q * uv + q * q * vv;
        // Slopes spread evenly over a range have a twelfth of its square as their variance.
        (12.0 * (variance(2.0 * d, e) + variance(e, 2.0 * f))).sqrt()
    }
}
