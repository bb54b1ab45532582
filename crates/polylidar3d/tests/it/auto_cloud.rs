//! Method "auto" on unorganized points.

use std::collections::HashMap;
use std::f64::consts::TAU;

use polylidar3d::{Cloud, Scene};

use crate::sampling::{Point, assert_empty_because, chosen, extract, sample, shaken};

fn auto(points: &[Point]) -> Scene {
    extract(&Cloud::points(points), &[])
}

fn gable(count: usize, pitch: f64) -> Vec<Point> {
    sample(count, 0.02, |[u, v, _]| [12.0 * u, 10.0 * v - 5.0, 6.0 - pitch * (10.0 * v - 5.0).abs()])
}

fn cube(count: usize, noise: f64) -> Vec<Point> {
    sample(count, noise, |[u, v, w]| {
        let face = (6.0 * w) as usize;
        let mut point = [u - 0.5, v - 0.5, (face % 2) as f64 - 0.5];
        point.rotate_left(face / 2);
        point
    })
}

/// Over the true planes, the least overlap with one segment, as a share of the larger of the two.
fn worst_overlap(truth: &[i32], labels: &[i32]) -> f64 {
    let mut shared = HashMap::new();
    truth.iter().zip(labels).filter(|pair| *pair.1 >= 0).for_each(|pair| *shared.entry(pair).or_insert(0.0) += 1.0);
    let size = |all: &[i32], one: i32| all.iter().filter(|&&other| other == one).count() as f64;
    let best = |plane: i32| {
        let own = shared.iter().filter(|((other, _), _)| **other == plane);
        own.map(|((_, label), count)| count / size(truth, plane).max(size(labels, **label))).fold(0.0, f64::max)
    };
    (0..=*truth.iter().max().unwrap()).map(best).fold(1.0, f64::min)
}

#[test]
fn roof_slopes_part_at_the_ridge_and_have_plain_outlines() {
    for pitch in [0.08, 0.4, 1.2] {
        let points = gable(3000, pitch);
        let scene = auto(&points);
        let truth: Vec<i32> = points.iter().map(|point| i32::from(point[1] > 0.0)).collect();
        assert!(worst_overlap(&truth, scene.labels()) > 0.97, "pitch {pitch}");
        assert_eq!(scene.surfaces().len(), 2);
        for surface in scene.surfaces() {
            assert!((surface.plane().normal.z - pitch.atan().cos()).abs() < 0.005);
            assert!((surface.area() * pitch.atan().cos() / 60.0 - 1.0).abs() < 0.1, "{}", surface.area());
            assert!(surface.shell().len() <= 11 && surface.holes().is_empty(), "{:?}", surface.shell());
        }
        assert!((chosen(&scene, "refine.noise").unwrap() / 0.02 - 1.0).abs() < 0.25);
    }
}

#[test]
fn a_cube_has_six_faces_from_no_noise_to_more_noise_than_spacing() {
    for (count, noise) in [(900, 0.0), (6000, 0.005), (30_000, 0.015)] {
        let scene = auto(&cube(count, noise));
        assert_eq!(scene.surfaces().len(), 6, "{count} points");
        for surface in scene.surfaces() {
            let (normal, centre) = (surface.plane().normal, surface.centroid().coords);
            assert!(normal.amax() > 0.999 && (surface.area() - 1.0).abs() < 0.17, "{normal} {}", surface.area());
            assert!(normal.dot(&centre) < 0.0, "the face at {centre} looks out of the room");
        }
    }
}

#[test]
fn walls_face_into_a_room_and_out_of_a_house_wherever_the_origin_is() {
    let moved =
        |points: Vec<Point>| points.into_iter().map(|[x, y, z]| [x + 40.0, y - 70.0, z + 9.0]).collect::<Vec<_>>();
    let inward = |scene: &Scene| {
        let centre = nalgebra::Point3::new(40.0, -70.0, 9.0);
        scene.surfaces().iter().map(|surface| surface.plane().distance(&centre) > 0.0).collect::<Vec<_>>()
    };
    assert_eq!(inward(&auto(&moved(cube(3000, 0.002)))), [true; 6]);

    // The same box with ground around it and none inside. Only the ground, the largest, faces its middle.
    let mut house = cube(3000, 0.002);
    house.retain(|point| point[2] > -0.49);
    let ground = sample(4000, 0.002, |[u, v, _]| [3.0 * u - 1.5, 3.0 * v - 1.5, -0.5]);
    house.extend(ground.into_iter().filter(|point| point[0].abs().max(point[1].abs()) > 0.5));
    assert_eq!(inward(&auto(&moved(house))), [true, false, false, false, false, false]);
}

#[test]
fn a_grid_of_heights_keeps_its_precision_in_a_survey_and_faces_up() {
    let cell = |at: u32| [0.04 * f64::from(at % 60), 0.04 * f64::from(at / 60)];
    let heights = shaken((0..3600).map(cell).map(|[x, _]| [0.0, 0.0, 0.7 * (x - 1.2).abs()]), 0.004);
    let place = |(at, height): (u32, &Point)| [cell(at)[0] + 5e5, cell(at)[1] + 54e5, height[2] + 100.0];
    let scene = extract(&Cloud::organized(60, 60, (0..).zip(&heights).map(place).collect::<Vec<_>>()).unwrap(), &[]);
    assert_eq!(scene.surfaces().len(), 2);
    for surface in scene.surfaces() {
        assert!((surface.plane().normal.z - 0.819).abs() < 0.01 && (surface.area() / 3.45 - 1.0).abs() < 0.08);
    }
}

#[test]
fn a_cloud_with_nothing_flat_warns_and_names_the_key() {
    let bush = sample(3000, 0.0, |place| place);
    assert!(auto(&bush).warnings().iter().any(|warning| warning.contains("refine.noise")));
    assert!(extract(&Cloud::points(&bush), &[("refine.noise", "0.001")]).warnings().is_empty());
    assert!(auto(&gable(1000, 0.5)).warnings().is_empty());
}

#[test]
fn scan_lines_make_one_floor() {
    let lines = (0..12).flat_map(|line| (0..500).map(move |step| [0.3 * f64::from(line), 0.01 * f64::from(step), 0.0]));
    let scene = auto(&shaken(lines, 0.002));
    assert_eq!(scene.surfaces().len(), 1);
    assert!((scene.surfaces()[0].area() / 16.5 - 1.0).abs() < 0.05 && scene.surfaces()[0].holes().is_empty());
}

#[test]
fn a_tree_is_no_surface_and_hides_none() {
    let mut points = sample(4000, 0.02, |[u, v, _]| [20.0 * u, 20.0 * v, 0.0]);
    points.extend(sample(5000, 0.0, |[u, v, w]| [5.0 + 8.0 * u, 5.0 + 8.0 * v, 3.0 + 5.0 * w]));
    let scene = auto(&points);
    assert_eq!(scene.surfaces().len(), 1);
    assert!(scene.surfaces()[0].area() > 370.0 && scene.surfaces()[0].holes().is_empty());
    assert!(scene.labels()[4000..].iter().all(|&label| label == -1));
}

#[test]
fn round_things_give_no_planes_but_a_prism_keeps_its_faces() {
    let around = |turn: f64, radius: f64, z: f64| [radius * (TAU * turn).cos(), radius * (TAU * turn).sin(), z];
    for noise in [0.0, 0.005] {
        let ball = sample(6000, noise, |[u, v, _]| around(u, 2.0 * (v - v * v).sqrt(), 2.0 * v));
        assert_empty_because(&auto(&ball), "curved");
        assert_empty_because(&auto(&sample(6000, noise, |[u, v, _]| around(u, 1.0, 2.0 * v))), "curved");
        let prism = |[u, v, _]: Point| around(u, (TAU / 10.0 * ((10.0 * u).fract() - 0.5)).cos().recip(), 2.0 * v);
        assert_eq!(auto(&sample(6000, noise, prism)).surfaces().len(), 10);
    }
}

#[test]
fn units_place_and_threads_do_not_matter() {
    let points = gable(6000, 0.5);
    let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| auto(&points));
    let scene = on(1);
    assert_eq!(format!("{:?}", scene.surfaces()), format!("{:?}", on(5).surfaces()));
    for (factor, shift) in [(1000.0, 0.0), (1.0 / 0.3048, 0.0), (1.0, 5_648_349.895)] {
        let moved = auto(&points.iter().map(|point| point.map(|value| factor * value + shift)).collect::<Vec<_>>());
        assert_eq!(moved.labels(), scene.labels(), "times {factor} plus {shift}");
    }
}

#[test]
fn invalid_repeated_wild_and_masked_points_keep_their_slots() {
    let mut points = gable(2000, 0.5);
    points.extend([points[0], [f64::NAN, 0.0, 0.0], [f64::INFINITY; 3], [1e30, 0.0, 0.0], [0.0, 1e9, 0.0]]);
    let scene = auto(&points);
    assert_eq!(scene.surfaces().len(), 2);
    assert!(scene.labels()[0] >= 0);
    assert_eq!(scene.labels()[2000..], [scene.labels()[0], -1, -1, -1, -1]);

    let mask: Vec<bool> = points.iter().map(|point| point[1] > 0.0).collect();
    let scene = extract(&Cloud::points(&points).with_mask(&mask[..]), &[("input.stride", "2")]);
    assert_eq!(scene.surfaces().len(), 1);
    assert!(scene.labels().iter().enumerate().all(|(index, &label)| label < 0 || (mask[index] && index % 2 == 0)));
}

#[test]
fn each_chosen_value_can_be_fixed() {
    let points = gable(2000, 0.1);
    let cloud = Cloud::points(&points);
    let free = extract(&cloud, &[]);
    for (key, value, surfaces) in [
        ("refine.noise", "0.35", 1),
        ("refine.spacing", "0.001", 0),
        ("segment.max_edge", "0.001", 0),
        ("segment.max_distance", "0.0001", 0),
        ("segment.min_triangles", "5000", 0),
    ] {
        let scene = extract(&cloud, &[(key, value)]);
        assert!(chosen(&free, key).is_some() && chosen(&scene, key).is_none(), "{key}");
        assert_eq!(scene.surfaces().len(), surfaces, "{key}");
        assert_eq!(scene.why_empty().is_empty(), surfaces > 0, "{key}");
    }
}

#[test]
fn clouds_with_no_area_say_so_and_four_corners_have_one() {
    assert_empty_because(&auto(&[[f64::NAN; 3]; 5]), "0 points are valid");
    assert_empty_because(&auto(&[[1.0; 3]; 50]), "1 points are valid and distinct");
    assert_empty_because(&auto(&sample(500, 0.0, |[u, _, _]| [u, 2.0 * u, 3.0 * u])), "nowhere");
    let square = auto(&[[0.0, 0.0, 1.0], [1.0, 0.0, 1.0], [1.0, 1.0, 1.0], [0.0, 1.0, 1.0]]);
    assert_eq!(square.surfaces().iter().map(|surface| (surface.area() * 1e6).round()).collect::<Vec<_>>(), [1e6]);
}

#[test]
fn every_labelled_roof_plane_is_found() {
    let Some(data) = std::env::var_os("POLYLIDAR3D_DATA") else {
        return println!("skipped: POLYLIDAR3D_DATA is not set");
    };
    for name in ["000022", "1977", "42902"] {
        let text = std::fs::read_to_string(std::path::Path::new(&data).join(format!("planes/roofs/{name}.txt")));
        let numbers: Vec<f64> = text.unwrap().split_whitespace().map(|word| word.parse().unwrap()).collect();
        let (points, truth): (Vec<Point>, Vec<i32>) =
            numbers.chunks(4).map(|row| ([row[0], row[1], row[2]], row[3] as i32)).unzip();
        assert!(worst_overlap(&truth, auto(&points).labels()) > 0.8, "{name}");
    }
}
