//! The `ground` preset on simulated streets and on labelled KITTI frames.

use polylidar3d::geo::{Contains, Coord, LineString, Polygon};
use polylidar3d::nalgebra::{Point3, Rotation3, Vector3};
use polylidar3d::{Camera, Cloud, Config, Extractor, Intrinsics, Preset, Scene};
use rand::prelude::*;

const COLUMNS: usize = 900;

/// The least and the greatest corner of a box.
type Block = [[f64; 3]; 2];
const CAR: Block = [[8.0, 3.0, 0.2], [12.5, 4.8, 1.5]];
const POLE: Block = [[-9.1, -0.1, 0.0], [-8.9, 0.1, 4.0]];
const PERSON: Block = [[-0.2, -11.2, 0.0], [0.2, -10.8, 1.8]];
const BRANCH: Block = [[12.0, -4.0, 2.6], [15.0, 0.0, 3.2]];
const WALL: Block = [[-40.0, 12.0, 0.0], [40.0, 12.5, 5.0]];

struct Scan {
    points: Vec<[f64; 3]>,
    is_ground: Vec<bool>,
}

/// Rings from 25 degrees down to 15 up, from `height` over the origin, with 1 cm of range noise.
fn scan(rings: usize, height: f64, terrain: impl Fn(f64, f64) -> f64, blocks: &[Block]) -> Scan {
    let mut rng = StdRng::seed_from_u64(1);
    let cast = |index: usize| {
        let pitch = (40.0 * (index / COLUMNS) as f64 / (rings - 1) as f64 - 25.0).to_radians();
        let yaw = (360.0 * (index % COLUMNS) as f64 / COLUMNS as f64).to_radians();
        let ray = [pitch.cos() * yaw.cos(), pitch.cos() * yaw.sin(), pitch.sin()];
        let is_under = |range: f64| height + range * ray[2] < terrain(range * ray[0], range * ray[1]);
        let to_ground = (1..300).map(|step| f64::from(step) / 4.0).find(|&range| is_under(range)).map(|under| {
            (3..12)
                .map(|bit| 0.5f64.powi(bit))
                .fold(under, |far, back| if is_under(far - back) { far - back } else { far })
        });
        let to_blocks = blocks.iter().filter_map(|block| {
            let slabs = [0, 1, 2].map(|k| block.map(|corner| (corner[k] - [0.0, 0.0, height][k]) / ray[k]));
            let enter = slabs.iter().map(|[a, b]| a.min(*b)).fold(0.0, f64::max);
            slabs.iter().all(|[a, b]| enter < a.max(*b)).then_some(enter)
        });
        let range = to_blocks.chain(to_ground).fold(f64::NAN, f64::min);
        let noisy = range + rng.random_range(-0.017..0.017);
        (ray.map(|part| part * noisy), Some(range) == to_ground)
    };
    let (points, is_ground) = (0..rings * COLUMNS).map(cast).unzip();
    Scan { points, is_ground }
}

/// A cambered road between two pavements.
fn street(rings: usize, height: f64) -> Scan {
    let terrain = |_: f64, y: f64| if y.abs() < 6.0 { -0.02 * y.abs() } else { 0.0 };
    scan(rings, height, terrain, &[CAR, POLE, PERSON, BRANCH, WALL])
}

fn extract(cloud: &Cloud<'_>, settings: &[(&str, &str)]) -> Scene {
    let mut config = Config::preset(Preset::Ground);
    settings.iter().for_each(|(key, value)| config.set(key, value).unwrap());
    let scene = Extractor::new(config).unwrap().extract(cloud).unwrap();
    assert!(scene.surfaces().iter().all(|surface| polypost::is_valid(&surface.polygon())));
    scene
}

fn f1(scene: &Scene, is_ground: &[bool]) -> f64 {
    let count = |test: fn(bool, bool) -> bool| {
        scene.labels().iter().zip(is_ground).filter(|&(&label, &truth)| test(label >= 0, truth)).count() as f64
    };
    2.0 * count(|a, b| a && b) / (count(|found, _| found) + count(|_, truth| truth))
}

/// The surfaces as seen from above.
fn plan(scene: &Scene) -> Vec<Polygon> {
    let ring = |ring: &[Point3<f64>]| ring.iter().map(|point| (point.x, point.y)).collect::<LineString>();
    let surfaces = scene.surfaces().iter();
    surfaces.map(|it| Polygon::new(ring(it.shell()), it.holes().iter().map(|hole| ring(hole)).collect())).collect()
}

fn covers(plan: &[Polygon], x: f64, y: f64) -> bool {
    plan.iter().any(|polygon| polygon.contains(&Coord { x, y }))
}

fn chosen(scene: &Scene, key: &str) -> Option<f64> {
    scene.chosen().iter().find(|chosen| chosen.key == key).map(|chosen| chosen.value)
}

#[test]
fn a_street_is_found_with_any_rings_from_any_height() {
    for (rings, height) in [(16, 1.8), (32, 1.2), (64, 1.8), (64, 3.5), (128, 0.6)] {
        let scan = street(rings, height);
        let scene = extract(&Cloud::points(&scan.points), &[]);
        let (plan, case) = (plan(&scene), format!("{rings} rings from {height} m"));
        assert!(f1(&scene, &scan.is_ground) > 0.98, "{case}: {}", f1(&scene, &scan.is_ground));
        assert!((chosen(&scene, "ground.sensor_height").unwrap() - height).abs() < 0.1, "{case}");
        assert!(plan.len() <= 3 && plan[0].exterior().0.len() < 200, "{case}");
        for (x, y) in [(0.0, 0.0), (13.5, -2.0), (-10.0, 5.0), (0.0, 9.0), (-8.0, -8.0)] {
            assert!(covers(&plan, x, y), "{case}: ({x}, {y}) is free");
        }
        for (x, y) in [(10.0, 4.0), (-8.9, 0.0), (0.0, -10.8), (0.0, 14.0)] {
            assert!(!covers(&plan, x, y), "{case}: ({x}, {y}) is not free");
        }
        let mut obstacles = scan.points.iter().filter(|point| (0.3..1.9).contains(&(point[2] + height)));
        assert!(!obstacles.any(|point| covers(&plan, point[0], point[1])), "{case}");
    }
}

#[test]
fn poles_and_people_are_holes_and_a_branch_is_one_only_for_a_tall_vehicle() {
    let cloud = Cloud::points(street(64, 1.8).points);
    let open = plan(&extract(&cloud, &[]));
    let holes: Vec<_> = open[0].interiors().iter().map(|hole| Polygon::new(hole.clone(), Vec::new())).collect();
    assert!(covers(&holes, -8.9, 0.0) && covers(&holes, 0.0, -10.8));
    assert!(covers(&open, 12.0, -2.0) && covers(&open, 0.0, 0.0));
    let strict = plan(&extract(&cloud, &[("ground.clearance", "3.5"), ("ground.fill_blind_zone", "false")]));
    assert!(!covers(&strict, 12.0, -2.0) && !covers(&strict, 0.0, 0.0));
}

#[test]
fn hills_are_followed_and_steep_banks_are_not() {
    let hill =
        |x: f64, y: f64| 0.15 * (x - 8.0).clamp(0.0, 20.0) + 0.04 * (x + 8.0).min(0.0) + 0.8 * (y - 9.0).max(0.0);
    for rings in [16, 64] {
        let scan = scan(rings, 1.8, hill, &[]);
        let scene = extract(&Cloud::points(&scan.points), &[]);
        let plan = plan(&scene);
        assert!(covers(&plan, 22.0, 0.0) && covers(&plan, -13.0, 0.0) && !covers(&plan, 0.0, 11.0), "{rings} rings");
        let on_road = scene.surfaces()[0].shell().iter().filter(|point| point.y < 8.0);
        let worst = on_road.map(|point| (point.z + 1.8 - hill(point.x, point.y)).abs()).fold(0.0, f64::max);
        assert!(worst < 0.5, "{rings} rings: the outline is {worst} m off the ground");
    }
}

#[test]
fn a_narrow_ramp_is_followed() {
    let ramp = |x: f64, y: f64| if y.abs() < 2.0 { 0.15 * (x - 7.0).clamp(0.0, 10.0) } else { 0.0 };
    let plan = plan(&extract(&Cloud::points(scan(64, 1.8, ramp, &[]).points), &[]));
    assert!((5..16).all(|x| covers(&plan, x.into(), 0.0)));
    assert!(!covers(&plan, 13.0, 2.0));
}

#[test]
fn a_trench_and_a_drop_are_not_bridged() {
    let terrain = |x: f64, y: f64| if x < -9.0 || ((7.0..9.0).contains(&x) && y.abs() < 3.0) { -1.5 } else { 0.0 };
    let plan = plan(&extract(&Cloud::points(scan(64, 1.8, terrain, &[]).points), &[]));
    assert!(covers(&plan, 6.0, 0.0) && covers(&plan, 10.5, 0.0) && covers(&plan, -8.0, 0.0));
    assert!([8.0, -9.5, -12.0].iter().all(|&x| !covers(&plan, x, 0.0)));
    assert!(!plan.iter().any(|polygon| [-20.0, 0.0].iter().all(|&x| polygon.contains(&Coord { x, y: 0.0 }))));
}

#[test]
fn order_frame_and_unit_make_no_difference() {
    let scan = street(32, 1.8);
    let plain = extract(&Cloud::points(&scan.points), &[]);
    let organized = extract(&Cloud::organized(32, COLUMNS, &scan.points).unwrap(), &[]);
    assert_eq!((plain.surfaces(), plain.labels()), (organized.surfaces(), organized.labels()));

    let mut shuffled: Vec<_> = scan.points.iter().zip(plain.labels()).collect();
    shuffled.shuffle(&mut StdRng::seed_from_u64(2));
    let was_ground: Vec<_> = shuffled.iter().map(|entry| *entry.1 >= 0).collect();
    // Millimetres, far from the origin, with y up but for a tilt of ten degrees.
    let (turn, sensor) = (Rotation3::from_euler_angles(-1.4, 0.0, 0.0), Vector3::new(4e8, 1e5, -5e9));
    let moved = shuffled.iter().map(|entry| (turn * Vector3::from(*entry.0) * 1000.0 + sensor).into());
    let cloud = Cloud::points(moved.collect::<Vec<[f64; 3]>>()).with_unit(0.001);
    for cloud in [cloud.clone().with_sensor(sensor.into()), cloud] {
        let scene = extract(&cloud, &[("input.up", "[0, 1, 0]")]);
        assert!(f1(&scene, &was_ground) > 0.995);
        approx::assert_relative_eq!(scene.surfaces()[0].area() / 1e6, plain.surfaces()[0].area(), max_relative = 0.1);
    }
}

#[test]
fn threads_and_earlier_frames_make_no_difference() {
    let (earlier, cloud) = (Cloud::points(street(16, 0.6).points), Cloud::points(street(64, 1.8).points));
    let expected = extract(&cloud, &[]);
    let mut extractor = Extractor::new(Config::preset(Preset::Ground)).unwrap();
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let scene = pool.install(|| extractor.extract(&earlier).and_then(|_| extractor.extract(&cloud))).unwrap();
        assert_eq!((scene.surfaces(), scene.labels()), (expected.surfaces(), expected.labels()));
    }
}

#[test]
fn a_lone_mirror_is_a_hole_unless_within_min_range() {
    let cloud = Cloud::points(scan(32, 1.8, |_, _| 0.0, &[[[1.0, 0.9, 1.0], [1.2, 1.1, 1.4]]]).points);
    assert!(!covers(&plan(&extract(&cloud, &[])), 1.0, 1.0));
    assert!(extract(&cloud, &[("ground.min_range", "2")]).surfaces()[0].holes().is_empty());
}

#[test]
fn a_doubtful_result_names_the_key_that_settles_it() {
    let points = street(32, 1.8).points;
    assert!(extract(&Cloud::points(&points), &[]).warnings().is_empty());
    let y_up = Cloud::points(points.iter().map(|&[x, y, z]| [x, z, -y]).collect::<Vec<_>>());
    let warnings = extract(&y_up, &[]).warnings().join("\n");
    assert!(warnings.contains("input.up") && warnings.contains("[0.0, 1.0, 0.0]"), "{warnings}");
    assert!(extract(&y_up, &[("input.up", "[0, 1, 0]")]).warnings().is_empty());

    let low = Cloud::points(scan(32, 0.05, |_, _| 0.0, &[]).points);
    assert!(extract(&low, &[]).warnings()[0].contains("ground.sensor_height"));
    assert!(extract(&low, &[("ground.sensor_height", "0.05")]).warnings().is_empty());
}

#[test]
fn masked_points_are_left_out() {
    let scan = street(32, 1.8);
    let mask: Vec<_> = scan.points.iter().map(|point| point[1] > -6.0).collect();
    let scene = extract(&Cloud::points(&scan.points).with_mask(&mask), &[]);
    assert!(scene.labels().iter().zip(&mask).all(|(&label, &allowed)| allowed || label < 0));
    assert!(covers(&plan(&scene), 3.0, -5.0) && !covers(&plan(&scene), 3.0, -7.0));
}

#[test]
fn no_ground_is_explained() {
    let wall = scan(16, 1.8, |_, _| -100.0, &[WALL]).points;
    for points in [Vec::new(), vec![[f64::NAN; 3]; 50], vec![[1.0, 2.0, -1.0]; 50], wall] {
        let scene = extract(&Cloud::points(&points), &[]);
        assert!(scene.surfaces().is_empty() && !scene.why_empty().is_empty());
        assert_eq!(scene.labels(), vec![-1; points.len()]);
    }
    let scene = extract(&Cloud::points(street(16, 1.8).points), &[("ground.sensor_height", "30")]);
    assert!(scene.why_empty()[0].contains("ground.sensor_height = 30"));
}

#[test]
fn a_depth_image_needs_its_up_and_other_input_is_refused() {
    // A level camera one metre over a floor.
    let depth: Vec<_> =
        (0..120 * 160).map(|at| if at / 160 > 72 { (100_000 / (at / 160 - 60)) as u16 } else { 0 }).collect();
    let camera = Camera::new(Intrinsics::new(100.0, 100.0, 80.0, 60.0).unwrap(), 1000.0);
    let image = Cloud::depth(120, 160, &depth, camera).unwrap();
    let scene = extract(&image, &[("input.up", "[0, -1, 0]")]);
    assert!(f1(&scene, &depth.iter().map(|&depth| depth > 0).collect::<Vec<_>>()) > 0.99);

    let mesh = Cloud::mesh(vec![[0.0f32; 3]; 3], vec![[0, 1, 2]]).unwrap();
    for (cloud, cause) in [(image, "input.up"), (mesh, "mesh"), (Cloud::points_2d(vec![[0.0; 2]]), "2D")] {
        let error = Extractor::new(Config::preset(Preset::Ground)).unwrap().extract(&cloud).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn kitti_frames_match_their_labels() {
    let Some(data) = std::env::var_os("POLYLIDAR3D_DATA") else {
        return eprintln!("skipped: POLYLIDAR3D_DATA is not set");
    };
    let words = |name: String| {
        let bytes = std::fs::read(std::path::Path::new(&data).join("kitti/odometry_00").join(name)).unwrap();
        bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect::<Vec<_>>()
    };
    for frame in 0..3 {
        let (scan, classes) = (words(format!("velodyne/{frame:06}.bin")), words(format!("labels/{frame:06}.label")));
        let points: Vec<_> = scan.chunks(4).map(|point| [0, 1, 2].map(|axis| f32::from_bits(point[axis]))).collect();
        let is_ground: Vec<_> =
            classes.iter().map(|class| [40, 44, 48, 49, 60, 72].contains(&(class & 0xffff))).collect();
        let scene = extract(&Cloud::points(points), &[]);
        assert!(f1(&scene, &is_ground) > 0.96, "frame {frame}: {}", f1(&scene, &is_ground));
        assert!(scene.surfaces().len() <= 8 && covers(&plan(&scene), 30.0, 1.0), "frame {frame}");
    }
}
