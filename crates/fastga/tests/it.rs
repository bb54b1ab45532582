//! Checks fastga against brute force and against scenes whose directions are known.

use fastga::{Accumulator, Error, Options, PeakOptions, dominant_directions};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const CUBE: [[f32; 3]; 6] =
    [[1.0, 0.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, -1.0, 0.0], [0.0, 0.0, 1.0], [0.0, 0.0, -1.0]];

fn unit(vector: [f32; 3]) -> [f32; 3] {
    let length = vector.iter().map(|part| part * part).sum::<f32>().sqrt();
    vector.map(|part| part / length)
}

fn distance(a: [f64; 3], b: [f32; 3]) -> f64 {
    (0..3).map(|axis| (a[axis] - f64::from(b[axis])).powi(2)).sum::<f64>().sqrt()
}

/// Repeatable normals scattered about a direction, most of them near it.
fn scatter(about: [f32; 3], spread: f64, count: usize) -> impl Iterator<Item = [f32; 3]> {
    let uniform = |k: usize| ((k as f64 * 12.9898).sin() * 43758.5453).rem_euclid(1.0) - 0.5;
    let bell = move |k: usize| (spread * 2.0 * (uniform(3 * k) + uniform(3 * k + 1) + uniform(3 * k + 2))) as f32;
    (0..count).map(move |k| unit(std::array::from_fn(|axis| about[axis] + bell(3 * k + axis))))
}

/// Any direction, often on a mirror plane, where the folding changes its mind.
fn direction() -> impl Strategy<Value = [f32; 3]> {
    let part = || prop_oneof![6 => -1.0..1.0_f32, 1 => Just(0.0), 1 => Just(-1.0), 1 => Just(1.0)];
    [part(), part(), part()].prop_filter("zero", |vector| *vector != [0.0; 3]).prop_map(unit)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn each_normal_votes_for_the_nearest_cell(level in 0..=5_u32, normals in vec(direction(), 1..200)) {
        let mut accumulator = Accumulator::new(level).unwrap();
        let mut expected = vec![0.0; accumulator.centres().len()];
        let width = 0.75 / f64::from(1 << level);
        for &normal in &normals {
            let least = accumulator.centres().iter().map(|&centre| distance(centre, normal)).fold(2.0, f64::min);
            let cell = accumulator.nearest(normal).unwrap();
            prop_assert!(distance(accumulator.centres()[cell], normal) < least + 1e-6);
            prop_assert!(distance(accumulator.centres()[accumulator.search(normal).unwrap()], normal) < least + 2.0 * width);
            expected[cell] += 1.0;
        }
        accumulator.integrate(&normals, None).unwrap();
        prop_assert!(accumulator.votes().eq(expected));
    }

    #[test]
    fn one_exact_normal_gives_itself(level in 0..=4_u32, normal in direction()) {
        let peaks = Accumulator::new(level).unwrap().dominant(&[normal], None, &PeakOptions::default()).unwrap();
        prop_assert_eq!(peaks.len(), 1);
        prop_assert!(distance(peaks[0].normal, normal) < 1e-6);
    }

    #[test]
    fn noisy_planes_are_found_far_more_finely_than_a_cell(a in direction(), b in direction()) {
        prop_assume!(distance(a.map(f64::from), b) > 0.4);
        let normals: Vec<_> = scatter(a, 0.02, 3000).chain(scatter(b, 0.02, 1500)).collect();
        let peaks = Accumulator::new(3).unwrap().dominant(&normals, None, &PeakOptions::default()).unwrap();
        prop_assert_eq!(peaks.len(), 2);
        prop_assert!(distance(peaks[0].normal, a) < 0.005 && distance(peaks[1].normal, b) < 0.005);
    }
}

#[test]
fn a_cube_gives_exactly_six_peaks_at_every_level() {
    for level in 2..=Accumulator::MAX_LEVEL {
        let peaks = Accumulator::new(level).unwrap().dominant(&CUBE, None, &PeakOptions::default()).unwrap();
        assert_eq!(peaks.len(), 6, "level {level}");
        assert!(
            CUBE.iter()
                .all(|&face| { peaks.iter().any(|peak| distance(peak.normal, face) == 0.0 && peak.weight == 1.0) })
        );
    }
}

#[test]
fn sampling_sees_every_face_of_a_repeating_order() {
    assert_eq!(dominant_directions(&CUBE.repeat(20_000), &Options::default()).unwrap().len(), 6);
}

#[test]
fn the_papers_search_nearly_always_finds_the_nearest_cell() {
    let accumulator = Accumulator::new(4).unwrap();
    let misses =
        scatter([0.0; 3], 1.0, 20_000).filter(|&normal| accumulator.search(normal) != accumulator.nearest(normal));
    assert!(misses.count() < 20);
}

#[test]
fn each_option_removes_or_merges_what_it_should() {
    let mut accumulator = Accumulator::new(5).unwrap();
    accumulator
        .integrate(&[CUBE[4], unit([0.2, 0.0, 1.0]), unit([0.4, 0.0, 1.0]), CUBE[2]], Some(&[10.0, 5.0, 4.0, 1.0]))
        .unwrap();
    let weights = |min_height, merge_distance, min_weight| {
        let mut options = PeakOptions::default();
        (options.min_height, options.merge_distance, options.min_weight) = (min_height, merge_distance, min_weight);
        accumulator.peaks(&options).unwrap().iter().map(|peak| peak.weight).collect::<Vec<_>>()
    };
    assert_eq!(weights(0, 0.1, 0.0), [1.0, 0.5, 0.4, 0.1]);
    assert_eq!(weights(50, 0.1, 0.0), [1.0, 0.5, 0.4]);
    assert_eq!(weights(0, 0.1, 0.45), [1.0, 0.5]);
    // The first and third are 0.38 apart, but the second links them.
    assert_eq!(weights(0, 0.25, 0.0), [1.9, 0.1]);
}

#[test]
fn a_gentle_slope_is_no_peak() {
    let mut accumulator = Accumulator::new(3).unwrap();
    let mut normals: Vec<[f32; 3]> =
        accumulator.centres().iter().map(|centre| centre.map(|part| part as f32)).collect();
    let mut weights: Vec<f32> = normals.iter().map(|normal| 2.0 + normal[2]).collect();
    normals.push(CUBE[4]);
    weights.push(1000.0);
    let mut options = PeakOptions::default();
    (options.min_height, options.min_weight) = (1, 0.0);
    assert_eq!(accumulator.dominant(&normals, Some(&weights), &options).unwrap().len(), 1);
}

#[test]
fn unusable_normals_are_skipped_and_nothing_is_remembered() {
    let mut accumulator = Accumulator::new(4).unwrap();
    let mut normals = vec![[0.0; 3], [f32::NAN; 3]];
    for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
        normals.extend([[bad, 0.5, 0.0], [1.0, bad, 0.0], [0.0, 1.0, bad]]);
    }
    assert!(normals.iter().all(|&normal| { accumulator.nearest(normal).or(accumulator.search(normal)).is_none() }));
    assert_eq!(accumulator.dominant(&CUBE, None, &PeakOptions::default()).unwrap().len(), 6);
    assert_eq!(accumulator.dominant(&normals, Some(&[f32::NAN; 11]), &PeakOptions::default()), Ok(vec![]));
    assert_eq!(dominant_directions(&[], &Options::default()), Ok(vec![]));
}

#[test]
fn the_image_has_the_papers_size() {
    let mut accumulator = Accumulator::new(4).unwrap();
    accumulator.integrate(&CUBE, None).unwrap();
    let image = accumulator.image();
    assert_eq!((image.rows, image.cols, image.pixels.len()), (90, 34, 90 * 34));
    assert_eq!(image.pixels.iter().max(), Some(&255));
}

#[test]
fn bad_input_is_an_error_that_names_it() {
    assert_eq!(Accumulator::new(8).unwrap_err().to_string(), "level is 8; the highest is 7");
    let mut accumulator = Accumulator::new(1).unwrap();
    assert_eq!(accumulator.integrate(&CUBE, Some(&[1.0])), Err(Error::WeightCount { normals: 6, weights: 1 }));
    assert_eq!(accumulator.integrate(&CUBE[..2], Some(&[1.0, -1.0])), Err(Error::Weight { index: 1, value: -1.0 }));
    assert_eq!(accumulator.votes().sum::<f64>(), 0.0);
    let (mut no_sample, mut no_distance) = (Options::default(), Options::default());
    (no_sample.sample, no_distance.peaks.merge_distance) = (0.0, f64::NAN);
    assert!(matches!(dominant_directions(&CUBE, &no_sample), Err(Error::Option { name: "sample", .. })));
    assert!(matches!(dominant_directions(&CUBE, &no_distance), Err(Error::Option { name: "merge_distance", .. })));
}
