use std::f64::consts::FRAC_1_SQRT_2 as HALF_TURNED;

use polylidar3d_recording::{Placement, Pose, Poses, Recording, Stamp, Trajectory, Writer};

use crate::file;

/// A quarter turn about z, then a shift.
const POSE: Pose = [[0.0, -1.0, 0.0, 1.0], [1.0, 0.0, 0.0, 2.0], [0.0, 0.0, 1.0, 3.0], [0.0, 0.0, 0.0, 1.0]];
const MATRIX: &str = "0 -1 0 1\n1 0 0 2\n0 0 1 3\n0 0 0 1\n";

fn assert_near(found: Pose, expected: Pose) {
    assert!(found.as_flattened().iter().zip(expected.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-6), "{found:?}");
}

#[test]
fn every_format_gives_the_same_pose() {
    for text in [
        "# a comment\n5.5 1 2 3 0 0 0.7071068 0.7071068\n",
        "x,y,z,qx,qy,qz,qw\r\n1,2,3,0,0,0.7071068,0.7071068",
        "0 -1 0 1 1 0 0 2 0 0 1 3\n",
        &MATRIX.replace('\n', " "),
        MATRIX,
        &format!("0 0 1\n{MATRIX}"),
        &format!("0 0 1 1580908150203\n{MATRIX}"),
    ] {
        let poses: Vec<_> = Trajectory::read(file(text)).unwrap().poses().collect();
        assert_eq!(poses.len(), 1, "{text}");
        assert_near(poses[0], POSE);
    }
}

#[test]
fn a_folder_is_read_in_the_order_of_its_numbers() {
    let folder = tempfile::tempdir().unwrap();
    for number in [10, 9, 100] {
        std::fs::write(folder.path().join(format!("{number}.pose.txt")), MATRIX.replace('3', &number.to_string()))
            .unwrap();
    }
    std::fs::write(folder.path().join("intrinsics.txt"), "500 0 320").unwrap();
    assert!(Trajectory::read(&folder).unwrap().poses().map(|pose| pose[2][3]).eq([9.0, 10.0, 100.0]));
}

#[test]
fn what_is_no_pose_is_refused_by_its_line() {
    for (text, cause) in [
        ("1 2 3 0 0 0 1\n1 2 3 0 0 0\n", "line 2 has 6 numbers"),
        ("0 0 0 1 5 2 3\n", "line 1: the quaternion"),
        ("0 1 0 0\n-1 0 0 0\n0 0 1 0\n1 2 3 1\n", "transposed"),
        ("2 0 0 0 0 2 0 0 0 0 2 0\n", "scales"),
        ("1 2 nan 0 0 0 1\n", "not finite"),
        ("0 0 1\n1 0 0 0\n", "cut off"),
        ("# nothing\n", "no poses"),
    ] {
        let error = Trajectory::read(file(text)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_chain_of_transforms_is_interpolated_and_walked_both_ways() {
    let (mut writer, at) = (Writer::default(), Stamp::from_seconds);
    // A quarter turn a second, and the fixed link only at the end.
    writer.transform(Some(at(10.0)), "odom", "base", [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0]);
    writer.transform(Some(at(11.5)), "odom", "base", [1.5, 1.5, 0.0, 0.0, 0.0, 0.923_879_533, 0.382_683_432]);
    writer.transform(None, "base", "lidar", [1.0, 0.0, 3.0, 0.0, 0.0, 0.0, 1.0]);
    writer.transform(None, "base", "camera", [0.0, 2.0, 0.0, 0.0, 0.0, -HALF_TURNED, HALF_TURNED]);
    let file = file(writer.finish());
    let recording = Recording::open(&file).unwrap();
    let pose = |world, frame_id, time| match recording.transforms(world).at(frame_id, at(time)) {
        Ok(Placement::At(pose)) => Ok(Some(pose)),
        outcome => outcome.map(|_| None).map_err(|error| error.to_string()),
    };
    assert_near(pose(Some("odom"), "lidar", 11.0).unwrap().unwrap(), POSE);
    assert_near(pose(None, "lidar", 11.0).unwrap().unwrap(), POSE);
    assert_near(
        pose(Some("camera"), "lidar", 0.0).unwrap().unwrap(),
        [[0.0, -1.0, 0.0, 2.0], [1.0, 0.0, 0.0, 1.0], POSE[2], POSE[3]],
    );
    assert_eq!([pose(Some("odom"), "lidar", 3.0), pose(Some("odom"), "lidar", 12.0)], [Ok(None), Ok(None)]);
    assert!(pose(Some("odom"), "lidar", 13.0).unwrap_err().contains("the last is at 11.500"));
    assert!(pose(Some("map"), "lidar", 11.0).unwrap_err().contains("odom > base"));
    assert!(pose(None, "sonar", 11.0).unwrap_err().contains("nothing that moves carries \"sonar\""));
}

#[test]
fn poses_pair_in_order_or_by_time_or_not_at_all() {
    let trajectory = Trajectory::read(file("10 0 0 0 0 0 0 1\n11 4 0 0 0 0 0 1\n")).unwrap();
    let x =
        |poses: &mut Poses, index, time| poses.at(index, Stamp::from_seconds(time), "").unwrap().map(|pose| pose[0][3]);
    assert_eq!(x(&mut Poses::of_trajectory(trajectory.clone(), 2, true).unwrap(), 1, 10.25), Some(4.0));

    let mut by_time = Poses::of_trajectory(trajectory.clone(), 3, true).unwrap();
    assert_eq!(x(&mut by_time, 0, 9.0), None);
    assert!(by_time.finish().unwrap_err().to_string().contains("no frame lies within"));
    assert_eq!(x(&mut by_time, 1, 10.25), Some(1.0));
    assert!(by_time.finish().unwrap().unwrap().ends_with("1 of 2"));

    let error = Poses::of_trajectory(trajectory, 3, false).unwrap_err().to_string();
    assert!(error.contains("poses, 2, does not match the count of frames, 3"), "{error}");
}

#[test]
fn a_second_sensor_moves_along_its_own_axes() {
    // The first sensor's y is the second one's x.
    let trajectory = Trajectory::read(file("0 5 0 0 0 0 1")).unwrap().of_other_sensor(&POSE).unwrap();
    assert_near(
        trajectory.poses().next().unwrap(),
        [[1.0, 0.0, 0.0, 5.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], POSE[3]],
    );
}
