//! Files from real sensors and programs, in the folder that `POLYLIDAR3D_DATA` names.

use std::path::PathBuf;

use polylidar3d::Kind;
use polylidar3d_io::{Loaded, read};

use crate::with_camera;

fn data() -> Option<impl Fn(&str) -> Loaded> {
    let Some(folder) = std::env::var_os("POLYLIDAR3D_DATA").map(PathBuf::from) else {
        eprintln!("skipped: POLYLIDAR3D_DATA is not set");
        return None;
    };
    Some(move |name: &str| read(folder.join(name), &with_camera()).unwrap())
}

#[test]
fn real_files_have_their_kind_and_count() {
    let Some(load) = data() else { return };
    for (name, kind, count) in [
        ("airborne/ign_77050_627755.laz", Kind::Points, 73355),
        ("formats/e57/bunnyFloat.e57", Kind::Points, 30571),
        ("formats/las/simple1_3.las", Kind::Points, 999),
        ("formats/pcd/colored_cloud.pcd", Kind::Points, 1000),
        ("formats/ply/suzanne.ply", Kind::Mesh, 1966),
        ("formats/ptx/cottage_01_head.ptx", Kind::Organized, 4340),
        ("kitti/object/velodyne/000001.bin", Kind::Points, 120268),
        ("planes/roofs/1977.txt", Kind::Points, 2048),
        ("planes/synpeb/train_pc_01_noise20mm.pcd", Kind::Organized, 250000),
        ("points2d/polylidar/hardcase1.csv", Kind::Points2d, 86),
        ("rgbd/realsense_viewer_raw/001_small_depth.raw", Kind::Depth, 101760),
    ] {
        let cloud = load(name).cloud;
        assert_eq!((cloud.kind(), cloud.len()), (kind, count), "{name}");
    }
}

#[test]
fn real_headers_give_their_system_and_unit() {
    let Some(load) = data() else { return };
    for (name, epsg, unit) in [
        ("airborne/ign_77055_627755.laz", Some(2154), 1.0),
        ("airborne/autzen_trim.laz", None, 0.3048),
        ("formats/las/test1_4.las", Some(2903), 0.3048006096012192),
    ] {
        let loaded = load(name);
        assert_eq!((loaded.crs.unwrap().epsg, loaded.cloud.unit(), loaded.warnings), (epsg, unit, vec![]), "{name}");
    }
}
