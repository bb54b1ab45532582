//! The triangulator against the definition, in exact arithmetic, and against delaunator.

use std::collections::BTreeSet;
use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use halfedge::{Delaunay, EdgeId, Error, Topology, VertexId};
use proptest::prelude::*;
use robust::{Coord, incircle, orient2d};

use crate::{check_any_thread_count, check_twins, edges, seeded, uniform};

type Point = [f64; 2];

/// Triangulates, and proves that the result is a Delaunay triangulation of exactly these points.
fn checked(points: &[Point]) -> Delaunay {
    let mut delaunay = Delaunay::default();
    delaunay.triangulate(points.len(), |index| points[index]).unwrap();
    check_vertices(&delaunay, points);
    check_twins(delaunay.mesh());
    check_triangles(&delaunay);
    delaunay
}

fn check_vertices(delaunay: &Delaunay, points: &[Point]) {
    let (coordinates, sources) = (delaunay.coordinates(), delaunay.sources());
    let distinct: BTreeSet<_> = coordinates.iter().map(|point| point.map(|part| (part + 0.0).to_bits())).collect();
    assert_eq!([distinct.len(), sources.len()], [delaunay.mesh().vertex_count(); 2]);
    let mut placed: Vec<_> = sources.iter().copied().zip((0..).map(VertexId::new)).collect();
    placed.extend(delaunay.duplicates());
    for &(index, vertex) in &placed {
        assert_eq!(points[index as usize], coordinates[vertex.index()]);
        assert!(sources[vertex.index()] <= index);
    }
    placed.sort_unstable();
    let finite = (0..points.len()).filter(|&index| points[index].iter().all(|part| part.is_finite()));
    assert!(finite.eq(placed.iter().map(|&(index, _)| index as usize)));
}

fn check_triangles(delaunay: &Delaunay) {
    let mesh = delaunay.mesh();
    let coords: Vec<_> = delaunay.coordinates().iter().map(|&[x, y]| Coord { x, y }).collect();
    if mesh.triangle_count() == 0 {
        return assert!(coords.iter().skip(2).all(|&point| orient2d(coords[0], coords[1], point) == 0.0));
    }
    let at = |edge: EdgeId| coords[mesh.origin(edge).index()];
    let mut hull_edges = 0;
    for edge in edges(mesh) {
        let (a, b, c) = (at(edge), at(edge.next()), at(edge.prev()));
        assert!(orient2d(a, b, c) > 0.0, "{edge:?} is not counter-clockwise");
        if let Some(twin) = mesh.twin(edge) {
            assert!(twin < edge || incircle(a, b, c, at(twin.prev())) <= 0.0, "{edge:?} is illegal");
            continue;
        }
        hull_edges += 1;
        let mut onward = edge.next();
        while let Some(twin) = mesh.twin(onward) {
            onward = twin.next();
        }
        assert!(orient2d(a, b, at(onward.next())) >= 0.0, "the hull is not convex after {edge:?}");
    }
    assert_eq!(mesh.triangle_count() + hull_edges + 2, 2 * coords.len(), "Euler's formula");
}

fn generate(count: usize, seed: u64, point: impl Fn(usize, f64, f64) -> Point) -> Vec<Point> {
    let mut random = uniform(seed);
    (0..count).map(|index| point(index, random(), random())).collect()
}

fn turned_grid(side: usize, angle: f64, [east, north]: Point) -> Vec<Point> {
    let (sin, cos) = angle.sin_cos();
    generate(side * side, 0, |index, _, _| {
        let (x, y) = (0.1 * (index % side) as f64, 0.1 * (index / side) as f64);
        [east + cos * x - sin * y, north + sin * x + cos * y]
    })
}

/// Kinds of input that are full of ties, or that no grid of buckets divides evenly.
const AWKWARD: [fn(usize, f64, f64) -> Point; 10] = [
    |_, u, _| [(TAU * u).cos(), (TAU * u).sin()],
    |index, u, _| {
        if index == 0 { [0.0; 2] } else { [(TAU * u).cos(), (TAU * u).sin()] }
    },
    |_, u, _| [u, 0.3 * u],
    |_, u, _| [u, u * u],
    |index, u, _| {
        if index % 2 == 0 { [u - 0.5, 0.0] } else { [0.0, u - 0.5] }
    },
    |index, u, _| [(index % 3) as f64, u],
    |index, u, v| if index == 0 { [1e30, -1e30] } else { [u, v] },
    |_, u, v| [10_f64.powf(100.0 * u - 50.0), -(10_f64.powf(100.0 * v - 50.0))],
    |index, u, v| [(index % 5) as f64 + 1e-9 * u, (index % 7) as f64 + 1e-14 * v],
    |_, u, v| [0.5 + (40.0 * u).floor() * f64::EPSILON, 0.5 + (40.0 * v).floor() * f64::EPSILON],
];

#[test]
fn too_few_points_or_one_line_give_no_triangle() {
    let lines = [[1.0, 0.0], [0.0, 1.0], [3.0, -2.0]]
        .map(|step| generate(9000, 0, |index, _, _| step.map(|part| part * index as f64)));
    let few = [vec![], vec![[1.0, 2.0]; 70_000], vec![[0.0, 0.0], [-0.0, 0.0], [1.0, 1.0]], vec![[f64::NAN, 1.0]; 4]];
    for points in lines.iter().chain(&few) {
        assert_eq!(checked(points).mesh().triangle_count(), 0);
    }
}

#[test]
fn bad_points_are_left_out() {
    let bad = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY];
    let points = generate(40_000, 1, |index, u, v| match index % 10 {
        0 => [bad[index % 3], v],
        1 => [u, bad[index % 3]],
        _ => [u, v],
    });
    assert_eq!(checked(&points).mesh().vertex_count(), 32_000);
}

#[test]
fn grids_turned_and_far_away() {
    assert_eq!(checked(&turned_grid(200, 0.0, [0.0; 2])).mesh().triangle_count(), 2 * 199 * 199);
    for origin in [[0.0; 2], [665_187.52, 5_648_349.89]] {
        assert_eq!(checked(&turned_grid(200, 0.001, origin)).mesh().vertex_count(), 40_000);
    }
}

#[test]
fn large_awkward_inputs() {
    for kind in AWKWARD {
        assert!(checked(&generate(10_000, 2, kind)).mesh().triangle_count() > 0);
    }
}

#[test]
fn extreme_scales_are_right_or_an_error() {
    let scaled = |scale: f64| generate(500, 3, |_, u, v| [u * scale, v * scale]);
    let plain = checked(&scaled(1.0));
    for power in [-130, 199] {
        assert_eq!(checked(&scaled(2_f64.powi(power))).mesh(), plain.mesh());
    }
    for scale in [5e-324, 1e-200, 1e-41, 1e61, f64::MAX] {
        let mut delaunay = plain.clone();
        let result = delaunay.triangulate(3, |index| [[0.0, 0.0], [0.0, -scale], [scale, 0.0]][index]);
        assert_eq!(result, Err(Error::ExtremeScale { point: 1, magnitude: scale }));
        assert_eq!(delaunay.mesh().triangle_count(), 0);
    }
    let mut delaunay = plain;
    delaunay.triangulate(4, |index| [[0.0, 0.0], [1e-300, 0.0], [1.0, 0.0], [0.0, 1.0]][index]).unwrap();
    assert_eq!(delaunay.duplicates(), [(1, VertexId::new(0))]);
    assert!(matches!(delaunay.triangulate(usize::MAX, |_| [0.0; 2]), Err(Error::TooMany { .. })));
}

#[test]
fn triangles_face_the_up_axis() {
    let points = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [5.0, 5.0, f64::INFINITY]];
    let mut delaunay = Delaunay::default();
    for up in [[0.0, 0.0, 1.0], [0.0, 3.0, 0.0], [-1.0, 0.0, 0.0], [1e-300, 2e-300, 0.0], [1.0, -2.0, -3.0]] {
        delaunay.triangulate_about(4, |index| points[index], up).unwrap();
        let [[a, b, _]] = delaunay.mesh().triangles() else { panic!("not one triangle") };
        let faces_outwards = (delaunay.sources()[a.index()] + 1) % 3 == delaunay.sources()[b.index()];
        assert_eq!(faces_outwards, up.iter().sum::<f64>() > 0.0);
    }
    assert_eq!(delaunay.triangulate_about(4, |index| points[index], [0.0; 3]), Err(Error::BadUpAxis([0.0; 3])));
}

#[test]
fn neither_threads_nor_earlier_calls_matter() {
    let points = generate(
        70_000,
        4,
        |index, u, v| {
            if index == 0 { [1e9; 2] } else { [(300.0 * u).floor(), (300.0 * v).floor()] }
        },
    );
    let fresh = checked(&points);
    check_any_thread_count(|| {
        let mut reused = checked(&generate(999, 5, |_, u, v| [u, v]));
        reused.triangulate(points.len(), |index| points[index]).unwrap();
        reused.release_scratch();
        assert!(reused.mesh() == fresh.mesh());
        (reused.sources().to_vec(), reused.duplicates().to_vec())
    });
}

/// The first two columns of a JSON, CSV or NPY table.
fn read_table(path: &Path) -> Vec<Point> {
    let bytes = std::fs::read(path).unwrap();
    if bytes.starts_with(b"\x93NUMPY") {
        let values = &bytes[10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]))..];
        return values.as_chunks().0.as_chunks().0.iter().map(|pair| pair.map(f64::from_le_bytes)).collect();
    }
    let row = |row: &str| {
        let mut numbers = row.split([',', '[']).filter_map(|field| field.trim().parse().ok());
        Some([numbers.next()?, numbers.next()?])
    };
    String::from_utf8(bytes).unwrap().split(['\n', ']']).filter_map(row).collect()
}

#[test]
fn the_peers_hard_cases() {
    let Some(data) = std::env::var_os("POLYLIDAR3D_DATA").map(PathBuf::from) else {
        return println!("skipped: POLYLIDAR3D_DATA is not set");
    };
    for folder in ["points2d/delaunator", "points2d/polylidar"] {
        for file in std::fs::read_dir(data.join(folder)).unwrap() {
            let path = file.unwrap().path();
            assert!(checked(&read_table(&path)).mesh().triangle_count() > 0, "{path:?}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn scattered_points_match_delaunator(count in 3..400_usize, seed: u64) {
        let points = generate(count, seed, |_, u, v| [u, v]);
        let delaunay = checked(&points);
        let source = |vertex: &VertexId| delaunay.sources()[vertex.index()] as usize;
        let ours: BTreeSet<BTreeSet<_>> = delaunay.mesh().triangles().iter().map(|corners| corners.iter().map(source).collect()).collect();
        let theirs = delaunator::triangulate(&points.iter().map(|&[x, y]| delaunator::Point { x, y }).collect::<Vec<_>>());
        prop_assert_eq!(ours, theirs.triangles.chunks(3).map(|corners| corners.iter().copied().collect()).collect());
    }

    #[test]
    fn small_lattices_are_delaunay(width in 1..12, height in 1..12, shear in -2..3, count in 0..60_usize, seed: u64) {
        checked(&generate(count, seed, |_, u, v| {
            let (x, y) = ((u * f64::from(width)).floor(), (v * f64::from(height)).floor());
            [x, y + f64::from(shear) * x]
        }));
    }

    #[test]
    fn turned_grids_are_delaunay(side in 2..12_usize, exponent in -17.0..1.0, offset in 0..8) {
        checked(&turned_grid(side, 10_f64.powf(exponent), [10_f64.powi(offset) - 1.0; 2]));
    }

    #[test]
    fn small_awkward_inputs_are_delaunay(kind in 0..AWKWARD.len(), count in 0..100_usize, seed: u64) {
        checked(&generate(count, seed, AWKWARD[kind]));
    }
}
