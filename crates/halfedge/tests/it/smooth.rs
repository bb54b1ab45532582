//! Normals and filters against their formulas, written plainly in `f64`.

use halfedge::{Delaunay, Mesh, Points, Smoother, Topology, TriangleId, Vectors, triangle_normals};
use proptest::prelude::*;

use crate::{build, check_any_thread_count, edges, seeded, uniform};

type Vector = [f64; 3];

/// `a + factor * b`.
fn plus(a: Vector, factor: f64, b: Vector) -> Vector {
    [0, 1, 2].map(|axis| a[axis] + factor * b[axis])
}

fn distance(a: Vector, b: Vector) -> f64 {
    plus(a, -1.0, b).iter().map(|part| part * part).sum::<f64>().sqrt()
}

fn widened(vectors: &Vectors) -> Vec<Vector> {
    (0..vectors.len()).map(|index| vectors.get(index).map(f64::from)).collect()
}

#[track_caller]
fn assert_close(found: &Vectors, expected: &[Vector], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (found, &expected) in widened(found).into_iter().zip(expected) {
        let both_invalid = [found, expected].iter().all(|vector| vector.iter().any(|part| part.is_nan()));
        assert!(both_invalid || distance(found, expected) < tolerance, "{found:?} is not {expected:?}");
    }
}

fn plain_laplacian(mesh: &Mesh, points: &[Vector], lambda: f64) -> Vec<Vector> {
    let mut neighbours = vec![Vec::new(); points.len()];
    let mut is_fixed = vec![false; points.len()];
    for edge in edges(mesh) {
        let (from, to) = (mesh.origin(edge).index(), mesh.origin(edge.next()).index());
        neighbours[to].push(points[from]);
        is_fixed[to] |= mesh.twin(edge).is_none();
    }
    let moved = |(vertex, &point): (usize, &Vector)| {
        let weighted = neighbours[vertex].iter().map(|&other| (1.0 / distance(point, other), other));
        let valid = weighted.filter(|(weight, _)| weight.is_finite());
        let (total, sum) =
            valid.fold((0.0, [0.0; 3]), |(total, sum), (weight, other)| (total + weight, plus(sum, weight, other)));
        if is_fixed[vertex] || total == 0.0 { point } else { plus(plus(point, -lambda, point), lambda / total, sum) }
    };
    points.iter().enumerate().map(moved).collect()
}

fn plain_normals(mesh: &Mesh, points: &[Vector]) -> Vec<Vector> {
    let normal = |[a, b, c]: [Vector; 3]| {
        let (u, v) = (plus(b, -1.0, a), plus(c, -1.0, a));
        let normal = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| u[i] * v[j] - u[j] * v[i]);
        normal.map(|part| part / distance(normal, [0.0; 3]))
    };
    mesh.triangles().iter().map(|corners| normal(corners.map(|vertex| points[vertex.index()]))).collect()
}

fn plain_bilateral(
    mesh: &Mesh,
    points: &[Vector],
    normals: &[Vector],
    sigma_length: f64,
    sigma_angle: f64,
) -> Vec<Vector> {
    let centroid = |triangle| {
        mesh.corners(triangle).iter().fold([0.0; 3], |sum, vertex| plus(sum, 1.0 / 3.0, points[vertex.index()]))
    };
    let gauss = |gap: f64, sigma: f64| (-gap * gap / (2.0 * sigma * sigma)).exp();
    let filtered = |triangle: TriangleId| {
        let (own, mut sum) = (normals[triangle.index()], [0.0; 3]);
        for neighbour in mesh.neighbours(triangle).into_iter().flatten() {
            let theirs = normals[neighbour.index()];
            let weight = gauss(distance(centroid(triangle), centroid(neighbour)), sigma_length)
                * gauss(distance(own, theirs), sigma_angle);
            sum = if weight.is_nan() { sum } else { plus(sum, weight, theirs) };
        }
        let length = distance(sum, [0.0; 3]);
        if length < 0.003 { own } else { sum.map(|part| part / length) }
    };
    (0..normals.len() as u32).map(TriangleId::new).map(filtered).collect()
}

/// A rough gable roof with points about one unit apart, of which `invalid` are NaN.
fn roof(count: usize, invalid: f64, seed: u64) -> (Mesh, Points) {
    let (mut random, side) = (uniform(seed), (count as f64).sqrt());
    let plan: Vec<_> = (0..count).map(|_| [side * (random() - 0.5), side * (random() - 0.5)]).collect();
    let mut delaunay = Delaunay::default();
    delaunay.triangulate(count, |index| plan[index]).unwrap();
    let mut height = |x: f64| {
        if random() < invalid { f64::NAN } else { 0.1 * random() - 0.5 * x.abs() }
    };
    let offsets = delaunay.coordinates().iter().map(|&[x, y]| [x, y, height(x)].map(|part| part as f32)).collect();
    (delaunay.mesh().clone(), Points { origin: [0.0; 3], offsets })
}

/// Checks one pass of everything, and that more passes are that pass repeated.
fn check_against_formulas(mesh: &Mesh, mut points: Points, lambda: f32, sigma_length: f32, sigma_angle: f32) {
    let (mut smoother, mut normals, mut at_once) = (Smoother::default(), Vectors::default(), points.clone());
    smoother.laplacian(mesh, &mut at_once, lambda, 2).unwrap();
    for _ in 0..2 {
        let expected = plain_laplacian(mesh, &widened(&points.offsets), lambda.into());
        smoother.laplacian(mesh, &mut points, lambda, 1).unwrap();
        assert_close(&points.offsets, &expected, 1e-4);
    }
    let positions = widened(&points.offsets);
    assert_close(&at_once.offsets, &positions, f64::MIN_POSITIVE);

    triangle_normals(mesh, &points, &mut normals).unwrap();
    assert_close(&normals, &plain_normals(mesh, &positions), 1e-3);
    let mut at_once = normals.clone();
    smoother.bilateral(mesh, &points, &mut at_once, sigma_length, sigma_angle, 2).unwrap();
    for _ in 0..2 {
        let expected = plain_bilateral(mesh, &positions, &widened(&normals), sigma_length.into(), sigma_angle.into());
        smoother.bilateral(mesh, &points, &mut normals, sigma_length, sigma_angle, 1).unwrap();
        assert_close(&normals, &expected, 1e-3);
    }
    assert_close(&at_once, &widened(&normals), f64::MIN_POSITIVE);
}

#[test]
fn a_large_mesh_in_many_parts() {
    let (mesh, points) = roof(40_000, 0.01, 1);
    check_any_thread_count(|| {
        let (mut smoother, mut points, mut normals) = (Smoother::default(), points.clone(), Vectors::default());
        smoother.laplacian(&mesh, &mut points, 1.0, 2).unwrap();
        triangle_normals(&mesh, &points, &mut normals).unwrap();
        smoother.bilateral(&mesh, &points, &mut normals, 1.0, 0.2, 2).unwrap();
        [points.offsets.z, normals.x].concat().into_iter().map(f32::to_bits).collect::<Vec<_>>()
    });
    // In reverse order, nearly every half-edge starts outside its own part.
    let reversed: Vec<_> = mesh.triangles().iter().rev().map(|corners| corners.map(|vertex| vertex.get())).collect();
    check_against_formulas(build(&widened(&points.offsets), &reversed, |_| ()).mesh(), points.clone(), 0.7, 9.0, 0.6);
    check_against_formulas(&mesh, points, 0.7, 9.0, 0.6);
}

#[test]
fn flat_collapsed_and_non_manifold_triangles() {
    let corners = [
        [0.0, 0.0, 0.0],
        [1.0, 0.0, 0.0],
        [0.0, 1.0, 0.0],
        [2.0, 0.0, 0.0],
        [0.0, 0.0, 1.0],
        [f64::INFINITY, 0.0, 0.0],
    ];
    let builder = build(&corners, &[[0, 1, 2], [1, 0, 3], [0, 1, 4], [2, 2, 1], [2, 1, 5]], |_| ());
    let (mut points, mut normals, mut smoother) = (Points::default(), Vectors::default(), Smoother::default());
    points.fill([0.0; 3], corners.len(), |index| corners[index]);
    smoother.laplacian(builder.mesh(), &mut points, 1.0, 3).unwrap();
    assert_eq!(widened(&points.offsets), corners);
    triangle_normals(builder.mesh(), &points, &mut normals).unwrap();
    smoother.bilateral(builder.mesh(), &points, &mut normals, 1.0, 1.0, 3).unwrap();
    let invalid = [f64::NAN; 3];
    assert_close(&normals, &[[0.0, 0.0, 1.0], invalid, [0.0, -1.0, 0.0], invalid, invalid], 1e-6);
}

#[test]
fn bad_arguments_are_named() {
    let ((mesh, mut points), mut smoother) = (roof(3, 0.0, 1), Smoother::default());
    let mut normals = Vectors::default();
    let message = |result: Result<(), halfedge::Error>| result.unwrap_err().to_string();
    assert_eq!(message(smoother.laplacian(&mesh, &mut points, 2.0, 1)), "lambda must be between 0 and 1, but is 2");
    assert_eq!(
        message(triangle_normals(&mesh, &Points::default(), &mut normals)),
        "the mesh needs 3 points, but 0 were given"
    );
    assert_eq!(
        message(smoother.bilateral(&mesh, &points, &mut normals, 1.0, 1.0, 1)),
        "the mesh needs 1 normals, but 0 were given"
    );
    normals.resize(1);
    assert_eq!(
        message(smoother.bilateral(&mesh, &points, &mut normals, 1.0, f32::NAN, 1)),
        "sigma_angle must be positive, but is NaN"
    );
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn filters_match_their_formulas(count in 0..200_usize, lambda in 0.0..1_f32, sigma_length in 0.2..2_f32, sigma_angle in 0.1..1_f32, seed: u64) {
        let (mesh, points) = roof(count, 0.03, seed);
        check_against_formulas(&mesh, points, lambda, sigma_length, sigma_angle);
    }
}
