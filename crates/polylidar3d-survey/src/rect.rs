//! Rectangles in plan, and the frame that a survey works in.

use nalgebra::{Affine3, Matrix4, Point3};
use planefit::quantile;
use serde::{Deserialize, Serialize};

use crate::tuning::STRAYS;

/// The least and the greatest coordinates of some points.
pub(crate) type Bounds = [[f64; 3]; 2];

pub(crate) const NO_BOUNDS: Bounds = [[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]];

#[inline]
pub(crate) fn widened([low, high]: Bounds, point: [f64; 3]) -> Bounds {
    use std::array::from_fn;
    [from_fn(|axis| low[axis].min(point[axis])), from_fn(|axis| high[axis].max(point[axis]))]
}

/// The bounds of a sample, less its strays.
pub(crate) fn bulk(sample: &[[f64; 3]]) -> Bounds {
    let mut axes = [0, 1, 2].map(|axis| Vec::from_iter(sample.iter().map(|point| point[axis])));
    [STRAYS, 1.0 - STRAYS].map(|share| axes.each_mut().map(|values| quantile(values, share).unwrap_or(0.0)))
}

/// A range of x and y, at any height. It holds its lower edges and not its upper, so neighbours share no point.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Rect {
    pub low: [f64; 2],
    pub high: [f64; 2],
}

impl Rect {
    pub const ALL: Self = Self { low: [f64::NEG_INFINITY; 2], high: [f64::INFINITY; 2] };

    /// The least that holds all points within the bounds.
    pub fn around([low, high]: Bounds) -> Self {
        Self { low: [low[0], low[1]], high: [high[0].next_up(), high[1].next_up()] }
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self { low: self.low.map(|edge| edge - margin), high: self.high.map(|edge| edge + margin) }
    }

    #[inline]
    pub fn holds(&self, point: &[f64; 3]) -> bool {
        (self.low[0] <= point[0]) & (point[0] < self.high[0]) & (self.low[1] <= point[1]) & (point[1] < self.high[1])
    }

    pub fn meets(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.low[axis] < other.high[axis] && other.low[axis] < self.high[axis])
    }
}

/// The map into true, level lengths, if the tiles' coordinates are not such. It is one for the whole survey.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Levelling(pub Option<[[f64; 4]; 4]>);

impl Levelling {
    pub fn map(&self) -> Option<Affine3<f64>> {
        self.0.map(|columns| Affine3::from_matrix_unchecked(Matrix4::from(columns)))
    }

    #[inline]
    pub fn point(&self, point: [f64; 3]) -> [f64; 3] {
        self.map().map_or(point, |map| (map * Point3::from(point)).into())
    }

    pub fn bounds(&self, bounds: Bounds) -> Bounds {
        let corners = (0..8).map(|corner| self.point([0, 1, 2].map(|axis| bounds[corner >> axis & 1][axis])));
        corners.fold(NO_BOUNDS, widened)
    }
}
