//! The GPU gives what the CPU gives.

use std::path::PathBuf;

use opc_filters::{Bilateral, Filters, Laplacian};
use opc_filters_cuda::{CudaFilters, Error};
use opc_mesh::{GridNormals, OrganizedCloud, simd};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::{frames, turn};

/// In metres, and as a share of a unit normal.
const POINT_TOLERANCE: f32 = 2e-5;
const NORMAL_TOLERANCE: f32 = 1e-3;

pub fn assert_close(found: &[f32], expected: &[f32], tolerance: f32, what: &str) {
    assert_eq!(found.len(), expected.len());
    for (index, (a, b)) in found.iter().zip(expected).enumerate() {
        let close = (a - b).abs() <= tolerance || (a.is_nan() && b.is_nan());
        assert!(close, "{what} differ from the CPU's at {index}: {a} and {b}");
    }
}

pub fn flat(mut normals: GridNormals, cloud: &OrganizedCloud) -> Vec<f32> {
    normals.planes_for(cloud.grid()).concat()
}

pub fn compare(gpu: &mut CudaFilters, raw: &OrganizedCloud, laplacian: &Laplacian, bilateral: &Bilateral) {
    let (mut cloud, mut normals) = (raw.clone(), GridNormals::default());
    gpu.smooth(&mut cloud, laplacian, bilateral, &mut normals).unwrap();

    // The scalar level has exact square roots, which allows the tighter tolerance.
    let mut cpu = Filters::with_level(simd::levels()[0]);
    let (mut expected_cloud, mut expected_normals) = (raw.clone(), GridNormals::default());
    cpu.laplacian(&mut expected_cloud, laplacian).unwrap();
    assert_close(&cloud.offsets().concat(), &expected_cloud.offsets().concat(), POINT_TOLERANCE, "points");
    // From the GPU's points: a sliver's normal magnifies the last bit of its corners.
    cpu.bilateral(&cloud, bilateral, &mut expected_normals).unwrap();
    assert_close(&flat(normals, raw), &flat(expected_normals, raw), NORMAL_TOLERANCE, "normals");
}

#[test]
fn any_size_and_options_agree() {
    let Some(_turn) = turn() else { return };
    let gpu = std::cell::RefCell::new(CudaFilters::new().unwrap());
    let filter = || (prop::sample::select(&[1, 3, 3, 5, 5, 7, 9, usize::MAX][..]), 0..4_u32);
    // From nothing, through less than a block, to several blocks and a part.
    let cases =
        (0..30_usize, 0..45_usize, filter(), filter(), 0.1..=1.0_f32, prop::option::of(Just(0.2)), 0.1..0.4_f32);
    let config = Config { cases: 200, rng_seed: RngSeed::Fixed(2020), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&cases, |(rows, cols, points, cells, lambda, guard, sigma)| {
        let (mut laplacian, mut bilateral) = (Laplacian::default(), Bilateral::default());
        ((laplacian.kernel, laplacian.iterations), laplacian.lambda, laplacian.max_distance) = (points, lambda, guard);
        ((bilateral.kernel, bilateral.iterations), bilateral.sigma_length, bilateral.sigma_angle) =
            (cells, sigma / 8.0, sigma);
        compare(&mut gpu.borrow_mut(), &frames::synthetic(rows, cols), &laplacian, &bilateral);
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn real_frames_agree() {
    let Some(_turn) = turn() else { return };
    let Some(data) = std::env::var_os("POLYLIDAR3D_DATA").map(PathBuf::from) else {
        return println!("skipped: POLYLIDAR3D_DATA is not set");
    };
    let mut gpu = CudaFilters::new().unwrap();
    for (file, depth_scale, kernel) in [
        ("rgbd/realsense_polylidar/depth/00000000_1580908150203.png", 1000.0, 3),
        ("rgbd/redwood_sequence/depth/00000.png", 1000.0, 5),
        ("rgbd/tum/TUM_depth.png", 5000.0, 3),
    ] {
        let mut laplacian = Laplacian::default();
        laplacian.kernel = kernel;
        compare(&mut gpu, &frames::real(&data.join(file), depth_scale), &laplacian, &Bilateral::default());
    }
}

#[test]
fn coincident_points_stay_and_make_no_triangle() {
    let Some(_turn) = turn() else { return };
    let points: Vec<[f32; 3]> = (0..81).map(|i| [(i % 9 / 3) as f32 * 0.1, (i / 9) as f32 * 0.1, 1.0]).collect();
    let mut cloud = OrganizedCloud::default();
    cloud.load(9, 9, &points, 1, [0.0; 3]).unwrap();
    compare(&mut CudaFilters::new().unwrap(), &cloud, &Laplacian::default(), &Bilateral::default());
}

#[test]
fn the_filters_one_by_one_give_the_same_as_both_at_once() {
    let Some(_turn) = turn() else { return };
    let (mut gpu, laplacian, bilateral) = (CudaFilters::new().unwrap(), Laplacian::default(), Bilateral::default());
    let [mut together, mut apart] = [(); 2].map(|()| (frames::synthetic(21, 33), GridNormals::default()));
    gpu.smooth(&mut together.0, &laplacian, &bilateral, &mut together.1).unwrap();
    gpu.laplacian(&mut apart.0, &laplacian).unwrap();
    gpu.bilateral(&apart.0, &bilateral, &mut apart.1).unwrap();
    assert_close(&apart.0.offsets().concat(), &together.0.offsets().concat(), 0.0, "points");
    assert_close(&flat(apart.1, &apart.0), &flat(together.1, &together.0), 0.0, "normals");
}

#[test]
fn bad_options_are_refused() {
    let Some(_turn) = turn() else { return };
    let mut laplacian = Laplacian::default();
    laplacian.kernel = 4;
    let refused = CudaFilters::new().unwrap().laplacian(&mut frames::synthetic(9, 9), &laplacian);
    assert_eq!(refused, Err(Error::Options(laplacian.validate().unwrap_err())));
}
