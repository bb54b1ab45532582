//! One face at a time.

use std::f64::consts::TAU;

use polyregular::Error;
use proptest::prelude::*;

use super::*;

fn turned(ring: &[[f64; 3]], angle: f64, tilt: f64) -> Ring {
    let turn = nalgebra::Rotation3::from_euler_angles(tilt, 0.0, angle);
    ring.iter().map(|&vertex| (turn * Point3::from(vertex) + Vector3::new(5e5, 5e6, 90.0)).into()).collect()
}

fn is_square(ring: &[[f64; 3]]) -> bool {
    let side = |index: usize| {
        (Point3::from(ring[(index + 1) % ring.len()]) - Point3::from(ring[index % ring.len()])).normalize()
    };
    (0..ring.len()).all(|index| side(index).dot(&side(index + 1)).abs() < 1e-6)
}

fn disc(radius: f64) -> Ring {
    (0..200).map(|step| (f64::from(step) * TAU / 200.0).sin_cos()).map(|(y, x)| [radius * x, radius * y, 0.0]).collect()
}

/// The ring with the chosen sides cut into edges of about one unit.
fn subdivided(ring: &[[f64; 3]], is_chosen: impl Fn(usize) -> bool) -> Ring {
    let side = |index: usize| {
        let (from, to) = (Point3::from(ring[index]), Point3::from(ring[(index + 1) % ring.len()]));
        let count = if is_chosen(index) { (to - from).norm() as u32 } else { 1 };
        (0..count).map(move |step| from.lerp(&to, f64::from(step) / f64::from(count)).into())
    };
    (0..ring.len()).flat_map(side).collect()
}

/// A star-shaped polygon whose sides are long, and whose corners are neither needles nor nearly straight.
fn star() -> impl Strategy<Value = Ring> {
    let corners = prop::collection::vec((0.0..0.5_f64, 16.0..40.0_f64), 3..8).prop_map(|corners| {
        let place = |(index, (lag, radius)): (usize, &(f64, f64))| {
            let (y, x) = ((index as f64 + lag) * TAU / corners.len() as f64).sin_cos();
            [radius * x, radius * y, 0.0]
        };
        corners.iter().enumerate().map(place).collect::<Ring>()
    });
    corners.prop_filter("a corner that sampling hides", |ring| {
        let side = |index: usize| Point3::from(ring[(index + 1) % ring.len()]) - Point3::from(ring[index % ring.len()]);
        (0..ring.len())
            .all(|index| side(index).norm() > 20.0 && (0.6..2.3).contains(&side(index).angle(&side(index + 1))))
    })
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_sampled_polygon_comes_back_with_its_corners(ring in star(), tilt in 0.0..1.6, seed: u64) {
        let truth = vec![turned(&ring, 0.3, tilt)];
        let found = &redrawn(std::slice::from_ref(&truth), seed)[0];
        prop_assert_eq!(found[0].len(), ring.len());
        prop_assert!(corner_error(&truth[0], &found[0]) < 3.0);
        prop_assert!((area(found) / area(&truth) - 1.0).abs() < 0.05);
    }

    #[test]
    fn an_l_comes_back_square(arm in 10.0..20.0, length in 30.0..50.0, angle in 0.0..TAU, is_pitched: bool, seed: u64) {
        let ring = level(&[[0.0, 0.0], [length, 0.0], [length, arm], [arm, arm], [arm, 32.0], [0.0, 32.0]], 0.0);
        let truth = turned(&ring, angle, 0.6 * f64::from(is_pitched));
        let found = &redrawn(&[vec![truth.clone()]], seed)[0][0];
        prop_assert!(found.len() == 6 && is_square(found), "{found:?}");
        prop_assert!(corner_error(&truth, found) < 1.5);
    }

    #[test]
    fn any_rings_give_valid_polygons(
        faces in prop::collection::vec((
            prop::array::uniform3(-1.0..1.0_f64),
            prop::collection::vec(prop::collection::vec(prop::array::uniform3(-20..20), 0..24), 0..3),
            0..400_usize,
        ), 1..6),
    ) {
        let face = |(normal, rings, count): ([f64; 3], Vec<Vec<[i32; 3]>>, usize)| {
            let rings = rings.iter().map(|ring| ring.iter().map(|vertex| vertex.map(f64::from)).collect()).collect();
            let mut face = Face::new([0.0; 3], normal, vec![rings], 1.0);
            face.points = vec![[0.0; 3]; count];
            face
        };
        let faces: Vec<Face> = faces.into_iter().map(face).collect();
        prop_assert_eq!(checked(&faces).len(), faces.len());
        prop_assert_eq!(polyregular::connect(&faces, &Options::default()).unwrap().len(), faces.len());
    }
}

#[test]
fn areas_have_no_bias_however_few_the_points() {
    for size in [[10.0, 6.0], [20.0, 12.0], [50.0, 30.0]] {
        let truth = vec![turned(&rectangle([0.0; 2], size, 0.0), 0.35, 0.0)];
        let count = (30_000.0 / area(&truth)) as u64;
        let mean =
            (0..count).map(|seed| area(&redrawn(std::slice::from_ref(&truth), seed)[0])).sum::<f64>() / count as f64;
        let offset = (mean - area(&truth)) / (2.0 * (size[0] + size[1]));
        assert!(offset.abs() < 0.05, "the sides of {size:?} lie {offset} spacings too far out");
    }
}

#[test]
fn a_skewed_quadrilateral_is_not_squared() {
    let truth = level(&[[0.0, 0.0], [60.0, 0.0], [65.0, 40.0], [5.0, 40.0]], 0.0);
    let found = &redrawn(&[vec![truth.clone()]], 1)[0][0];
    assert!(found.len() == 4 && corner_error(&truth, found) < 1.0, "{found:?}");
}

#[test]
fn a_window_has_four_corners_and_a_pond_stays_round() {
    for seed in 0..5 {
        let truth =
            vec![rectangle([-20.0; 2], [70.0, 40.0], 0.0), disc(12.0), rectangle([25.0, -8.0], [12.0, 16.0], 0.0)];
        let mut holes = redrawn(std::slice::from_ref(&truth), seed).remove(0).split_off(1);
        holes.sort_by_key(Vec::len);
        assert!(holes[0].len() == 4 && is_square(&holes[0]) && corner_error(&truth[2], &holes[0]) < 1.0);
        assert!(holes[1].len() >= 16 && holes[1].iter().all(|&[x, y, _]| (x.hypot(y) - 12.0).abs() < 0.7));
    }
}

#[test]
fn a_chord_across_an_inner_corner_is_no_side() {
    let chamfered = level(&[[14.5, 10.0], [30.0, 10.0], [30.0, 38.0], [10.0, 38.0], [10.0, 14.5]], 0.0);
    let mut face = Face::new([0.0; 3], [0.0, 0.0, 1.0], vec![vec![rectangle([0.0; 2], [50.0; 2], 0.0)]], 1.0);
    face.polygons[0].push(subdivided(&chamfered, |side| side < 4));
    face.points = vec![[0.0; 3]; 2000];
    assert_eq!(checked(&[face])[0].polygons[0][1].len(), 4);
}

#[test]
fn dozens_of_windows_are_all_rectangles_and_a_gable_keeps_its_point() {
    let windows = (0..24).map(|index| {
        rectangle([12.0 + 32.0 * f64::from(index % 6), 12.0 + 40.0 * f64::from(index / 6)], [20.0, 28.0], 0.0)
    });
    let wall: Polygon = [rectangle([0.0; 2], [204.0, 172.0], 0.0)]
        .into_iter()
        .chain(windows)
        .map(|ring| turned(&ring, 0.2, 1.5))
        .collect();
    let holes = redrawn(&[wall], 1).remove(0).split_off(1);
    assert_eq!(holes.iter().filter(|hole| hole.len() == 4 && is_square(hole)).count(), 24);

    let gable = turned(&level(&[[0.0, 0.0], [24.0, 0.0], [24.0, 15.0], [12.0, 21.0], [0.0, 15.0]], 0.0), 0.2, 1.5);
    assert!((0..5).all(|seed| redrawn(&[vec![gable.clone()]], seed)[0][0].len() == 5));
}

#[test]
fn vertices_a_rounding_error_apart_change_nothing() {
    let face = scan(&[rectangle([0.0; 2], [80.0, 50.0], 0.0)], &mut rng(6));
    let mut doubled = face.clone();
    doubled.polygons[0][0] = face.polygons[0][0].iter().flat_map(|&[x, y, z]| [[x, y, z], [x + 1e-14, y, z]]).collect();
    assert_eq!(checked(&[doubled]), checked(&[face]));
}

#[test]
fn a_wall_is_opened_for_a_window_unless_it_was_seen_there() {
    let (wall, pane) = (rectangle([0.0; 2], [40.0, 30.0], 0.0), rectangle([10.0; 2], [9.0, 12.0], -2.0));
    let window = scan(&[pane], &mut rng(1));
    let whole = scan(std::slice::from_ref(&wall), &mut rng(2));
    let mut bridged = whole.clone();
    bridged.points.retain(|&[x, y, _]| !((10.0..19.0).contains(&x) && (10.0..22.0).contains(&y)));
    assert_eq!(checked(&[whole, window.clone()])[0].polygons[0].len(), 1);
    let opened = checked(&[bridged, window]);
    assert!(corner_error(&opened[0].polygons[0][1], &opened[1].polygons[0][0]) < 2.0 + 1e-9);
}

#[test]
fn unusable_input_is_named() {
    let good = Face::new([0.0; 3], [0.0, 0.0, 1.0], vec![vec![rectangle([0.0; 2], [9.0; 2], 0.0)]], 1.0);
    let fault = |spoil: fn(&mut Face)| {
        let mut bad = good.clone();
        spoil(&mut bad);
        straighten(&[good.clone(), bad], &Options::default()).unwrap_err().to_string()
    };
    assert_eq!(fault(|face| face.spacing = 0.0), "face 1: spacing must be positive and finite");
    assert!(fault(|face| face.normal = [0.0; 3]).contains("normal"));
    assert!(fault(|face| face.polygons[0][0][2][1] = f64::NAN).contains("polygons"));
    let mut options = Options::default();
    options.up = [0.0; 3];
    assert_eq!(straighten(&[good], &options), Err(Error::Up([0.0; 3])));
}
