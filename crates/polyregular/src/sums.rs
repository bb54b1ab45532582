//! Sums over a stretch of outline, from which any line's misfit follows at once.

use std::ops::{Add, Sub};

use crate::boxes::Point;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sums {
    pub weight: f64,
    first: Point,
    second: Scatter,
}

/// Second moments. Around a mean, they give the misfit of any line through it.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Scatter {
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Sums {
    #[inline(always)]
    pub fn point(point: Point, weight: f64) -> Self {
        Self { weight, first: point * weight, second: Scatter::of(point, weight) }
    }

    /// The integrals along an edge.
    #[inline(always)]
    pub fn edge(a: Point, b: Point) -> Self {
        let length = (b - a).norm();
        let middle = Self::point((a + b) / 2.0, length);
        Self { second: middle.second + Scatter::of(b - a, length / 12.0), ..middle }
    }

    /// The six numbers, the weight first, for keeping many sums side by side.
    #[inline(always)]
    pub fn parts(self) -> [f64; 6] {
        [self.weight, self.first.x, self.first.y, self.second.xx, self.second.xy, self.second.yy]
    }

    #[inline(always)]
    pub fn from_parts([weight, x, y, xx, xy, yy]: [f64; 6]) -> Self {
        Self { weight, first: Point::new(x, y), second: Scatter { xx, xy, yy } }
    }

    #[inline(always)]
    pub fn mean(&self) -> Point {
        self.first * self.weight.recip()
    }

    #[inline(always)]
    pub fn scatter(&self) -> Scatter {
        self.second + Scatter::of(self.first, -self.weight.recip())
    }
}

impl Add for Sums {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { weight: self.weight + other.weight, first: self.first + other.first, second: self.second + other.second }
    }
}

impl Sub for Sums {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + Self { weight: -other.weight, first: -other.first, second: other.second.times(-1.0) }
    }
}

impl Scatter {
    #[inline(always)]
    fn of(arm: Point, weight: f64) -> Self {
        Self { xx: arm.x * arm.x, xy: arm.x * arm.y, yy: arm.y * arm.y }.times(weight)
    }

    #[inline(always)]
    pub fn times(self, factor: f64) -> Self {
        Self { xx: self.xx * factor, xy: self.xy * factor, yy: self.yy * factor }
    }

    /// The same, of the stretch turned by a right angle.
    pub fn turned(self) -> Self {
        Self { xx: self.yy, xy: -self.xy, yy: self.xx }
    }

    /// The misfit of the line with this unit normal.
    #[inline(always)]
    pub fn misfit(&self, normal: Point) -> f64 {
        self.xx * normal.x * normal.x + 2.0 * self.xy * normal.x * normal.y + self.yy * normal.y * normal.y
    }

    /// The misfit of the best line.
    #[inline(always)]
    pub fn least(&self) -> f64 {
        (self.xx + self.yy) / 2.0 - ((self.xx - self.yy).powi(2) / 4.0 + self.xy * self.xy).sqrt()
    }

    /// The best line's unit normal, on the side of `towards`, which also stands in if no line is best.
    pub fn normal(&self, towards: Point) -> Point {
        let least = self.least();
        let normal = if self.xx > self.yy { [self.xy, least - self.xx] } else { [least - self.yy, self.xy] };
        let normal = Point::from(normal).try_normalize(0.0).unwrap_or(towards);
        normal * normal.dot(&towards).signum()
    }
}

impl Add for Scatter {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { xx: self.xx + other.xx, xy: self.xy + other.xy, yy: self.yy + other.yy }
    }
}
