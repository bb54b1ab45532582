//! Kinds of cloud that fool a single, naive measure of noise and spacing.

use std::f64::consts::TAU;

use cloudseg::{Doubt, Fitted, Triangles, segment_mesh};
use nalgebra::{Rotation3, Vector3};
use rand::Rng;
use rand::seq::SliceRandom;

use crate::scenes::{Point, Scene};

const SEEDS: std::ops::Range<u64> = 0..2;

/// Each face is one segment, there is no other, and no point breaks the reported tolerance.
#[track_caller]
fn assert_faces(scene: &Scene, faces: usize) -> Fitted<Triangles> {
    let found = scene.segment();
    assert_eq!((found.segments.len(), scene.matched(&found), found.doubt), (faces, faces, None));
    assert_tolerance(scene, &found);
    found
}

#[track_caller]
fn assert_tolerance(scene: &Scene, found: &Fitted<Triangles>) {
    for (&point, label) in scene.points.iter().zip(found.labels(scene.points.len())) {
        let Some(plane) = label.map(|label| found.segments[label].plane) else { continue };
        let distance = plane.normal.dot(&(Vector3::from(point) - plane.point.coords));
        assert!(distance.abs() <= 1.001 * found.max_distance, "{distance} is over {}", found.max_distance);
    }
}

fn area(found: &Fitted<Triangles>) -> f64 {
    let triangles = found.segments.iter().flat_map(|segment| segment.pieces.iter().flatten());
    triangles.map(|corners| corners.map(Vector3::from)).map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0).sum()
}

/// Two slopes of `length` by `width` in all, with a corner at `[x, y]`.
fn gable(scene: &mut Scene, count: usize, noise: f64, [x, y]: [f64; 2], [length, width]: [f64; 2]) {
    for side in [-0.5, 0.5] {
        scene.face(count, noise, |[u, v, _]| [x + length * u, y + width * (0.5 + side * v), 5.0 - 0.23 * width * v]);
    }
}

#[test]
fn both_sides_of_a_door_are_found() {
    for seed in SEEDS {
        let mut scene = Scene::new(seed);
        scene.face(2400, 0.002, |[u, v, _]| [3.0 * u, 2.0 * v, 0.0]);
        [1.5, 1.54].into_iter().for_each(|x| scene.face(1600, 0.002, |[u, v, _]| [x, 2.0 * u, 2.0 * v]));
        assert!((area(&assert_faces(&scene, 3)) / 14.0 - 1.0).abs() < 0.05);
    }
}

#[test]
fn rows_of_zeros_in_a_survey_change_nothing() {
    for zeros in [50, 5000] {
        let mut scene = Scene::new(0);
        gable(&mut scene, 600, 0.02, [500_000.0, 5_400_000.0], [12.0, 8.0]);
        scene.clutter(zeros, 0.0, |_| [0.0; 3]);
        assert!((assert_faces(&scene, 2).noise / 0.02 - 1.0).abs() < 0.2);
    }
}

#[test]
fn rounded_coordinates_make_no_terraces() {
    for (noise, degrees) in [(0.0, 1.0f64), (0.001, 2.0), (0.004, 0.5)] {
        let mut scene = Scene::new(0);
        scene.room([1.5, 1.0, 0.8], 1200.0, noise);
        let turn = Rotation3::new(Vector3::new(1.0, 2.0, 3.0).normalize() * degrees.to_radians());
        for point in &mut scene.points {
            *point = (turn * Vector3::from(*point)).map(|value| (100.0 * value).round() / 100.0).into();
        }
        assert_faces(&scene, 6);
    }
}

#[test]
fn near_copies_count_as_one_point() {
    for noise in [0.0, 0.005] {
        let mut scene = Scene::new(1);
        scene.room([4.0, 3.0, 2.5], 30.0, noise);
        let mut jitter = |point: Point| point.map(|value| value + scene.rng.random_range(-2e-4..2e-4));
        scene.points = scene.points.repeat(10).into_iter().map(&mut jitter).collect();
        scene.truth = scene.truth.repeat(10);
        assert!((area(&assert_faces(&scene, 6)) / 59.0 - 1.0).abs() < 0.1);
    }
}

#[test]
fn faces_of_forty_points_are_found() {
    for seed in SEEDS {
        let mut scene = Scene::new(seed);
        (0..16).for_each(|at| gable(&mut scene, 40, 0.03, [at % 4, at / 4].map(|n| 40.0 * f64::from(n)), [16.0, 10.0]));
        let found = scene.segment();
        assert!(scene.matched(&found) >= 31 && found.segments.len() <= 32);
    }
}

#[test]
fn small_faces_are_found_among_other_small_faces() {
    let (mut matched, mut found) = (0, 0);
    for seed in 0..10 {
        let mut scene = Scene::new(seed);
        for [x, y] in [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]] {
            scene.face(30, 0.04, |[u, v, _]| {
                let (out, along) = (3.0 * u.sqrt(), 3.0 * u.sqrt() * (2.0 * v - 1.0));
                [x * out - y * along, y * out + x * along, 5.0 - 0.6 * out]
            });
        }
        let segments = scene.segment();
        (matched, found) = (matched + scene.matched(&segments), found + segments.segments.len());
    }
    assert!(matched >= 34 && found <= 40, "{matched} of 40 faces in {found} segments");
}

#[test]
fn faces_that_span_several_blocks_are_whole_on_any_number_of_threads() {
    let mut scene = Scene::new(0);
    gable(&mut scene, 40_000, 0.01, [0.0; 2], [70.0, 50.0]);
    let on = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| assert_faces(&scene, 2))
    };
    assert_eq!(on(1).labels(80_000), on(3).labels(80_000));
}

#[test]
fn a_dormer_of_thirty_points_a_side_is_found() {
    for seed in SEEDS {
        let mut scene = Scene::new(seed);
        let around = |[u, v, w]: Point| {
            if w < 0.8 { [3.0 * u + 5.0 * (w / 0.4).floor(), 5.0 * v] } else { [3.0 + 2.0 * u, 2.0 + 3.0 * v] }
        };
        scene.face(700, 0.01, |place| [around(place)[0], around(place)[1], 0.3 * around(place)[1]]);
        [-1.0, 1.0]
            .into_iter()
            .for_each(|side| scene.face(30, 0.01, |[u, v, _]| [4.0 + side * u, 1.8 * v, 1.4 - 0.6 * u]));
        assert_faces(&scene, 3);
    }
}

#[test]
fn wooded_hills_are_no_plane_and_say_so() {
    for (count, cover) in [(6000, 0.85), (6000, 0.7), (12_000, 0.9)] {
        let mut scene = Scene::new(0);
        scene.clutter(count, 0.1, |[u, v, w]| {
            let canopy = (-3.5 * (w / cover).ln()).clamp(0.0, 12.0);
            [110.0 * u, 110.0 * v, 3.0 * (5.5 * u).sin() * (4.4 * v).cos() + canopy]
        });
        let found = scene.segment();
        assert!(cover < 0.8 || found.doubt == Some(Doubt::SeldomFlat), "{count} points");
        assert!(found.segments.iter().all(|segment| segment.rmse < 0.3));
        assert_tolerance(&scene, &found);
    }
}

#[test]
fn a_face_does_not_run_along_a_cylinder_that_touches_it() {
    for noise in [0.0, 0.005, 0.02] {
        let mut scene = Scene::new(0);
        scene.face(1200, noise, |[u, v, _]| [12.0 * u, 0.0, 12.0 * v]);
        scene.clutter(2400, noise, |[u, v, _]| {
            [6.0 + 3.0 * (TAU * u).sin(), 3.0 - 3.0 * (TAU * u).cos(), 12.0 + 15.0 * v]
        });
        let found = assert_faces(&scene, 1);
        let top = found.segments[0].pieces.iter().flatten().flatten().map(|corner| corner[2]).fold(0.0, f64::max);
        assert!(top < 14.5, "with noise {noise} it reaches {top}");
    }
}

#[test]
fn a_thin_washer_has_its_two_rings_and_no_strips() {
    let mut scene = Scene::new(0);
    let at = |turn: f64, radius: f64, z: f64| [radius * (TAU * turn).cos(), radius * (TAU * turn).sin(), z];
    [0.0, 6.0].into_iter().for_each(|z| scene.face(330, 0.0, |[u, v, _]| at(u, 10.0 + v, z)));
    [10.0, 11.0].into_iter().for_each(|radius| scene.clutter(2000, 0.0, |[u, v, _]| at(u, radius, 6.0 * v)));
    assert_faces(&scene, 2);
}

#[test]
fn exact_faces_that_touch_at_a_corner_are_two() {
    let mut scene = Scene::new(0);
    for (x, y, z) in [(0.0, 0.0, 0.0), (1.0, 1.0, 0.0), (0.0, 1.0, 0.04), (1.0, 0.0, -0.04)] {
        scene.face(400, 0.0, |[u, v, _]| [x + u, y + v, z * (1.0 + 5.0 * (x + u - 1.0).abs())]);
    }
    assert_faces(&scene, 4);
}

#[test]
fn a_ceiling_that_the_scanner_bent_stays_whole() {
    let mut scene = Scene::new(0);
    scene.face(8000, 0.003, |[u, v, _]| {
        let [x, y] = [7.0 * u - 3.0, 5.0 * v - 2.0];
        [x, y, 2.5 + 0.07 * (-x.hypot(y) / 1.2).exp()]
    });
    let found = assert_faces(&scene, 1);
    assert!(found.segments[0].rmse > 3.0 * found.noise);
}

#[test]
fn a_surface_thrice_as_noisy_as_the_rest_is_found() {
    let mut scene = Scene::new(0);
    scene.face(3000, 0.003, |[u, v, _]| [6.0 * u, 6.0 * v, 0.0]);
    scene.face(1000, 0.01, |[u, v, _]| [6.0 * u, 0.0, 2.0 * v]);
    assert_faces(&scene, 2);
}

#[test]
fn a_point_whose_neighbours_are_all_on_a_wall_still_joins_its_floor() {
    let lattice = |step: f64, across: u32| {
        (0..across * across).map(move |at| [at % across, at / across].map(|k| step * f64::from(k)))
    };
    let floor = lattice(0.1, 30).map(|[x, y]| [x, 0.32 + y, 0.0]);
    let wall = lattice(0.03, 100).map(|[x, z]| [x, 0.0, 0.03 + z]);
    let mut rng = Scene::new(0).rng;
    let shaken = |point: Point| point.map(|part| part + rng.random_range(-0.003..0.003));
    let points: Vec<_> = [[1.5, 0.12, 0.0]].into_iter().chain(floor).chain(wall).map(shaken).collect();
    let labels = cloudseg::segment_cloud(&points, &Default::default()).unwrap().labels(points.len());
    assert!(labels[0].is_some() && labels[0] == labels[450]);
}

/// A square of `side` by `side` vertices at these heights, its triangles in no order.
fn height_mesh(side: u32, mut height: impl FnMut(f64, f64) -> f64) -> (Vec<Point>, Vec<[u32; 3]>) {
    let places = (0..side * side).map(|at| [at % side, at / side].map(f64::from));
    let corners = (0..side * (side - 1)).filter(|at| at % side < side - 1);
    let mut triangles: Vec<_> =
        corners.flat_map(|at| [[at, at + 1, at + side], [at + 1, at + side + 1, at + side]]).collect();
    triangles.shuffle(&mut Scene::new(0).rng);
    (places.map(|[x, y]| [x, y, height(x, y)]).collect(), triangles)
}

#[test]
fn a_large_mesh_in_no_order_has_whole_faces() {
    let mut rng = Scene::new(0).rng;
    let (vertices, triangles) = height_mesh(141, |x, _| 0.5 * (x - 70.0).abs() + rng.random_range(-0.05..0.05));
    let found = segment_mesh(&vertices, &triangles, &Default::default()).unwrap();
    assert_eq!((found.segments.len(), found.doubt), (2, None));
    assert!(found.segments.iter().all(|slope| slope.pieces.concat().len() > 19_000));
}

#[test]
fn a_mesh_that_falls_to_shards_says_so() {
    let mut rng = Scene::new(0).rng;
    let (vertices, triangles) = height_mesh(60, |x, _| if x < 10.0 { 0.0 } else { rng.random_range(-0.8..0.8) });
    assert_eq!(segment_mesh(&vertices, &triangles, &Default::default()).unwrap().doubt, Some(Doubt::SeldomFlat));
}

#[test]
fn a_low_rough_wall_is_a_surface_and_a_bulging_hedge_is_none() {
    for (seed, bulge) in SEEDS.flat_map(|seed| [(seed, 0.0), (seed, 0.022)]) {
        let mut scene = Scene::new(seed);
        scene.face(30_000, 0.005, |[u, v, _]| [6.0 * u, 9.0 * v, 0.0]);
        scene.face(1000, 0.015, |[u, v, _]| [6.0 * u, 10.0 + bulge * (40.0 * u).sin(), 0.1 + 0.36 * v]);
        let labels = scene.segment().labels(scene.points.len());
        let kept = labels[30_000..].iter().flatten().count();
        assert!(if bulge == 0.0 { kept > 900 } else { kept < 100 }, "{kept} at {bulge}");
    }
}
