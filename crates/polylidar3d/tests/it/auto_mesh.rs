//! Method "auto" on meshes.

use std::f64::consts::{PI, TAU};

use polylidar3d::{Cloud, Scene};

use crate::sampling::{Point, assert_empty_because, chosen, extract, shaken};

/// A sheet of cells, two triangles each, over `shape` of the unit square.
fn sheet([cols, rows]: [u32; 2], noise: f64, shape: impl Fn(f64, f64) -> Point) -> Cloud<'static> {
    let places = (0..=rows).flat_map(|row| (0..=cols).map(move |col| (col, row)));
    let points = places.map(|(col, row)| shape(f64::from(col) / f64::from(cols), f64::from(row) / f64::from(rows)));
    let cells = (0..rows).flat_map(|row| (0..cols).map(move |col| row * (cols + 1) + col));
    let triangles: Vec<_> =
        cells.flat_map(|at| [[at, at + 1, at + cols + 2], [at, at + cols + 2, at + cols + 1]]).collect();
    Cloud::mesh(shaken(points, noise), triangles).unwrap()
}

/// A closed prism of height 2 on a regular polygon of radius 1, with vertices repeated as in an STL file.
fn prism(sides: u32, place: impl Fn(Point) -> Point) -> Cloud<'static> {
    let corner = |index: u32, z: f64| {
        let angle = TAU * f64::from(index % sides) / f64::from(sides);
        place([angle.cos(), angle.sin(), z])
    };
    let walls = (0..sides).flat_map(|i| [(i, -1.0), (i + 1, -1.0), (i + 1, 1.0), (i, -1.0), (i + 1, 1.0), (i, 1.0)]);
    let caps = (1..sides - 1).flat_map(|i| [(0, 1.0), (i, 1.0), (i + 1, 1.0), (0, -1.0), (i + 1, -1.0), (i, -1.0)]);
    let points: Vec<Point> = walls.chain(caps).map(|(index, z)| corner(index, z)).collect();
    let triangles: Vec<_> = (0..points.len() as u32).step_by(3).map(|at| [at, at + 1, at + 2]).collect();
    Cloud::mesh(points, triangles).unwrap()
}

fn auto(cloud: &Cloud<'_>) -> Scene {
    extract(cloud, &[])
}

#[test]
fn a_box_of_twelve_triangles_has_six_exact_faces_in_any_unit_and_place() {
    for (size, shift) in [(1.0, 0.0), (1000.0, 0.0), (0.001, 0.0), (1.0, 5_648_349.895)] {
        let place = |[x, y, z]: Point| [x, 0.8 * y - 0.6 * z, 0.6 * y + 0.8 * z].map(|value| size * value + shift);
        let scene = auto(&prism(4, place));
        assert_eq!(scene.surfaces().len(), 6);
        for (index, surface) in scene.surfaces().iter().enumerate() {
            let area = if index < 4 { 8f64.sqrt() } else { 2.0 };
            assert!((surface.area() / (size * size) - area).abs() < 1e-6);
            assert_eq!(surface.shell().len(), 5);
            assert!(surface.plane().distance(&[shift; 3].into()) < 0.0, "the normal faces outwards");
        }
    }
}

#[test]
fn one_or_two_triangles_are_a_surface() {
    for noise in [0.0, 0.005] {
        let wall = auto(&sheet([1, 1], noise, |u, v| [4.0 * u, 0.0, 2.5 * v]));
        assert_eq!(wall.surfaces().len(), 1);
        assert!((wall.surfaces()[0].area() - 10.0).abs() < 0.1 && wall.surfaces()[0].plane().normal.y < -0.999);
    }
    let corners = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let tetrahedron = Cloud::mesh(corners, vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]).unwrap();
    assert_eq!(auto(&tetrahedron).surfaces().len(), 4);
}

#[test]
fn a_prism_keeps_its_faces_and_a_cylinder_only_its_caps() {
    for (sides, surfaces) in [(3, 5), (6, 8), (12, 14), (24, 2), (200, 2)] {
        assert_eq!(auto(&prism(sides, |point| point)).surfaces().len(), surfaces, "{sides} sides");
    }
}

#[test]
fn a_ball_is_not_chopped_into_planes() {
    let ball = |u: f64, v: f64| [(TAU * u).cos() * (PI * v).sin(), (TAU * u).sin() * (PI * v).sin(), -(PI * v).cos()];
    for (rows, noise) in [(12, 0.0), (60, 0.0), (60, 0.004)] {
        assert_empty_because(&auto(&sheet([2 * rows, rows], noise, ball)), "curved");
    }
}

#[test]
fn a_dense_pyramid_has_four_plain_faces_at_any_noise() {
    let pyramid = |u: f64, v: f64| [2.0 * u, 2.0 * v, -1.5 * (u - 0.5).abs().max((v - 0.5).abs())];
    for noise in [0.0, 0.002, 0.01] {
        let scene = auto(&sheet([80, 80], noise, pyramid));
        assert_eq!(scene.surfaces().len(), 4, "noise {noise}");
        for surface in scene.surfaces() {
            assert!((surface.plane().normal.z - 0.8).abs() < 0.01 && (surface.area() - 1.25).abs() < 0.13);
            assert!(surface.shell().len() <= 13 && surface.holes().is_empty(), "{:?}", surface.shell());
        }
        assert!((chosen(&scene, "refine.noise").unwrap() - noise).abs() < 0.25 * noise + 1e-5);
    }
}

#[test]
fn missing_vertices_leave_a_hole_and_a_depth_jump_is_no_surface() {
    let holed = |u: f64, v: f64| [u, v, if (u - 0.5).abs().max((v - 0.5).abs()) < 0.2 { f64::NAN } else { 0.0 }];
    let scene = auto(&sheet([50, 50], 0.001, holed));
    assert_eq!(scene.surfaces().iter().map(|surface| surface.holes().len()).collect::<Vec<_>>(), [1]);
    assert_empty_because(&auto(&sheet([2, 2], 0.0, |_, _| [f64::NAN; 3])), "0 triangles");

    let step = sheet([60, 60], 0.001, |u, v| [u, v, if u < 0.5 { 0.0 } else { 0.4 }]);
    let scene = auto(&step);
    assert_eq!(scene.surfaces().iter().map(|surface| surface.plane().normal.z.round()).collect::<Vec<_>>(), [1.0; 2]);
    assert_empty_because(&extract(&step, &[("segment.max_edge", "0.001")]), "max_edge = 0.001");
}
