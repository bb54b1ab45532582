//! The plane of the ground around the sensor.

use nalgebra::{Point3, Vector3};
use planefit::{Plane, Points, median};

use crate::frame::Frame;
use crate::options::GroundOptions;
use crate::tuning::level::*;

/// The ground around the sensor.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Level {
    /// Its origin lies under the sensor, and the ground has z = 0.
    pub frame: Frame,
    pub sensor_height: f64,
    /// The median distance of the ground's points from the origin.
    pub range: f64,
}

impl Level {
    /// `point` gives NaN for a point that cannot be ground.
    pub fn find(count: usize, point: impl Fn(usize) -> [f64; 3], options: &GroundOptions<'_>) -> Option<Self> {
        let mut frame = Frame::new(options.sensor.into(), Vector3::from(options.up).normalize(), options.unit);
        let all = scattered(count).map(|index| Vector3::from(frame.local(point(index))));
        let mut samples: Vec<_> = all.filter(|sample| sample.norm_squared().is_finite()).take(SAMPLES).collect();
        let [x, y, z] = [0, 1, 2].map(|axis| median(samples.iter().map(|p| p[axis])));
        let middle = Vector3::new(x?, y?, z?);

        // A scan in a map's frame lies far from the origin, which is then no sensor.
        let spread = median(samples.iter().map(|p| (p - middle).xy().norm()))?;
        let is_amid = middle.xy().norm() <= FARTHEST_SENSOR * spread;
        let low_samples = samples.iter().filter(|p| p.z < CEILING.into()).count();
        let is_sensor = is_amid && LOW_ONE_IN * low_samples > samples.len();
        let centre = if is_sensor { Vector3::zeros() } else { middle };
        frame.origin = frame.global(centre.into());
        samples.iter_mut().for_each(|sample| *sample -= centre);

        let prior = |height: f32| match options.sensor_height {
            Some(given) => f32::from((height - (given + centre.z) as f32).abs() <= HEIGHT_SLACK),
            None if !is_sensor || height > -WIDE_BAND => 1.0,
            None if height > -CEILING => OVERHEAD_WEIGHT,
            None => 0.0,
        };
        let plane = Floor::new(&samples)?.best_plane(prior)?;
        let height = -plane.normal.dot(&plane.point.coords);
        samples.retain(|sample| (plane.normal.dot(sample) + height).abs() <= f64::from(WIDE_BAND));
        let foot = frame.global_plane(&Plane { point: (-height * plane.normal).into(), ..plane });
        Some(Self {
            frame: Frame::new(foot.point, foot.normal, options.unit),
            sensor_height: height - centre.z,
            range: median(samples.iter().map(|sample| (sample + height * plane.normal).norm()))?,
        })
    }
}

/// The lowest sample of each square, so that a wall counts for no more than its foot.
struct Floor {
    points: Points,
    /// Near samples weigh more: the ground is what the sensor stands on, not a large field beside it.
    /// They are whole numbers, whose sum the compiler may vectorise.
    weights: Vec<u32>,
}

impl Floor {
    fn new(samples: &[Vector3<f64>]) -> Option<Self> {
        let spread = median(samples.iter().map(|sample| sample.xy().norm()))?;
        let square = |value: f64| (SQUARES * value / spread).floor() as i16;
        let mut sorted: Vec<_> = samples.iter().map(|p| ((square(p.x), square(p.y)), p)).collect();
        sorted.sort_unstable_by_key(|entry| entry.0);
        let squares = sorted.chunk_by(|a, b| a.0 == b.0);
        let lowest: Vec<_> = squares
            .filter_map(|square| square.iter().map(|entry| entry.1).min_by(|a, b| a.z.total_cmp(&b.z)))
            .collect();
        let offsets = lowest.iter().map(|point| point.cast::<f32>().into()).collect();
        let weight = |p: &Vector3<f64>| FULL_WEIGHT / (1.0 + p.xy().norm_squared() / spread.powi(2));
        let weights = lowest.iter().map(|point| weight(point) as u32).collect();
        (lowest.len() >= MIN_SAMPLES).then_some(Self { points: Points { origin: [0.0; 3], offsets }, weights })
    }

    /// The best of the planes through three samples, fitted again to the samples near it.
    /// `prior` weighs a plane by the origin's height above it.
    fn best_plane(&self, prior: impl Fn(f32) -> f32) -> Option<Plane> {
        let least_cosine = MAX_TILT.to_radians().cos();
        let pick = |draw: u64| Point3::from(self.points.position(hash(draw) as usize % self.weights.len()));
        let trials = (0..TRIALS).filter_map(|trial| {
            let [a, b, c] = [0, 1, 2].map(|corner| pick(3 * trial + corner));
            let normal = (b - a).cross(&(c - a)).try_normalize(0.0)?;
            let plane = Plane { point: a, normal: normal * normal.z.signum() };
            let prior = prior(-plane.normal.dot(&a.coords) as f32);
            (plane.normal.z >= least_cosine && prior > 0.0).then(|| (plane, prior * self.support(&plane)))
        });
        let (mut plane, _) = trials.max_by(|a, b| a.1.total_cmp(&b.1))?;
        for _ in 0..REFITS {
            let near: Vec<_> = (0..).zip(self.near(&plane)).filter(|entry| entry.1).map(|(at, _)| at..at + 1).collect();
            plane = Plane::fit(&self.points, &near, Vector3::z()).filter(|_| near.len() >= MIN_SAMPLES)?;
        }
        // A level slice through one wall fits that wall.
        let is_level = plane.normal.z >= least_cosine;
        let is_large = self.support(&plane) >= MIN_SHARE * self.weights.iter().sum::<u32>() as f32;
        (is_level && is_large).then_some(plane)
    }

    fn near(&self, plane: &Plane) -> impl Iterator<Item = bool> {
        let [a, b, c]: [f32; 3] = plane.normal.cast().into();
        let (offset, points) = (plane.normal.dot(&plane.point.coords) as f32, &self.points.offsets);
        let points = points.x.iter().zip(&points.y).zip(&points.z);
        points.map(move |((x, y), z)| (a * x + b * y + c * z - offset).abs() <= BAND)
    }

    fn support(&self, plane: &Plane) -> f32 {
        self.near(plane).zip(&self.weights).map(|(near, weight)| u32::from(near) * weight).sum::<u32>() as f32
    }
}

/// Every index once, in steps of the golden ratio, which fall in with no scan's period.
fn scattered(count: usize) -> impl Iterator<Item = usize> {
    let is_coprime = |&step: &usize| {
        let (mut a, mut b) = (step, count);
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a == 1
    };
    let step = ((count as f64 * 0.618_034) as usize..count).find(is_coprime).unwrap_or(1);
    (0..count).scan(0, move |index, _| {
        *index = (*index + step) % count;
        Some(*index)
    })
}

/// A fixed scramble: the same scan draws the same triples.
fn hash(value: u64) -> u32 {
    const ODD: u64 = 0x9E37_79B9_7F4A_7C15;
    let mixed = (value + 1).wrapping_mul(ODD);
    ((mixed ^ (mixed >> 32)).wrapping_mul(ODD) >> 32) as u32
}
