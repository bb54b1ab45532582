use geo::{Area, LineString, Polygon, Rect, Validation, Winding};
use nalgebra::{Isometry3, Point3, Vector3};
use planemap::{Error, Frame, Map, Options, Patch};
use proptest::prelude::*;

use crate::shifted;

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    /// Each frame shows one rectangle of a plane, which lies anyhow and far from the origin.
    #[test]
    fn the_map_is_the_union_of_the_frames(
        rectangles in prop::collection::vec([0..10u8, 0..10u8, 1..6u8, 1..6u8], 1..12),
        turn in [-3.0..3.0, -3.0..3.0, -3.0..3.0f64],
    ) {
        let world = Isometry3::new(Vector3::new(5e5, 5e6, 40.0), Vector3::from(turn));
        let mut options = Options::default();
        (options.resolution, options.min_area) = (Some(0.02), Some(0.0));
        let (mut map, mut shown) = (Map::new(options).unwrap(), Vec::new());
        for [x, y, width, height] in rectangles.into_iter().map(|numbers| numbers.map(|number| f64::from(number) / 2.0)) {
            shown.push(Rect::new([x, y], [x + width, y + height]).to_polygon());
            let ring = vec![[0.0, 0.0, -2.0], [width, 0.0, -2.0], [width, height, -2.0], [0.0, height, -2.0]];
            let (pose, patches) = (world * Isometry3::translation(x, y, 2.0), [Patch::new([0.0, 0.0, 1.0], 0.0, vec![ring])]);
            map.update(&Frame::new(pose.to_homogeneous().transpose().into(), &patches, &[], &|_| [0.0; 3])).unwrap();
        }
        let flat = |ring: &Vec<[f64; 3]>| -> LineString {
            ring.iter().map(|&point| <[f64; 2]>::from(world.inverse_transform_point(&Point3::from(point)).xy())).collect()
        };
        let mut area = 0.0;
        for surface in map.surfaces() {
            let polygon = Polygon::new(flat(&surface.shell), surface.holes.iter().map(flat).collect());
            prop_assert!(polygon.is_valid() && polygon.exterior().is_ccw() && polygon.interiors().iter().all(|hole| hole.is_cw()));
            prop_assert!((polygon.unsigned_area() - surface.area).abs() < 1e-6);
            prop_assert!(Vector3::from(surface.normal).dot(&(world * Vector3::z())) > 1.0 - 1e-9);
            area += surface.area;
        }
        let expected = geo::unary_union(&shown).unsigned_area();
        prop_assert!((area - expected).abs() < 0.08 * expected.sqrt(), "{area} against {expected}");
    }
}

#[test]
fn bad_input_is_named_and_changes_nothing() {
    let mut options = Options::default();
    options.resolution = Some(f64::NAN);
    assert!(matches!(Map::new(options), Err(Error::Option { name: "resolution", .. })));

    let mut map = Map::new(Options::default()).unwrap();
    let triangle =
        |far: f64| [Patch::new([0.0, 0.0, 1.0], 0.0, vec![vec![[0.0, 0.0, -1.0], [far, 0.0, -1.0], [0.0, far, -1.0]]])];
    let (mut scaled, mut transposed) = (shifted([0.0; 3]), shifted([0.0; 3]));
    (scaled[0][0], transposed[3][0]) = (2.0, 1.0);
    for (pose, far, cause) in
        [(scaled, 1.0, "scales"), (transposed, 1.0, "transposed"), (shifted([0.0; 3]), f64::NAN, "a patch")]
    {
        let error = map.update(&Frame::new(pose, &triangle(far), &[0], &|_| [0.1, 0.1, -1.0])).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    assert_eq!((map.surfaces(), map.memory()), (Vec::new(), 0));

    // A patch without end is cut to the map's reach of 20 m.
    map.update(&Frame::new(shifted([0.0; 3]), &triangle(1e6), &[7], &|_| [0.1, 0.1, -1.0])).unwrap();
    assert!((map.surfaces()[0].area - 400.0).abs() < 1.0);
}
