use nalgebra::Vector3;
use opc_mesh::OrganizedCloud;
use proptest::prelude::*;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use rangeseg::{Overrides, RangeRefiner, RangeSegments};

use crate::seeded;

const ROWS: usize = 150;
const COLS: usize = 190;

fn ray(pixel: usize) -> Vector3<f64> {
    Vector3::new((pixel % COLS) as f64 - 95.0, (pixel / COLS) as f64 - 75.0, 350.0).normalize()
}

/// The image of a scene that gives each ray's range, with noise of the given deviation at each range.
fn image(range: impl Fn(Vector3<f64>) -> f64, noise: impl Fn(f64) -> f64, seed: u64) -> OrganizedCloud {
    let mut rng = StdRng::seed_from_u64(seed);
    let mut normal = || (0..12).map(|_| rng.random::<f64>()).sum::<f64>() - 6.0;
    let points: Vec<[f64; 3]> =
        (0..ROWS * COLS).map(ray).map(|ray| (ray * (range(ray) + noise(range(ray)) * normal())).into()).collect();
    let mut cloud = OrganizedCloud::default();
    cloud.load(ROWS, COLS, &points, 1, [0.0; 3]).unwrap();
    cloud
}

fn segment(cloud: &OrganizedCloud) -> RangeSegments {
    RangeRefiner::default().segment(cloud, [0.0; 3], &Overrides::default()).unwrap().unwrap()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_pyramid_gives_its_faces_in_any_unit(faces in 3..7_usize, turn in 0.0..6.0_f64, noise in 0.0..0.012_f64, unit in -3..4_i32, seed: u64) {
        let unit = 10_f64.powi(unit);
        let normal = |face: usize| {
            let (sin, cos) = (turn + std::f64::consts::TAU * face as f64 / faces as f64).sin_cos();
            Vector3::new(0.7 * cos, 0.7 * sin, -1.0).normalize()
        };
        let range = |face: usize, ray: Vector3<f64>| 2.0 * unit * normal(face).z / normal(face).dot(&ray);
        let seen = |ray| (0..faces).max_by(|&a, &b| range(a, ray).total_cmp(&range(b, ray))).unwrap();
        let found = segment(&image(|ray| range(seen(ray), ray), |_| noise * unit, seed));

        prop_assert_eq!(found.segments.len(), faces);
        prop_assert!((found.scale.noise / unit - noise).abs() < 0.15 * noise + 1e-5);
        let mut right = 0;
        for segment in &found.segments {
            let face = (0..faces).find(|&face| normal(face).angle(&segment.plane.normal) < 0.02);
            right += segment.pixels.iter().cloned().flatten().filter(|&pixel| Some(seen(ray(pixel as usize))) == face).count();
        }
        prop_assert!(right > ROWS * COLS * 97 / 100, "{right} pixels are right");
    }
}

#[test]
fn a_ball_before_a_wall_is_no_plane() {
    let ball = |ray: Vector3<f64>| 2.0 * ray.z - (4.0 * ray.z * ray.z - 4.0 + 0.09).sqrt();
    for noise in [0.0, 0.002, 0.01] {
        let found = segment(&image(|ray| ball(ray).min(3.0 / ray.z), |_| noise, 1));
        let on_ball = found.segments.iter().filter(|segment| segment.plane.point.z < 2.5);
        let pixels: usize = on_ball.flat_map(|segment| &segment.pixels).map(|span| span.len()).sum();
        assert!(pixels < 900, "{pixels} of the ball's 8,900 pixels are on planes at noise {noise}");
        assert_eq!(found.segments.iter().filter(|segment| segment.plane.point.z > 2.9).count(), 1);
    }
}

#[test]
fn noise_is_measured_as_a_function_of_range() {
    let slope = |ray: Vector3<f64>| 2.0 / (ray.z + 2.0 * ray.y);
    for growth in [0, 2] {
        let found = segment(&image(slope, |range| 0.005 * (range / 2.0).powi(growth), 2));
        assert!((found.scale.growth - f64::from(growth)).abs() < 0.25, "{:?}", found.scale);
        assert_eq!(found.segments.len(), 1);
    }
}

#[test]
fn layers_of_quantised_depth_are_one_wall() {
    for (across, down, depth, step) in [(0.1, 0.0, 3.0, 0.025), (0.1, 0.0, 5.0, 0.07), (0.05, 0.04, 5.0, 0.07)] {
        let exact = |ray: Vector3<f64>| depth / (1.0 + (across * ray.x + down * ray.y) / ray.z);
        let found = segment(&image(|ray| (exact(ray) / step).round() * step / ray.z, |_| 0.0, 0));
        assert_eq!(found.segments.len(), 1, "slopes {across} and {down}, steps of {step}");
    }
}

#[test]
fn a_cameras_wall_runs_on_behind_a_pole_but_not_across_a_gap() {
    let walls = |between: f64| {
        let wall = |ray: Vector3<f64>| (3.0 / (1.0 + 0.1 * ray.x / ray.z) / 0.025).round() * 0.025 / ray.z;
        let found = segment(&image(|ray| if ray.x.abs() < 0.006 { between } else { wall(ray) }, |_| 0.0, 0));
        found.segments.iter().filter(|segment| (segment.plane.point.z - 3.0).abs() < 0.2).count()
    };
    assert_eq!([walls(2.0), walls(4.0)], [1, 2]);
}

#[test]
fn points_that_do_not_fan_out_are_declined() {
    let floor: Vec<_> = (0..2500).map(|at| [1.0 + f64::from(at % 50), 1.0 + f64::from(at / 50), 0.0]).collect();
    let mut cloud = OrganizedCloud::default();
    cloud.load(50, 50, &floor, 1, [0.0; 3]).unwrap();
    assert_eq!(RangeRefiner::default().segment(&cloud, [0.0; 3], &Overrides::default()), Ok(None));
}
