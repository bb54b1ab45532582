use polylidar3d::{Camera, Cloud, Intrinsics, Scene};
use polylidar3d_view::{Error, Photo, Picture};

use crate::shapes::{HOSTILE_NAME, frame_at, plate, scene};

pub const SHELL: [u8; 3] = [30, 235, 70];
pub const HOLE: [u8; 3] = [255, 150, 10];
pub const BACKGROUND: [u8; 3] = [22, 24, 30];

pub struct Pixels {
    pub width: usize,
    pub pixels: Vec<[u8; 3]>,
}

impl Pixels {
    pub fn decode(file: &[u8]) -> Self {
        let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap();
        let mut samples = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut samples).unwrap();
        let pixels = samples.chunks(frame.color_type.samples()).map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect();
        Self { width: frame.width as usize, pixels }
    }

    pub fn of(picture: &Picture) -> Self {
        Self::decode(&picture.png().unwrap())
    }

    pub fn at(&self, column: usize, row: usize) -> [u8; 3] {
        self.pixels[row * self.width + column]
    }

    /// The left, top, right and bottom of the pixels of one colour.
    pub fn span(&self, colour: [u8; 3]) -> Option<[usize; 4]> {
        let matching = self.pixels.iter().enumerate().filter(|(_, pixel)| **pixel == colour);
        let boxes =
            matching.map(|(index, _)| [index % self.width, index / self.width, index % self.width, index / self.width]);
        boxes.reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])])
    }

    #[track_caller]
    fn assert_span(&self, colour: [u8; 3], expected: [usize; 4]) {
        let span = self.span(colour).unwrap();
        assert!(span.iter().zip(expected).all(|(seen, expected)| seen.abs_diff(expected) <= 2), "{span:?}");
    }
}

fn is_blue([red, _, blue]: [u8; 3]) -> bool {
    blue > red.saturating_add(40)
}

/// A wall 2 m before a 64 by 48 camera, and a surface on it that spans pixels 31.5 to 51.5 and 13.5 to 33.5.
fn wall() -> (Cloud<'static>, Scene) {
    let camera = Camera::new(Intrinsics::new(40.0, 40.0, 31.5, 23.5).unwrap(), 1000.0);
    let scene = scene([plate(0, [0.5, 0.0, 2.0], [0.0, 0.0, -1.0], 0.5, &[(0.0, 0.0, 0.1)])]);
    (Cloud::depth(48, 64, vec![2000; 48 * 64], camera).unwrap(), scene)
}

#[test]
fn depth_and_organized_input_are_shown_as_the_sensor_saw_them() {
    let (depth, scene) = wall();
    let organized =
        Cloud::organized(48, 64, (0..depth.len()).map(|index| depth.point(index)).collect::<Vec<_>>()).unwrap();
    for cloud in [depth, organized] {
        let image = Pixels::of(&Picture::new(&scene).with_cloud(&cloud));
        assert_eq!((image.width, image.pixels.len()), (1280, 1280 * 960));
        image.assert_span(SHELL, [640, 280, 1040, 680]);
        image.assert_span(HOLE, [800, 440, 880, 520]);
    }
}

#[test]
fn points_are_shown_from_above_with_north_up_and_tinted_by_segment() {
    let [east, north] = [665_187.52, 5_648_349.895];
    let points: Vec<_> = (0..101 * 101)
        .map(|at| [east + f64::from(at % 101), north + f64::from(at / 101), f64::from(at % 3) / 100.0])
        .collect();
    let labels =
        points.iter().map(|point| if point[0] >= east + 50.0 && point[1] >= north + 50.0 { 0 } else { -1 }).collect();
    let scene = Scene::from_parts(vec![plate(0, [east + 75.0, north + 75.0, 0.0], [0.0, 0.0, 1.0], 25.0, &[])], labels);
    let image = Pixels::of(&Picture::new(&scene).with_cloud(&Cloud::points(points)));
    image.assert_span(SHELL, [640, 24, 1255, 640]);
    let [red, green, blue] = image.at(300, 900);
    assert!(is_blue(image.at(900, 300)) && red > 60 && red == green && red == blue);
}

#[test]
fn a_scan_all_around_is_a_panorama_and_a_height_map_is_seen_from_above() {
    let grid = |point: fn(f64, f64) -> [f64; 3]| {
        let points: Vec<_> = (0..31 * 180).map(|at| point(f64::from(at / 180), f64::from(at % 180))).collect();
        Cloud::organized(31, 180, points).unwrap()
    };
    let around = grid(|row, column| {
        let (elevation, azimuth) = ((30.0 - 2.0 * row).to_radians(), (2.0 * column).to_radians());
        [azimuth.cos(), azimuth.sin(), elevation.tan()]
    });
    let terrain = grid(|row, column| [665_187.0 + column, 5_648_349.0 + 3.0 * row, (column / 9.0).sin()]);
    let upper_rows =
        Scene::from_parts(Vec::new(), (0..31 * 180).map(|at| if at < 15 * 180 { 0 } else { -1 }).collect());
    for (cloud, heights, first_rows_on_top) in [(around, 35..42, true), (terrain, 100..108, false)] {
        let image = Pixels::of(&Picture::new(&upper_rows).with_cloud(&cloud).with_size(200));
        let height = image.pixels.len() / 200;
        assert!(image.width == 200 && heights.contains(&height), "{height}");
        let tinted = [height / 4, 3 * height / 4].map(|row| is_blue(image.at(60, row)));
        assert_eq!(tinted, [first_rows_on_top, !first_rows_on_top]);
    }
}

#[test]
fn a_room_is_seen_from_inside_and_a_box_from_outside() {
    let corners: Vec<[f64; 3]> =
        (0..8).map(|at| [at & 1, at >> 1 & 1, at >> 2].map(|bit| f64::from(2 * bit - 1))).collect();
    let faces = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let outward: Vec<[u32; 3]> = faces.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).collect();
    let inward = outward.iter().map(|&[a, b, c]| [a, c, b]).collect();
    let floor = scene([plate(0, [0.0, 0.0, -1.0], [0.0, 0.0, 1.0], 0.5, &[])]);
    for (triangles, floor_shows) in [(inward, true), (outward, false)] {
        let image = Pixels::of(&Picture::new(&floor).with_cloud(&Cloud::mesh(&corners, triangles).unwrap()));
        assert_eq!(image.span(SHELL).is_some(), floor_shows);
        assert_eq!(image.pixels.iter().any(|&pixel| is_blue(pixel)), floor_shows);
    }
}

#[test]
fn a_hole_stays_open_with_no_cloud() {
    let image = Pixels::of(&Picture::new(&frame_at([0.0; 3])).with_size(100));
    assert!(image.at(50, 50) == BACKGROUND && is_blue(image.at(15, 50)));
}

#[test]
fn a_photo_is_placed_by_registration_or_by_projection() {
    let (cloud, scene) = wall();
    let photo = |width, height| Photo::new(width, height, vec![[90, 10, 10]; width * height]).unwrap();
    let projected =
        photo(64, 48).with_projection([[40.0, 0.0, 31.5, 0.0], [0.0, 40.0, 23.5, 0.0], [0.0, 0.0, 1.0, 0.0]]);
    let (registered, bare) = (photo(128, 96), Picture::new(&scene));
    for picture in [bare.with_cloud(&cloud).with_photo(&registered), bare.with_photo(&projected)] {
        let image = Pixels::of(&picture);
        image.assert_span(SHELL, [640, 280, 1040, 680]);
        assert!(image.at(100, 100) == [90, 10, 10] && image.at(840, 480) == [90, 10, 10] && image.at(700, 480)[2] > 80);
    }
    for picture in [bare.with_cloud(&cloud).with_photo(&photo(64, 64)), bare.with_photo(&registered)] {
        assert!(matches!(picture.png(), Err(Error::Photo(_))));
    }
}

#[test]
fn svg_has_the_rings_and_keeps_a_name_as_text() {
    let svg = Picture::new(&frame_at([0.0; 3])).with_title(HOSTILE_NAME).with_size(104).svg();
    assert!(
        svg.contains(
            r##"class="shell" stroke="#1eeb46" d="M2.00 102.00L102.00 102.00L102.00 2.00L2.00 2.00L2.00 102.00Z""##
        ),
        "{svg}"
    );
    assert!(svg.contains(r##"class="holes" stroke="#ff960a" d="M72.00 72.00L32.00 72.00"##), "{svg}");
    assert!(!svg.contains("<script") && !svg.contains('\u{1}') && svg.contains("&#60;/title&#62;"));
}
