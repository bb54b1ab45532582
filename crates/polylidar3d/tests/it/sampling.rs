//! Seeded scenes and small checks for the tests of method "auto" on clouds and meshes.

use polylidar3d::{Cloud, Preset, Scene};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use crate::scenes;

pub type Point = [f64; 3];

/// Adds noise of this standard deviation to every coordinate.
pub fn shaken(points: impl IntoIterator<Item = Point>, noise: f64) -> Vec<Point> {
    let mut rng = StdRng::seed_from_u64(7);
    let mut normal = move || (0..12).map(|_| rng.random::<f64>()).sum::<f64>() - 6.0;
    points.into_iter().map(|point| point.map(|value| value + noise * normal())).collect()
}

/// `shape` of random triples between 0 and 1.
pub fn sample(count: usize, noise: f64, shape: impl Fn(Point) -> Point) -> Vec<Point> {
    let mut rng = StdRng::seed_from_u64(count as u64);
    shaken((0..count).map(|_| shape(rng.random())), noise)
}

pub fn extract(cloud: &Cloud<'_>, settings: &[(&str, &str)]) -> Scene {
    scenes::extract(scenes::config(Preset::Auto, settings), cloud)
}

pub fn chosen(scene: &Scene, key: &str) -> Option<f64> {
    scene.chosen().iter().find(|chosen| chosen.key == key).map(|chosen| chosen.value)
}

#[track_caller]
pub fn assert_empty_because(scene: &Scene, cause: &str) {
    assert_eq!(scene.surfaces().len(), 0);
    assert!(scene.why_empty().iter().any(|line| line.contains(cause)), "{:?}", scene.why_empty());
}
