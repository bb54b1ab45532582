//! Meshes as careless programs write them.

use polylidar3d::{Cloud, Scene};
use rand::prelude::*;

use crate::sampling::{Point, extract, shaken};

/// The triangles of a unit cube around the origin, facing outwards, each with corners of its own.
fn cube() -> Vec<[Point; 3]> {
    const CELLS: u32 = 6;
    let mut triangles = Vec::new();
    for (axis, side) in (0..3).flat_map(|axis| [(axis, -1.0), (axis, 1.0)]) {
        let corner = |u: u32, v: u32| {
            let [u, v] = [u, v].map(|at| (f64::from(at) - f64::from(CELLS / 2)) / f64::from(CELLS));
            let mut point = [side / 2.0, side * u, v];
            point.rotate_right(axis);
            point
        };
        for (u, v) in (0..CELLS * CELLS).map(|at| (at % CELLS, at / CELLS)) {
            triangles.push([corner(u, v), corner(u + 1, v), corner(u + 1, v + 1)]);
            triangles.push([corner(u, v), corner(u + 1, v + 1), corner(u, v + 1)]);
        }
    }
    triangles
}

fn soup(triangles: Vec<[Point; 3]>, rounding: f64) -> Cloud<'static> {
    let corners: Vec<_> = (0..triangles.len() as u32).map(|at| [3 * at, 3 * at + 1, 3 * at + 2]).collect();
    Cloud::mesh(shaken(triangles.into_flattened(), rounding), corners).unwrap()
}

/// `facing` is 1 for outwards and -1 for inwards.
#[track_caller]
fn assert_cube(scene: &Scene, facing: f64, note: Option<&str>) {
    assert_eq!(scene.surfaces().len(), 6);
    for surface in scene.surfaces() {
        assert!(
            (surface.area() - 1.0).abs() < 1e-3 && (facing * surface.plane().offset + 0.5).abs() < 1e-3,
            "{surface:?}"
        );
    }
    assert_eq!(scene.notes().iter().any(|line| line.contains("mended")), note.is_some());
    assert!(note.is_none_or(|note| scene.notes().iter().any(|line| line.contains(note))), "{:?}", scene.notes());
}

#[test]
fn a_sound_mesh_is_left_alone() {
    assert_cube(&extract(&soup(cube(), 0.0), &[]), 1.0, None);
}

#[test]
fn mixed_winding_follows_the_majority_or_else_faces_outwards() {
    for (seed, share, facing) in [(1, 0.1, 1.0), (2, 0.5, 1.0), (3, 0.5, 1.0), (4, 0.55, 1.0), (5, 0.9, -1.0)] {
        let (mut triangles, mut rng) = (cube(), StdRng::seed_from_u64(seed));
        triangles.iter_mut().filter(|_| rng.random_bool(share)).for_each(|triangle| triangle.swap(0, 1));
        let cloud = soup(triangles, 0.0);
        assert_cube(&extract(&cloud, &[]), facing, Some("turned"));
        assert!(extract(&cloud, &[("input.mend", "false")]).notes().iter().all(|line| !line.contains("mended")));
    }
}

#[test]
fn repeated_faces_count_once() {
    for step in [1, 7] {
        let again = cube().into_iter().step_by(step).map(|[a, b, c]| [b, c, a]);
        assert_cube(&extract(&soup(again.chain(cube()).collect(), 0.0), &[]), 1.0, Some("repeated"));
    }
}

#[test]
fn vertices_a_rounding_error_apart_are_one() {
    for rounding in [1e-7, 1e-6, 1e-5] {
        assert_cube(&extract(&soup(cube(), rounding), &[]), 1.0, Some("rounding"));
    }
}

#[test]
fn a_sheet_with_two_sides_keeps_both() {
    let front: Vec<_> = cube().into_iter().take(72).collect();
    let back = front.iter().map(|&[a, b, c]| [b, a, c]);
    let scene = extract(&soup(back.chain(front.iter().copied()).collect(), 0.0), &[]);
    let [one, other] = scene.surfaces() else { panic!("{:?}", scene.surfaces()) };
    assert!(one.plane().normal.dot(&other.plane().normal) < -0.999);
}
