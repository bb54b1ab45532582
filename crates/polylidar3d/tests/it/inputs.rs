//! The forms that points and depths may come in.

use std::borrow::Cow;

use polylidar3d::nalgebra::{Matrix3xX, Point2, Point3, Vector3};
use polylidar3d::{Camera, Cloud, Config, Coordinates, Error, Extractor, Intrinsics, Kind, Layout, Preset, Scene};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn listed<'a>(points: impl Into<Coordinates<'a>>) -> Vec<[f64; 3]> {
    let cloud = Cloud::points(points);
    (0..cloud.len()).map(|index| cloud.point(index)).collect()
}

const POINTS: [[f64; 3]; 2] = [[1.0, 2.0, 3.0], [4.0, 5.0, 6.5]];

#[test]
fn nalgebra_s_types_give_their_points() {
    let (points, vectors) = (POINTS.map(Point3::from).to_vec(), POINTS.map(|it| Vector3::from(it).cast::<f32>()));
    let columns = Matrix3xX::from_columns(&vectors);
    assert!(matches!(Coordinates::from(&columns), Coordinates::F32(Cow::Borrowed(_))));
    for found in [listed(&points), listed(&vectors[..]), listed(&columns), listed(points)] {
        assert_eq!(found, POINTS);
    }
    assert_eq!(Cloud::points_2d_from([Point2::new(1.0, 2.0)]).point(0), [1.0, 2.0, 0.0]);
}

#[cfg(feature = "mint")]
#[test]
fn mint_s_types_give_their_points() {
    assert_eq!(listed(POINTS.map(mint::Point3::from).to_vec()), POINTS);
    assert_eq!(listed(&POINTS.map(|it| mint::Vector3::from(it.map(|value| value as f32)))[..]), POINTS);
    assert_eq!(Cloud::points_2d_from([mint::Point2 { x: 1.0_f32, y: 2.0 }]).point(0), [1.0, 2.0, 0.0]);
}

#[test]
fn callers_need_name_no_precision_length_or_pixel_type() {
    assert_eq!(listed(vec![[0.1, 0.2, 0.3]]), [[0.1, 0.2, 0.3]]);
    assert_eq!(listed(vec![std::array::from_fn(|axis| axis as f64)]), [[0.0, 1.0, 2.0]]);
    assert_eq!(Cloud::depth(1, 1, vec![500], camera(1000.0)).unwrap().point(0)[2], 0.5);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default() })]

    #[test]
    fn points_come_back_from_any_packing(
        points in prop::collection::vec(prop::array::uniform3(-1e6_f32..1e6), 0..9),
        order in Just([0_usize, 1, 2]).prop_shuffle(),
        (padding, double, big_endian) in (0..6_usize, any::<bool>(), any::<bool>()),
    ) {
        let expected: Vec<_> = points.iter().map(|point| point.map(f64::from)).collect();
        let numbers: Vec<f32> = points.iter().flat_map(|point| [&point[..], &vec![9.0; padding]].concat()).collect();
        prop_assert_eq!(&listed(Coordinates::strided(&numbers, 3 + padding).unwrap()), &expected);

        let field = |value: f32| match (double, big_endian) {
            (false, false) => value.to_le_bytes().to_vec(),
            (false, true) => value.to_be_bytes().to_vec(),
            (true, false) => f64::from(value).to_le_bytes().to_vec(),
            (true, true) => f64::from(value).to_be_bytes().to_vec(),
        };
        let padded = |value| [vec![0xAB; padding], field(value)].concat();
        let bytes: Vec<u8> = points.iter().flat_map(|point| order.map(|axis| padded(point[axis])).concat()).collect();
        let slot = padded(0.0).len();
        let offsets = [0, 1, 2].map(|axis| order.iter().position(|&it| it == axis).unwrap() * slot + padding);
        let mut layout = if double { Layout::f64(3 * slot, offsets) } else { Layout::f32(3 * slot, offsets) };
        layout.big_endian = big_endian;
        prop_assert_eq!(listed(Coordinates::from_records(&bytes, layout).unwrap()), expected);
    }
}

#[test]
fn a_packing_that_cannot_be_is_refused() {
    let records = |layout| Coordinates::from_records(&[0; 48], layout);
    for (outcome, cause) in [
        (Coordinates::strided(&[0.0; 6], 0), "stride of 0"),
        (Coordinates::strided(&[0.0; 6], 4), "6 numbers"),
        (records(Layout::f32(0, [0, 4, 8])), "record of 0 bytes"),
        (records(Layout::f32(12, [0, 4, usize::MAX])), "do not fit"),
        (records(Layout::f64(24, [0, 4, 8])), "overlap"),
        (records(Layout::f32(20, [0, 4, 8])), "48 bytes"),
    ] {
        assert!(outcome.unwrap_err().to_string().contains(cause), "{cause}");
    }
}

fn camera(depth_scale: f64) -> Camera {
    Camera::new(Intrinsics::new(200.0, 200.0, 39.5, 29.5).unwrap(), depth_scale)
}

/// A wall that turns away to the right, `distance` metres along the optical axis.
fn wall(distance: f32) -> Vec<f32> {
    (0..60 * 80).map(|pixel| distance / (1.0 - 0.3 * ((pixel % 80) as f32 - 39.5) / 200.0)).collect()
}

fn extract(config: &Config, metres: &[f32]) -> Result<Scene, Error> {
    Extractor::new(config.clone())?.extract(&Cloud::float_depth(60, 80, metres, camera(1.0))?)
}

#[test]
fn float_depth_gives_what_whole_depth_does() {
    let mut whole: Vec<u16> = wall(1500.0).into_iter().map(|depth| depth as u16).collect();
    let mut float: Vec<f32> = whole.iter().copied().map(f32::from).collect();
    for (pixel, nothing) in [(1000, 0.0), (2010, f32::NAN), (3020, f32::INFINITY), (4030, -1.0)] {
        (whole[pixel], float[pixel]) = (0, nothing);
    }
    let clouds = [Cloud::depth(60, 80, whole, camera(1000.0)), Cloud::float_depth(60, 80, float, camera(1000.0))];
    let [whole, float] = clouds.map(Result::unwrap);
    assert_eq!((float.kind(), float.bounds()), (Kind::Depth, whole.bounds()));
    let mut filtered = Config::default();
    filtered.depth.spatial_iterations = 1;
    for config in [Config::default(), Config::preset(Preset::Rgbd), filtered] {
        let [expected, found] =
            [&whole, &float].map(|cloud| Extractor::new(config.clone()).unwrap().extract(cloud).unwrap());
        assert_eq!(found.surfaces().len(), 1);
        assert_eq!((found.surfaces(), found.labels()), (expected.surfaces(), expected.labels()));
    }
}

#[test]
fn float_depth_keeps_fractions_and_reaches_past_sixteen_bits() {
    let mut config = Config::default();
    assert!(extract(&config, &wall(2.0)).unwrap().surfaces()[0].rmse() < 1e-5);

    let distance = |config: &Config| extract(config, &wall(200.0)).map(|scene| scene.surfaces()[0].plane().offset);
    let expected = 200.0 / 1.0_f64.hypot(0.3);
    assert!((distance(&config).unwrap() - expected).abs() < 1e-3);
    config.depth.min_distance = 1.0;
    assert!(distance(&config).unwrap_err().to_string().contains("depth.max_distance"));
    config.depth.max_distance = 300.0;
    assert!((distance(&config).unwrap() - expected).abs() < 0.01);
}
