//! Creases, the lines in which a face's plane meets its neighbours', and the edges of its outline that follow them.

use crate::boxes::{Point, left};
use crate::flat::{Chart, Flat};
use crate::tuning::{MAX_BLUR, MIN_ANGLE, OVERRUN, PAST_CREASE, SHORT_OF_CREASE};

/// The points `p` with `normal · p = offset`. The unit normal points out of the face.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Line {
    pub normal: Point,
    pub offset: f64,
}

impl Line {
    /// Where another plane cuts this one, unless they are nearly parallel.
    pub fn between(own: &Chart, other: &Chart) -> Option<Self> {
        let slope = own.along(&other.normal);
        let sine = slope.norm();
        (sine >= MIN_ANGLE).then(|| Self { normal: slope / sine, offset: -other.height(&own.origin) / sine / own.unit })
    }

    /// The same line, with its normal on the side of `outwards`.
    pub fn facing(self, outwards: Point) -> Self {
        let sign = self.normal.dot(&outwards).signum();
        Self { normal: self.normal * sign, offset: self.offset * sign }
    }

    /// The way that the outline runs.
    #[inline(always)]
    pub fn direction(&self) -> Point {
        left(self.normal)
    }

    /// How far inside the line a point lies.
    #[inline(always)]
    pub fn depth(&self, point: Point) -> f64 {
        self.offset - self.normal.dot(&point)
    }

    pub fn foot(&self, point: Point) -> Point {
        point + self.normal * self.depth(point)
    }

    /// Not finite for parallel lines.
    pub fn crossing(&self, other: &Self) -> Point {
        (self.direction() * other.offset - other.direction() * self.offset) / self.normal.perp(&other.normal)
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Crease {
    /// The other face.
    pub face: usize,
    /// Facing either way.
    pub line: Line,
    /// How far short of the line the outline may stop, and how far past it it may run.
    pub reach: f64,
    pub overrun: f64,
}

/// A face's creases, and which of them each edge may belong to.
#[derive(Debug, Default)]
pub(crate) struct Creases {
    pub all: Vec<Crease>,
    /// Pairs of an edge and a crease, in ascending order.
    pub beside: Vec<(usize, usize)>,
}

impl Creases {
    /// An edge may belong to a crease if it is near the line, at a place which the other face is near too.
    pub fn find(flats: &[Flat], face: usize, near: &[usize]) -> Self {
        let (own, mut creases) = (&flats[face], Self::default());
        for &index in near {
            let other = &flats[index];
            let Some(line) = Line::between(&own.chart, &other.chart) else { continue };
            let sine = own.chart.along(&other.chart.normal).norm();
            // How far from the line the noise alone may put the border.
            let blur = |flat: &Flat| ((own.noise + other.noise) / sine / flat.chart.unit).min(MAX_BLUR);
            // A narrow face would be doubled or halved by what is a small correction to a wide one.
            let reach = (SHORT_OF_CREASE + blur(own)).min(PAST_CREASE + own.width());
            let overrun = (PAST_CREASE + blur(own)).min(OVERRUN * own.width());
            let (crease, other_reach) = (Crease { face: index, line, reach, overrun }, SHORT_OF_CREASE + blur(other));
            let other_distance = other_reach * other.chart.unit;
            if !other.reaches(own, other_distance * sine) {
                continue;
            }
            let bounds = own.shadow_of(other).grown(reach + other_distance / own.chart.unit);
            let count = creases.beside.len();
            let mut last = None;
            own.edges_in(&bounds, |edge| {
                let [a, b] = own.edge(edge);
                let mut is_met = || {
                    let place = own.chart.lift(line.foot((a + b) / 2.0));
                    other.is_near_next(other.chart.flatten(place), other_reach, &mut last)
                };
                if line.depth(a).abs().max(line.depth(b).abs()) <= reach && is_met() {
                    creases.beside.push((edge, creases.all.len()));
                }
            });
            if creases.beside.len() > count {
                creases.all.push(crease);
            }
        }
        creases.beside.sort_unstable();
        creases
    }
}
