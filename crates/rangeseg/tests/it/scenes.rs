//! Scenes of upright boxes, and a camera that looks at them. In a scene x is right, y ahead and z up.

use std::collections::BTreeMap;

use nalgebra::Vector3;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use rangeseg::RangeSegments;

#[derive(Clone)]
pub struct Scene {
    /// The camera's height above the floor.
    height: f64,
    boxes: Vec<[[f64; 3]; 2]>,
}

impl Scene {
    pub fn floor(height: f64) -> Self {
        Self { height, boxes: vec![[[-50.0, -1.0, -height - 1.0], [50.0, 9.0, -height]]] }
    }

    pub fn with(mut self, low: [f64; 3], high: [f64; 3]) -> Self {
        self.boxes.push([low, high]);
        self
    }

    pub fn wall(self, distance: f64) -> Self {
        self.with([-50.0, distance, -9.0], [50.0, distance + 1.0, 9.0])
    }

    /// Stands a square block on the floor, with its middle at `x` and `y`.
    pub fn block(self, x: f64, y: f64, side: f64, tall: f64) -> Self {
        let (half, floor) = (side / 2.0, -self.height);
        self.with([x - half, y - half, floor], [x + half, y + half, floor + tall])
    }

    /// How many of its lengths a ray runs, and the face that it hits: three times the box, plus the face's axis.
    fn cast(&self, ray: Vector3<f64>) -> Option<(f64, usize)> {
        let ray: [f64; 3] = ray.into();
        let hits = self.boxes.iter().enumerate().filter_map(|(index, [low, high])| {
            let (mut enter, mut leave, mut face) = (0.0, f64::INFINITY, None);
            for axis in 0..3 {
                let (a, b) = (low[axis] / ray[axis], high[axis] / ray[axis]);
                if a.min(b) > enter {
                    (enter, face) = (a.min(b), Some(3 * index + axis));
                }
                leave = leave.min(a.max(b));
            }
            face.filter(|_| enter <= leave).map(|face| (enter, face))
        });
        hits.min_by(|a, b| a.0.total_cmp(&b.0))
    }
}

#[derive(Clone, Copy)]
pub struct Camera {
    pub rows: usize,
    pub cols: usize,
    pub focal: f64,
    /// How far it looks down, in radians.
    pub pitch: f64,
}

impl Camera {
    /// A pixel's ray in the scene, scaled to a depth of 1.
    pub fn ray(&self, pixel: usize) -> Vector3<f64> {
        let x = ((pixel % self.cols) as f64 - (self.cols - 1) as f64 / 2.0) / self.focal;
        let y = ((pixel / self.cols) as f64 - (self.rows - 1) as f64 / 2.0) / self.focal;
        let (sin, cos) = self.pitch.sin_cos();
        Vector3::new(x, cos - y * sin, -sin - y * cos)
    }

    pub fn shoot(self, scene: &Scene) -> Frame {
        let hits = (0..self.rows * self.cols).map(|pixel| scene.cast(self.ray(pixel)));
        let (depth, faces) = hits.map(|hit| (hit.map_or(f64::NAN, |hit| hit.0), hit.map(|hit| hit.1))).unzip();
        Frame { camera: self, depth, faces }
    }
}

#[derive(Clone)]
pub struct Frame {
    pub camera: Camera,
    pub depth: Vec<f64>,
    pub faces: Vec<Option<usize>>,
}

impl Frame {
    /// Adds noise that is alike over `blur` pixels, with the deviation that `size` gives for a depth and a face.
    pub fn noisy(mut self, seed: u64, blur: f64, size: impl Fn(f64, Option<usize>) -> f64) -> Self {
        let mut rng = StdRng::seed_from_u64(seed);
        let white = self.depth.iter().map(|_| (0..6).map(|_| rng.random::<f64>()).sum::<f64>() - 3.0).collect();
        let noise = blurred(white, self.camera.cols, blur);
        let deviation = (noise.iter().map(|value| value * value).sum::<f64>() / noise.len() as f64).sqrt();
        for ((depth, &face), noise) in self.depth.iter_mut().zip(&self.faces).zip(noise) {
            *depth += size(*depth, face) * noise / deviation;
        }
        self
    }

    /// The segments, in the scene's axes, and each pixel's.
    pub fn segment(&self) -> (RangeSegments, Vec<Option<usize>>) {
        let points: Vec<[f64; 3]> = self.points().into_iter().map(Into::into).collect();
        let found = rangeseg::segment(&points, self.camera.cols).unwrap();
        let labels = labels(&found, points.len());
        (found, labels)
    }

    fn labels_on(&self, labels: &[Option<usize>], face: Option<usize>) -> Vec<Option<usize>> {
        labels.iter().zip(&self.faces).filter(|pair| *pair.1 == face).map(|pair| *pair.0).collect()
    }

    /// The segment that has most of a face.
    pub fn label_of(&self, labels: &[Option<usize>], face: Option<usize>) -> Option<usize> {
        let mut counts = BTreeMap::new();
        self.labels_on(labels, face).into_iter().flatten().for_each(|label| *counts.entry(label).or_insert(0) += 1);
        counts.into_iter().max_by_key(|entry| entry.1).map(|entry| entry.0)
    }

    /// The share of a face that has a label.
    pub fn share(&self, labels: &[Option<usize>], face: Option<usize>, label: Option<usize>) -> f64 {
        let on_face = self.labels_on(labels, face);
        on_face.iter().filter(|&&own| own == label).count() as f64 / on_face.len() as f64
    }

    pub fn points(&self) -> Vec<Vector3<f64>> {
        self.depth.iter().enumerate().map(|(pixel, depth)| self.camera.ray(pixel) * *depth).collect()
    }
}

/// An image under a Gaussian blur of `deviation` pixels.
pub fn blurred(mut image: Vec<f64>, cols: usize, deviation: f64) -> Vec<f64> {
    let reach = (3.0 * deviation) as usize;
    let weights: Vec<_> = (0..=reach).map(|away| (-0.5 * (away as f64 / deviation.max(0.1)).powi(2)).exp()).collect();
    for (step, len) in [(1, cols), (cols, image.len() / cols)] {
        let blur = |pixel: usize| {
            let (place, mut sum, mut total) = (pixel / step % len, 0.0, 0.0);
            for other in place.saturating_sub(reach)..len.min(place + reach + 1) {
                sum += weights[other.abs_diff(place)] * image[pixel + other * step - place * step];
                total += weights[other.abs_diff(place)];
            }
            sum / total
        };
        image = (0..image.len()).map(blur).collect();
    }
    image
}

/// Each pixel's segment.
pub fn labels(found: &RangeSegments, len: usize) -> Vec<Option<usize>> {
    let mut labels = vec![None; len];
    for (label, segment) in found.segments.iter().enumerate() {
        segment.pixels.iter().for_each(|span| labels[span.start as usize..span.end as usize].fill(Some(label)));
    }
    labels
}

/// The share of the pixels on which two labellings agree, once their segments are paired one to one.
pub fn agreement(a: &[Option<usize>], b: &[Option<usize>]) -> f64 {
    let mut shared = BTreeMap::new();
    a.iter().zip(b).for_each(|pair| *shared.entry(pair).or_insert(0_usize) += 1);
    let is_best = |&(&(a, b), count): &(&(&Option<usize>, &Option<usize>), &usize)| {
        a.is_some() == b.is_some()
            && shared.iter().all(|(other, rival)| (other.0 != a && other.1 != b) || rival <= count)
    };
    shared.iter().filter(is_best).map(|entry| entry.1).sum::<usize>() as f64 / a.len() as f64
}
