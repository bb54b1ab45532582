//! Inputs whose right answer is known.

use std::f64::consts::{PI, TAU};

use approx::assert_abs_diff_eq;
use geo::{LineString, Polygon};
use polypost::{Error, Join, Options, buffer, clean, is_valid, repair, simplify};

use crate::{area, assert_sound, ring};

fn square(x: f64, y: f64, side: f64) -> LineString {
    ring(&[(x, y), (x + side, y), (x + side, y + side), (x, y + side)])
}

fn floor(holes: Vec<LineString>) -> Polygon {
    Polygon::new(square(0.0, 0.0, 10.0), holes)
}

fn shape(points: &[(f64, f64)]) -> Polygon {
    Polygon::new(ring(points), vec![])
}

fn options(set: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    set(&mut options);
    options
}

/// Repeatable noise from -1 to 1.
fn noise(k: usize) -> f64 {
    ((k as f64 * 12.9898).sin() * 43758.5453).fract()
}

/// Asserts each polygon's area and number of holes.
#[track_caller]
fn assert_pieces(result: Result<Vec<Polygon>, Error>, expected: &[(f64, usize)]) {
    let polygons = result.unwrap();
    assert_sound(&polygons);
    assert_eq!(polygons.len(), expected.len(), "{polygons:?}");
    for (polygon, &(size, holes)) in polygons.chunks(1).zip(expected) {
        assert_abs_diff_eq!(area(polygon), size, epsilon = 1e-6);
        assert_eq!(polygon[0].interiors().len(), holes);
    }
}

#[test]
fn a_bow_tie_gives_both_lobes_although_their_areas_cancel() {
    let bow_tie = shape(&[(0.0, 0.0), (2.0, 2.0), (2.0, 0.0), (0.0, 2.0)]);
    assert!(!is_valid(&bow_tie));
    assert_pieces(repair(&bow_tie), &[(1.0, 0), (1.0, 0)]);
    assert_pieces(clean(&bow_tie, &options(|o| o.min_area = 0.9)), &[(1.0, 0), (1.0, 0)]);
    assert_pieces(clean(&bow_tie, &options(|o| o.min_area = 1.1)), &[]);
}

#[test]
fn stray_and_overlapping_holes_only_take_away() {
    for (holes, expected) in [
        (vec![square(20.0, 0.0, 1.0)], (100.0, 0)),
        (vec![square(9.0, 4.0, 2.0)], (98.0, 0)),
        (vec![square(8.0, 4.0, 2.0)], (96.0, 0)),
        (vec![square(2.0, 2.0, 2.0), square(3.0, 3.0, 2.0)], (93.0, 1)),
        (vec![square(2.0, 2.0, 6.0), square(3.0, 3.0, 2.0)], (64.0, 1)),
        (vec![ring(&[(1.0, 1.0), (2.0, 2.0)])], (100.0, 0)),
    ] {
        let polygon = floor(holes);
        assert!(!is_valid(&polygon));
        assert_pieces(repair(&polygon), &[expected]);
    }
}

#[test]
fn holes_may_touch_unless_they_cut_the_interior() {
    let touching = floor(vec![square(2.0, 2.0, 2.0), square(4.0, 4.0, 2.0)]);
    assert!(is_valid(&touching));
    assert_pieces(repair(&touching), &[(92.0, 2)]);
    let around_an_island =
        floor([(4.0, 2.0), (2.0, 4.0), (6.0, 4.0), (4.0, 6.0)].map(|(x, y)| square(x, y, 2.0)).into());
    assert!(!is_valid(&around_an_island));
    assert_pieces(repair(&around_an_island), &[(80.0, 1), (4.0, 0)]);
    assert_pieces(clean(&around_an_island, &options(|o| o.min_hole_area = 21.0)), &[(100.0, 0)]);
}

#[test]
fn a_vertex_on_or_near_an_edge_becomes_a_shared_vertex() {
    for gap in [0.0, 1e-9, -1e-9] {
        let polygon = floor(vec![ring(&[(5.0, gap), (6.0, 1.0), (4.0, 1.0)])]);
        assert!(!is_valid(&polygon));
        assert!(repair(&polygon).unwrap()[0].exterior().0.contains(&(5.0, gap).into()));
        assert_pieces(repair(&polygon), &[(99.0, 1)]);
    }
}

#[test]
fn spikes_slivers_and_empty_rings_vanish() {
    for width in [0.0, 1e-9] {
        let spiked =
            shape(&[(0.0, 0.0), (1.0, 0.0), (1.0, 0.5), (3.0, 0.5), (1.0, 0.5 + width), (1.0, 1.0), (0.0, 1.0)]);
        assert!(repair(&spiked).unwrap()[0].exterior().0.iter().all(|point| point.x <= 1.0));
        assert_pieces(repair(&spiked), &[(1.0, 0)]);
    }
    let every_step = options(|o| (o.simplify, o.grow, o.shrink) = (0.1, 0.1, 0.2));
    for points in
        [&[][..], &[(1.0, 1.0); 5], &[(0.0, 0.0), (1.0, 1.0), (2.0, 2.0)], &[(0.0, 0.0), (1.0, 0.0), (0.5, 1e-6)]]
    {
        assert_pieces(repair(&shape(points)), &[]);
        assert_pieces(clean(&shape(points), &every_step), &[]);
    }
    assert_pieces(repair(&Polygon::new(ring(&[]), vec![square(0.0, 0.0, 1.0)])), &[]);
}

#[test]
fn a_hole_in_a_shallow_bulge_survives_simplifying() {
    let shell = ring(&[(0.0, 0.0), (4.0, 0.0), (5.0, -0.4), (6.0, 0.0), (10.0, 0.0), (10.0, 10.0), (0.0, 10.0)]);
    assert_pieces(simplify(&Polygon::new(shell.clone(), vec![]), 0.5), &[(100.0, 0)]);
    assert_pieces(simplify(&Polygon::new(shell, vec![square(4.95, -0.2, 0.1)]), 0.5), &[(101.99, 1)]);
}

#[test]
fn a_noisy_rectangle_simplifies_to_its_corners_wherever_it_starts() {
    let corners = [(0.0, 0.0), (6.0, 0.0), (6.0, 2.0), (0.0, 2.0), (0.0, 0.0)];
    let along = |k: usize| {
        let (a, b, share) = (corners[k / 200], corners[k / 200 + 1], (k % 200) as f64 / 200.0);
        (a.0 + (b.0 - a.0) * share + 0.004 * noise(k), a.1 + (b.1 - a.1) * share + 0.004 * noise(k + 800))
    };
    for start in (0..800).step_by(37) {
        let points: Vec<_> = (0..800).map(|k| along((start + k) % 800)).collect();
        let simple = simplify(&shape(&points), 0.02).unwrap();
        assert_eq!(simple[0].exterior().lines().count(), 4);
        assert_abs_diff_eq!(area(&simple), 12.0, epsilon = 0.1);
    }
}

#[test]
fn growing_swallows_a_small_hole_and_shrinking_widens_it() {
    let polygon = floor(vec![square(4.0, 4.0, 1.0)]);
    assert_pieces(buffer(&polygon, 0.25, Join::Mitre), &[(10.5 * 10.5 - 0.25, 1)]);
    assert_pieces(buffer(&polygon, 0.5, Join::Mitre), &[(121.0, 0)]);
    assert_pieces(buffer(&polygon, 3.0, Join::Mitre), &[(256.0, 0)]);
    assert_pieces(buffer(&polygon, -1.0, Join::Mitre), &[(64.0 - 9.0, 1)]);
    assert_pieces(buffer(&polygon, -6.0, Join::Mitre), &[]);
    assert_pieces(clean(&polygon, &options(|o| (o.grow, o.shrink) = (0.6, 0.6))), &[(100.0, 0)]);
    assert_abs_diff_eq!(area(&buffer(&polygon, 1.0, Join::Round).unwrap()), 140.0 + PI, epsilon = 0.01);
}

#[test]
fn a_bow_tie_hole_is_not_mistaken_for_a_small_one() {
    let polygon = floor(vec![ring(&[(2.0, 2.0), (8.0, 8.0), (8.0, 2.0), (2.0, 8.0)])]);
    assert_eq!(clean(&polygon, &options(|o| (o.simplify, o.grow) = (0.1, 0.1))).unwrap()[0].interiors().len(), 2);
}

#[test]
fn shrinking_cuts_a_neck_and_the_area_test_drops_the_smaller_part() {
    let dumbbell =
        shape(&[(0.0, 0.0), (9.0, 0.0), (9.0, 3.0), (6.0, 3.0), (6.0, 0.5), (4.0, 0.5), (4.0, 4.0), (0.0, 4.0)]);
    assert_pieces(buffer(&dumbbell, -0.5, Join::Mitre), &[(9.0, 0), (4.0, 0)]);
    assert_pieces(clean(&dumbbell, &options(|o| (o.shrink, o.min_area) = (0.5, 5.0))), &[(9.0, 0)]);
}

#[test]
fn a_sharp_mitre_is_cut_at_five_times_the_distance() {
    let grown = buffer(&shape(&[(0.0, -0.1), (10.0, 0.0), (0.0, 0.1)]), 1.0, Join::Mitre).unwrap();
    assert_abs_diff_eq!(grown[0].exterior().0.iter().map(|point| point.x).fold(0.0, f64::max), 15.0, epsilon = 1e-9);
}

#[test]
fn ten_thousand_holes_give_the_same_result_on_any_thread_count() {
    let holes = (0..10_000).map(|k| square(f64::from(k % 100) + 0.25, f64::from(k / 100) + 0.25, 0.5));
    let polygon = Polygon::new(square(-1.0, -1.0, 102.0), holes.collect());
    assert!(is_valid(&polygon));
    let run = |threads: usize, shrink: f64| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| clean(&polygon, &options(|o| (o.simplify, o.shrink) = (0.125, shrink))).unwrap())
    };
    for (shrink, holes, size) in
        [(0.0625, 10_000, 101.875 * 101.875 - 3906.25), (0.375, 1, 101.25 * 101.25 - 100.25 * 100.25)]
    {
        let cleaned = run(1, shrink);
        assert_eq!((cleaned.len(), cleaned[0].interiors().len()), (1, holes));
        assert_abs_diff_eq!(area(&cleaned), size, epsilon = 1e-6);
        assert!(cleaned == run(3, shrink));
    }
}

#[test]
fn a_rough_outline_can_be_buffered_by_a_thousand_edge_lengths() {
    let vertex = |k: usize| {
        let (angle, radius) = (TAU * k as f64 / 20_000.0, 10.0 + 0.005 * noise(k));
        (radius * angle.cos(), radius * angle.sin())
    };
    let disc = shape(&(0..20_000).map(vertex).collect::<Vec<_>>());
    for distance in [4.0_f64, -4.0] {
        assert_abs_diff_eq!(
            area(&buffer(&disc, distance, Join::Round).unwrap()),
            PI * (10.0 + distance).powi(2),
            epsilon = 1.0
        );
    }
}

#[test]
fn bad_numbers_are_errors_that_name_them() {
    for bad in [f64::NAN, f64::INFINITY, -1e300] {
        let polygon = floor(vec![ring(&[(1.0, 1.0), (2.0, 1.0), (2.0, bad)])]);
        assert!(!is_valid(&polygon));
        assert!(matches!(repair(&polygon), Err(Error::Coordinate { ring: 1, vertex: 2, .. })));
        assert!(buffer(&floor(vec![]), bad, Join::Mitre).is_err());
    }
    assert_eq!(
        simplify(&floor(vec![]), -1.0).unwrap_err().to_string(),
        "simplify is -1.0; it must be a number from 0 to 1e60"
    );
}

#[cfg(feature = "geo-buffer")]
#[test]
fn skeleton_offsets_are_used_where_sound_and_valid_everywhere() {
    assert_pieces(buffer(&floor(vec![square(4.0, 4.0, 1.0)]), -1.0, Join::Skeleton), &[(55.0, 1)]);
    // Only the skeleton leaves so sharp a corner uncut.
    let wedge = shape(&[(0.0, -1.5), (10.0, 0.0), (0.0, 1.5)]);
    assert_eq!(
        [Join::Skeleton, Join::Mitre].map(|join| buffer(&wedge, 0.1, join).unwrap()[0].exterior().lines().count()),
        [3, 4]
    );
    for seed in 0..20 {
        let vertex = |k: usize| {
            let (angle, radius) = (TAU * k as f64 / 60.0, 5.0 + noise(60 * seed + k));
            (radius * angle.cos(), radius * angle.sin())
        };
        let ragged = shape(&(0..60).map(vertex).collect::<Vec<_>>());
        let [skeleton, mitred] = [Join::Skeleton, Join::Mitre].map(|join| buffer(&ragged, -0.3, join).unwrap());
        assert_sound(&skeleton);
        assert_abs_diff_eq!(area(&skeleton), area(&mitred), epsilon = 5.0);
    }
}
