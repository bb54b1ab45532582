//! Clouds whose planes are known, and how well they were found.

use cloudseg::{Fitted, Triangles, segment_cloud};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

pub type Point = [f64; 3];

/// Points, and the face that each was drawn from.
pub struct Scene {
    pub points: Vec<Point>,
    pub truth: Vec<Option<usize>>,
    pub rng: StdRng,
    faces: usize,
}

impl Scene {
    pub fn new(seed: u64) -> Self {
        Self { points: Vec::new(), truth: Vec::new(), rng: StdRng::seed_from_u64(seed), faces: 0 }
    }

    /// Adds points that belong to no face, at `shape` of random places in the unit cube, with normal noise.
    pub fn clutter(&mut self, count: usize, noise: f64, shape: impl Fn(Point) -> Point) {
        for _ in 0..count {
            let point = shape(self.rng.random());
            let mut normal = || (0..12).map(|_| self.rng.random::<f64>()).sum::<f64>() - 6.0;
            self.points.push(point.map(|value| value + noise * normal()));
            self.truth.push(None);
        }
    }

    /// Adds a face, likewise.
    pub fn face(&mut self, count: usize, noise: f64, shape: impl Fn(Point) -> Point) {
        let first = self.points.len();
        self.clutter(count, noise, shape);
        self.truth[first..].fill(Some(self.faces));
        self.faces += 1;
    }

    /// Adds the six faces of a box at the origin, with `density` points to a unit of area.
    pub fn room(&mut self, size: Point, density: f64, noise: f64) {
        for (axis, side) in (0..3).flat_map(|axis| [(axis, 0.0), (axis, 1.0)]) {
            let area = size.iter().product::<f64>() / size[axis];
            self.face((area * density) as usize, noise, |place| {
                [0, 1, 2].map(|other| size[other] * if other == axis { side } else { place[other] })
            });
        }
    }

    pub fn segment(&self) -> Fitted<Triangles> {
        segment_cloud(&self.points, &Default::default()).unwrap()
    }

    /// The faces that one segment matches, with over 80 % of the points of each in the other.
    pub fn matched(&self, found: &Fitted<Triangles>) -> usize {
        overlaps(&self.truth, &found.labels(self.points.len())).into_iter().filter(|&share| share > 0.8).count()
    }
}

/// For each label of `first`, its best overlap with one of `second`, as a share of the larger of the two.
pub fn overlaps(first: &[Option<usize>], second: &[Option<usize>]) -> Vec<f64> {
    let labels = |all: &[Option<usize>]| 0..all.iter().flatten().max().map_or(0, |last| last + 1);
    let size = |all: &[Option<usize>], one| all.iter().filter(|&&other| other == Some(one)).count();
    let best = |a| {
        let shared: Vec<_> = first.iter().zip(second).filter(|pair| *pair.0 == Some(a)).map(|pair| *pair.1).collect();
        let share = |b| size(&shared, b) as f64 / shared.len().max(size(second, b)) as f64;
        labels(second).map(share).fold(0.0, f64::max)
    };
    labels(first).map(best).collect()
}
