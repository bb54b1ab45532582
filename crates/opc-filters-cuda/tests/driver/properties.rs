//! What holds for any frame and any options.

use std::cell::RefCell;

use opc_filters::{Bilateral, Laplacian};
use opc_filters_cuda::CudaFilters;
use opc_mesh::{GridNormals, OrganizedCloud};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::agreement::{assert_close, compare, flat};
use crate::{frames, turn};

type Options = (Laplacian, Bilateral);

/// Two rough surfaces 0.4 m apart, in any pattern, with holes.
fn frame() -> impl Strategy<Value = OrganizedCloud> {
    let pixel = || prop_oneof![1 => Just(0_u16), 10 => 1000..1012_u16, 2 => 1400..1412_u16];
    (1..20_usize, 1..28_usize).prop_flat_map(move |(rows, cols)| {
        prop::collection::vec(pixel(), rows * cols)
            .prop_map(move |depth| frames::from_depth(rows, cols, &depth, 100.0, 1000.0))
    })
}

fn options() -> impl Strategy<Value = Options> {
    let filter = || (prop::sample::select(&[3, 5, 7][..]), 1..4_u32);
    (filter(), filter(), 0.1..=1.0_f32, prop::option::of(Just(0.2)), 0.1..0.4_f32).prop_map(
        |(points, cells, lambda, guard, sigma)| {
            let (mut laplacian, mut bilateral) = Options::default();
            ((laplacian.kernel, laplacian.iterations), laplacian.lambda, laplacian.max_distance) =
                (points, lambda, guard);
            ((bilateral.kernel, bilateral.iterations), bilateral.sigma_angle) = (cells, sigma);
            (laplacian, bilateral)
        },
    )
}

/// Runs a property on one GPU, which so carries its buffers from case to case.
fn check<S: Strategy>(cases: S, property: impl Fn(&mut CudaFilters, S::Value)) {
    let Some(_turn) = turn() else { return };
    let gpu = RefCell::new(CudaFilters::new().unwrap());
    let config = Config { cases: 48, rng_seed: RngSeed::Fixed(2020), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&cases, |case| {
        property(&mut gpu.borrow_mut(), case);
        Ok(())
    });
    outcome.unwrap();
}

/// The smoothed offsets and the normals, plane after plane.
fn smoothed(gpu: &mut CudaFilters, raw: &OrganizedCloud, (laplacian, bilateral): &Options) -> [Vec<f32>; 2] {
    let (mut cloud, mut normals) = (raw.clone(), GridNormals::default());
    gpu.smooth(&mut cloud, laplacian, bilateral, &mut normals).unwrap();
    [cloud.offsets().concat(), flat(normals, raw)]
}

#[test]
fn any_frame_gives_what_the_cpu_gives() {
    check((frame(), options()), |gpu, (raw, (laplacian, bilateral))| compare(gpu, &raw, &laplacian, &bilateral));
}

#[test]
fn earlier_frames_leave_no_trace() {
    check((frame(), options()), |used, (raw, options)| {
        let fresh = smoothed(&mut CudaFilters::new().unwrap(), &raw, &options);
        assert_close(&smoothed(used, &raw, &options).concat(), &fresh.concat(), 0.0, "a used GPU's values");
    });
}

#[test]
fn holes_and_the_border_stay_and_only_whole_triangles_have_a_unit_normal() {
    check((frame(), options()), |gpu, (raw, (laplacian, bilateral))| {
        let (mut cloud, mut normals) = (raw.clone(), GridNormals::default());
        gpu.smooth(&mut cloud, &laplacian, &bilateral, &mut normals).unwrap();
        let (rows, cols, half) = (raw.rows(), raw.cols(), laplacian.kernel / 2);
        let valid = |row: usize, col: usize| row < rows && col < cols && !raw.offsets()[0][row * cols + col].is_nan();
        for (pixel, row, col) in (0..rows * cols).map(|pixel| (pixel, pixel / cols, pixel % cols)) {
            let [before, after] = [&raw, &cloud].map(|cloud| cloud.points().position(pixel));
            assert_eq!(after.map(f64::is_finite), [valid(row, col); 3]);
            let inner = row.min(col) >= half && row + half < rows && col + half < cols;
            assert!(inner || !valid(row, col) || before == after, "the border moved at {row}, {col}");
            let diagonal = valid(row, col) && valid(row + 1, col + 1);
            for (normals, third_corner) in
                [(&normals.first, valid(row, col + 1)), (&normals.second, valid(row + 1, col))]
            {
                let squared: f32 = normals.get(pixel).iter().map(|value| value * value).sum();
                assert!(if diagonal && third_corner { (squared - 1.0).abs() < 1e-4 } else { squared.is_nan() });
            }
        }
    });
}

#[test]
fn a_plane_keeps_its_place_and_its_normal() {
    check((-1.0..1.0_f32, -1.0..1.0_f32, options()), |gpu, (a, b, (laplacian, bilateral))| {
        let point = |pixel: u8| [f32::from(pixel % 15) / 50.0, f32::from(pixel / 15) / 50.0];
        let points: Vec<_> = (0..150).map(point).map(|[x, y]| [x, y, 2.0 + a * x + b * y]).collect();
        let (mut cloud, mut normals) = (OrganizedCloud::default(), GridNormals::default());
        cloud.load(10, 15, &points, 1, [0.0; 3]).unwrap();
        gpu.smooth(&mut cloud, &laplacian, &bilateral, &mut normals).unwrap();
        let length = (a * a + b * b + 1.0).sqrt();
        for pixel in (0..135).filter(|pixel| pixel % 15 < 14) {
            let [x, y, z] = cloud.points().position(pixel).map(|value| value as f32);
            assert!((2.0 + a * x + b * y - z).abs() < 1e-5);
            assert_close(&normals.second.get(pixel), &[a, b, -1.0].map(|value| value / length), 1e-3, "normals");
        }
    });
}

#[test]
fn a_change_of_unit_scales_the_points_and_keeps_the_normals() {
    // A power of two, so that no rounding differs.
    check((frame(), options(), -4..10), |gpu, (raw, options, exponent)| {
        let factor = 2_f32.powi(exponent);
        let (mut scaled, mut scaled_options) = (raw.clone(), options);
        scaled.offsets_mut().into_iter().flatten().for_each(|value| *value *= factor);
        scaled_options.0.max_distance = options.0.max_distance.map(|limit| limit * factor);
        scaled_options.1.sigma_length *= factor;
        let [points, normals] = smoothed(gpu, &raw, &options);
        let [scaled_points, scaled_normals] = smoothed(gpu, &scaled, &scaled_options);
        assert_close(&scaled_points.iter().map(|value| value / factor).collect::<Vec<_>>(), &points, 1e-6, "points");
        assert_close(&scaled_normals, &normals, 1e-4, "normals");
    });
}
