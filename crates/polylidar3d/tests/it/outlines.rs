//! Straight outlines, neighbours and parts.

use std::collections::BTreeSet;

use geo::{Area, BooleanOps};
use polylidar3d::nalgebra::{Point3, Rotation3, Vector3};
use polylidar3d::{Cloud, EdgeKind, Preset, Scene, Surface};

use crate::sampling::{Point, extract, sample, shaken};
use crate::scenes::{self, areas, board, config, depth_image, grid};

fn auto(points: &[Point]) -> Scene {
    extract(&Cloud::points(points), &[])
}

/// Turned about z, and moved to survey coordinates.
fn placed(points: Vec<Point>, degrees: f64) -> Vec<Point> {
    let turn = Rotation3::from_euler_angles(0.0, 0.0, degrees.to_radians());
    points.into_iter().map(|point| (turn * Point3::from(point) + Vector3::new(5e5, 5.4e6, 100.0)).into()).collect()
}

fn distinct_vertices(scene: &Scene) -> usize {
    let vertices = scene.surfaces().iter().flat_map(Surface::rings).flatten();
    vertices.map(|vertex| [vertex.x, vertex.y, vertex.z].map(f64::to_bits)).collect::<BTreeSet<_>>().len()
}

fn corners(surface: &Surface) -> Vec<usize> {
    surface.rings().map(|ring| ring.len() - 1).collect()
}

fn area(scene: &Scene) -> f64 {
    areas(scene).iter().sum()
}

fn hip_roof(count: usize) -> Vec<Point> {
    let roof = |[u, v, _]: Point| [14.0 * u, 10.0 * v, 0.6 * (14.0 * u.min(1.0 - u)).min(10.0 * v.min(1.0 - v))];
    placed(sample(count, 0.02, roof), 12.0)
}

#[test]
fn areas_are_true_at_any_density() {
    for density in [4_usize, 10, 25, 100] {
        let rectangle =
            |seed: usize| placed(sample(60 * density + seed, 0.02, |[u, v, _]| [10.0 * u, 6.0 * v, 0.0]), 20.0);
        let mean = (0..10).map(|seed| area(&auto(&rectangle(seed)))).sum::<f64>() / 10.0;
        assert!((mean / 60.0 - 1.0).abs() < 0.02, "{mean} m² at {density} points/m²");
    }
}

#[test]
fn a_box_has_eight_vertices_and_is_one_part() {
    let face = |[u, v, w]: Point| {
        let (face, mut point) = ((6.0 * w) as usize, [u, v, ((6.0 * w) as usize % 2) as f64]);
        point.rotate_left(face / 2);
        [5.0 * point[0], 4.0 * point[1], 3.0 * point[2]]
    };
    let scene = auto(&placed(sample(12_000, 0.003, face), 33.0));
    assert_eq!((scene.surfaces().len(), distinct_vertices(&scene)), (6, 8));
    assert!((area(&scene) / 94.0 - 1.0).abs() < 0.002);
    assert!(scene.surfaces().iter().all(|surface| surface.part() == Some(0) && surface.neighbours().len() == 4));
}

#[test]
fn a_hip_roof_has_six_vertices_and_five_ridges() {
    for count in 1400..1405 {
        let scene = auto(&hip_roof(count));
        assert_eq!((scene.surfaces().len(), distinct_vertices(&scene)), (4, 6), "{count} points");
        assert!((area(&scene) / 163.3 - 1.0).abs() < 0.03);
        let edges: Vec<_> = scene.surfaces().iter().flat_map(Surface::neighbours).collect();
        assert!(edges.len() == 10 && edges.iter().all(|edge| edge.kind == EdgeKind::Ridge));
        let ridge = scene.surfaces()[0].neighbours()[0];
        assert!(ridge.index == 1 && (ridge.length - 4.0).abs() < 0.1, "{ridge:?}");
    }
}

#[test]
fn windows_have_four_corners() {
    let mut wall = sample(14_400, 0.003, |[u, v, _]| [12.0 * u, 0.0, 3.0 * v]);
    wall.retain(|&[x, _, z]| !((1.0..11.0).contains(&x) && (x - 1.0) % 2.2 < 1.0 && (0.9..2.3).contains(&z)));
    assert_eq!(corners(&auto(&wall).surfaces()[0]), [4; 6]);
}

#[test]
fn a_disc_stays_round() {
    let mut disc = sample(14_400, 0.003, |[u, v, _]| [6.0 * u - 3.0, 6.0 * v - 3.0, 0.0]);
    disc.retain(|&[x, y, _]| x.hypot(y) < 3.0);
    let circle = (0..360).map(|degrees| f64::from(degrees).to_radians().sin_cos()).map(|(y, x)| (3.0 * x, 3.0 * y));
    let circle = geo::Polygon::new(circle.collect(), Vec::new());
    assert!(auto(&disc).surfaces()[0].polygon().xor(&circle).unsigned_area() < 0.01 * circle.unsigned_area());
}

#[test]
fn a_scanned_mesh_has_a_straight_ridge_across_its_triangles() {
    let across = |x: f64, y: f64| y - 1.5 - 0.2 * (x - 2.0);
    let vertices = shaken(grid(41, 0.1).map(|[x, y]| [x, y, -0.5 * across(x, y).abs()]), 0.002);
    let cells = (0..40 * 40).map(|cell| cell / 40 * 41 + cell % 40);
    let triangles: Vec<[u32; 3]> = cells.flat_map(|a| [[a, a + 1, a + 42], [a, a + 42, a + 41]]).collect();
    let scene = extract(&Cloud::mesh(vertices, triangles).unwrap(), &[]);
    assert_eq!((scene.surfaces().len(), distinct_vertices(&scene)), (2, 6));
    assert!((area(&scene) / (16.0 * 1.26_f64.sqrt()) - 1.0).abs() < 0.005);
}

#[test]
fn the_key_chooses_and_a_robot_gets_only_what_was_seen() {
    let cloud = Cloud::points(hip_roof(1400));
    let (straight, inside) = (extract(&cloud, &[]), extract(&cloud, &[("polygon.outlines", "inside")]));
    assert!(area(&inside) < 0.97 * area(&straight));
    assert!(inside.surfaces().iter().all(|surface| surface.part() == Some(0)));
    assert!(distinct_vertices(&extract(&cloud, &[("polygon.simplify", "0")])) > 50);
    let flat = Cloud::points(sample(1500, 0.01, |[u, v, _]| [10.0 * u, 6.0 * v, 0.0]));
    let paper = scenes::extract(config(Preset::Rooftop, &[]), &flat);
    assert_eq!(paper.surfaces()[0].part(), None);

    let image = depth_image(200.0, board);
    let outlines = |value| extract(&image, &[("polygon.outlines", value)]).into_parts().0;
    assert_eq!(outlines("auto"), outlines("inside"));
    assert_eq!(corners(&outlines("straight")[0]), [4, 4]);
    assert!(outlines("straight")[1].area() > outlines("auto")[1].area());
}

#[test]
fn neighbours_follow_a_list_that_was_filtered() {
    let mut surfaces = auto(&hip_roof(1400)).into_parts().0;
    surfaces.remove(0);
    let kept = Scene::from_parts(surfaces.clone(), Vec::new());
    let indices = |surface: &Surface| surface.neighbours().iter().map(|other| other.index).collect::<Vec<_>>();
    assert_eq!(kept.surfaces().iter().map(indices).collect::<Vec<_>>(), [vec![1, 2], vec![0], vec![0]]);

    // Numbers of two results mean nothing to each other.
    surfaces.extend(surfaces.clone());
    assert!(Scene::from_parts(surfaces, Vec::new()).surfaces().iter().all(|surface| surface.part().is_none()));
}
