//! Depth images, intrinsics and KITTI's calibration.

use png::{BitDepth, ColorType};
use polylidar3d_io::{Format, KittiCalibration, Loaded, ReadOptions, parse_camera, parse_intrinsics, read, read_bytes};

use crate::clouds::floats;
use crate::{assert_refused, options, with_camera};

/// Two rows of three.
const DEPTHS: [u16; 6] = [2000, 0, 258, 2570, 65535, 4000];

pub fn png(color: ColorType, bits: BitDepth) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 3, 2);
    encoder.set_color(color);
    encoder.set_depth(bits);
    let data = DEPTHS.map(u16::to_be_bytes).concat().repeat(3);
    encoder.write_header().unwrap().write_image_data(&data[..6 * color.samples() * bits as usize / 8]).unwrap();
    bytes
}

pub fn pgm(header: &str) -> Vec<u8> {
    [header.as_bytes(), &DEPTHS.map(u16::to_be_bytes).concat()].concat()
}

#[test]
fn depth_images_give_the_same_points() {
    let folder = tempfile::tempdir().unwrap();
    let metadata =
        "Frame Info: \r\nFormat,Z16\r\nResolution x,3\r\nResolution y,2\r\nFx,2\r\nFy,-4\r\nPPx,1\r\nPPy,1\r\n";
    std::fs::write(folder.path().join("a_metadata.csv"), metadata).unwrap();
    for (name, bytes, options) in [
        ("a.PNG", png(ColorType::Grayscale, BitDepth::Sixteen), with_camera()),
        ("a.pgm", pgm("P5 # made by a test\n3 2\n65535\n"), with_camera()),
        ("b.pgm", pgm("P5\r\n3 2\r\n65535\r\n"), with_camera()),
        ("c.pgm", b"P2 3 2 65535 2000 0 258\n2570 65535 4000".into(), with_camera()),
        ("a.raw", DEPTHS.map(u16::to_le_bytes).concat(), ReadOptions::default()),
    ] {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        let Loaded { cloud, warnings, .. } = read(folder.path().join(name), &options).unwrap();
        assert_eq!(warnings.iter().any(|warning| warning.contains("millimetres were assumed")), name == "a.raw");
        assert_eq!(
            (cloud.shape(), cloud.point(0), cloud.point(5)),
            (Some((2, 3)), [-1.0, 0.5, 2.0], [2.0, 0.0, 4.0]),
            "{name}"
        );
        assert!(cloud.point(1)[2].is_nan());
    }
    std::fs::write(folder.path().join("alone.raw"), [0; 12]).unwrap();
    let error = read(folder.path().join("alone.raw"), &with_camera()).unwrap_err();
    assert!(error.to_string().contains("alone_metadata.csv"));
}

#[test]
fn wrong_images_and_missing_intrinsics_say_what_to_pass() {
    let depth = png(ColorType::Grayscale, BitDepth::Sixteen);
    assert_refused(&depth, Format::Png, &ReadOptions::default(), "pass --intrinsics");
    assert_refused(png(ColorType::Rgb, BitDepth::Eight), Format::Png, &with_camera(), "a colour image");
    assert_refused(png(ColorType::Grayscale, BitDepth::Eight), Format::Png, &with_camera(), "8 bits");
    assert_refused(pgm("P5 3 2 255\n"), Format::Pgm, &with_camera(), "16-bit");
    let vga = options(|o| o.intrinsics = Some(parse_intrinsics("525,525,319.5,239.5").unwrap()));
    assert!(read_bytes(&depth, Format::Png, &vga).unwrap().warnings[0].contains("3x2"));
}

#[test]
fn intrinsics_in_every_layout() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let parse = |text: &str| {
        std::fs::write(&file, text).unwrap();
        parse_intrinsics(file.path().to_str().unwrap()).map(|k| [k.fx, k.fy, k.cx, k.cy]).map_err(|e| e.to_string())
    };
    for text in [
        "481.2, -480, 319.5, 239.5",
        "Camera 2\n481,2;-480;319,5;239,5\n",
        "cx,cy,fx,fy\n319.5,239.5,481.2,-480\n",
        "\u{feff}# K\r\n4.812e+02 0. 3.195e+02\r\n0. -4.80e+02 2.395e+02\r\n0. 0. 1.\r\n",
        "[[481.2, 0, 319.5], [0, -480, 239.5], [0, 0, 1]]",
        "481.2 0 319.5 0\n0 -480 239.5 0\n0 0 1 0\n0 0 0 1",
        r#"{"width": 640, "intrinsic_matrix": [481.2, 0, 0, 0, -480, 0, 319.5, 239.5, 1], "height": 480}"#,
        r#"{"fx":481.2,"fy":-480,"ppx":319.5,"ppy":239.5}"#,
        "Camera.fx: 481.2\nCamera.fy: -480\nCamera.cx: 319.5\nCamera.cy: 239.5",
        "image_width: 640\ncamera_matrix:\n  rows: 3\n  cols: 3\n  data: [481.2, 0, 319.5,\n    0, -480, 239.5, 0, 0, 1]\nd:\n  data: [0, 0]",
        "D: [0, 0]\nK: [481.2, 0.0, 319.5, 0.0, -480, 239.5, 0.0, 0.0, 1.0]\nR: [1, 0]",
        "K: [500, 0, 320, 0, 500, 240, 0, 0, 1]\nP: [481.2, 0, 319.5, -24, 0, -480, 239.5, 0, 0, 0, 1, 0]",
        "K: [481.2, 0, 319.5, 0, -480, 239.5, 0, 0, 1]\nP: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]",
        "camera_matrix:\n  data: [1, 0, 1, 0, 1, 1, 0, 0, 1]\nprojection_matrix:\n  rows: 3\n  data: [481.2, 0, 319.5, 0, 0, -480, 239.5, 0, 0, 0, 1, 0]",
        "k:\n- 481.2\n- 0.0\n- 319.5\n- 0.0\n- -480.0\n- 239.5\n- 0.0\n- 0.0\n- 1.0\nr:\n- 1.0",
    ] {
        assert_eq!(parse(text), Ok([481.2, -480.0, 319.5, 239.5]), "{text:?}");
    }
    assert!(parse("1 2 3\n4 5 6\n7 8 9").unwrap_err().contains("[fx 0 cx"));
    assert!(parse("fx: 1\nfy: 1\ncx: 1\ncy: 1\nfx: 2").unwrap_err().contains("several values of fx"));
    assert!(parse("0,525,319.5,239.5").is_err());
    assert!(parse_intrinsics("525,525,319.5").unwrap_err().to_string().contains("3 numbers"));
}

#[test]
fn a_calibration_brings_its_depth_scale_and_image_size() {
    let read = |text: &str, depth_scale| {
        let (intrinsics, info) = parse_camera(&format!("{{{text}, \"k\": [2, 0, 1, 0, 2, 1, 0, 0, 1]}}")).unwrap();
        let options = options(|o| (o.intrinsics, o.camera_info, o.depth_scale) = (Some(intrinsics), info, depth_scale));
        let loaded = read_bytes(&pgm("P5 3 2 65535\n"), Format::Pgm, &options).unwrap();
        (loaded.cloud.point(0)[2], loaded.warnings.concat())
    };
    assert_eq!(read(r#""width": 3, "height": 2, "depth_scale": 4000.0"#, None), (0.5, String::new()));
    assert_eq!(read(r#""depth_scale": 4000.0"#, Some(500.0)).0, 4.0);
    assert_eq!(read(r#""depth_scale": 0.00025"#, None).0, 0.5);
    assert_eq!(read(r#""cam_K": [2, 0, 1, 0, 2, 1, 0, 0, 1], "depth_scale": 0.1"#, None).0, 0.2);
    assert!(read(r#""width": 4, "height": 2"#, None).1.contains("is for 4x2 pixels, but the image has 3x2"));
}

#[test]
fn the_three_kitti_layouts_agree_and_crop_a_scan() {
    let camera = "700 0 600 70 0 700 200 0 0 0 1 0";
    // Between them the rectification and the mounting turn x forward, y left into z forward, x right.
    let (rectification, mounting) = ("0 1 0 -1 0 0 0 0 1", "0 0 1 0 0 -1 0 0 1 0 0 -1");
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("odometry.txt", format!("P2: {camera}\nTr: 0 -1 0 0 0 0 -1 0 1 0 0 -1\n")),
        ("object.txt", format!("P2: {camera}\nR0_rect: {rectification}\nTr_velo_to_cam: {mounting}\n")),
        ("calib_cam_to_cam.txt", format!("calib_time: 09-Jan\nR_rect_00: {rectification}\nP_rect_02: {camera}\n")),
        ("calib_velo_to_cam.txt", "R: 0 0 1 0 -1 0 1 0 0\nT: 0 0 -1\n".to_owned()),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let scan = floats(&[11.0, 1.0, -1.0, 0.5, -11.0, 1.0, -1.0, 0.5, 11.0, 20.0, -1.0, 0.5]);
    for name in ["odometry.txt", "object.txt", "calib_velo_to_cam.txt", ""] {
        let path = folder.path().join(name);
        assert_eq!(KittiCalibration::read(&path).unwrap().project([11.0, 1.0, -1.0]), Some([537.0, 270.0]), "{name}");
        let loaded = read_bytes(&scan, Format::Kitti, &options(|o| o.calib = Some(path))).unwrap();
        assert_eq!([0, 1, 2].map(|index| loaded.cloud.point(index)[0].is_nan()), [false, true, true]);
        assert_eq!(loaded.calibration.unwrap().image_size(), [1242, 375]);
    }
}

#[test]
fn a_word_among_the_numbers_of_intrinsics_is_named() {
    let message = parse_intrinsics("525.5,unknown,319.5,239.5").unwrap_err().to_string();
    assert!(message.contains("\"unknown\" on line 1 is not a number"), "{message}");
}
