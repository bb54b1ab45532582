//! Inputs that break other implementations.

use approx::assert_abs_diff_eq;
use polylidar3d::{Cloud, Config, Extractor, Preset};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::scenes::{areas, config, extract, grid};

fn hull(points: Vec<[f64; 2]>) -> polylidar3d::Scene {
    extract(Config::preset(Preset::Hull), &Cloud::points_2d(points))
}

#[test]
fn points_that_are_not_finite_are_skipped() {
    let wild = [[f64::NAN, 0.0], [1.0, f64::INFINITY], [f64::NEG_INFINITY; 2]];
    let scene = hull(wild.into_iter().chain(grid(11, 0.5)).collect());
    assert_eq!(areas(&scene), [25.0]);
    assert_eq!(scene.labels()[..4], [-1, -1, -1, 0]);
}

#[test]
fn identical_points_count_once_and_share_the_label() {
    let scene = hull(grid(11, 0.5).chain(std::iter::repeat_n([1.0, 1.0], 5000)).collect());
    assert_eq!(areas(&scene), [25.0]);
    assert!(scene.labels().iter().all(|&label| label == 0));
}

#[test]
fn inputs_with_no_triangle_give_an_explained_empty_result() {
    let line = |count: usize| (0..count).map(|i| [i as f64, 2.0 * i as f64, 1.0]).collect::<Vec<_>>();
    let clouds = [
        Cloud::points(line(0)),
        Cloud::points(line(2)),
        Cloud::points(line(100)),
        Cloud::points(vec![[1.0, 2.0, 3.0]; 100]),
        Cloud::organized(0, 0, line(0)).unwrap(),
        Cloud::organized(1, 50, line(50)).unwrap(),
        Cloud::organized(50, 1, line(50)).unwrap(),
        Cloud::organized(20, 20, vec![[f32::NAN; 3]; 400]).unwrap(),
        crate::scenes::depth_image(200.0, |_, _| 0.0),
        Cloud::mesh(line(3), Vec::new()).unwrap(),
        Cloud::points_2d(Vec::new()),
        Cloud::points_2d(vec![[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]),
    ];
    for (cloud, &preset) in clouds.iter().flat_map(|cloud| Preset::ALL.iter().map(move |preset| (cloud, preset))) {
        if preset != Preset::Ground || cloud.kind() == polylidar3d::Kind::Points {
            assert!(extract(Config::preset(preset), cloud).surfaces().is_empty(), "{preset} on {cloud:?}");
        }
    }
}

#[test]
fn points_on_one_circle_give_its_disc() {
    let step = std::f64::consts::TAU / 360.0;
    let scene =
        hull((0..360).map(|i| (f64::from(i) * step).sin_cos()).map(|(sin, cos)| [0.4 * cos, 0.4 * sin]).collect());
    assert_abs_diff_eq!(areas(&scene)[..], [180.0 * 0.16 * step.sin()][..], epsilon = 1e-12);
}

#[test]
fn a_slightly_turned_grid_is_one_square_also_at_survey_coordinates() {
    let (sin, cos) = 0.001_f64.sin_cos();
    for [east, north] in [[0.0, 0.0], [665_187.52, 5_648_349.89]] {
        let points: Vec<_> =
            grid(200, 0.5).map(|[x, y]| [east + x * cos - y * sin, north + x * sin + y * cos]).collect();
        let scene = hull(points.clone());
        assert_abs_diff_eq!(areas(&scene)[..], [99.5 * 99.5][..], epsilon = 1e-5);
        assert!(scene.surfaces()[0].holes().is_empty());
        assert!(
            scene.surfaces()[0].shell().iter().all(|corner| points.contains(&[corner.x, corner.y]) && corner.z == 0.0)
        );

        let roof: Vec<_> = points.iter().map(|&[x, y]| [x, y, 241.767]).collect();
        let scene = extract(config(Preset::Rooftop, &[("laplacian.iterations", "0")]), &Cloud::points(roof));
        assert_abs_diff_eq!(areas(&scene)[..], [99.3 * 99.3][..], epsilon = 0.02);
        assert_abs_diff_eq!(scene.surfaces()[0].centroid().z, 241.767, epsilon = 1e-6);
    }
}

/// A mesh of unit squares of 20 x 20 cells, each given by where its point (u, v) lies.
fn squares(faces: &[&dyn Fn(f64, f64) -> [f64; 3]]) -> (Vec<[f64; 3]>, Vec<[u32; 3]>) {
    let vertices = faces.iter().flat_map(|face| grid(21, 0.05).map(|[u, v]| face(u, v))).collect();
    let cells =
        (0..faces.len() as u32).flat_map(|face| (0..400).map(move |cell| face * 441 + cell / 20 * 21 + cell % 20));
    (vertices, cells.flat_map(|at| [[at, at + 1, at + 22], [at, at + 22, at + 21]]).collect())
}

#[test]
fn a_cube_without_noise_has_six_faces() {
    let (vertices, triangles) = squares(&[
        &|u, v| [u, v, 1.0],
        &|u, v| [v, u, 0.0],
        &|u, v| [1.0, u, v],
        &|u, v| [0.0, v, u],
        &|u, v| [v, 1.0, u],
        &|u, v| [u, 0.0, v],
    ]);
    let scene = extract(config(Preset::Mesh, &[("input.weld", "true")]), &Cloud::mesh(vertices, triangles).unwrap());
    assert_abs_diff_eq!(areas(&scene)[..], [0.95 * 0.95; 6][..], epsilon = 1e-6);
    assert!(scene.surfaces().iter().all(|face| (face.plane().distance(&[0.5; 3].into()) + 0.5).abs() < 1e-6));
}

#[test]
fn the_facing_walls_of_a_narrow_slot_stay_apart() {
    // The walls meet along the slot's bottom, so only the sign of their normals tells them apart.
    let (vertices, triangles) = squares(&[&|u, v| [-0.01 * v, u, v], &|u, v| [0.01 * u, v, u]]);
    let scene = extract(config(Preset::Mesh, &[("input.weld", "true")]), &Cloud::mesh(vertices, triangles).unwrap());
    let [a, b] = scene.surfaces() else { panic!("{:?}", areas(&scene)) };
    assert!(a.plane().normal.dot(&b.plane().normal) < -0.99);
}

#[test]
fn a_mesh_may_hold_nan_vertices_and_empty_triangles() {
    let (mut vertices, mut triangles) = squares(&[&|u, v| [u, v, 0.0]]);
    vertices[220] = [f64::NAN; 3];
    triangles.extend([[0, 0, 0], [0, 1, 2], [5, 5, 6]]);
    let keys = [("polygon.shrink", "0"), ("polygon.min_hole_area", "0")];
    let scene = extract(config(Preset::Mesh, &keys), &Cloud::mesh(vertices, triangles).unwrap());
    assert_abs_diff_eq!(areas(&scene)[..], [1.0 - 6.0 * 0.00125][..], epsilon = 1e-9);
}

#[test]
fn contradictions_in_a_cloud_are_named() {
    let three = || vec![[0.0; 3]; 3];
    let message = Cloud::mesh(three(), vec![[0, 1, 2], [0, 1, 7]]).unwrap_err().to_string();
    assert_eq!(message, "triangle 1 names vertex 7, but the mesh has 3 vertices");
    assert_eq!(Cloud::organized(2, 2, three()).unwrap_err().to_string(), "3 values do not fill 2 rows of 2 columns");
    let refusal =
        |cloud: Cloud<'_>| Extractor::new(Config::default()).unwrap().extract(&cloud).unwrap_err().to_string();
    assert_eq!(refusal(Cloud::points(three()).with_mask(vec![true])), "the mask has 1 flags for 3 points");
    assert_eq!(refusal(Cloud::points(three()).with_unit(0.0)), "the unit is 0 metres; it must be positive");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn rough_input_gives_valid_polygons(heights in prop::collection::vec(prop_oneof![20 => 0.0..0.03_f64, 1 => Just(f64::NAN), 1 => 0.0..9.0_f64], 900), kind in 0..3, paper: bool) {
        let points: Vec<_> = grid(30, 0.02).zip(heights).map(|([x, y], z)| [x, y, 1.0 + z]).collect();
        let cells = (0..29 * 29).map(|cell| cell / 29 * 30 + cell % 29);
        let cloud = match kind {
            0 => Cloud::points(points),
            1 => Cloud::organized(30, 30, points).unwrap(),
            _ => Cloud::mesh(points, cells.flat_map(|at| [[at, at + 1, at + 31], [at, at + 31, at + 30]]).collect::<Vec<_>>()).unwrap(),
        };
        let loose = config(Preset::Hull, &[("segment.min_similarity", "0.5"), ("segment.min_triangles", "3")]);
        extract(if paper { loose } else { Config::default() }, &cloud);
    }
}
