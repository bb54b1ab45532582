//! The default method on images.

use approx::assert_abs_diff_eq;
use polylidar3d::{Cloud, Config, Preset};
use rand::prelude::*;

use crate::scenes::{COLS, ROWS, areas, board, config, depth_image, extract, grid};

fn noisy(fy: f64, depth: impl Fn(f64, f64) -> f64) -> Cloud<'static> {
    let mut rng = StdRng::seed_from_u64(1);
    depth_image(fy, |x, y| depth(x, y) + rng.random_range(-0.01..0.01))
}

#[test]
fn a_turned_board_has_a_handful_of_vertices() {
    for fy in [200.0, -200.0] {
        let scene = extract(Config::default(), &noisy(fy, |x, y| board(0.8 * x + 0.6 * y, 0.8 * y - 0.6 * x)));
        let [wall, board] = scene.surfaces() else { panic!("{:?}", areas(&scene)) };
        assert!(board.shell().len() <= 7 && wall.shell().len() == 5, "{board:?}");
        assert_eq!(wall.holes().len(), 1);
        assert_abs_diff_eq!(board.area(), 0.45 * 0.45, epsilon = 0.012);
        assert_abs_diff_eq!(board.plane().offset, 1.5, epsilon = 0.003);
        assert_abs_diff_eq!(board.rmse(), 0.0058, epsilon = 0.0005);
    }
}

#[test]
fn the_unit_and_the_sensors_place_do_not_change_the_segments() {
    let image = noisy(200.0, board);
    let expected = extract(Config::default(), &image);
    for (unit, sensor) in [(1000.0, [0.0; 3]), (1.0 / 0.3048, [0.0; 3]), (1.0, [665_187.5, 5_648_349.9, 240.0])] {
        let points: Vec<[f64; 3]> = (0..image.len())
            .map(|at| std::array::from_fn(|axis| sensor[axis] + unit * image.point(at)[axis]))
            .collect();
        let scene = extract(Config::default(), &Cloud::organized(ROWS, COLS, points).unwrap().with_sensor(sensor));
        assert!(scene.labels() == expected.labels());
        assert_abs_diff_eq!(areas(&scene)[1] / (unit * unit), areas(&expected)[1], epsilon = 1e-3);
    }
}

#[test]
fn chosen_values_are_reported_and_can_be_overridden() {
    let shallow = noisy(200.0, |x, y| 2.0 + 0.1 * (board(x, y) - 2.0));
    let scene = extract(Config::default(), &shallow);
    let chosen = |key| scene.chosen().iter().find(|chosen| chosen.key == key).unwrap().value;
    assert_abs_diff_eq!(chosen("refine.noise"), 0.006, epsilon = 0.001);
    assert_abs_diff_eq!(chosen("refine.spacing"), 0.01, epsilon = 0.001);
    assert_eq!(scene.surfaces().len(), 2);

    let count = |keys: &[(&str, &str)]| extract(config(Preset::Auto, keys), &shallow).surfaces().len();
    assert_eq!(count(&[("refine.noise", "0.3")]), 1);
    assert_eq!(count(&[("segment.min_triangles", "10000")]), 1);
    assert_eq!(count(&[("polygon.min_area", "1")]), 1);
    assert_eq!(count(&[("segment.max_edge", "0.001")]), 0);
    assert_eq!(count(&[("normals.fixed", "[[1, 0, 0]]")]), 0);
}

#[test]
fn a_wall_that_a_post_cuts_in_two_merges_on_request() {
    let cloud = noisy(200.0, |x, _| if x.abs() < 0.05 { 1.0 } else { 2.0 });
    for (merge, segments) in [("false", [0, 1, 2]), ("true", [0, 0, 1])] {
        let scene = extract(config(Preset::Auto, &[("refine.merge_coplanar", merge)]), &cloud);
        assert!(scene.surfaces().iter().map(|surface| surface.segment()).eq(segments));
    }
}

#[test]
fn a_height_map_that_no_sensor_made_is_segmented_too() {
    let points: Vec<_> = grid(61, 0.1).map(|[x, y]| [x + 1.0, y, (x - 3.0).max(0.0)]).collect();
    let scene = extract(Config::default(), &Cloud::organized(61, 61, points).unwrap());
    assert_abs_diff_eq!(areas(&scene)[..], [18.0 * 2_f64.sqrt(), 18.0][..], epsilon = 1.0);
}
