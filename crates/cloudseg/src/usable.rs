//! Which of a cloud's points take part, and the box around them.

use halfedge::Vectors;
use planefit::quantile;
use planefit::simd::{larger, smaller};
use planefit::tasks::Awake;
use planefit::vec3::{Vec3, widen};
use rayon::prelude::*;

use crate::sample::distinct;
use crate::tuning::{BULK_QUANTILES, WIDEST_WHOLE, WILD};

pub(crate) struct Usable {
    /// The points' numbers, unless all take part.
    chosen: Option<Vec<u32>>,
    pub count: usize,
    /// The octree's corner and width.
    pub low: Vec3,
    pub width: f64,
    pub extent: f64,
}

impl Usable {
    /// Leaves out points that are masked or not finite, and wild ones, which would cost the grid its resolution.
    pub fn new(points: &Vectors, mask: Option<&[bool]>) -> Self {
        let mut usable = Self { chosen: None, count: points.len(), low: [0.0; 3], width: 0.0, extent: 0.0 };
        let axes = [&points.x, &points.y, &points.z];
        let all_finite = |values: &&Vec<f32>| values.iter().fold(true, |all, value| all & value.is_finite());
        if mask.is_some() || !axes.par_iter().awake().all(all_finite) {
            let is_finite = |index: usize| points.get(index).iter().all(|value| value.is_finite());
            usable.retain(|index| is_finite(index) && mask.is_none_or(|mask| mask[index]));
        }
        let bulk = bulk(usable.count, |place| widen(points.get(usable.index(place))));
        let margin = WILD * size(bulk);
        let is_tame = |axis: usize, value: f64| (bulk[axis][0] - margin..=bulk[axis][1] + margin).contains(&value);
        let mut limits = axes.map(|values| usable.limits(values));
        if margin > 0.0 && !(0..3).all(|axis| limits[axis].iter().all(|&value| is_tame(axis, value))) {
            usable.retain(|index| (0..3).all(|axis| is_tame(axis, axes[axis][index].into())));
            limits = axes.map(|values| usable.limits(values));
        }
        Self { low: limits.map(|[low, _]| low), width: size(limits), extent: size(limits), ..usable }
    }

    /// Takes the octree of a larger cloud, unless its cells would be too coarse.
    pub fn join(&mut self, low: Vec3, width: f64) {
        if width <= WIDEST_WHOLE * self.extent {
            (self.low, self.width) = (low, width);
        }
    }

    /// The number of the point at a place among those that take part.
    #[inline(always)]
    pub fn index(&self, place: usize) -> usize {
        self.chosen.as_ref().map_or(place, |chosen| chosen[place] as usize)
    }

    fn retain(&mut self, wanted: impl Fn(usize) -> bool) {
        let chosen = self.chosen.get_or_insert_with(|| (0..self.count as u32).collect());
        chosen.retain(|&index| wanted(index as usize));
        self.count = chosen.len();
    }

    fn limits(&self, values: &[f32]) -> [f64; 2] {
        const EMPTY: [f32; 2] = [f32::MAX, f32::MIN];
        const LANES: usize = 16;
        let cover = |a: [f32; 2], b: [f32; 2]| [smaller(b[0], a[0]), larger(b[1], a[1])];
        let of_all = |values: &[f32]| {
            let ((runs, rest), [mut low, mut high]) = (values.as_chunks::<LANES>(), EMPTY.map(|limit| [limit; LANES]));
            for run in runs {
                (0..LANES).for_each(|lane| [low[lane], high[lane]] = cover([low[lane], high[lane]], [run[lane]; 2]));
            }
            (0..LANES)
                .map(|lane| [low[lane], high[lane]])
                .chain(rest.iter().map(|&value| [value; 2]))
                .fold(EMPTY, cover)
        };
        let of_chosen = |chosen: &[u32]| chosen.iter().map(|&index| [values[index as usize]; 2]).fold(EMPTY, cover);
        match &self.chosen {
            None => values.par_chunks(1 << 15).awake().map(of_all).reduce(|| EMPTY, cover),
            Some(chosen) => chosen.par_chunks(1 << 15).awake().map(of_chosen).reduce(|| EMPTY, cover),
        }
        .map(f64::from)
    }
}

/// The limits of most of the points, along each axis.
pub(crate) fn bulk(count: usize, point: impl Fn(usize) -> Vec3) -> [[f64; 2]; 3] {
    let sample = distinct(count, point);
    [0, 1, 2].map(|axis| {
        let mut values: Vec<f64> = sample.iter().map(|point| point[axis]).collect();
        BULK_QUANTILES.map(|share| quantile(&mut values, share).unwrap_or(0.0))
    })
}

/// The longest side of a box.
pub(crate) fn size(limits: [[f64; 2]; 3]) -> f64 {
    limits.iter().map(|[low, high]| high - low).fold(0.0, f64::max)
}
