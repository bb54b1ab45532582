//! The concave hull and its choice of an edge length.

use polyextract::{HullOptions, concave_hull};
use proptest::prelude::*;

use crate::{grid, seeded, uniform};

/// The area and the number of holes of each polygon.
fn pieces(points: &[[f64; 2]], set: impl Fn(&mut HullOptions)) -> Vec<(f64, usize)> {
    let mut options = HullOptions::default();
    set(&mut options);
    let hull = concave_hull(points, &options).unwrap();
    hull.polygons.iter().map(|polygon| (polygon.area(|vertex| points[vertex.index()]), polygon.holes.len())).collect()
}

#[track_caller]
fn assert_one_piece(found: &[(f64, usize)], area: std::ops::Range<f64>, holes: usize) {
    assert!(found.len() == 1 && area.contains(&found[0].0) && found[0].1 == holes, "{found:?}");
}

fn scattered(count: usize, seed: u64) -> Vec<[f64; 2]> {
    let mut random = uniform(seed);
    (0..count).map(|_| [random(), random()]).collect()
}

#[test]
fn a_turned_grid_is_one_square_anywhere() {
    let (sin, cos) = 0.001_f64.sin_cos();
    for [east, north] in [[0.0, 0.0], [665_187.52, 5_648_349.89]] {
        let place = |[x, y]: [f64; 2]| [east + 0.5 * (cos * x - sin * y), north + 0.5 * (sin * x + cos * y)];
        let points: Vec<_> = grid(200).into_iter().map(place).collect();
        for max_edge in [Some(1.0), None] {
            assert_one_piece(&pieces(&points, |options| options.max_edge = max_edge), 9900.249..9900.251, 0);
        }
    }
}

#[test]
fn degenerate_points_give_nothing() {
    let line: Vec<_> = (0..50).map(|step| [f64::from(step), f64::from(2 * step)]).collect();
    for points in [&[], &[[1.0, 2.0]; 9][..], &[[f64::NAN, 0.0], [0.0, 1.0], [1.0, f64::INFINITY]], &line] {
        assert_eq!(pieces(points, |_| ()), []);
    }
    assert_eq!(pieces(&[[f64::NAN; 2], [0.0, 0.0], [0.0, 0.0], [4.0, 0.0], [0.0, 1.0]], |_| ()), [(2.0, 0)]);
}

#[test]
fn each_limit_acts() {
    // A 4 by 4 square that lacks its middle point, and a unit square far from it.
    let mut points = grid(5);
    points.remove(12);
    points.extend(grid(2).iter().map(|[x, y]| [x + 10.0, *y]));
    assert_eq!(pieces(&points, |options| options.max_edge = Some(1.5)), [(14.0, 1), (1.0, 0)]);
    assert_eq!(pieces(&points, |options| options.max_circumradius = Some(0.71)), [(14.0, 1), (1.0, 0)]);
    assert_eq!(pieces(&points, |options| options.max_circumradius = Some(0.70)), []);
    assert_eq!(pieces(&points, |options| options.max_edge = Some(f64::INFINITY)), [(33.5, 0)]);
    let filtered = pieces(&points, |options| {
        (options.max_edge, options.min_triangles, options.min_hole_vertices) = (Some(1.5), 3, 5);
    });
    assert_eq!(filtered, [(16.0, 0)]);
}

#[test]
fn a_bad_length_is_named() {
    let mut options = HullOptions::default();
    options.max_circumradius = Some(f64::NAN);
    let error = concave_hull(&grid(3), &options).unwrap_err();
    assert_eq!(error.to_string(), "max_circumradius must be positive, but is NaN");
}

#[test]
fn grids_keep_a_hole_however_disturbed() {
    let is_outside_hole = |point: &[f64; 2]| point.iter().any(|part| !(25.0..35.0).contains(part));
    // Jitter, share of missing points, and copies of each point.
    for (jitter, missing, copies) in
        [(0.0, 0.0, 1), (0.2, 0.0, 1), (0.5, 0.0, 1), (1.0, 0.0, 1), (0.0, 0.3, 1), (0.01, 0.0, 3)]
    {
        let mut random = uniform(3);
        let kept: Vec<_> = grid(60).into_iter().filter(|point| is_outside_hole(point) && random() >= missing).collect();
        let points: Vec<_> =
            kept.repeat(copies).iter().map(|point| point.map(|part| part + jitter * random())).collect();
        assert_one_piece(&pieces(&points, |_| ()), 3320.0..3480.0, 1);
    }
}

#[test]
fn a_few_dozen_points_have_a_shape() {
    let corner: Vec<_> = grid(8).into_iter().filter(|[x, y]| *x < 3.0 || *y < 3.0).collect();
    assert_eq!(pieces(&corner, |_| ()), [(24.5, 0)]);
    let is_whole = |seed| matches!(pieces(&scattered(40, seed), |_| ())[..], [(area, 0)] if area > 0.5);
    let whole = (0..100).filter(|&seed| is_whole(seed)).count();
    assert!(whole >= 90, "{whole}");
}

#[test]
fn a_sparse_half_stays_whole() {
    for dense in [2_000, 8_000, 20_000] {
        let mut points = scattered(2_000, 1);
        points.extend(scattered(dense, 2).iter().map(|[x, y]| [x + 1.0, *y]));
        assert_one_piece(&pieces(&points, |_| ()), 1.9..2.0, 0);
    }
}

#[test]
fn strays_are_left_out() {
    let mut points = scattered(5_000, 1);
    points.extend(scattered(100, 2).iter().map(|point| point.map(|part| 100.0 * part - 50.0)));
    assert_one_piece(&pieces(&points, |_| ()), 0.96..1.02, 0);
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn the_unit_does_not_matter(count in 3..3000_usize, power in -100..100, seed: u64) {
        let (points, scale) = (scattered(count, seed), 2.0_f64.powi(power));
        let scaled: Vec<_> = points.iter().map(|point| point.map(|part| part * scale)).collect();
        let [plain, scaled] = [points, scaled].map(|points| concave_hull(&points, &HullOptions::default()).unwrap());
        prop_assert_eq!(plain.max_edge.map(|edge| edge * scale), scaled.max_edge);
        prop_assert_eq!(plain.polygons, scaled.polygons);
    }
}

#[test]
fn a_sparse_island_is_found_and_a_dense_part_keeps_its_hole() {
    for (sparse, seed) in (1..12).map(|seed| (300, seed)).chain([(600, 1), (900, 2), (3_000, 4), (10_000, 5)]) {
        let mut points = scattered(20_000, seed);
        points.retain(|[x, y]| (x - 0.5).hypot(y - 0.5) > 0.04);
        points.extend(scattered(sparse, seed + 9).iter().map(|[x, y]| [x + 2.0, *y]));
        let found = pieces(&points, |options| options.min_triangles = 4);
        assert!(matches!(found[..], [(0.96.., 1), (0.85..1.0, 0)]), "{sparse}: {found:?}");
    }
}

#[test]
fn a_density_that_fades_leaves_no_holes() {
    for seed in 0..4 {
        let points: Vec<_> = scattered(10_000, seed).iter().map(|[x, y]| [100_f64.powf(*x) / 100.0, *y]).collect();
        assert_one_piece(&pieces(&points, |options| options.min_triangles = 4), 0.92..1.0, 0);
    }
}

#[test]
fn outliers_in_a_hole_leave_it_open() {
    let mut points = scattered(20_000, 1);
    points.retain(|point| point.iter().any(|part| !(0.2..0.8).contains(part)));
    points.extend(scattered(100, 2));
    assert_one_piece(&pieces(&points, |options| options.min_triangles = 4), 0.61..0.68, 1);
}

#[test]
fn scan_lines_are_an_area() {
    for jitter in [0.0, 0.001, 0.003, 0.01] {
        let mut random = uniform(5);
        let lines = (0..21 * 800).map(|at| [f64::from(at / 800) * 0.25, f64::from(at % 800) * 0.005]);
        let points: Vec<_> = lines.map(|point| point.map(|part| part + jitter * random())).collect();
        assert_one_piece(&pieces(&points, |_| ()), 19.7..20.2, 0);
    }
}

#[test]
fn near_copies_count_as_one_point() {
    for copies in [2, 5, 10, 30] {
        let (mut points, mut random) = (scattered(1_500, 3), uniform(4));
        points.retain(|[x, y]| (x - 0.5).hypot(y - 0.5) > 0.25);
        let points: Vec<_> =
            points.repeat(copies).iter().map(|point| point.map(|part| part + 1e-4 * random())).collect();
        assert_one_piece(&pieces(&points, |_| ()), 0.7..0.83, 1);
    }
}

#[test]
fn a_thin_ring_and_far_apart_houses_are_not_filled_in() {
    let ring: Vec<_> =
        scattered(100_000, 1).into_iter().filter(|[x, y]| (0.47..0.5).contains(&(x - 0.5).hypot(y - 0.5))).collect();
    assert_one_piece(&pieces(&ring, |_| ()), 0.08..0.095, 1);
    let house =
        |[east, north]: [f64; 2]| scattered(400, 7).into_iter().map(move |[x, y]| [x + 10.0 * east, y + 10.0 * north]);
    assert_eq!(pieces(&grid(5).into_iter().flat_map(house).collect::<Vec<_>>(), |_| ()).len(), 25);
}

#[test]
fn a_handful_of_points_is_one_piece() {
    for count in [5, 17, 400] {
        let angle = std::f64::consts::TAU / f64::from(count);
        let circle: Vec<_> = (0..count).map(|at| (f64::from(at) * angle).sin_cos().into()).collect();
        let area = f64::from(count) * angle.sin() / 2.0;
        assert_one_piece(&pieces(&circle, |_| ()), area - 1e-9..area + 1e-9, 0);
    }
    let is_whole = |&seed: &u64| matches!(pieces(&scattered(4 + seed as usize % 16, seed), |_| ())[..], [(_, 0)]);
    let whole = (0..200).filter(is_whole).count();
    assert!(whole >= 196, "{whole}");
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn one_polygon_holds_every_point(counts in proptest::collection::vec(3..200_usize, 1..4), seed: u64) {
        let cluster = |(at, &count): (usize, &usize)| {
            scattered(count, seed ^ at as u64).into_iter().map(move |[x, y]| [x + 3.0 * at as f64, y + (at % 2) as f64])
        };
        let points: Vec<_> = counts.iter().enumerate().flat_map(cluster).collect();
        let mut options = HullOptions::default();
        options.one_polygon = true;
        let hull = concave_hull(&points, &options).unwrap();
        prop_assert!(hull.polygons.len() == 1 && hull.polygons[0].holes.is_empty());
        let shell: Vec<_> = hull.polygons[0].shell.iter().map(|vertex| points[vertex.index()]).collect();
        for &[x, y] in points.iter().filter(|point| !shell.contains(point)) {
            let crosses = |(a, b): &(&[f64; 2], &[f64; 2])| {
                (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
            };
            prop_assert_eq!(shell.iter().zip(shell.iter().cycle().skip(1)).filter(crosses).count() % 2, 1);
        }
    }
}

#[test]
fn one_polygon_still_follows_a_bay() {
    let corner: Vec<_> = grid(8).into_iter().filter(|[x, y]| *x < 3.0 || *y < 3.0).collect();
    assert_eq!(pieces(&corner, |options| options.one_polygon = true), [(24.5, 0)]);
}
