//! Planted planes are found, however the input is turned, scaled or ordered.

use cloudseg::{Error, segment_cloud, segment_mesh};
use nalgebra::{Rotation3, Vector3};
use proptest::prelude::*;
use rand::seq::SliceRandom;

use crate::scenes::{Point, Scene, overlaps};

fn room(seed: u64, noise: f64) -> Scene {
    let mut scene = Scene::new(seed);
    scene.room([4.0, 3.0, 2.5], 60.0, noise);
    scene
}

fn labels(points: &[Point]) -> Vec<Option<usize>> {
    segment_cloud(points, &Default::default()).unwrap().labels(points.len())
}

/// Only points within the noise of two faces may change sides.
fn same(first: &[Option<usize>], second: &[Option<usize>]) -> bool {
    [overlaps(first, second), overlaps(second, first)].iter().flatten().all(|&share| share > 0.96)
}

proptest! {
    #![proptest_config(crate::seeded(6))]

    #[test]
    fn planted_planes_are_found(seed: u64, noise in 0.0..0.02f64) {
        let scene = room(seed, noise);
        let found = scene.segment();
        prop_assert_eq!((found.segments.len(), scene.matched(&found)), (6, 6));
        prop_assert!((found.noise - noise).abs() < 0.25 * noise + 1e-4, "noise {}", found.noise);
    }

    #[test]
    fn a_rotation_changes_nothing(seed: u64, noise in 0.0..0.01f64, axis in [-2.0..2.0f64, -2.0..2.0f64, -2.0..2.0f64]) {
        let (points, turn) = (room(seed, noise).points, Rotation3::new(Vector3::from(axis)));
        let turned: Vec<Point> = points.iter().map(|&point| (turn * Vector3::from(point)).into()).collect();
        prop_assert!(same(&labels(&points), &labels(&turned)));
    }

    #[test]
    fn a_change_of_unit_and_origin_changes_nothing(seed: u64, noise in 0.0..0.01f64, power in -3.0..4.0f64) {
        let points = room(seed, noise).points;
        let scaled: Vec<Point> = points.iter().map(|point| point.map(|value| value * 10f64.powf(power) + 5e5)).collect();
        prop_assert!(same(&labels(&points), &labels(&scaled)));
    }

    #[test]
    fn a_shuffle_changes_nothing(seed: u64, noise in 0.0..0.01f64) {
        let mut scene = room(seed, noise);
        let mut pairs: Vec<_> = scene.points.iter().copied().zip(labels(&scene.points)).collect();
        pairs.shuffle(&mut scene.rng);
        let (points, expected): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
        prop_assert!(same(&expected, &labels(&points)));
    }

    #[test]
    fn a_pyramid_has_its_faces_in_any_pose_unit_and_order(
        seed: u64, sides in 3..9u32, power in -3.0..4.0f64, axis in [-2.0..2.0f64, -2.0..2.0f64, -2.0..2.0f64],
    ) {
        let rim = (0..sides).map(|at| (std::f64::consts::TAU * f64::from(at) / f64::from(sides)).sin_cos());
        let corners = rim.map(|(y, x)| Vector3::new(x, y, 0.0)).chain([Vector3::z() * 2.0, Vector3::zeros()]);
        let turn = Rotation3::new(Vector3::from(axis));
        let vertices: Vec<Point> = corners.map(|corner| (turn * corner * 10f64.powf(power)).into()).collect();
        let mut triangles: Vec<_> =
            (0..sides).flat_map(|at| [[at, (at + 1) % sides, sides], [(at + 1) % sides, at, sides + 1]]).collect();
        triangles.shuffle(&mut Scene::new(seed).rng);

        let found = segment_mesh(&vertices, &triangles, &Default::default()).unwrap();
        let mut sizes: Vec<_> = found.segments.iter().map(|face| face.pieces.concat().len() as u32).collect();
        sizes.sort_unstable();
        prop_assert_eq!(sizes, [vec![1; sides as usize], vec![sides]].concat());
    }
}

#[test]
fn a_corner_that_does_not_exist_is_an_error() {
    let found = segment_mesh(&[[0.0; 3]; 3], &[[0, 1, 7]], &Default::default());
    assert!(matches!(found, Err(Error::Option { value: 7.0, .. })));
}
