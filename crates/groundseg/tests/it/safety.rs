//! No way leads over a drop or through an obstacle, and ground that was seen is kept.

use groundseg::{Doubt, Ground, GroundFinder, GroundOptions};
use nalgebra::{Rotation3, Vector3};

use crate::scan::{Block, cast, ground, rings, scan, slab, to_blocks};

const FAR: f64 = 150.0;

fn plain(z: f64) -> Block {
    slab(-FAR..=FAR, -FAR..=FAR, z)
}

/// The rings of three common scanners, each with a mounting height.
fn scanners() -> [(Vec<f64>, f64); 3] {
    [(rings(16, -15.0, 15.0), 1.0), (rings(32, -30.67, 10.67), 1.8), (rings(64, -22.5, 22.5), 1.0)]
}

/// Whether the whole straight way is drivable.
fn leads(ground: &Ground<'_>, from: [f64; 2], to: [f64; 2]) -> bool {
    let along = |share: f64| [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));
    (0..=200).map(|step| along(f64::from(step) / 200.0)).all(|[x, y]| ground.is_drivable([x, y, -1.0]))
}

/// The places within 20 m, 10 cm apart, to which some way leads from the sensor.
fn reached(ground: &Ground<'_>) -> Vec<[f64; 2]> {
    const HALF: i32 = 200;
    let mut is_met = vec![false; (4 * HALF * HALF) as usize];
    let (mut open, mut places) = (vec![[0_i32, 0]], Vec::new());
    while let Some([row, col]) = open.pop() {
        let [x, y] = [row, col].map(|at| f64::from(at) / 10.0);
        let is_new = row.abs().max(col.abs()) < HALF
            && !std::mem::replace(&mut is_met[((row + HALF) * 2 * HALF + col + HALF) as usize], true);
        if is_new && ground.is_drivable([x, y, -1.0]) {
            places.push([x, y]);
            open.extend([[row + 1, col], [row - 1, col], [row, col + 1], [row, col - 1]]);
        }
    }
    places
}

/// How far any way from the sensor leads beyond an edge. `beyond` gives a place's distance past it.
fn overhang(ground: &Ground<'_>, beyond: impl Fn(f64, f64) -> f64) -> f64 {
    reached(ground).into_iter().map(|[x, y]| beyond(x, y)).fold(f64::MIN, f64::max)
}

#[test]
fn no_way_leads_over_a_dock_at_any_heading() {
    let mut heading = 0.0;
    for (rings, height) in scanners() {
        for (drop, edge) in [(0.3, 1.2), (0.3, 2.5), (0.3, 4.0), (0.3, 6.0), (0.5, 4.0), (1.0, 2.5), (1.0, 6.0)] {
            heading += 0.7;
            let turn = Rotation3::from_axis_angle(&Vector3::z_axis(), heading);
            let blocks = [slab(-FAR..=edge, -FAR..=FAR, -height), plain(-height - drop)];
            let ground = ground(&cast(&rings, |beam| to_blocks(turn.inverse() * beam, &blocks)));
            let (sine, cosine) = f64::sin_cos(heading);
            let case = format!("{} rings, {drop} m down at {edge} m", rings.len());
            let overhang = overhang(&ground, |x, y| cosine * x + sine * y - edge);
            assert!(overhang <= 2.0 * ground.resolution, "{case}: {overhang} m over the edge");
            assert!(leads(&ground, [0.0, 0.0], [-6.0 * cosine, -6.0 * sine]), "{case}");
        }
    }
}

#[test]
fn a_pier_is_the_ground_though_most_rings_miss_it() {
    for (rings, height) in scanners() {
        for drop in [0.4, 1.0] {
            let ground = ground(&scan(&rings, &[slab(-FAR..=FAR, -1.5..=1.5, -height), plain(-height - drop)]));
            let case = format!("{} rings, {drop} m down", rings.len());
            assert!((ground.sensor_height - height).abs() < 0.05, "{case}: {}", ground.sensor_height);
            assert!(overhang(&ground, |_, y| y.abs() - 1.5) <= 2.0 * ground.resolution, "{case}");
            assert!(leads(&ground, [2.0, 0.0], [6.0, 0.0]) && leads(&ground, [-2.0, 0.0], [-6.0, 0.0]), "{case}");
        }
    }
}

#[test]
fn no_way_leads_up_a_platform() {
    for (rings, height) in scanners() {
        for edge in [2.5, 5.5, 7.0] {
            let ground = ground(&scan(&rings, &[slab(edge..=FAR, -FAR..=FAR, 0.35 - height), plain(-height)]));
            let overhang = overhang(&ground, |x, _| x - edge);
            // The foot of a face that one ring grazes passes for ground.
            assert!(overhang <= 1.0, "{} rings, at {edge} m: {overhang}", rings.len());
        }
    }
}

#[test]
fn ramps_and_kerbs_are_no_drops() {
    for (rings, height) in scanners() {
        for (start, degrees) in [(4.0, -5.0), (2.0, -4.0), (4.0, 8.0)] {
            let slope = f64::to_radians(degrees).tan();
            let points = cast(&rings, |beam| {
                let (to_level, to_ramp) = (-height / beam.z, (height + slope * start) / (slope * beam.x - beam.z));
                let is_level = to_level > 0.0 && to_level * beam.x < start;
                let is_ramp = to_ramp > 0.0 && to_ramp * beam.x >= start;
                if is_level {
                    to_level
                } else if is_ramp {
                    to_ramp
                } else {
                    f64::NAN
                }
            });
            let case = format!("{} rings, {degrees} degrees from {start} m", rings.len());
            assert!(leads(&ground(&points), [0.0, 0.0], [6.0, 0.0]), "{case}");
        }
        let kerb = scan(&rings, &[slab(-FAR..=4.0, -FAR..=FAR, -height), plain(-height - 0.14)]);
        assert!(leads(&ground(&kerb), [0.0, 0.0], [8.0, 0.0]), "{} rings", rings.len());
    }
}

#[test]
fn a_corridor_is_free_from_wall_to_wall() {
    for (rings, _) in scanners() {
        for (half, height) in [(0.75, 0.5), (0.75, 1.0), (1.5, 1.0)] {
            let ground = ground(&scan(&rings, &[[[-10.0, -half, -height], [15.0, half, 2.6 - height]]]));
            let (case, y) = (format!("{} rings, {half} m to the wall, {height} m up", rings.len()), half - 0.45);
            assert!(leads(&ground, [-4.0, y], [4.0, y]) && leads(&ground, [-4.0, -y], [4.0, -y]), "{case}");
            assert!(
                overhang(&ground, |_, y| y.abs() - half) <= ground.resolution && ground.doubts.is_empty(),
                "{case}"
            );
        }
    }
}

#[test]
fn a_corridor_ends_at_stairs_inside_the_blind_zone() {
    let hall = [[-10.0, -1.0, -1.6], [15.0, 1.0, 1.6]];
    let points = scan(&rings(16, -15.0, 15.0), &[hall, slab(-10.0..=1.5, -1.0..=1.0, -1.0)]);
    let unsure = ground(&points);
    assert!(matches!(unsure.doubts[..], [Doubt::TwoLevels { .. }]) && !unsure.is_drivable([2.0, 0.0, -1.0]));

    let mut options = GroundOptions::default();
    options.sensor_height = Some(1.0);
    let ground = groundseg::find(&points, &options).unwrap().unwrap();
    assert!(leads(&ground, [-3.0, 0.0], [-5.0, 0.0]) && ground.doubts.is_empty());
    assert!((15..55).all(|x| (-9..=9).all(|y| !ground.is_drivable([f64::from(x) / 10.0, f64::from(y) / 10.0, -1.0]))));
}

#[test]
fn a_long_bench_beside_the_sensor_is_not_its_level() {
    for (rings, height) in scanners() {
        let ground = ground(&scan(&rings, &[slab(-20.0..=20.0, 0.7..=2.0, 0.5 - height), plain(-height)]));
        assert!((ground.sensor_height - height).abs() < 0.05, "{} rings", rings.len());
        assert!(leads(&ground, [0.0, -4.0], [0.0, -8.0]), "{} rings", rings.len());
    }
}

#[test]
fn the_blind_zone_is_not_filled_towards_a_car() {
    // The lowest beam meets only the roof's far part. The bonnet is nearer.
    let car = [[[2.5, -1.0, -1.8], [7.0, 1.0, -1.0]], [[4.0, -1.0, -1.8], [7.0, 1.0, -0.5]], plain(-1.8)];
    let ground = ground(&scan(&rings(64, -11.0, 11.0), &car));
    assert!(!ground.is_drivable([3.6, 0.0, -1.8]) && leads(&ground, [0.0, 0.0], [-12.0, 0.0]));
}

#[test]
fn two_sensors_with_uneven_rings_leave_no_moat() {
    let upright =
        [&[-25.0, -15.6, -11.3, -8.8, -7.3, -6.1, -5.3, -4.7][..], &rings(8, -4.0, 1.5), &[4.7, 7.0, 10.3, 15.0]]
            .concat();
    let inverted: Vec<_> = upright.iter().map(|pitch| -pitch).collect();
    let lower = scan(&inverted, &[plain(-1.88)]).into_iter().map(|[x, y, z]| [x, y, z - 0.12]);
    let points: Vec<_> = scan(&upright, &[plain(-2.0)]).into_iter().chain(lower).collect();
    // Also in a vehicle's frame, whose origin lies on the ground and behind the sensors.
    for [ahead, up] in [[0.0, 0.0], [1.3, 2.0]] {
        let ground = ground(&points.iter().map(|[x, y, z]| [x + ahead, *y, z + up]).collect::<Vec<_>>());
        let ends = (0..24).map(|step| (f64::from(step) * 15.0).to_radians().sin_cos());
        assert!(ends.into_iter().all(|(y, x)| leads(&ground, [0.0, 0.0], [15.0 * x, 15.0 * y])), "{ahead} m ahead");
        assert_eq!(ground.doubts, []);
    }
}

#[test]
fn the_vehicle_is_no_obstacle_but_a_child_beside_it_is() {
    let cabin = [[-1.4, -0.7, -1.5], [0.8, 0.7, -0.35]];
    let bonnet = [[0.8, -0.7, -1.5], [1.9, 0.7, -0.85]];
    let children = [[[-0.2, 1.5, -1.85], [0.2, 1.8, -0.6]], [[2.3, -0.15, -1.85], [2.5, 0.15, -0.7]]];
    let rings = rings(32, -30.67, 10.67);
    let alone = ground(&scan(&rings, &[cabin, bonnet, plain(-1.85)]));
    assert!(leads(&alone, [-1.0, 0.0], [8.0, 0.0]) && leads(&alone, [0.0, -8.0], [0.0, 8.0]));
    let ground = ground(&scan(&rings, &[cabin, bonnet, children[0], children[1], plain(-1.85)]));
    assert!(!ground.is_drivable([0.0, 1.55, -1.85]) && !ground.is_drivable([2.35, 0.0, -1.85]));
}

#[test]
fn a_roof_that_holds_half_the_points_is_no_ground() {
    let ground = ground(&scan(&rings(32, -30.67, 10.67), &[[[-2.2, -0.9, -1.6], [2.2, 0.9, -0.35]], plain(-1.9)]));
    assert!((ground.sensor_height - 1.9).abs() < 0.02 && ground.doubts.is_empty());
    assert!(leads(&ground, [-14.0, 0.0], [14.0, 0.0]) && leads(&ground, [0.0, -8.0], [0.0, 8.0]));
}

#[test]
fn tables_on_both_sides_are_not_the_vehicle() {
    let tables = [-1.2, 0.4].map(|y| [[-1.0, y, -0.3], [1.0, y + 0.8, -0.25]]);
    let ground = ground(&scan(&rings(64, -45.0, 45.0), &[tables[0], tables[1], plain(-1.0)]));
    assert!((ground.sensor_height - 1.0).abs() < 0.05);
    assert!(!ground.is_drivable([0.0, 0.8, -1.0]) && !ground.is_drivable([0.0, -0.8, -1.0]));
}

/// A room with five desks, whose tops lie 7 cm under the sensor. Its own desk begins at `edge`.
fn office(edge: f64) -> Vec<Block> {
    let desk = |[x, y]: [f64; 2]| [[x, y, -0.12], [x + 1.6, y + 1.0, -0.07]];
    let desks = [[edge, -0.5], [-4.0, -2.5], [-4.0, 1.5], [2.0, -2.5], [2.0, 1.5]].map(desk);
    [&desks[..], &[[[-5.0, -3.0, -0.82], [5.0, 3.0, 2.0]]]].concat()
}

#[test]
fn a_desk_is_no_ground() {
    let (rings, mut finder) = (rings(32, -16.0, 15.0), GroundFinder::default());
    let points = scan(&rings, &office(-0.8));
    assert!(finder.find(points.len(), |index| points[index], &GroundOptions::default()).unwrap().is_none());
    assert!(matches!(finder.doubts(), [Doubt::Furniture { height }] if (height - 0.07).abs() < 0.03));

    // From the desk's edge the floor is seen.
    let ground = ground(&scan(&rings, &office(-0.1)));
    assert!((ground.sensor_height - 0.82).abs() < 0.03 && ground.is_drivable([-4.0, 0.0, -0.82]));
    assert!(!ground.is_drivable([0.5, 0.0, -0.82]));
}

#[test]
fn a_low_robot_at_an_edge_is_on_no_desk() {
    let ground = ground(&scan(&rings(16, -15.0, 15.0), &[slab(-FAR..=0.7, -FAR..=FAR, -0.2), plain(-0.6)]));
    assert!((ground.sensor_height - 0.2).abs() < 0.02 && ground.doubts.is_empty());
    assert!(overhang(&ground, |x, _| x - 0.7) <= 0.1 && leads(&ground, [0.0, 0.0], [-2.0, 0.0]));
}

#[test]
fn a_wrong_up_is_doubted_and_the_right_one_named() {
    let walls = [-10.0, 9.0].map(|y| [[-30.0, y, -1.8], [30.0, y + 1.0, 6.0]]);
    let points = scan(&rings(32, -25.0, 10.0), &[walls[0], walls[1], plain(-1.8)]);
    assert_eq!(ground(&points).doubts, []);
    for degrees in [42.0, 90.0] {
        let turn = Rotation3::from_axis_angle(&Vector3::x_axis(), f64::to_radians(degrees));
        let turned: Vec<[f64; 3]> = points.iter().map(|&point| (turn * Vector3::from(point)).into()).collect();
        let doubts = ground(&turned).doubts;
        let [Doubt::Tilted { up } | Doubt::Sideways { up }] = doubts[..] else { panic!("{degrees}: {doubts:?}") };
        assert!(Vector3::from(up).angle(&(turn * Vector3::z())) < 0.05, "{degrees}: {up:?}");
    }
}
