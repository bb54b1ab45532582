//! What a depth camera does to a scene, and what a robot must still be told.

use crate::scenes::{Camera, Frame, Scene, agreement, blurred};

const CAMERA: Camera = Camera { rows: 240, cols: 320, focal: 280.0, pitch: 0.45 };
/// The top of the first box, as `Frame::faces` numbers it.
const FLOOR: Option<usize> = Some(2);

/// Blotches that grow with the square of the depth, and a slow bend of a hundredth of it.
fn stereo(scene: &Scene, seed: u64) -> Frame {
    let mut frame = CAMERA.shoot(scene).noisy(seed, 1.5, |depth, _| 0.002 * depth * depth);
    for (pixel, depth) in frame.depth.iter_mut().enumerate() {
        let [x, y] = [pixel % CAMERA.cols, pixel / CAMERA.cols].map(|place| place as f64 / 45.0);
        *depth *= 1.0 + 0.01 * (x + seed as f64).sin() * y.cos();
    }
    frame
}

#[test]
fn a_bent_and_blotchy_floor_is_whole() {
    for seed in 0..3 {
        let frame = stereo(&Scene::floor(1.2).wall(4.5), seed);
        let (found, labels) = frame.segment();
        assert_eq!(found.segments.len(), 2);
        assert!(agreement(&labels, &frame.faces) > 0.97);
    }
}

#[test]
fn low_boxes_and_a_wide_mat_are_no_floor() {
    let scene = Scene::floor(1.2).wall(4.5).block(-0.6, 1.6, 0.12, 0.03).block(-0.4, 2.6, 0.2, 0.05);
    for seed in 0..3 {
        let frame = stereo(&scene.clone().block(0.5, 1.9, 0.6, 0.03), seed);
        let labels = frame.segment().1;
        let floor = frame.label_of(&labels, FLOOR);
        assert!(frame.share(&labels, FLOOR, floor) > 0.95);
        for block in 2..5 {
            let covered = frame.share(&labels, Some(3 * block + 2), floor);
            assert!(covered < 0.1, "{covered} of block {block} is floor with seed {seed}");
        }
    }
}

#[test]
fn a_pavement_ends_at_its_kerb() {
    for seed in 0..3 {
        let frame = stereo(&Scene::floor(1.2).with([0.4, -1.0, -2.0], [50.0, 9.0, -1.1]), seed);
        let labels = frame.segment().1;
        let [road, pavement] = [FLOOR, Some(5)].map(|face| frame.label_of(&labels, face));
        assert!(frame.share(&labels, FLOOR, road) > 0.9 && frame.share(&labels, Some(5), pavement) > 0.9);
        assert!(frame.share(&labels, FLOOR, pavement) < 0.01 && frame.share(&labels, Some(5), road) < 0.01);
    }
}

#[test]
fn the_lowest_step_shows_and_a_third_of_it_does_not() {
    let camera = Camera { pitch: 0.0, ..CAMERA };
    let shoot = |scene: &Scene| camera.shoot(scene).noisy(1, 1.5, |depth, _| 0.002 * depth * depth);
    let wall = Scene::floor(9.0).wall(2.0);
    let lowest = shoot(&wall).segment().0.lowest_step(2.0);
    let covered = |step: f64| {
        let frame = shoot(&wall.clone().with([0.0, 2.0 - step, 0.0], [0.15, 2.0, 0.15]));
        let labels = frame.segment().1;
        frame.share(&labels, Some(7), frame.label_of(&labels, Some(4)))
    };
    assert!(covered(lowest) < 0.2 && covered(lowest / 3.0) > 0.8, "a step of {lowest}");
}

#[test]
fn a_dark_floor_is_found_and_a_box_on_the_quiet_wall_too() {
    let scene = Scene::floor(1.2).wall(2.5).with([0.0, 2.48, -0.5], [0.4, 2.5, -0.1]);
    let frame = CAMERA.shoot(&scene).noisy(2, 0.0, |_, face| if face == FLOOR { 0.024 } else { 0.003 });
    let (found, labels) = frame.segment();
    assert_eq!(found.segments.len(), 3);
    assert!(agreement(&labels, &frame.faces) > 0.98);
}

#[test]
fn smeared_jumps_are_no_surfaces() {
    let scene = Scene::floor(1.2)
        .wall(3.5)
        .with([-0.7, 2.3, -1.2], [0.1, 2.32, -0.3])
        .with([0.5, 2.6, -1.2], [1.2, 2.62, -0.4]);
    for blur in [2.0, 4.0] {
        let mut frame = CAMERA.shoot(&scene).noisy(3, 2.0, |depth, _| 0.001 * depth * depth);
        frame.depth = blurred(frame.depth, CAMERA.cols, blur);
        let (found, labels) = frame.segment();
        // The scene's faces all face the camera; a ramp runs along its rays.
        for plane in found.segments.iter().map(|segment| segment.plane) {
            assert!(plane.normal.dot(&plane.point.coords.normalize()) < -0.3, "{plane:?} under a blur of {blur}");
        }
        let upright = found.segments.iter().filter(|segment| segment.plane.normal.y < -0.995).count();
        assert_eq!(upright, 3, "under a blur of {blur}");

        let floor = frame.label_of(&labels, FLOOR);
        let heights =
            frame.points().into_iter().zip(&labels).filter(|entry| *entry.1 == floor).map(|entry| entry.0.z + 1.2);
        assert!(heights.fold(0.0, f64::max) < 0.05);
    }
}

#[test]
fn random_depths_hold_no_plane() {
    let mut frame = CAMERA.shoot(&Scene::floor(1.0).wall(1.0));
    frame.depth.fill(3.0);
    assert!(frame.noisy(0, 0.0, |_, _| 0.9).segment().0.segments.is_empty());
}
