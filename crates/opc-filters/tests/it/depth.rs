use opc_filters::depth::{Decimation, DepthImage, Disparity, Spatial, Temporal, TemporalOptions, Threshold};
use opc_mesh::{Camera, Intrinsics, OrganizedCloud};
use proptest::prelude::*;

fn camera(depth_scale: f64) -> Camera {
    Camera::new(Intrinsics::new(100.0, -110.0, 7.3, 4.1).unwrap(), depth_scale)
}

fn image(cols: usize, values: &[u16]) -> DepthImage {
    DepthImage::new(values.len() / cols, cols, values.to_vec(), camera(1000.0)).unwrap()
}

fn decimation(magnitude: usize) -> Decimation {
    let mut options = Decimation::default();
    options.magnitude = magnitude;
    options
}

/// Columns and depths: a noisy surface with holes and outliers.
fn images() -> impl Strategy<Value = (usize, Vec<u16>)> {
    let depth = prop_oneof![2 => Just(0), 6 => 1000..1012_u16, 1 => any::<u16>(), 1 => Just(u16::MAX)];
    (1..20_usize, 1..90_usize)
        .prop_flat_map(move |(rows, cols)| (Just(cols), prop::collection::vec(depth.clone(), rows * cols)))
}

/// The running mean along one line of pixels and back.
fn smooth_line(depths: &mut [f32], mut line: Vec<usize>, alpha: f32, delta: f32) {
    for _ in 0..2 {
        for pair in line.windows(2) {
            let (mean, depth) = (depths[pair[0]], depths[pair[1]]);
            if mean != 0.0 && depth != 0.0 && (depth - mean).abs() <= delta {
                depths[pair[1]] = mean + alpha * (depth - mean);
            }
        }
        line.reverse();
    }
}

proptest! {
    #![proptest_config(crate::seeded(64))]

    #[test]
    fn decimation_takes_the_median_measurement((cols, values) in images(), side in prop_oneof![Just(2), 1..=8_usize]) {
        let mut shrunk = image(cols, &values);
        shrunk.decimate(&decimation(side)).unwrap();
        prop_assert_eq!((shrunk.rows(), shrunk.cols()), (values.len() / cols / side, cols / side));
        for (pixel, &found) in shrunk.values().iter().enumerate() {
            let corner = (pixel / shrunk.cols() * cols + pixel % shrunk.cols()) * side;
            let block = (0..side * side).map(|i| values[corner + i / side * cols + i % side]);
            let mut measured: Vec<u16> = block.filter(|&depth| depth != 0).collect();
            measured.sort_unstable();
            prop_assert_eq!(found, measured.get(measured.len().saturating_sub(1) / 2).copied().unwrap_or(0));
        }
    }

    #[test]
    fn the_spatial_filter_matches_its_definition((cols, values) in images(), hole_fill in 0..4_usize) {
        let (mut options, rows) = (Spatial::default(), values.len() / cols);
        options.hole_fill = hole_fill;
        let mut depths: Vec<f32> = values.iter().map(|&depth| depth.into()).collect();
        for _ in 0..options.iterations {
            let along = (0..rows).map(|row| (row * cols..(row + 1) * cols).collect());
            let down = (0..cols).map(|column| (column..rows * cols).step_by(cols).collect());
            along.chain(down).for_each(|line| smooth_line(&mut depths, line, options.alpha, 8.0));
        }
        let mut smooth = image(cols, &values);
        smooth.spatial(&options).unwrap();
        for (pixel, &found) in smooth.values().iter().enumerate() {
            let row = (pixel - pixel % cols..).take(cols);
            let sources = row.filter(|&other| depths[other] != 0.0 && other.abs_diff(pixel) <= hole_fill);
            let nearest = sources.min_by_key(|other| other.abs_diff(pixel));
            prop_assert_eq!(found, nearest.map_or(0, |source| depths[source].round_ties_even() as u16));
        }
    }
}

#[test]
fn a_decimated_pixel_lands_in_the_middle_of_its_block() {
    let positions = |image: &DepthImage| {
        let mut cloud = OrganizedCloud::default();
        cloud.load_depth(image.rows(), image.cols(), image.values(), image.camera(), 1).unwrap();
        move |pixel| cloud.points().position(pixel)
    };
    for side in 2..=4 {
        let mut wall = image(13, &[2000; 13 * 13]);
        let before = positions(&wall);
        wall.decimate(&decimation(side)).unwrap();
        let after = positions(&wall)(wall.cols() + 1);
        let (first, last) = (before(side * 14), before((2 * side - 1) * 14));
        assert!((0..3).all(|axis| (after[axis] - (first[axis] + last[axis]) / 2.0).abs() < 1e-6));
    }
}

#[test]
fn the_threshold_is_in_metres_at_any_depth_scale() {
    let mut options = Threshold::default();
    (options.min_distance, options.max_distance) = (0.3, 2.3);
    for (scale, near, far) in [(1000.0, 300, 2300), (5000.0, 1500, 11500)] {
        let mut image = DepthImage::new(1, 4, vec![near - 1, near, far, far + 1], camera(scale)).unwrap();
        image.threshold(&options).unwrap();
        assert_eq!(image.values(), [0, near, far, 0]);
    }
}

/// What the temporal filter makes of one pixel's depths over time.
fn over_time(depths: &[u16], persistence: u8) -> Vec<u16> {
    let (mut history, mut options) = (Temporal::default(), TemporalOptions::default());
    options.persistence = persistence;
    let filter = |&depth: &u16| {
        let mut frame = image(67, &[depth; 67]);
        history.filter(&mut frame, &options).unwrap();
        assert!(frame.values().iter().all(|&value| value == frame.values()[0]));
        frame.values()[0]
    };
    depths.iter().map(filter).collect()
}

#[test]
fn the_temporal_filter_follows_small_changes_slowly_and_jumps_at_once() {
    assert_eq!(over_time(&[1000, 1050, 1050, 1200], 0), [1000, 1015, 1026, 1200]);
    let mut steady = [1001; 12];
    steady[0] = 1000;
    assert_eq!(over_time(&steady, 0).last(), Some(&1001));
}

#[test]
fn each_persistence_mode_bridges_a_gap_of_its_own_length() {
    let depths = [[1000; 10], [0; 10]].concat();
    let bridged = |mode| over_time(&depths, mode)[10..].iter().filter(|&&depth| depth == 1000).count();
    assert_eq!((0..=8).map(bridged).collect::<Vec<_>>(), [0, 1, 2, 3, 7, 2, 5, 8, 10]);
}

#[test]
fn another_image_size_or_a_reset_restarts_the_history() {
    let mut history = Temporal::default();
    let next = |history: &mut Temporal, cols, depth| {
        let mut frame = image(cols, &[depth; 6]);
        history.filter(&mut frame, &TemporalOptions::default()).unwrap();
        frame.values()[0]
    };
    assert_eq!(
        [(2, 1000), (2, 1010), (3, 1020)].map(|(cols, depth)| next(&mut history, cols, depth)),
        [1000, 1003, 1020]
    );
    history.reset();
    assert_eq!(next(&mut history, 3, 1030), 1030);
}

#[test]
fn bad_images_and_options_are_refused() {
    assert!(DepthImage::new(2, 2, vec![1; 3], camera(1000.0)).is_err());
    assert!(DepthImage::new(1, 3, vec![1; 3], camera(0.0)).is_err());
    let error = image(1, &[1]).decimate(&decimation(0)).unwrap_err();
    assert_eq!(error.to_string(), "decimation.magnitude must be from 1 to 8, not 0");
    let mut options = TemporalOptions::default();
    options.persistence = 9;
    assert!(Temporal::default().filter(&mut image(1, &[1]), &options).is_err());
}

/// The expected depths are those of pyrealsense2's filters between its two disparity transforms, on a
/// software device with a baseline of 50 mm.
#[test]
fn in_disparity_the_filters_give_the_sdks_depths() {
    let camera = Camera::new(Intrinsics::new(212.0, 212.0, 3.5, 1.5).unwrap(), 1000.0);
    let depth = |at: u16| if at == 10 { 0 } else { 2000 + at * 37 % 61 + if at % 8 > 5 { 900 } else { 0 } };
    let first = DepthImage::new(4, 8, (0..32).map(depth).collect(), camera).unwrap();

    let (mut smooth, mut spatial) = (first.clone(), Spatial::default());
    (spatial.delta, spatial.hole_fill, spatial.disparity) = (0.0, 0, Some(Disparity::new(0.05, 8.0 / 32.0)));
    smooth.spatial(&spatial).unwrap();
    let expected = [
        [2025, 2025, 2023, 2027, 2027, 2027, 2929, 2929],
        [2026, 2027, 0, 2028, 2028, 2028, 2929, 2929],
        [2027, 2028, 2032, 2029, 2029, 2029, 2929, 2929],
        [2028, 2028, 2032, 2029, 2029, 2029, 2928, 2928],
    ];
    assert_eq!(smooth.values(), expected.as_flattened());

    let (mut history, mut temporal) = (Temporal::default(), TemporalOptions::default());
    (temporal.delta, temporal.disparity) = (0.0, Some(Disparity::new(0.05, 60.0 / 32.0)));
    let moved = (0..32).map(|at| depth(at) + if at % 2 == 1 { 150 } else { 900 });
    let mut frames = [first, DepthImage::new(4, 8, moved.collect(), camera).unwrap()];
    frames.iter_mut().for_each(|frame| history.filter(frame, &temporal).unwrap());
    assert_eq!(frames[1].values()[..8], [2205, 2080, 2219, 2093, 2232, 2045, 3161, 2958]);
}

#[test]
fn in_disparity_a_step_within_either_delta_is_smoothed() {
    let smoothed = |metres, pixels| {
        let (mut step, mut options) = (image(2, &[1000, 1100]), Spatial::default());
        (options.delta, options.disparity) = (metres, Some(Disparity::new(0.05, pixels)));
        step.spatial(&options).unwrap();
        step.values()[1] < 1100
    };
    // The step is 0.1 m and 0.45 pixels.
    assert_eq!([smoothed(0.09, 0.44), smoothed(0.11, 0.44), smoothed(0.09, 0.46)], [false, true, true]);
}
