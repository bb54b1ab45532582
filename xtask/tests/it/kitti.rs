use tempfile::TempDir;
use xtask::sim;

use crate::server::{Reply, Server, zip};
use crate::{assert_says, cell, fails, number, pixels, put, succeeds, xtask};

const CAMERA: &str = "700 0 621 0 0 700 180 0 0 0 1 0";
const VELODYNE: &str = "0 -1 0 0 0 0 -1 0 1 0 0 0";
const UNTURNED: &str = "1 0 0 0 1 0 0 0 1";
const SHELL: [u8; 3] = [0, 255, 60];

/// A simulated scan and its labels as files, with an instance number in each label's upper half.
fn street(steps: usize) -> [Vec<u8>; 2] {
    let (points, classes) = sim::street(1, steps);
    [
        points.into_iter().flat_map(|[x, y, z]| [x, y, z, 0.5]).flat_map(f32::to_le_bytes).collect(),
        classes.into_iter().flat_map(|class| (7 << 16 | class).to_le_bytes()).collect(),
    ]
}

fn grey_photo() -> Vec<u8> {
    let mut bytes = Vec::new();
    png::Encoder::new(&mut bytes, 1242, 375).write_header().unwrap().write_image_data(&vec![90; 1242 * 375]).unwrap();
    bytes
}

#[test]
fn reads_the_object_and_odometry_layouts_and_scores_the_ground() {
    let (folder, [scan, labels]) = (TempDir::new().unwrap(), street(400));
    let put = |name, bytes: &[u8]| put(folder.path(), name, bytes);
    put("odometry/velodyne/000000.bin", &scan);
    put("odometry/labels/000000.label", &labels);
    put("odometry/calib.txt", format!("P2: {CAMERA}\nTr: {VELODYNE}\n").as_bytes());
    put("object/velodyne/000007.bin", &scan);
    put(
        "object/calib/000007.txt",
        format!("P2: {CAMERA}\nR0_rect: {UNTURNED}\nTr_velo_to_cam: {VELODYNE}\n").as_bytes(),
    );
    put("bare/velodyne/000000.bin", &scan);

    let text = succeeds(xtask(folder.path(), "bench-kitti --data . --runs 1"));
    assert_eq!([cell(&text, &["kitti", "camera"], "frames"), cell(&text, &["ground", "whole"], "frames")], ["2", "3"]);
    assert_says(&text, "leaves out 1 of 3 scans");
    // Half of the points, then 83° of 360° across and about 60 % of the beams.
    let kept = number(&text, &["kitti", "camera"], "points") / number(&text, &["kitti", "whole"], "points");
    assert!((0.05..0.08).contains(&kept), "{text}");
    assert!(number(&text, &["kitti", "whole", "1"], "F1") > 0.8, "{text}");

    put("odometry/labels/000000.label", &labels[4..]);
    assert_says(&fails(xtask(folder.path(), "bench-kitti --data odometry")), "000000.label does not hold one label");
}

#[test]
fn downloads_a_raw_drive_and_draws_into_its_image() {
    let drive = "2011_09_26/2011_09_26_drive_0001_sync";
    let cameras = format!("S_rect_02: 1242 375\nR_rect_00: {UNTURNED}\nP_rect_02: {CAMERA}\n");
    let calibration = zip(&[
        ("2011_09_26/calib_cam_to_cam.txt", cameras.as_bytes()),
        ("2011_09_26/calib_velo_to_cam.txt", b"R: 0 -1 0 0 0 -1 1 0 0\nT: 0 0 0\n"),
    ]);
    let frames = zip(&[
        (&format!("{drive}/velodyne_points/data/0000000003.bin"), &street(1500)[0]),
        (&format!("{drive}/image_02/data/0000000003.png"), &grey_photo()),
    ]);
    let server = Server::start(&[("_calib.zip", &calibration), ("_0001_sync.zip", &frames)], &[Reply::Serve]);
    let folder = TempDir::new().unwrap();
    let line = format!("bench-kitti --drives 1 --datasets . --mirror {} --runs 1 --pictures out", server.url);
    assert_says(&succeeds(xtask(folder.path(), &line)), "the ground is not scored");

    let name = "out/2011_09_26_drive_0001_sync_velodyne_points_data_0000000003_kitti_camera.png";
    let (_, pixels) = pixels(&folder.path().join(name));
    let (photo, from_above) = pixels.split_at(1242 * 375);
    let (sky, road) = photo.split_at(1242 * 180);
    assert!(sky.iter().all(|&pixel| pixel == [90; 3]));
    assert!(road.contains(&SHELL) && from_above.contains(&SHELL));
}
