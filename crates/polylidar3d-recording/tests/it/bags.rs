use polylidar3d_recording::{Data, Error, Frame, Recording, Stamp, Writer};
use proptest::prelude::*;

use crate::file;

fn counted(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    [&(bytes.as_ref().len() as u32).to_le_bytes(), bytes.as_ref()].concat()
}

fn record(fields: &[(&str, &[u8])], body: &[u8]) -> Vec<u8> {
    let header: Vec<u8> =
        fields.iter().flat_map(|(name, value)| counted([name.as_bytes(), b"=", value].concat())).collect();
    [counted(header), counted(body)].concat()
}

/// A ROS 1 bag as a recorder that was killed leaves it: no index, and a chunk whose length is not set.
fn unfinished_bag(clouds: &[Vec<u8>]) -> Vec<u8> {
    let mut bag = b"#ROSBAG V2.0\n".to_vec();
    bag.extend(record(&[("op", &[3]), ("index_pos", &[0; 8]), ("chunk_count", &[0; 4])], &[b' '; 10]));
    bag.extend(record(&[("op", &[5]), ("compression", b"none"), ("size", &[0; 4])], &[]));
    bag.extend(record(
        &[("op", &[7]), ("conn", &[0; 4]), ("topic", b"/points")],
        &counted("type=sensor_msgs/PointCloud2"),
    ));
    bag.extend(
        clouds
            .iter()
            .flat_map(|cloud| record(&[("op", &[2]), ("conn", &[0; 4]), ("time", &[9, 0, 0, 0, 0, 0, 0, 0])], cloud)),
    );
    bag
}

/// A cloud whose fields are in the order z, x, y, with `gap` bytes before each and `padding` after each row.
fn cloud(points: &[[u8; 3]], cols: usize, datatype: u8, is_big_endian: bool, gap: usize, padding: usize) -> Vec<u8> {
    let field = |value: u8| {
        let mut bytes = match datatype {
            1 | 2 => vec![value],
            3 | 4 => u16::from(value).to_le_bytes().to_vec(),
            5 | 6 => u32::from(value).to_le_bytes().to_vec(),
            7 => f32::from(value).to_le_bytes().to_vec(),
            _ => f64::from(value).to_le_bytes().to_vec(),
        };
        if is_big_endian {
            bytes.reverse();
        }
        [vec![0xEE; gap], bytes].concat()
    };
    let (width, number) = (field(0).len(), |value: usize| (value as u32).to_le_bytes().to_vec());
    let mut message = [vec![0; 12], counted("/lidar"), number(points.len() / cols), number(cols), number(3)].concat();
    for (place, name) in ["z", "x", "y"].into_iter().enumerate() {
        message.extend([counted(name), number(place * width + gap), vec![datatype], number(1)].concat());
    }
    let row = |row: &[[u8; 3]]| {
        [row.iter().flat_map(|&[x, y, z]| [z, x, y]).flat_map(field).collect(), vec![0xEE; padding]].concat()
    };
    let data: Vec<u8> = points.chunks(cols).flat_map(row).collect();
    [message, vec![is_big_endian.into()], number(3 * width), number(3 * width * cols + padding), counted(data), vec![1]]
        .concat()
}

fn frames(bytes: &[u8]) -> Result<(Vec<Frame>, Vec<String>), Error> {
    let file = file(bytes);
    let mut frames = Recording::open(&file)?.frames(None)?;
    Ok((frames.by_ref().collect::<Result<_, _>>()?, frames.take_warnings()))
}

fn depth_recording(cameras: &[&str]) -> Vec<u8> {
    let mut writer = Writer::default();
    for (frame, camera) in (1..=4).flat_map(|frame| cameras.iter().map(move |camera| (frame, camera))) {
        writer
            .depth(camera, Stamp(frame), "camera", [camera.len() as f64, 5.0, 1.0, 0.5], 3, &[frame as u16; 6])
            .unwrap();
    }
    writer.finish()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_layout_gives_the_same_points(
        points in prop::collection::vec([0..128u8, 0..128u8, 0..128u8], 12),
        cols in prop::sample::select(vec![1, 3, 12]),
        (datatype, is_big_endian, gap, padding) in (1..=8u8, any::<bool>(), 0..4usize, 0..6usize),
    ) {
        let (frames, _) = frames(&unfinished_bag(&[cloud(&points, cols, datatype, is_big_endian, gap, padding)])).unwrap();
        let read = match &frames[0].data {
            Data::Points(read) => read.iter().map(|point| point.map(f64::from)).collect(),
            Data::PrecisePoints(read) => read.clone(),
            other => panic!("{other:?}"),
        };
        prop_assert_eq!(read, points.iter().map(|point| point.map(f64::from)).collect::<Vec<_>>());
        prop_assert_eq!((frames[0].rows, frames[0].cols, frames[0].frame_id.as_str()), (12 / cols, cols, "lidar"));
        // The header's stamp is unset.
        prop_assert_eq!(frames[0].stamp.seconds(), 9.0);
    }

    #[test]
    fn damage_gives_an_error_or_frames_that_fill_their_shape(is_bag: bool, place: prop::sample::Index, value: u8) {
        let mut bytes = if is_bag { unfinished_bag(&[cloud(&[[1; 3]; 4], 2, 7, false, 0, 1)]) } else { depth_recording(&["/d"]) };
        *place.get_mut(&mut bytes) = value;
        for frame in frames(&bytes).unwrap_or_default().0 {
            let count = match &frame.data {
                Data::Points(points) => points.len(),
                Data::PrecisePoints(points) => points.len(),
                Data::Depth(depths) => depths.len(),
                other => panic!("{other:?}"),
            };
            prop_assert_eq!(count, frame.rows * frame.cols);
        }
    }
}

#[test]
fn a_recording_cut_anywhere_gives_its_whole_frames() {
    for bytes in [depth_recording(&["/depth"]), unfinished_bag(&vec![cloud(&[[1; 3]; 4], 2, 7, false, 0, 0); 4])] {
        let (all, mut counts) = (frames(&bytes).unwrap().0, Vec::new());
        for length in (1..bytes.len()).step_by(13) {
            let (some, warnings) = frames(&bytes[..length]).unwrap_or_default();
            assert_eq!(some, all[..some.len()]);
            assert!([0, 4].contains(&some.len()) || warnings[0].contains("cut off"), "at {length}");
            counts.push(some.len());
        }
        counts.dedup();
        assert_eq!(counts[..4], [0, 1, 2, 3]);
    }
}

#[test]
fn each_camera_gets_its_own_calibration_and_two_must_be_chosen_from() {
    let file = file(depth_recording(&["/a", "/robot/b"]));
    let recording = Recording::open(&file).unwrap();
    let error = recording.frames(None).unwrap_err().to_string();
    assert!(
        ["--topic", "/a/image/compressedDepth", "/robot/b/image"].iter().all(|part| error.contains(part)),
        "{error}"
    );
    for camera in ["/a", "/robot/b"] {
        let frame =
            recording.frames(Some(&format!("{camera}/image/compressedDepth"))).unwrap().next().unwrap().unwrap();
        assert_eq!(frame.intrinsics, Some([camera.len() as f64, 5.0, 1.0, 0.5]));
    }
    assert!(recording.frames(Some("/a/camera_info")).unwrap_err().to_string().contains("holds no point clouds"));
}

#[test]
fn a_changed_byte_in_a_chunk_is_noticed() {
    let mut bytes = depth_recording(&["/depth"]);
    bytes[400] ^= 1;
    assert!(frames(&bytes).unwrap_err().to_string().contains("checksum"));
}
