//! The ground finder on rings whose answer is known.

use groundseg::{Error, GroundFinder, GroundOptions};
use halfedge::{Topology, TriangleId};
use nalgebra::{Point3, Rotation3, Vector3};
use proptest::prelude::*;

/// The returns of a flat floor, from 25 to 3 degrees under the horizon.
fn floor(height: f64, rings: u32) -> Vec<Point3<f64>> {
    let ring = |ring: u32| {
        let range = height / (25.0 - 22.0 * f64::from(ring) / f64::from(rings - 1)).to_radians().tan();
        (0..720).map(move |step| {
            let (sine, cosine) = (f64::from(step) / 2.0).to_radians().sin_cos();
            Point3::new(range * cosine, range * sine, -height)
        })
    };
    (0..rings).flat_map(ring).collect()
}

proptest! {
    #![proptest_config(crate::seeded(24))]

    #[test]
    fn finds_the_floor_at_any_height_tilt_and_unit(
        height in 0.3..4.0f64,
        rings in 8..48u32,
        tilt in [-0.25..0.25f64, -0.25..0.25, -3.0..3.0],
        unit in prop::sample::select(vec![1.0, 0.001, 0.3048]),
    ) {
        let mut points = floor(height, rings);
        let floor_count = points.len() as u32;
        points.extend((3..18).map(|step| Point3::new(3.0 * height, 0.0, 0.1 * f64::from(step) - height)));
        let (turn, sensor) = (Rotation3::from_euler_angles(tilt[0], tilt[1], tilt[2]), Vector3::new(5e5, 4e6, 90.0));
        let place = |point: Point3<f64>| turn * point / unit + sensor;
        let mut options = GroundOptions::default();
        (options.sensor, options.unit) = (sensor.into(), unit);

        let mut finder = GroundFinder::default();
        let ground = finder.find(points.len(), |index| place(points[index]).into(), &options).unwrap().unwrap();
        prop_assert!(ground.points.iter().cloned().flatten().eq(0..floor_count));
        prop_assert!((ground.sensor_height - height).abs() < 0.01);
        prop_assert!(ground.plane.normal.angle(&(turn * Vector3::z())) < 1e-4);

        // The border lies on the floor and keeps a cell away from the pole, which has a hole of its own.
        let (grid, pole) = (ground.grid(), place(Point3::new(3.0 * height, 0.0, -height)));
        let mut nearest = f64::INFINITY;
        for edge in ground.border_seeds() {
            let outside: TriangleId = grid.twin(edge).unwrap().triangle();
            prop_assert!(ground.contains(edge.triangle()) && !ground.contains(outside));
            let corner = ground.position(grid.origin(edge));
            prop_assert!(ground.plane.normal.dot(&(corner - pole)).abs() * unit < 0.02);
            nearest = nearest.min((corner - pole).norm() * unit / ground.resolution);
        }
        prop_assert!((0.99..3.0).contains(&nearest), "{nearest} cells");
    }

    #[test]
    fn any_numbers_give_an_answer(junk in prop::collection::vec(any::<[f64; 3]>(), 0..300), with_floor: bool) {
        let mut points = junk;
        points.extend([[f64::NAN; 3], [f64::INFINITY, 0.0, 0.0], [1.0, 1.0, -1e300]]);
        points.extend(floor(1.5, 8).into_iter().filter(|_| with_floor).map(<[f64; 3]>::from));
        let mut finder = GroundFinder::default();
        let ground = finder.find(points.len(), |index| points[index], &GroundOptions::default()).unwrap();
        prop_assert!(!with_floor || ground.is_some_and(|ground| (ground.sensor_height - 1.5).abs() < 0.01));
    }
}

#[test]
fn a_ceiling_is_no_ground_though_it_has_more_points() {
    let ceiling = floor(0.7, 32).into_iter().map(|point| Point3::new(point.x, point.y, -point.z));
    let points: Vec<_> = floor(1.5, 8).into_iter().chain(ceiling).collect();
    let mut finder = GroundFinder::default();
    let ground = finder.find(points.len(), |index| points[index].into(), &GroundOptions::default()).unwrap().unwrap();
    assert!(ground.points.iter().cloned().flatten().eq(0..8 * 720));
}

#[test]
fn bad_options_are_named() {
    let refusal = |change: fn(&mut GroundOptions<'_>)| {
        let mut options = GroundOptions::default();
        change(&mut options);
        GroundFinder::default().find(3, |_| [1.0; 3], &options).unwrap_err()
    };
    assert_eq!(refusal(|options| options.max_step = 0.0), Error::Option { name: "max_step", value: 0.0 });
    assert_eq!(refusal(|options| options.clearance = 0.1), Error::Option { name: "clearance", value: 0.1 });
    assert_eq!(refusal(|options| options.up = [0.0; 3]), Error::Direction([0.0; 3]));
    assert!(matches!(refusal(|options| options.unit = f64::NAN), Error::Option { name: "unit", .. }));
    assert!(matches!(refusal(|options| options.mask = Some(&[true])), Error::Length { found: 1, expected: 3, .. }));
}
