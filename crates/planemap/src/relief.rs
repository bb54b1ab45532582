//! The heights of uneven ground: a small plane for each tile of the grid.

use std::collections::BTreeMap;

use planefit::Moments;

use crate::grid::{Place, SIDE, index, split};
use crate::tuning::OTHER_LEVEL;

/// A tile whose points spread less than this variance, in square cells, takes its slope from the whole
/// ground. One ring of a LiDAR leaves the slope across it open.
const STIFFNESS: f64 = 1.0;

/// Points are a column, a row and a height.
#[derive(Debug, Clone, Default)]
pub struct Relief(BTreeMap<Place, Facet>);

#[derive(Debug, Clone, Copy, Default)]
struct Facet {
    sums: Moments,
    centre: [f64; 3],
    slope: [f64; 2],
}

impl Facet {
    fn fit(&mut self, usual: [f64; 2]) {
        let [[xx, xy, xz], [_, yy, yz], _] = self.sums.covariance();
        let (xx, yy, xz, yz) = (xx + STIFFNESS, yy + STIFFNESS, xz + STIFFNESS * usual[0], yz + STIFFNESS * usual[1]);
        self.slope = [yy * xz - xy * yz, xx * yz - xy * xz].map(|part| part / (xx * yy - xy * xy));
        self.centre = self.sums.centre();
    }

    fn height(&self, [col, row]: [f64; 2]) -> f64 {
        self.centre[2] + self.slope[0] * (col - self.centre[0]) + self.slope[1] * (row - self.centre[1])
    }
}

impl Relief {
    /// The relief of weighted points, on ground whose `usual` slope is known.
    pub fn of(points: impl Iterator<Item = ([f64; 3], f64)>, usual: [f64; 2]) -> Self {
        let mut facets = BTreeMap::<Place, Facet>::new();
        for (point, weight) in points {
            facets.entry(split([index(point[0]), index(point[1])]).0).or_default().sums +=
                Moments::point(point, weight);
        }
        facets.values_mut().for_each(|facet| facet.fit(usual));
        Self(facets)
    }

    pub fn absorb(&mut self, newer: &Self, usual: [f64; 2]) {
        for (&place, new) in &newer.0 {
            let facet = self.0.entry(place).or_default();
            let is_same_level = (facet.height([new.centre[0], new.centre[1]]) - new.centre[2]).abs() < OTHER_LEVEL;
            facet.sums = if is_same_level { facet.sums + new.sums } else { new.sums };
            facet.fit(usual);
        }
    }

    /// The height by the tile's own plane.
    pub fn rough_height(&self, flat: [f64; 2]) -> Option<f64> {
        Some(self.0.get(&split(flat.map(index)).0)?.height(flat))
    }

    /// The height as a blend of the nearest planes, if there are any near.
    pub fn height(&self, flat: [f64; 2]) -> Option<f64> {
        let ([col, row], _) = split(flat.map(index));
        [1, 4].into_iter().find_map(|reach| {
            let near =
                (col - reach..=col + reach).flat_map(|col| self.0.range([col, row - reach]..=[col, row + reach]));
            let [sum, weights] = near.fold([0.0; 2], |[sum, weights], (_, facet)| {
                let apart = (facet.centre[0] - flat[0]).powi(2) + (facet.centre[1] - flat[1]).powi(2);
                let weight = (apart + f64::from(SIDE)).powi(-3);
                [sum + weight * facet.height(flat), weights + weight]
            });
            (weights > 0.0).then(|| sum / weights)
        })
    }

    pub fn bytes(&self) -> usize {
        self.0.len() * size_of::<(Place, Facet)>()
    }
}
