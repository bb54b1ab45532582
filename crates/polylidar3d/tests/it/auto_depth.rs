//! The default method on depth frames with missing, repeated and marked pixels, and what its outlines may cover.

use approx::assert_relative_eq;
use geo::{Area, BooleanOps, Contains, Coord, Euclidean, Length, LineString, Polygon};
use polylidar3d::{Camera, Cloud, Config, Intrinsics, Preset, Scene, Surface};
use rand::prelude::*;

use crate::scenes::{COLS, ROWS, areas, config, extract};

/// A floor, two walls and a board, in millimetres.
fn room() -> Vec<u16> {
    let mut rng = StdRng::seed_from_u64(1);
    let depth = |pixel: usize| {
        let (x, y) = (((pixel % COLS) as f64 - 79.5) / 120.0, ((pixel / COLS) as f64 - 59.5) / 120.0);
        let depth =
            if (x + 0.2).abs() < 0.15 && y.abs() < 0.15 { 1.5 } else { 1.0 / (x / 1.2).max(y / 0.8).max(1.0 / 3.0) };
        (1000.0 * depth + rng.random_range(-4.0..4.0)) as u16
    };
    (0..ROWS * COLS).map(depth).collect()
}

/// A frame of that camera with `factor` times its pixels each way.
fn frame(depth: Vec<u16>, factor: f64) -> Cloud<'static> {
    let [rows, cols] = [ROWS, COLS].map(|len| len as f64 * factor);
    let intrinsics = Intrinsics::new(120.0 * factor, 120.0 * factor, (cols - 1.0) / 2.0, (rows - 1.0) / 2.0).unwrap();
    Cloud::depth(rows as usize, cols as usize, depth, Camera::new(intrinsics, 1000.0)).unwrap()
}

/// A surface in the pixels of the small frame.
fn in_image(surface: &Surface) -> Polygon {
    let pixel = |point: &nalgebra::Point3<f64>| (point.x / point.z * 120.0 + 79.5, point.y / point.z * 120.0 + 59.5);
    let ring = |ring: &[nalgebra::Point3<f64>]| ring.iter().map(pixel).collect::<LineString>();
    Polygon::new(ring(surface.shell()), surface.rings().skip(1).map(ring).collect())
}

fn assert_same_surfaces(scene: &Scene) {
    let clean = extract(Config::default(), &frame(room(), 1.0));
    assert_eq!([scene.surfaces().len(), clean.surfaces().len()], [4; 2], "{:?}", areas(scene));
    for (found, clean) in scene.surfaces().iter().zip(clean.surfaces()) {
        // At a border a missing pixel may be either side's, so outlines agree to a pixel on average.
        let (found_pixels, clean_pixels) = (in_image(found), in_image(clean));
        let apart = found_pixels.xor(&clean_pixels).unsigned_area();
        assert!(
            apart
                < std::iter::once(clean_pixels.exterior())
                    .chain(clean_pixels.interiors())
                    .map(|ring| Euclidean.length(ring))
                    .sum(),
            "{apart} pixels"
        );
        assert_eq!(found.holes().len(), clean.holes().len());
    }
}

fn room_with(value: u16, mut at: impl FnMut(usize, usize) -> bool) -> Cloud<'static> {
    let pixels = room().into_iter().enumerate();
    frame(pixels.map(|(pixel, depth)| if at(pixel / COLS, pixel % COLS) { value } else { depth }).collect(), 1.0)
}

#[test]
fn dropouts_and_a_lattice_change_no_surface() {
    let mut rng = StdRng::seed_from_u64(2);
    assert_same_surfaces(&extract(Config::default(), &room_with(0, |_, _| rng.random_bool(0.3))));
    assert_same_surfaces(&extract(Config::default(), &room_with(0, |row, col| row % 5 == 2 || col % 7 == 3)));
}

#[test]
fn a_wide_gap_and_a_masked_line_are_not_bridged() {
    let gap = room_with(0, |row, col| (20..26).contains(&row) && (100..106).contains(&col));
    assert_eq!(extract(Config::default(), &gap).surfaces()[0].holes().len(), 2);
    let mask: Vec<_> = (0..ROWS * COLS).map(|pixel| pixel % COLS != 100).collect();
    assert_eq!(extract(Config::default(), &frame(room(), 1.0).with_mask(mask)).surfaces().len(), 6);
}

#[test]
fn an_enlarged_frame_gives_the_small_ones_surfaces() {
    for factor in [1.5, 2.0, 2.5, 4.0] {
        let (small, [rows, cols]) = (room(), [ROWS, COLS].map(|len| (len as f64 * factor) as usize));
        let source = |line: usize| ((line as f64 + 0.5) / factor) as usize;
        let large = (0..rows * cols).map(|pixel| small[source(pixel / cols) * COLS + source(pixel % cols)]);
        let scene = extract(Config::default(), &frame(large.collect(), factor));
        assert_same_surfaces(&scene);
        assert!(scene.notes()[0].ends_with("160 x 120"));
        assert!(scene.labels().iter().filter(|&&label| label < 0).count() < rows * cols / 100);
    }
}

#[test]
fn the_largest_value_is_no_reading_unless_the_key_says_so() {
    let window = |row, col| row < 30 && col < 40;
    let (marked, blank) = (room_with(u16::MAX, window), room_with(0, window));
    assert_eq!(extract(Config::default(), &marked).labels(), extract(Config::default(), &blank).labels());
    let far = extract(config(Preset::Auto, &[("depth.no_reading", "0")]), &marked);
    assert_relative_eq!(far.surfaces()[0].plane().offset, 65.535, epsilon = 0.01);
}

#[test]
fn no_outline_is_simplified_over_a_ragged_thing() {
    let mut rng = StdRng::seed_from_u64(3);
    let teeth: Vec<usize> = (0..ROWS).map(|_| rng.random_range(90..93)).collect();
    let thing = |row: usize, col: usize| (10..50).contains(&row) && (teeth[row]..teeth[row + 1] + 15).contains(&col);
    for keys in [&[][..], &[("polygon.simplify", "0.2")]] {
        let scene = extract(config(Preset::Auto, keys), &room_with(2000, thing));
        let wall = in_image(&scene.surfaces()[0]);
        let pixels = (0..ROWS * COLS).map(|pixel| (pixel / COLS, pixel % COLS)).filter(|&(row, col)| thing(row, col));
        assert_eq!(pixels.filter(|&(row, col)| wall.contains(&Coord { x: col as f64, y: row as f64 })).count(), 0);
        assert!(wall.contains(&Coord { x: 84.0, y: 30.0 }));
    }
}

#[test]
fn the_lowest_step_is_in_metres_whatever_the_unit() {
    let cloud = frame(room(), 1.0);
    let scene = extract(Config::default(), &cloud);
    let step = scene.lowest_step().unwrap();
    assert!((0.004..0.012).contains(&step.at_median_range) && step.at_one_metre <= step.at_median_range, "{step}");
    assert_eq!(scene.notes(), [step.to_string()]);

    let points: Vec<_> = (0..cloud.len()).map(|pixel| cloud.point(pixel).map(|metres| 1000.0 * metres)).collect();
    let millimetres = Cloud::organized(ROWS, COLS, points).unwrap().with_unit(0.001);
    let same = extract(Config::default(), &millimetres).lowest_step().unwrap();
    assert_relative_eq!(same.at_one_metre, step.at_one_metre, max_relative = 1e-3);
    assert_relative_eq!(same.median_range, step.median_range, max_relative = 1e-3);
}
