//! 2D points with no parameters set.

use polylidar3d::geo::{Area, BooleanOps, BoundingRect, Contains, Coord, LineString, MultiPolygon, Polygon};
use polylidar3d::nalgebra::Point3;
use polylidar3d::{Cloud, Config, Extractor, Scene};
use rand::prelude::*;

/// Uniform points in the part of a 2 x 1 rectangle for which `inside` holds.
fn sample(count: usize, seed: u64, inside: impl Fn(f64, f64) -> bool) -> Vec<[f64; 2]> {
    let mut rng = StdRng::seed_from_u64(seed);
    let all = std::iter::repeat_with(|| [2.0 * rng.random::<f64>(), rng.random()]);
    all.filter(|&[x, y]| inside(x, y)).take(count).collect()
}

fn hull(points: &[[f64; 2]]) -> Scene {
    Extractor::new(Config::default()).unwrap().extract(&Cloud::points_2d(points)).unwrap()
}

#[test]
fn a_rectangle_has_few_vertices_and_no_pinholes() {
    for (count, least_area) in [(1000, 1.8), (5000, 1.88), (30_000, 1.94)] {
        for seed in 0..4 {
            let scene = hull(&sample(count, seed, |_, _| true));
            let [surface] = scene.surfaces() else { panic!("{count} points gave {} pieces", scene.surfaces().len()) };
            assert!(surface.holes().is_empty() && surface.shell().len() <= 11, "{count}: {surface:?}");
            assert!((least_area..=2.0).contains(&surface.area()), "{count}: {}", surface.area());
        }
    }
}

#[test]
fn a_grid_gives_its_four_corners() {
    let grid: Vec<_> = (0..600).filter(|&at| at != 315).map(|at| [f64::from(at % 30), f64::from(at / 30)]).collect();
    let scene = hull(&grid);
    assert_eq!((scene.surfaces()[0].shell().len(), scene.surfaces()[0].area()), (5, 29.0 * 19.0));
}

#[test]
fn a_few_points_give_a_hull() {
    assert_eq!(hull(&[[0.0, 0.0], [4.0, 0.0], [0.0, 3.0]]).surfaces()[0].area(), 6.0);
    let circle: Vec<[f64; 2]> =
        (0..17).map(|at| (f64::from(at) * std::f64::consts::TAU / 17.0).sin_cos().into()).collect();
    assert_eq!(hull(&circle).surfaces()[0].shell().len(), 18);
    for seed in 0..10 {
        let scene = hull(&sample(30, seed, |_, _| true));
        assert!(scene.surfaces().len() == 1 && scene.surfaces()[0].area() > 0.8, "seed {seed}");
    }
    assert!(!hull(&[[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]).why_empty().is_empty());
}

#[test]
fn holes_and_small_islands_survive_and_strays_do_not() {
    let inside = |x: f64, y: f64| (0.2..0.5).contains(&(x - 0.5).hypot(y - 0.5)) || (x - 1.5).hypot(y - 0.5) < 0.015;
    let mut points = sample(20_000, 1, inside);
    points.extend([[1.9, 0.9], [1.901, 0.9], [1.9, 0.901], [1.3, 0.1]]);
    let scene = hull(&points);
    let [ring, island] = scene.surfaces() else { panic!("{} pieces", scene.surfaces().len()) };
    assert_eq!(ring.holes().len(), 1);
    approx::assert_relative_eq!(ring.area(), std::f64::consts::PI * 0.21, max_relative = 0.02);
    assert!((island.centroid().x - 1.5).abs() < 0.01);
    assert_eq!(scene.labels()[20_000..], [-1; 4]);
}

#[test]
fn scale_and_offset_make_no_difference() {
    let points = sample(4000, 2, |x, y| x < 1.0 || y < 0.4 + 0.2 * (9.0 * x).sin());
    let plain = hull(&points);
    for (scale, offset) in [(1e-6, 0.0), (0.3048, 0.0), (1000.0, 5e6), (1e9, 0.0)] {
        let scene = hull(&points.iter().map(|point| point.map(|value| value * scale + offset)).collect::<Vec<_>>());
        assert_eq!(scene.labels(), plain.labels());
        let (surface, expected) = (&scene.surfaces()[0], &plain.surfaces()[0]);
        assert_eq!(surface.shell().len(), expected.shell().len());
        approx::assert_relative_eq!(surface.area() / scale / scale, expected.area(), max_relative = 1e-9);
    }
}

#[test]
fn the_chosen_edge_is_reported_and_can_be_overridden() {
    let cloud = Cloud::points_2d(sample(5000, 3, |x, _| (x - 1.0).abs() > 0.15));
    let extract = |config: &Config| Extractor::new(config.clone()).unwrap().extract(&cloud).unwrap();
    let edge = |scene: &Scene| scene.chosen().iter().find(|it| it.key == "segment.max_edge").map(|it| it.value);
    let mut config = Config::default();
    let chosen = extract(&config);
    assert!(chosen.surfaces().len() == 2 && edge(&chosen).is_some_and(|edge| edge < 0.3));
    config.segment.max_edge = 0.5.into();
    let bridged = extract(&config);
    assert_eq!((bridged.surfaces().len(), edge(&bridged)), (1, None));
}

/// The polygons of a GeoJSON feature. Its coordinates are also a TOML array.
fn read_shape(path: &std::path::Path) -> MultiPolygon {
    let text = std::fs::read_to_string(path).unwrap();
    let (_, rest) = text.split_once("\"coordinates\":").unwrap();
    let array = &rest[..=rest[..rest.find('}').unwrap()].rfind(']').unwrap()];
    let value: toml::Value = array.trim().parse().unwrap();
    let polygons: Vec<Vec<Vec<[f64; 2]>>> =
        value.clone().try_into().unwrap_or_else(|_| vec![value.try_into().unwrap()]);
    let ring = |ring: &Vec<[f64; 2]>| LineString::from(ring.clone());
    polygons.iter().map(|rings| Polygon::new(ring(&rings[0]), rings[1..].iter().map(ring).collect())).collect()
}

#[test]
fn the_benchmark_shapes_are_recovered() {
    let Some(data) = std::env::var_os("POLYLIDAR3D_DATA") else {
        return eprintln!("skipped: POLYLIDAR3D_DATA is not set");
    };
    for name in ["hi", "miglove", "rectanglesholes"] {
        let shape = read_shape(&std::path::Path::new(&data).join(format!("points2d/gt_shapes/{name}.geojson")));
        let boxes: Vec<_> = shape.iter().map(|piece| piece.bounding_rect().unwrap()).collect();
        let bounds = shape.bounding_rect().unwrap();
        let place = |x: f64, y: f64| bounds.min() + Coord { x: x / 2.0 * bounds.width(), y: y * bounds.height() };
        let holds =
            |at: Coord| shape.iter().zip(&boxes).any(|(piece, around)| around.contains(&at) && piece.contains(&at));
        let points = sample(64_000, 4, |x, y| holds(place(x, y)));
        let scene = hull(&points.iter().map(|&[x, y]| place(x, y).into()).collect::<Vec<_>>());

        let ring = |ring: &Vec<Point3<f64>>| ring.iter().map(|point| (point.x, point.y)).collect::<LineString>();
        let surfaces = scene.surfaces().iter();
        let found: MultiPolygon = surfaces
            .map(|it| Polygon::new(ring(&it.shell().to_vec()), it.holes().iter().map(ring).collect()))
            .collect();
        let error = found.xor(&shape).unsigned_area() / shape.unsigned_area();
        assert!(error < 0.015, "{name}: {error}");
    }
}

#[test]
fn one_polygon_holds_every_point_that_is_not_masked() {
    let mut points = sample(3000, 5, |x, y| (x - 1.0).abs() > 0.3 && (x - 0.3).hypot(y - 0.5) > 0.2);
    points.extend([[1.0, 3.0], [9.0, 9.0]]);
    let mut config = Config::default();
    config.segment.one_polygon = true;
    let mask: Vec<_> = (0..points.len()).map(|index| index <= 3000).collect();
    let scene = crate::scenes::extract(config, &Cloud::points_2d(&points).with_mask(mask));
    let [surface] = scene.surfaces() else { panic!("{} pieces", scene.surfaces().len()) };
    // Two blocks of 0.7, and a tent of about 0.7 that joins them at the far point. The convex hull has 4.
    assert!(surface.holes().is_empty() && (1.9..2.2).contains(&surface.area()), "{}", surface.area());
    assert!(scene.labels()[..=3000].iter().all(|&label| label == 0) && scene.labels()[3001] == -1);
    let shell = Polygon::new(surface.shell().iter().map(|point| (point.x, point.y)).collect(), Vec::new());
    assert!(points[..=3000].iter().all(|&point| polylidar3d::geo::Intersects::intersects(&shell, &Coord::from(point))));
}
