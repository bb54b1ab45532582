use opc_mesh::{Camera, Error, Intrinsics, OrganizedCloud};
use proptest::prelude::*;

const SURVEY: [f64; 3] = [665_187.52, 5_648_349.895, 103.2];

fn near(found: [f64; 3], expected: [f64; 3], tolerance: f64) -> bool {
    (0..3).all(|axis| (found[axis] - expected[axis]).abs() <= tolerance)
}

fn camera() -> Camera {
    Camera::new(Intrinsics::new(52.5, -48.0, 19.5, 7.25).unwrap(), 5000.0)
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn depths_follow_the_pinhole_model(
        rows in 1..12_usize, cols in 1..70_usize, stride in 1..4_usize, turn in prop::option::of(0.0..6.0_f64),
        depth in prop::collection::vec(prop_oneof![Just(0), any::<u16>()], 12 * 70),
    ) {
        let (sin, cos) = turn.unwrap_or(0.0).sin_cos();
        let [east, north, up] = turn.map_or([0.0; 3], |_| SURVEY);
        let mut camera = camera();
        camera.pose = turn.map(|_| [[cos, 0.0, sin, east], [0.0, 1.0, 0.0, north], [-sin, 0.0, cos, up], [0.0, 0.0, 0.0, 1.0]]);
        let mut cloud = OrganizedCloud::default();
        cloud.load_depth(rows, cols, &depth[..rows * cols], &camera, stride).unwrap();
        prop_assert_eq!((cloud.rows(), cloud.cols()), (rows.div_ceil(stride), cols.div_ceil(stride)));
        for index in 0..cloud.rows() * cloud.cols() {
            let (u, v) = (index / cloud.cols() * stride, index % cloud.cols() * stride);
            let z = f64::from(depth[u * cols + v]) / 5000.0;
            let (x, y) = ((v as f64 - 19.5) * z / 52.5, (u as f64 - 7.25) * z / -48.0);
            let found = cloud.points().position(index);
            if z == 0.0 {
                prop_assert!(found.iter().all(|value| value.is_nan()));
            } else {
                prop_assert!(near(found, [cos * x + sin * z + east, y + north, cos * z - sin * x + up], 1e-5));
            }
        }
    }

    #[test]
    fn survey_coordinates_keep_their_micrometres(rows in 1..40_usize, cols in 1..70_usize, stride in 1..4_usize) {
        let point = |i: usize| [SURVEY[0] + (i % cols) as f64 * 0.013, SURVEY[1] + (i / cols) as f64 * 0.017, SURVEY[2]];
        let points: Vec<_> = (0..rows * cols).map(point).collect();
        let mut cloud = OrganizedCloud::default();
        cloud.load(rows, cols, &points, stride, [0.0; 3]).unwrap();
        for index in 0..cloud.rows() * cloud.cols() {
            let source = (index / cloud.cols() * cols + index % cloud.cols()) * stride;
            prop_assert!(near(cloud.points().position(index), points[source], 1e-6));
        }
    }
}

#[test]
fn every_kind_of_missing_point_is_nan_in_all_planes() {
    let sensor = [0.1, 0.2, 0.3];
    let missing = [[f32::NAN, 1.0, 1.0], [1.0, f32::INFINITY, 1.0], [1.0, 1.0, f32::MAX], [0.1, 0.2, 0.3]];
    let points = [missing, [[0.1, 0.2, 1.0], [0.0; 3], [1.0; 3], [2.0; 3]]].concat();
    let mut cloud = OrganizedCloud::default();
    cloud.load(2, 4, &points, 1, sensor).unwrap();
    assert_eq!(cloud.points().origin, sensor);
    for plane in cloud.offsets() {
        assert_eq!(plane.iter().map(|value| value.is_nan()).collect::<Vec<_>>(), [[true; 4], [false; 4]].concat());
    }
}

#[test]
fn a_few_far_points_among_many_missing_still_set_the_origin() {
    let mut points = vec![[0.0; 3]; 10_000];
    points[5001] = SURVEY;
    let mut cloud = OrganizedCloud::default();
    cloud.load(100, 100, &points, 1, [0.0; 3]).unwrap();
    assert_eq!(cloud.points().position(5001), SURVEY);
}

#[test]
fn bad_input_is_named_and_changes_nothing() {
    let mut cloud = OrganizedCloud::default();
    cloud.load_depth(2, 2, &[1; 4], &camera(), 1).unwrap();
    let mut refusal = |rows, camera: Camera, stride| cloud.load_depth(rows, 2, &[1; 6], &camera, stride).unwrap_err();
    assert_eq!(refusal(4, camera(), 1), Error::Shape { rows: 4, cols: 2, len: 6 });
    assert!(matches!(refusal(usize::MAX, camera(), 1), Error::Shape { .. }));
    assert_eq!(refusal(3, camera(), 0).to_string(), "stride must be at least 1, not 0");
    assert!(refusal(3, Camera::new(camera().intrinsics, -1.0), 1).to_string().starts_with("depth_scale"));
    let mut transposed = camera();
    transposed.pose = Some([[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [4.0, 5.0, 6.0, 1.0]]);
    assert!(refusal(3, transposed, 1).to_string().contains("transposed"));
    assert!(Intrinsics::new(0.0, 1.0, 0.0, 0.0).is_err() && Intrinsics::new(1.0, 1.0, f64::NAN, 0.0).is_err());
    assert!(cloud.load(1, 1, &[[1.0; 3]], 1, [f64::NAN; 3]).is_err());
    assert_eq!((cloud.rows(), cloud.cols()), (2, 2));
}
