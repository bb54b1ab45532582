//! Points that belong to no face, beside a free side.

use polyregular::straighten_among;
use proptest::{prop_assert, prop_assert_eq, proptest};

use super::*;

/// Random points, one to a unit of area, on a band outside the side y = 20 of a roof 40 long.
fn band(length: f64, depth: f64, height: f64, rng: &mut StdRng) -> Ring {
    let point = |_| [rng.random_range(0.0..length), 20.0 + rng.random_range(0.0..depth), height];
    (0..(length * depth) as usize).map(point).collect()
}

/// How far beyond y = 20 that side is drawn, with the whole scene turned and far from the origin.
fn overhang(strays: &[[f64; 3]], angle: f64, seed: u64) -> f64 {
    let pose = nalgebra::Isometry3::new(Vector3::new(5e5, 5e6, 90.0), Vector3::new(0.3, 0.2, 1.0) * angle);
    let placed =
        |points: &[[f64; 3]]| points.iter().map(|&point| (pose * Point3::from(point)).into()).collect::<Ring>();
    let roof = scan(&[placed(&rectangle([0.0; 2], [40.0, 20.0], 0.0))], &mut rng(seed));
    let shell = &straighten_among(&[roof], &placed(strays), &Options::default()).unwrap()[0].polygons[0][0];
    let depths = shell.iter().map(|&corner| pose.inverse_transform_point(&corner.into()).y - 20.0);
    depths.fold(f64::MIN, f64::max)
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_parapet_belongs_to_its_roof(depth in 1.0..2.3, height in -2.0..2.0, angle in 0.0..6.0, seed: u64) {
        let found = overhang(&band(40.0, depth, height, &mut rng(!seed)), angle, seed);
        prop_assert!((found - depth).abs() < 0.6, "{found}");
    }

    #[test]
    fn a_hedge_a_chimney_and_a_wire_move_nothing(angle in 0.0..6.0, seed: u64) {
        let alone = overhang(&[], angle, seed);
        for (length, depth, height) in [(40.0, 8.0, 1.0), (8.0, 2.0, 1.0), (40.0, 2.0, 5.0)] {
            let mut strays = band(length, depth, height, &mut rng(!seed));
            strays.extend([[f64::NAN; 3], [f64::INFINITY, 0.0, 1e300]]);
            prop_assert_eq!(overhang(&strays, angle, seed), alone);
        }
    }
}
