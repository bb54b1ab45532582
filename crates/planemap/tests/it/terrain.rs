use planemap::{Frame, Map, Options, Patch};

use crate::{covers, shifted};

/// A road with slopes of up to 12 %.
fn hill(x: f64) -> f64 {
    3.0 * (x / 25.0).sin()
}

#[test]
fn a_drive_over_a_hill_is_one_ground_that_keeps_its_obstacle() {
    let mut options = Options::default();
    (options.terrain, options.max_step, options.resolution) = (true, 0.2, Some(0.2));
    let mut map = Map::new(options).unwrap();
    for at in (0..100).map(f64::from) {
        let relative = |x: f64, y: f64, height: f64| [x, y, hill(at + x) - hill(at) - 1.7 + height];
        // A crate lies at x = 50. Within 4 m the sensor is blind, and the outline covers that all the same.
        let places =
            (0..200 * 80).map(|index| [f64::from(index % 200) / 8.0 - 12.45, f64::from(index / 200) / 8.0 - 4.95]);
        let measure = |[x, y]: [f64; 2]| match (at + x - 50.0).abs().max((y - 1.0).abs()) < 0.5 {
            true => (relative(x, y, 0.4), -1),
            false => (relative(x, y, 0.0), 0),
        };
        let (points, labels): (Vec<_>, Vec<_>) = places.filter(|[x, y]| x.hypot(*y) > 4.0).map(measure).unzip();
        let ring = [[-12.0, -5.0], [12.0, -5.0], [12.0, 5.0], [-12.0, 5.0]].map(|[x, y]| relative(x, y, 0.0));
        let patches = [Patch::new([hill(at - 0.5) - hill(at + 0.5), 0.0, 1.0], 0.05, vec![ring.to_vec()])];
        map.update(&Frame::new(shifted([at, 0.0, hill(at) + 1.7]), &patches, &labels, &|index| points[index])).unwrap();
        if at >= 40.0 && at % 5.0 == 0.0 {
            assert!(!covers(&map.surfaces()[0], 50.0, 1.0), "from {at}");
        }
    }
    let surfaces = map.surfaces();
    assert_eq!((surfaces.len(), surfaces[0].holes.len()), (1, 1));
    assert!((surfaces[0].area - 1230.0).abs() < 25.0, "{}", surfaces[0].area);
    assert!(surfaces[0].shell.len() > 70);
    for &[x, _, z] in surfaces[0].shell.iter().chain(&surfaces[0].holes[0]) {
        assert!((z - hill(x)).abs() < 0.03, "{z} at {x}");
    }
}
