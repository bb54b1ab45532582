//! The paper's presets and the options around them.

use approx::assert_abs_diff_eq;
use polylidar3d::{Cloud, Config, DepthHistory, Extractor, Preset, Stage};
use rand::prelude::*;

use crate::scenes::{COLS, ROWS, areas, board, config, depth_image, extract, grid};

#[test]
fn a_wall_reaches_the_images_edge_and_faces_the_camera_with_either_sign_of_fy() {
    for (fy, normals) in [(200.0, "[]"), (-200.0, "[]"), (200.0, "[[0, 0, -1]]"), (-200.0, "[[0, 0, -1]]")] {
        let scene = extract(config(Preset::Rgbd, &[("normals.fixed", normals)]), &depth_image(fy, board));
        let [wall, board] = scene.surfaces() else { panic!("{:?}", areas(&scene)) };
        assert_abs_diff_eq!(wall.area(), 1.56 * 1.16 - 0.67 * 0.67, epsilon = 0.06);
        assert_eq!((wall.holes().len(), board.holes().len()), (1, 0));
        assert_abs_diff_eq!(wall.plane().offset, 2.0, epsilon = 2e-3);
        assert_abs_diff_eq!(board.plane().offset, 1.5, epsilon = 2e-3);
        assert_eq!([scene.labels()[0], scene.labels()[60 * COLS + 80], scene.labels()[ROWS * COLS - 1]], [0, 1, 0]);
    }
}

#[test]
fn decimation_and_stride_still_label_every_input_pixel() {
    let cloud = depth_image(200.0, |x, y| if x > 0.39 { 0.0 } else { board(x, y) });
    for config in [Config::preset(Preset::Realsense), config(Preset::Rgbd, &[("input.stride", "2")])] {
        let labels = extract(config, &cloud).labels().to_vec();
        assert_eq!([labels[5 * COLS + 5], labels[61 * COLS + 81], labels[COLS - 1]], [0, 1, -1]);
    }
}

#[test]
fn only_a_history_carries_one_frame_into_the_next() {
    let mut extractor = Extractor::new(Config::preset(Preset::Realsense)).unwrap();
    let frames = [depth_image(200.0, |_, _| 2.0), depth_image(200.0, |_, _| 2.04)];
    let mut history = DepthHistory::default();
    let blended = frames
        .each_ref()
        .map(|frame| extractor.extract_next(frame, &mut history).unwrap().surfaces()[0].plane().offset);
    let alone = frames.each_ref().map(|frame| extractor.extract(frame).unwrap().surfaces()[0].plane().offset);
    assert_abs_diff_eq!(blended[..], [2.0, 2.012][..], epsilon = 1e-3);
    assert_abs_diff_eq!(alone[..], [2.0, 2.04][..], epsilon = 1e-3);
}

#[test]
fn realsense_smooths_in_disparity() {
    let mut rng = StdRng::seed_from_u64(5);
    // A deviation of 18 mm, which steps of 8 mm would leave as it is.
    let wall = depth_image(200.0, |_, _| 2.0 + rng.random_range(-0.031..0.031));
    let rmse = extract(config(Preset::Realsense, &[("depth.decimation", "1")]), &wall).surfaces()[0].rmse();
    assert!(rmse < 0.002, "{rmse}");
}

#[test]
fn synpeb_smooths_more_where_there_is_more_noise() {
    let mut rng = StdRng::seed_from_u64(5);
    for (noise, passes) in [(0.0001, 2.0), (0.005, 2.0), (0.01, 4.0), (0.015, 6.0), (0.02, 8.0), (0.03, 8.0)] {
        let half_width = noise * 3_f64.sqrt();
        let cloud = depth_image(200.0, |_, _| 1.0 + rng.random_range(-half_width..half_width));
        let scene = Extractor::new(Config::preset(Preset::Synpeb)).unwrap().extract(&cloud).unwrap();
        assert_eq!((scene.chosen()[0].key, scene.chosen()[0].value), ("laplacian.iterations", passes));
        assert!(!scene.timings().get(Stage::Laplacian).is_zero());
    }
}

#[test]
fn a_preset_in_metres_serves_a_cloud_in_feet_about_any_up_axis() {
    let roof = |unit: f64| grid(41, 0.5).map(|[x, z]| [x / unit, 7.0 / unit, z / unit]).collect::<Vec<_>>();
    let config = config(Preset::Rooftop, &[("input.up", "[0, 1, 0]")]);
    for unit in [1.0, 0.3048] {
        let scene = extract(config.clone(), &Cloud::points(roof(unit)).with_unit(unit));
        assert_abs_diff_eq!(areas(&scene)[0] * unit * unit, 19.8 * 19.8, epsilon = 1e-3);
        assert_abs_diff_eq!(scene.surfaces()[0].plane().offset * unit, -7.0, epsilon = 1e-6);
    }
}

#[test]
fn a_mask_limits_the_surface() {
    let points: Vec<_> = grid(21, 0.5).collect();
    let mask: Vec<_> = points.iter().map(|point| point[0] < 5.1).collect();
    // The strip beside the last marked column keeps the half of its triangles that have two corners there.
    assert_eq!(areas(&extract(Config::preset(Preset::Hull), &Cloud::points_2d(points).with_mask(mask))), [52.5]);
}

#[test]
fn outline_heights_follow_the_camber_or_the_plane() {
    let road = Cloud::points(grid(61, 0.2).map(|[x, y]| [x, y, -0.005 * (x - 6.0).powi(2)]).collect::<Vec<_>>());
    let lowest = |heights| {
        let scene = extract(config(Preset::Kitti, &[("polygon.heights", heights)]), &road);
        scene.surfaces()[0].shell().iter().map(|corner| corner.z).fold(0.0, f64::min)
    };
    assert_abs_diff_eq!(lowest("nearest"), -0.17, epsilon = 0.015);
    assert_abs_diff_eq!(lowest("plane"), -0.062, epsilon = 0.002);
}

#[test]
fn an_empty_result_names_the_limit_that_took_the_data() {
    let why = |keys: &[(&str, &str)], slope: f64| {
        let cloud = Cloud::points(grid(30, 0.5).map(|[x, y]| [x, y, slope * x]).collect::<Vec<_>>());
        extract(config(Preset::Rooftop, keys), &cloud).why_empty()[0].clone()
    };
    let raw = ("laplacian.iterations", "0");
    assert_eq!(
        why(&[raw, ("segment.max_edge", "0.05")], 0.0),
        "100 % of triangles are longer than max_edge = 0.05; the median edge is 0.707"
    );
    assert!(why(&[raw], 1.0).ends_with("within min_similarity = 0.94; the median similarity is 0.707"));
    assert_eq!(
        why(&[("segment.min_triangles", "5000")], 0.0),
        "the largest region has 1682 triangles, under min_triangles = 5000"
    );
    assert!(
        why(&[("polygon.min_area", "500")], 0.0)
            .contains("an area of 210 before polygon.shrink = 0.1, and polygon.min_area = 500")
    );
}

#[test]
fn results_depend_neither_on_threads_nor_on_earlier_frames() {
    let mut rng = StdRng::seed_from_u64(9);
    let image = depth_image(200.0, |x, y| board(x, y) + rng.random_range(-0.004..0.004));
    let points = Cloud::points((0..image.len()).map(|index| image.point(index)).collect::<Vec<_>>());
    let other = Cloud::organized(33, 33, grid(33, 0.01).map(|[x, y]| [x, y, 1.0]).collect::<Vec<_>>()).unwrap();
    for (preset, cloud) in [
        (Preset::Synpeb, &image),
        (Preset::Rgbd, &image),
        (Preset::Auto, &image),
        (Preset::Hull, &points),
        (Preset::Auto, &points),
    ] {
        let [alone, shared] = [1, 3].map(|threads| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                let mut extractor = Extractor::new(Config::preset(preset)).unwrap();
                if threads > 1 {
                    [cloud, &other].into_iter().for_each(|earlier| drop(extractor.extract(earlier).unwrap()));
                }
                extractor.extract(cloud).unwrap()
            })
        });
        assert!(!alone.surfaces().is_empty(), "{preset}");
        assert!(alone.surfaces() == shared.surfaces() && alone.labels() == shared.labels(), "{preset}");
    }
}
