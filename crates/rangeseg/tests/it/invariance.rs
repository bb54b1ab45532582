//! Planted planes are found, and found alike however the scene is turned, scaled or mirrored.

use nalgebra::{Rotation3, Vector3};
use proptest::prelude::*;
use rangeseg::{ImageError, segment, segment_depth};

use crate::scenes::{Camera, Scene, agreement, labels};
use crate::seeded;

const CAMERA: Camera = Camera { rows: 144, cols: 192, focal: 180.0, pitch: 0.35 };

/// A room's corner with a crate in it: the points, with 5 mm of noise, and each one's face.
fn room(seed: u64, place: f64) -> (Vec<Vector3<f64>>, Vec<Option<usize>>) {
    let scene = Scene::floor(1.2).wall(4.0).with([1.3, -1.0, -2.0], [2.0, 9.0, 4.0]).block(place, 2.4, 0.7, 0.5);
    let frame = CAMERA.shoot(&scene).noisy(seed, 0.0, |_, _| 0.005);
    (frame.points(), frame.faces)
}

fn labelled(points: impl Iterator<Item = Vector3<f64>>) -> Vec<Option<usize>> {
    let points: Vec<[f64; 3]> = points.map(Into::into).collect();
    labels(&segment(&points, CAMERA.cols).unwrap(), points.len())
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn planted_planes_are_found(seed: u64, place in -0.8..0.3) {
        let (points, faces) = room(seed, place);
        prop_assert!(agreement(&labelled(points.into_iter()), &faces) > 0.98);
    }

    #[test]
    fn a_turn_and_a_unit_change_nothing(seed: u64, turn in prop::array::uniform3(-3.0..3.0_f64), unit in -3.0..4.0) {
        let (points, turn) = (room(seed, -0.5).0, Rotation3::new(turn.into()));
        let moved = labelled(points.iter().map(|point| turn * point * 10_f64.powf(unit)));
        prop_assert!(agreement(&moved, &labelled(points.into_iter())) > 0.999);
    }

    #[test]
    fn a_mirror_changes_nothing(seed: u64) {
        let points = room(seed, -0.5).0;
        let expected = labelled(points.iter().copied());
        prop_assert_eq!(&labelled(points.iter().map(|point| Vector3::new(-point.x, point.y, point.z))), &expected);

        // With its rows reversed the image is read in another order, which may move a border by a pixel.
        let reversed = labelled(points.chunks(CAMERA.cols).flat_map(|row| row.iter().rev().copied()));
        let restored: Vec<_> = reversed.chunks(CAMERA.cols).flat_map(|row| row.iter().rev().copied()).collect();
        prop_assert!(agreement(&restored, &expected) > 0.99);
    }
}

#[test]
fn what_is_no_image_is_refused() {
    let shape = segment(&[[1.0; 3]; 10], 3).unwrap_err().to_string();
    assert_eq!(shape, "an image of 3 rows and 3 columns cannot hold 10 pixels");
    assert!(matches!(segment(&[[1.0; 3]; 10], 0), Err(ImageError::Image(_))));
    assert!(matches!(segment_depth(&[1; 9], 3, [0.0; 4], 1000.0), Err(ImageError::Image(_))));
    assert_eq!(segment_depth(&[0; 900], 30, [50.0; 4], 1000.0), Err(ImageError::NoSensor));
    assert_eq!(segment::<f32>(&[], 0), Err(ImageError::NoSensor));
}
