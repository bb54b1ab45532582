//! Random polygons, most of them badly tangled.

use std::f64::consts::TAU;

use geo::algorithm::buffer::{BufferStyle, LineJoin};
use geo::{
    Area, BooleanOps, Buffer, Contains, Coord, Distance, Euclidean, LineString, MapCoords, MultiPolygon, Point,
    Polygon, Validation,
};
use polypost::{Join, Options};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{area, assert_sound, rings};

/// Rings through random points of a coarse grid, so full of overlaps and shared vertices, each
/// moved by nothing, by a rounding error, by about the clearance, or by a lot.
fn tangle() -> impl Strategy<Value = Polygon> {
    let vertex = (0..7, 0..7, -1.0..1.0, -1.0..1.0);
    let jitter = prop::sample::select(vec![0.0, 0.0, 1e-15, 1e-10, 1e-7, 4e-7, 1e-5, 0.5]);
    (vec(vec(vertex, 3..12), 1..5), jitter, any::<bool>()).prop_map(|(rings, jitter, turned)| {
        let place = |(x, y, dx, dy): (i32, i32, f64, f64)| {
            let (x, y) = (f64::from(x) + dx * jitter, f64::from(y) + dy * jitter);
            if turned { (0.96 * x - 0.28 * y + 1.0, 0.28 * x + 0.96 * y - 1.0) } else { (x, y) }
        };
        let mut rings = rings.into_iter().map(|ring| ring.into_iter().map(place).collect());
        Polygon::new(rings.next().unwrap(), rings.collect())
    })
}

fn star(centre: (f64, f64), size: f64, radii: &[f64]) -> LineString {
    let vertex = |(k, radius): (usize, &f64)| {
        let (sine, cosine) = (TAU * k as f64 / radii.len() as f64).sin_cos();
        (centre.0 + size * radius * cosine, centre.1 + size * radius * sine)
    };
    radii.iter().enumerate().map(vertex).collect()
}

/// A ragged outline with many small holes, some of which overlap it or each other.
fn scan() -> impl Strategy<Value = Polygon> {
    let hole = ((0.5..5.5, 0.5..5.5), 0.05..0.6, vec(0.4..1.0, 3..12));
    (vec(0.8..1.0, 20..150), vec(hole, 0..25)).prop_map(|(shell, holes)| {
        Polygon::new(
            star((3.0, 3.0), 3.0, &shell),
            holes.iter().map(|(centre, size, radii)| star(*centre, *size, radii)).collect(),
        )
    })
}

fn any_polygon() -> impl Strategy<Value = Polygon> {
    prop_oneof![3 => tangle(), 1 => scan()]
}

fn length() -> impl Strategy<Value = f64> {
    prop_oneof![Just(0.0), Just(0.25), Just(0.5), Just(1e-7), 0.0..0.7]
}

fn probes() -> impl Iterator<Item = Point> {
    (0..400).map(|k| {
        Point::new((f64::from(k) * 0.754_877_7).fract() * 8.0 - 1.0, (f64::from(k) * 0.569_840_3).fract() * 8.0 - 1.0)
    })
}

fn distance_to_outline(point: Point, polygons: &[Polygon]) -> f64 {
    let lines = polygons.iter().flat_map(rings).flat_map(LineString::lines);
    lines.map(|line| Euclidean.distance(&point, &line)).fold(f64::INFINITY, f64::min)
}

fn cover(point: Point, polygons: &[Polygon]) -> usize {
    polygons.iter().filter(|polygon| polygon.contains(&point)).count()
}

/// The turns that a ring makes about a point, by adding up angles.
fn winding(point: Point, ring: &LineString) -> i32 {
    let angle = |a: Coord, b: Coord| (a.x * b.y - a.y * b.x).atan2(a.x * b.x + a.y * b.y);
    (ring.lines().map(|line| angle(line.start - point.0, line.end - point.0)).sum::<f64>() / TAU).round() as i32
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn repair_keeps_what_the_shell_encloses_and_no_hole_does(polygon in any_polygon()) {
        let repaired = polypost::repair(&polygon).unwrap();
        assert_sound(&repaired);
        for point in probes().filter(|&point| distance_to_outline(point, std::slice::from_ref(&polygon)) > 1e-4) {
            let in_a_hole = polygon.interiors().iter().any(|hole| winding(point, hole) != 0);
            let inside = winding(point, polygon.exterior()) != 0 && !in_a_hole;
            prop_assert_eq!(cover(point, &repaired), usize::from(inside), "{:?}", point);
        }
        for piece in repaired {
            prop_assert_eq!(polypost::repair(&piece).unwrap(), [piece]);
        }
    }

    #[test]
    fn repair_gives_the_same_area_at_survey_coordinates(polygon in any_polygon()) {
        let far = polypost::repair(&crate::surveyed(&polygon)).unwrap();
        prop_assert!(far.iter().all(|piece| piece.is_valid() && polypost::is_valid(piece)));
        prop_assert!((area(&far) - area(&polypost::repair(&polygon).unwrap())).abs() < 1e-3);
    }

    #[test]
    fn is_valid_agrees_with_geo_in_general_position(polygon in scan(), holes in 0..4_usize) {
        let polygon = Polygon::new(polygon.exterior().clone(), polygon.interiors().iter().take(holes).cloned().collect());
        prop_assert_eq!(polypost::is_valid(&polygon), polygon.is_valid());
    }

    #[test]
    fn any_clean_up_is_sound(polygon in any_polygon(), lengths in [length(), length(), length()], areas in [length(), length()]) {
        let mut options = Options::default();
        [options.simplify, options.grow, options.shrink] = lengths;
        [options.min_area, options.min_hole_area] = areas;
        let cleaned = polypost::clean(&polygon, &options).unwrap();
        assert_sound(&cleaned);
        prop_assert!(cleaned.iter().all(|piece| piece.unsigned_area() >= options.min_area - 1e-9));
        let hole_area = |hole: &LineString| Polygon::new(hole.clone(), vec![]).unsigned_area();
        prop_assert!(cleaned.iter().flat_map(Polygon::interiors).all(|hole| hole_area(hole) >= options.min_hole_area - 1e-9));
        prop_assert!(probes().all(|point| cover(point, &cleaned) <= 1));
    }

    #[test]
    fn a_buffer_moves_the_outline_by_its_distance(polygon in any_polygon(), size in length(), grows: bool, round: bool) {
        let (join, reach) = if round { (Join::Round, 1.0) } else { (Join::Mitre, 5.1) };
        let before = polypost::repair(&polygon).unwrap();
        let after = polypost::buffer(&polygon, if grows { size } else { -size }, join).unwrap();
        prop_assert!(after.iter().all(polypost::is_valid));
        for point in probes().filter(|&point| distance_to_outline(point, std::slice::from_ref(&polygon)) > 1e-4) {
            let (was, is, distance) = (cover(point, &before) == 1, cover(point, &after) == 1, distance_to_outline(point, &before));
            // Repair alone drops slivers, which a buffer rightly starts from.
            let from_input = distance_to_outline(point, std::slice::from_ref(&polygon));
            if was == grows || distance < 0.99 * size {
                prop_assert_eq!(is, grows, "{:?}", point);
            } else if from_input > 1.01 * reach * size {
                prop_assert_eq!(is, was, "{:?}", point);
            }
        }
    }

    #[test]
    fn mitred_buffers_match_geo(radii in vec(0.6..1.0, 5..12), distance in -0.4..0.4) {
        let polygon = Polygon::new(star((3.0, 3.0), 3.0, &radii), vec![star((3.0, 3.0), 0.8, &[1.0; 5])]);
        let ours = MultiPolygon(polypost::buffer(&polygon, distance, Join::Mitre).unwrap());
        let theirs = polygon.buffer_with_style(BufferStyle::new(distance).line_join(LineJoin::Miter(0.4)));
        prop_assert!(ours.xor(&theirs).unsigned_area() < 2e-3);
    }

    #[test]
    fn simplifying_keeps_the_tolerance_and_the_topology(polygon in scan(), tolerance in 0.01..0.7) {
        let before = polypost::repair(&polygon).unwrap().swap_remove(0);
        let after = polypost::simplify(&before, tolerance).unwrap();
        prop_assert_eq!((after.len(), after[0].interiors().len()), (1, before.interiors().len()));
        let vertices = || rings(&before).flat_map(LineString::points);
        prop_assert!(rings(&after[0]).flat_map(LineString::points).all(|kept| vertices().any(|vertex| vertex == kept)));
        prop_assert!(vertices().all(|vertex| distance_to_outline(vertex, &after) <= tolerance + 1e-9));
    }

    #[test]
    fn repair_does_not_depend_on_the_unit(polygon in scan(), power in -30..30) {
        let scale = 10.0_f64.powi(power);
        let scaled = polypost::repair(&polygon.map_coords(|point| point * scale)).unwrap();
        prop_assert!((area(&scaled) / (scale * scale) - area(&polypost::repair(&polygon).unwrap())).abs() < 1e-2);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(7), ..ProptestConfig::default() })]

    #[test]
    fn simplifying_keeps_within_the_outset(shell in vec(0.8..1.0, 20..150), hole in vec(0.6..1.0, 8..40), outset in prop_oneof![Just(0.0), 0.0..0.1]) {
        let polygon = Polygon::new(star((3.0, 3.0), 3.0, &shell), vec![star((3.0, 3.0), 1.0, &hole)]);
        let mut options = Options::default();
        (options.simplify, options.max_outset) = (0.6, Some(outset));
        let [simple] = &polypost::clean(&polygon, &options).unwrap()[..] else { panic!("not one polygon") };
        prop_assert!(simple.exterior().0.len() < shell.len());
        for edge in std::iter::once(simple.exterior()).chain(simple.interiors()).flat_map(LineString::lines) {
            for point in (1..8).map(|eighth| Point(edge.start + edge.delta() * (f64::from(eighth) / 8.0))) {
                prop_assert!(Euclidean.distance(&point, &polygon) <= outset + 1e-6);
            }
        }
    }
}
