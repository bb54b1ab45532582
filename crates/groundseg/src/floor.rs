//! Planes through the lowest points of a scan.

use nalgebra::Vector3;
use planefit::simd::vectorised;
use planefit::tasks::Awake;
use planefit::{Moments, Vectors, median};
use rayon::prelude::*;

use crate::tuning::level::*;

/// The lowest sample of a square, so that a wall counts for no more than its foot.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Spot {
    pub point: Vector3<f64>,
    /// Near spots weigh more: the ground is what the sensor stands on, not a large field beside it.
    pub weight: f64,
    /// Whether nothing rises from it. The lowest ring on a wall is level too, but not open.
    pub is_open: bool,
}

pub(crate) fn spots(samples: &[Vector3<f64>]) -> Option<Vec<Spot>> {
    let spread_squared = median(samples.iter().map(|sample| sample.xy().norm_squared()))?;
    let per_metre = (spread_squared.sqrt() / SQUARES).max(LEAST_SQUARE).recip();
    // Shifted by half its span, so that the cast rounds down.
    let square = |metres: f64| u64::from((metres * per_metre + 32768.0) as u16);
    let key = |x: f64, y: f64| square(x) << 16 | square(y);
    let mut entries: Vec<_> = (0..).zip(samples).map(|(at, p)| key(p.x, p.y) << 32 | at).collect();
    entries.sort_unstable();
    let sample = |entry: &u64| samples[*entry as u32 as usize];
    let members = |key: u64| {
        let first = entries.partition_point(|entry| entry >> 32 < key);
        entries[first..].iter().take_while(move |entry| *entry >> 32 == key).map(sample)
    };
    let squares = Vec::from_iter(entries.chunk_by(|a, b| a >> 32 == b >> 32));
    let spots = squares.into_par_iter().with_min_len(128).awake().filter_map(|own| {
        let point = own.iter().map(sample).min_by(|a, b| a.z.total_cmp(&b.z))?;
        let rises = |other: Vector3<f64>| {
            let arm = other - point;
            RISE.contains(&arm.z) && arm.z * arm.z > STEEP * STEEP * arm.xy().norm_squared()
        };
        let around = [[-STRAY, 0.0], [STRAY, 0.0], [0.0, -STRAY], [0.0, STRAY]];
        let others = around.into_iter().map(|[x, y]| key(point.x + x, point.y + y)).filter(|&key| key != own[0] >> 32);
        let is_open = !own.iter().map(sample).any(rises) && !others.flat_map(members).any(rises);
        Some(Spot { point, weight: spread_squared / (spread_squared + point.xy().norm_squared()), is_open })
    });
    Some(spots.collect())
}

pub(crate) fn weight<'a>(spots: impl IntoIterator<Item = &'a Spot>) -> f64 {
    spots.into_iter().map(|spot| spot.weight).sum()
}

/// A plane that faces up.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Floor {
    pub normal: Vector3<f64>,
    /// The origin's height above it.
    pub height: f64,
}

impl Floor {
    /// The best of the planes through three open spots, by the spots within `band`.
    /// `prior` says what a plane's spots count for.
    pub fn best(spots: &[Spot], band: f32, prior: impl Fn(&Self) -> f32 + Sync) -> Option<Self> {
        let open = || spots.iter().filter(|spot| spot.is_open);
        let points: Vectors = open().map(|spot| spot.point.cast::<f32>().into()).collect();
        let weights: Vec<_> = open().map(|spot| (spot.weight * FULL_WEIGHT) as f32).collect();
        if points.len() < MIN_SAMPLES {
            return None;
        }
        let pick = |draw: usize| Vector3::from(points.get(hash(draw as u64) as usize % points.len())).cast::<f64>();
        let trials = (0..TRIALS).into_par_iter().with_min_len(TRIALS_PER_TASK).awake().filter_map(|trial| {
            let [a, b, c] = [0, 1, 2].map(|corner| pick(3 * trial + corner));
            // A small floor is seldom drawn three times, but once is enough if it is level.
            let normal =
                if trial % LEVEL_ONE_IN == 0 { Vector3::z() } else { (b - a).cross(&(c - a)).try_normalize(0.0)? };
            let floor = Self::through(a, normal * normal.z.signum());
            let prior = prior(&floor);
            (prior > 0.0).then(|| (floor, prior * floor.support(&points, &weights, band) as f32))
        });
        let (floor, _) = trials.max_by(|a, b| a.1.total_cmp(&b.1))?;
        // A level slice through one wall fits that wall.
        floor.refit(spots, band).filter(|floor| floor.tilt() <= STEEPEST_TILT)
    }

    fn through(point: Vector3<f64>, normal: Vector3<f64>) -> Self {
        Self { normal, height: -normal.dot(&point) }
    }

    /// The least-squares plane of the open spots within `band` of this one, if they are enough and span an area.
    pub fn refit(self, spots: &[Spot], band: f32) -> Option<Self> {
        (0..REFITS).try_fold(self, |floor, _| {
            let sums = Moments::of(floor.within(band, spots).map(|spot| spot.point.into()));
            let fit = sums.fit([0.0, 0.0, 1.0]);
            let is_area = sums.weight >= MIN_SAMPLES as f64 && fit.width >= MIN_WIDTH;
            is_area.then(|| Self::through(fit.centre.into(), fit.normal.into()))
        })
    }

    /// The angle to the up direction, in degrees.
    pub fn tilt(&self) -> f64 {
        self.normal.z.min(1.0).acos().to_degrees()
    }

    /// A point's height above the plane.
    #[inline]
    pub fn above(&self, point: &Vector3<f64>) -> f64 {
        self.normal.dot(point) + self.height
    }

    /// The open spots on the plane.
    pub fn spots<'a>(&self, spots: &'a [Spot]) -> impl Iterator<Item = &'a Spot> {
        self.within(BAND, spots)
    }

    fn within<'a>(&self, band: f32, spots: &'a [Spot]) -> impl Iterator<Item = &'a Spot> {
        spots.iter().filter(move |spot| spot.is_open && self.above(&spot.point).abs() <= f64::from(band))
    }

    /// The weight of the points on the plane. Nearer ones count for more, or a slanted plane that cuts
    /// through two levels could beat both. The terms are whole numbers, whose sum the compiler may vectorise.
    fn support(&self, points: &Vectors, weights: &[f32], band: f32) -> i32 {
        let [a, b, c]: [f32; 3] = (self.normal.cast() / band).into();
        let offset = self.height as f32 / band;
        vectorised(
            #[inline(always)]
            || {
                let mut sum = 0;
                for (((x, y), z), weight) in points.x.iter().zip(&points.y).zip(&points.z).zip(weights) {
                    let nearness = (1.0 - (a * x + b * y + c * z + offset).abs()).max(0.0);
                    sum += planefit::simd::round(weight * nearness * nearness);
                }
                sum
            },
        )
    }
}

/// A fixed scramble: the same scan draws the same triples.
fn hash(value: u64) -> u32 {
    const ODD: u64 = 0x9E37_79B9_7F4A_7C15;
    let mixed = (value + 1).wrapping_mul(ODD);
    ((mixed ^ (mixed >> 32)).wrapping_mul(ODD) >> 32) as u32
}
