//! A frame as the map uses it: a sample of its points and a summary of each patch, with the sensor at the origin.

use planefit::Moments;

use crate::tuning::{DEVIATIONS, FEWEST_SAMPLES, SAMPLES};
use crate::{Frame, Options, Patch, Point, Pose, Vector};

pub const NO_PATCH: u32 = u32::MAX;
/// An image is sampled in blocks of this many rows and columns, so that a block's samples lie together.
const BLOCK: [usize; 2] = [4, 8];
/// The noise is measured in bins of a quarter of an octave of range, from 1/16 m on.
const BINS: usize = 56;

#[derive(Debug, Clone, Copy)]
pub struct Sample {
    /// With a patch, the place where its ray meets that plane, which takes the noise out.
    pub point: Vector,
    pub patch: u32,
    /// How far noise may move a point along this ray, as a share of the range.
    pub noise: f32,
}

/// A ball around consecutive samples, which lets a surface pass over all of them at once.
#[derive(Debug)]
pub struct Block {
    pub centre: Vector,
    pub radius: f64,
    pub samples: std::ops::Range<usize>,
}

/// A patch's plane and extent.
#[derive(Debug)]
pub struct Sighting {
    /// Faces the sensor.
    pub normal: Vector,
    pub centre: Point,
    /// Four points with the mean and covariance of the patch's area, which stand for it in every sum.
    pub corners: [Point; 4],
    pub rings: Vec<Vec<Point>>,
    pub area: f64,
    pub rmse: f64,
    pub samples: usize,
}

#[derive(Debug, Default)]
pub struct View {
    /// By label; `None` for a patch with no area.
    pub sightings: Vec<Option<Sighting>>,
    pub samples: Vec<Sample>,
    pub blocks: Vec<Block>,
}

impl Sighting {
    fn new(patch: &Patch, sensor: Vector) -> Option<Self> {
        let normal = Vector::from(patch.normal).normalize();
        let shifted = |ring: &Vec<[f64; 3]>| ring.iter().map(|&point| Point::from(point) - sensor).collect::<Vec<_>>();
        let rings: Vec<_> = patch.rings.iter().filter(|ring| ring.len() >= 3).map(shifted).collect();
        let apex = rings.first()?[0];
        let mut sums = Moments::default();
        for (a, b) in rings.iter().flat_map(|ring| crate::raster::edges(ring)).map(|(a, b)| (a - apex, b - apex)) {
            // The middles of a triangle's sides give its moments exactly.
            let third = a.cross(&b).dot(&normal) / 6.0;
            [a, b, a + b].into_iter().for_each(|twice| sums += Moments::point((twice / 2.0).into(), third));
        }
        let centre = apex + Vector::from(sums.centre());
        let normal = if normal.dot(&centre.coords) > 0.0 { -normal } else { normal };
        let (axes, covariance) =
            (planefit::Frame::new(Point::origin(), normal), nalgebra::Matrix3::from(sums.covariance()));
        let [u, v] = [[1.0, 0.0], [0.0, 1.0]].map(|flat| axes.lift(flat, 0.0).coords);
        // The columns of the covariance's Cholesky factor.
        let (along, mixed) = (u.dot(&(covariance * u)).sqrt(), u.dot(&(covariance * v)));
        let across = (v.dot(&(covariance * v)) - (mixed / along).powi(2)).sqrt();
        let (first, second) = (u * along + v * (mixed / along), v * across);
        let corners = [first + second, first - second, second - first, -first - second].map(|arm| centre + arm);
        let (area, rmse) = (sums.weight.abs(), patch.rmse.abs());
        (along > 1e-6 && across > 1e-6).then_some(Self { normal, centre, corners, rings, area, rmse, samples: 0 })
    }

    pub fn range(&self) -> f64 {
        self.centre.coords.norm()
    }

    /// The sensor's distance from the plane.
    pub fn distance(&self) -> f64 {
        -self.normal.dot(&self.centre.coords)
    }

    pub fn corners_at(&self, pose: &Pose) -> [Point; 4] {
        self.corners.map(|corner| pose * corner)
    }
}

impl View {
    /// `number` shifts the sample, so that a sensor that stands still gets to use all of its points.
    pub fn load(&mut self, frame: &Frame<'_>, number: u32, options: &Options) {
        let sensor = Vector::from(frame.sensor);
        self.sightings = frame.patches.iter().map(|patch| Sighting::new(patch, sensor)).collect();
        self.samples.clear();
        self.blocks.clear();
        let count = frame.labels.len();
        // The golden ratio's multiples spread evenly, however few of them are taken.
        let phase = |steps: usize| ((f64::from(number) * 0.618_033_988_749_895).fract() * steps as f64) as usize;
        match frame.cols.filter(|&cols| cols >= BLOCK[1] && count / cols >= BLOCK[0]) {
            Some(cols) => {
                let wanted = (count / 16).clamp(FEWEST_SAMPLES, SAMPLES);
                let (rows, stride) = (count / cols, (count as f64 / wanted as f64).sqrt().round().max(1.0) as usize);
                let shift = phase(stride * stride);
                let span = |start: usize, samples: usize, end: usize| (start..end).step_by(stride).take(samples);
                for top in (shift % stride..rows).step_by(stride * BLOCK[0]) {
                    for left in (shift / stride..cols).step_by(stride * BLOCK[1]) {
                        let row = |row: usize| span(left, BLOCK[1], cols).map(move |col| row * cols + col);
                        self.add_block(frame, span(top, BLOCK[0], rows).flat_map(row));
                    }
                }
            }
            None => {
                // One point of each run, at a varying place: a fixed one could be the same beam every time.
                let (run, size) = ((count / SAMPLES).max(1), BLOCK[0] * BLOCK[1]);
                let pick = |index: usize| index * run + (phase(run) + index.wrapping_mul(40_503) / 256) % run;
                for first in (0..count / run).step_by(size) {
                    self.add_block(frame, (first..(first + size).min(count / run)).map(pick));
                }
            }
        }
        if !options.terrain {
            self.take_out_noise(options.max_step);
        }
        for block in &mut self.blocks {
            let points = self.samples[block.samples.clone()].iter().map(|sample| sample.point);
            block.centre = points.clone().sum::<Vector>() / block.samples.len() as f64;
            block.radius = points.map(|point| (point - block.centre).norm_squared()).fold(0.0, f64::max).sqrt();
        }
    }

    fn add_block(&mut self, frame: &Frame<'_>, indices: impl Iterator<Item = usize>) {
        let start = self.samples.len();
        indices.for_each(|index| {
            let point = Vector::from((frame.point)(index)) - Vector::from(frame.sensor);
            // Sensors put what they did not measure at NaN or at their own place.
            if (1e-6..1e12).contains(&point.norm_squared()) {
                let label = frame.labels[index] as u32;
                let sighting = self.sightings.get_mut(label as usize).and_then(Option::as_mut);
                let patch = sighting.map(|sighting| sighting.samples += 1).map_or(NO_PATCH, |()| label);
                self.samples.push(Sample { point, patch, noise: 0.0 });
            }
        });
        if self.samples.len() > start {
            self.blocks.push(Block { centre: Vector::zeros(), radius: 0.0, samples: start..self.samples.len() });
        }
    }

    /// Measures the noise by range on the patches. Then moves each of their points onto its plane, or
    /// takes it from its patch if it is a step away: a segmenter may have swallowed a low obstacle.
    fn take_out_noise(&mut self, step: f64) {
        let bin = |point: &Vector| {
            let half_octaves = ((point.norm_squared() as f32).to_bits() >> 22).saturating_sub(2 * (127 - 8));
            (half_octaves as usize).min(BINS - 1)
        };
        let plane = |sighting: &Sighting| (sighting.normal, sighting.distance(), step.max(DEVIATIONS * sighting.rmse));
        let planes: Vec<_> =
            self.sightings.iter().map(|sighting| sighting.as_ref().map(plane).unwrap_or_default()).collect();
        // An error along the ray shows across a plane in proportion to the sensor's distance from that plane.
        let mut sums = [[0.0; 2]; BINS];
        for sample in self.samples.iter().step_by(3).filter(|sample| sample.patch != NO_PATCH) {
            let ((normal, distance, _), sum) = (planes[sample.patch as usize], &mut sums[bin(&sample.point)]);
            *sum = [sum[0] + (normal.dot(&sample.point) + distance).powi(2), sum[1] + distance * distance];
        }
        let noise: [f32; BINS] = std::array::from_fn(|bin| {
            let nearest = (0..BINS).filter(|&other| sums[other][1] > 0.0).min_by_key(|other| other.abs_diff(bin));
            nearest.map_or(0.0, |nearest| (DEVIATIONS * (sums[nearest][0] / sums[nearest][1]).sqrt()) as f32)
        });
        for sample in &mut self.samples {
            sample.noise = noise[bin(&sample.point)];
            let Some(&(normal, distance, limit)) = planes.get(sample.patch as usize) else { continue };
            let height = normal.dot(&sample.point) + distance;
            if height.abs() > limit.max(f64::from(sample.noise) * distance) {
                sample.patch = NO_PATCH;
            } else if height.abs() < 0.2 * distance {
                sample.point *= distance / (distance - height);
            }
        }
    }

    /// The sightings with their labels.
    pub fn sightings(&self) -> impl Iterator<Item = (usize, &Sighting)> {
        self.sightings.iter().enumerate().filter_map(|(label, sighting)| Some((label, sighting.as_ref()?)))
    }

    pub fn median_range(&self) -> Option<f64> {
        planefit::median(self.samples.iter().map(|sample| sample.point.norm()))
    }
}
