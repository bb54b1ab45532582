use opc_filters::{Bilateral, Filters, Laplacian};
use opc_mesh::{GridNormals, OrganizedCloud, simd};
use proptest::prelude::*;

use crate::oracle::{self, Point, largest_gap};

/// The distance between pixels of the test scenes.
const PITCH: f64 = 0.01;

fn cloud_of([rows, cols]: [usize; 2], point: impl Fn(usize, usize) -> Point) -> OrganizedCloud {
    let points: Vec<Point> = (0..rows * cols).map(|i| point(i / cols, i % cols)).collect();
    let mut cloud = OrganizedCloud::default();
    cloud.load(rows, cols, &points, 1, [0.0; 3]).unwrap();
    cloud
}

/// A noisy surface with creases and depth jumps, scattered invalid points and an invalid row in nine.
fn scene(shape: [usize; 2], seed: u64) -> OrganizedCloud {
    cloud_of(shape, |row, column| {
        let hash = (seed ^ (row * 4099 + column) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let hash = (hash ^ (hash >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 40;
        if hash.is_multiple_of(11) || (row as u64 + seed % 9) % 9 == 8 {
            return [f64::NAN; 3];
        }
        let ridges = (column % 14).abs_diff(7) as f64 * 0.4;
        let jumps = ((row + column) / 23 % 2) as f64 * 50.0;
        let noise = (hash % 1000) as f64 / 4000.0;
        [column as f64, row as f64, 100.0 + ridges + jumps + noise].map(|value| value * PITCH)
    })
}

fn laplacian(kernel: usize, iterations: u32, lambda: f32, max_distance: Option<f32>) -> Laplacian {
    let mut options = Laplacian::default();
    (options.kernel, options.iterations) = (kernel, iterations);
    (options.lambda, options.max_distance) = (lambda, max_distance);
    options
}

fn bilateral(kernel: usize, iterations: u32, sigma_length: f32, sigma_angle: f32) -> Bilateral {
    let mut options = Bilateral::default();
    (options.kernel, options.iterations) = (kernel, iterations);
    (options.sigma_length, options.sigma_angle) = (sigma_length, sigma_angle);
    options
}

fn offsets(cloud: &OrganizedCloud) -> Vec<Point> {
    let offsets = &cloud.points().offsets;
    (0..offsets.len()).map(|i| offsets.get(i).map(f64::from)).collect()
}

fn smoothed(filters: &mut Filters, cloud: &OrganizedCloud, options: &Laplacian) -> Vec<Point> {
    let mut smoothed = OrganizedCloud::default();
    filters.laplacian_into(cloud, &mut smoothed, options).unwrap();
    offsets(&smoothed)
}

fn normals(filters: &mut Filters, cloud: &OrganizedCloud, options: &Bilateral) -> Vec<Point> {
    let mut normals = GridNormals::default();
    filters.bilateral(cloud, options, &mut normals).unwrap();
    let both = |cell| [normals.first.get(cell), normals.second.get(cell)];
    (0..normals.first.len()).flat_map(both).map(|normal| normal.map(f64::from)).collect()
}

fn on_every_level() -> impl Iterator<Item = Filters> {
    simd::levels().into_iter().map(Filters::with_level)
}

/// Narrow, around whole numbers of vectors and strips, and wide.
fn shapes() -> impl Strategy<Value = [usize; 2]> {
    (1..22_usize, prop_oneof![1..70_usize, 254..259_usize, 271..274_usize, Just(531)]).prop_map(<[usize; 2]>::from)
}

fn kernels() -> impl Strategy<Value = usize> {
    prop::sample::select(&[1, 3, 3, 3, 5, 5, 7, 11][..])
}

proptest! {
    #![proptest_config(crate::seeded(96))]

    #[test]
    fn laplacian_matches_its_formula(
        shape in shapes(), seed: u64, kernel in kernels(), iterations in 0..10_u32,
        lambda in 0.1..=1.0_f32, guard in prop::option::of(Just(0.3_f32)),
    ) {
        let (cloud, options) = (scene(shape, seed), laplacian(kernel, iterations, lambda, guard));
        let expected = oracle::laplacian(offsets(&cloud), shape, &options);
        for mut filters in on_every_level() {
            let gap = largest_gap(&smoothed(&mut filters, &cloud, &options), &expected);
            // A 12-bit weight can misplace a point by 1/2700 of the scene's 0.5 m jumps.
            prop_assert!(gap < 0.5 / 2700.0, "off by {gap}");
        }
    }

    #[test]
    fn bilateral_matches_its_formula(
        shape in shapes(), seed: u64, kernel in kernels(), iterations in 0..4_u32,
        sigma_length in 0.01..0.2_f32, sigma_angle in 0.1..0.5_f32,
    ) {
        let (cloud, options) = (scene(shape, seed), bilateral(kernel, iterations, sigma_length, sigma_angle));
        let expected = oracle::bilateral(&offsets(&cloud), shape, &options);
        for mut filters in on_every_level() {
            let found = normals(&mut filters, &cloud, &options);
            let gap = largest_gap(&found, &expected);
            prop_assert!(gap < 5e-4, "off by {gap}");
            for [x, y, z] in found.into_iter().filter(|normal| !normal[0].is_nan()) {
                prop_assert!((x * x + y * y + z * z - 1.0).abs() < 2e-6);
            }
        }
    }
}

#[test]
fn a_kernel_wider_than_a_strip_matches_the_formulas() {
    let (shape, kernel) = ([41, 43], 37);
    let cloud = scene(shape, 1);
    let (points, cells) = (laplacian(kernel, 2, 1.0, Some(0.4)), bilateral(kernel, 2, 0.1, 0.2));
    let expected_points = oracle::laplacian(offsets(&cloud), shape, &points);
    let expected_normals = oracle::bilateral(&offsets(&cloud), shape, &cells);
    for mut filters in on_every_level() {
        assert!(largest_gap(&smoothed(&mut filters, &cloud, &points), &expected_points) < 5e-5);
        assert!(largest_gap(&normals(&mut filters, &cloud, &cells), &expected_normals) < 5e-4);
    }
}

#[test]
fn neither_threads_nor_earlier_frames_change_a_bit() {
    let cloud = scene([203, 301], 7);
    for mut filters in on_every_level() {
        for (kernel, iterations) in [(3, 2), (5, 9), (7, 1)] {
            let mut bits_on = |threads| {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                let lists = pool.install(|| {
                    [
                        smoothed(&mut filters, &cloud, &laplacian(kernel, iterations, 1.0, None)),
                        normals(&mut filters, &cloud, &bilateral(kernel, iterations.min(2), 0.1, 0.2)),
                    ]
                });
                lists.concat().into_iter().flatten().map(f64::to_bits).collect::<Vec<_>>()
            };
            let one = bits_on(1);
            assert!(bits_on(2) == one && bits_on(7) == one, "kernel {kernel}");
        }
    }
}

#[test]
fn smoothing_in_place_gives_the_same_cloud() {
    let (mut filters, raw, mut copy) = (Filters::default(), scene([30, 20], 5), scene([3, 50], 6));
    for iterations in [0, 1, 20] {
        let (mut in_place, options) = (raw.clone(), laplacian(5, iterations, 1.0, None));
        filters.laplacian(&mut in_place, &options).unwrap();
        filters.laplacian_into(&raw, &mut copy, &options).unwrap();
        assert_eq!((in_place.grid(), copy.grid()), (raw.grid(), raw.grid()));
        assert_eq!(largest_gap(&offsets(&in_place), &offsets(&copy)), 0.0);
    }
}

#[test]
fn the_guard_keeps_a_depth_jump_sharp() {
    let cloud = cloud_of([9, 10], |row, column| [column as f64 * PITCH, row as f64 * PITCH, (1 + column / 5) as f64]);
    let depths = |guard| {
        let points = smoothed(&mut Filters::default(), &cloud, &laplacian(3, 4, 1.0, guard));
        [points[44][2], points[45][2]]
    };
    assert_eq!(depths(Some(0.1)), [1.0, 2.0]);
    let [near, far] = depths(None);
    assert!(near > 1.005 && far < 1.995);
}

#[test]
fn isolated_and_coincident_points_stay_and_make_no_triangle() {
    let isolated = cloud_of([5, 5], |row, column| [if (row, column) == (2, 2) { 1.0 } else { f64::NAN }; 3]);
    let coincident = cloud_of([5, 5], |_, _| [1.0, 2.0, 3.0]);
    let collinear = cloud_of([5, 5], |row, column| [1.0 + (row + column) as f64, 0.0, 0.0]);
    for mut filters in on_every_level() {
        for cloud in [&isolated, &coincident, &collinear] {
            assert!(largest_gap(&smoothed(&mut filters, cloud, &Laplacian::default()), &offsets(cloud)) < 1e-9);
            assert!(normals(&mut filters, cloud, &Bilateral::default()).concat().iter().all(|n| n.is_nan()));
        }
    }
}

#[test]
fn a_triangle_with_no_neighbour_in_reach_keeps_its_normal() {
    let cloud = scene([12, 12], 3);
    for mut filters in on_every_level() {
        let plain = normals(&mut filters, &cloud, &bilateral(3, 0, 0.1, 0.1));
        for sigma_angle in [1e-3, 0.1, 1e3] {
            let found = normals(&mut filters, &cloud, &bilateral(3, 1, 1e-12, sigma_angle));
            assert!(largest_gap(&found, &plain) < 1e-4);
        }
    }
}

#[test]
fn empty_images_and_oversized_kernels_change_nothing() {
    let mut filters = Filters::default();
    for shape in [[0, 0], [0, 4], [4, 0], [1, 9], [9, 1], [6, 6]] {
        let cloud = scene(shape, 0);
        let points = smoothed(&mut filters, &cloud, &laplacian(usize::MAX, 1000, 1.0, None));
        assert_eq!(largest_gap(&points, &offsets(&cloud)), 0.0);
        let plain = normals(&mut filters, &cloud, &bilateral(3, 0, 0.1, 0.1));
        assert_eq!(plain.len(), 2 * shape[0] * shape[1]);
        let found = normals(&mut filters, &cloud, &bilateral(usize::MAX, 1000, 0.1, 0.1));
        assert_eq!(largest_gap(&found, &plain), 0.0);
    }
}

#[test]
fn a_bad_option_is_named() {
    let (mut filters, mut cloud) = (Filters::default(), scene([4, 4], 0));
    for (options, message) in [
        (laplacian(4, 1, 1.0, None), "laplacian.kernel must be odd, not 4"),
        (laplacian(3, 1, f32::NAN, None), "laplacian.lambda must be from 0 to 1, not NaN"),
        (laplacian(3, 1001, 1.0, None), "laplacian.iterations must be at most 1000, not 1001"),
        (laplacian(3, 1, 1.0, Some(0.0)), "laplacian.max_distance must be positive, not 0"),
    ] {
        assert_eq!(filters.laplacian(&mut cloud, &options).unwrap_err().to_string(), message);
    }
    for (options, name) in [
        (bilateral(0, 1, 0.1, 0.1), "bilateral.kernel"),
        (bilateral(3, 1, -0.1, 0.1), "bilateral.sigma_length"),
        (bilateral(3, 1, 0.1, 0.0), "bilateral.sigma_angle"),
    ] {
        let error = filters.bilateral(&cloud, &options, &mut GridNormals::default()).unwrap_err();
        assert!(error.to_string().starts_with(name));
    }
}
