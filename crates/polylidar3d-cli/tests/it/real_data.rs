//! The command on real scans, from the folder that POLYLIDAR3D_DATA names.

use crate::desk::{Desk, assert_near, labels};

/// The width and height in a PNG file's header.
fn size(png: &[u8]) -> [u32; 2] {
    [16, 20].map(|at| u32::from_be_bytes(png[at..at + 4].try_into().unwrap()))
}

#[test]
fn kitti_with_its_calibration_gives_the_road_ahead() {
    let Some(desk) = Desk::with_data() else { return };
    let set = "DATA/kitti/odometry_00";
    let camera = format!("--calib {set}/calib.txt --color {set}/image_2/000000.png");
    desk.run(
        &format!(
            "extract {set}/velodyne/000000.bin --preset kitti {camera} -o road.json -o road.png --labels road.npy"
        ),
        0,
    );
    let road = &desk.json("road.json")["surfaces"][0];
    // The scanner is mounted 1.73 m above the road.
    assert_near(&road["offset"], 1.73, 0.15);
    assert!(road["shell"].as_array().unwrap().iter().all(|corner| corner[0].as_f64().unwrap() > 0.0));
    assert_eq!((labels(&desk.get("road.npy")).len(), size(&desk.get("road.png"))), (124_668, [1280, 388]));
}

#[test]
fn the_ign_tile_lies_in_montpellier() {
    let Some(desk) = Desk::with_data() else { return };
    let outcome =
        desk.run("extract DATA/airborne/ign_77050_627755.laz --preset rooftop --classes 6 -o roofs.geojson", 0);
    assert!(!outcome.stderr.contains("--crs"));
    let roof = &desk.json("roofs.geojson")["features"][0];
    // GDAL's value for the middle of the tile.
    assert_near(&roof["geometry"]["coordinates"][0][0][0], 3.873_03, 5e-4);
    assert_near(&roof["geometry"]["coordinates"][0][0][1], 43.593_27, 5e-4);
    assert_near(&roof["properties"]["slope"], 0.0, 20.0);
}

#[test]
fn a_realsense_sequence_is_drawn_over_its_jpeg_images() {
    let Some(desk) = Desk::with_data() else { return };
    let set = "DATA/rgbd/realsense_polylidar";
    let camera = format!("--intrinsics {set}/camera_intrinsic_rgb_424.json --color {set}/color");
    // These frames are seconds apart, and the temporal filter would blend different views.
    let preset = "--preset realsense --set depth.temporal=false";
    let outcome = desk.run(&format!("extract {set}/depth {preset} {camera} --size 424 -o - -o {{number}}.png"), 0);
    let results = outcome.says("in 7 frames").results();
    // From the second frame on the floor is the largest surface, and the camera is held at about one height.
    results[1..].iter().for_each(|result| assert_near(&result["surfaces"][0]["offset"], 0.79, 0.05));
    assert_eq!((results.len(), size(&desk.get("000006.png"))), (7, [424, 240]));
}

#[test]
fn a_written_mesh_is_read_again_with_the_same_surfaces() {
    let Some(desk) = Desk::with_data() else { return };
    let first = desk
        .run("extract DATA/meshes/open3d_fragment_mesh.ply --preset mesh -o - -o flat.ply -o flat.obj", 0)
        .results();
    let largest = &first[0]["surfaces"][0];
    let keep_all = "--set method=paper --set segment.min_triangles=1 --set segment.max_edge=0 --set segment.max_distance=0 --set polygon.simplify=0";
    for file in ["flat.ply", "flat.obj"] {
        let again =
            desk.run(&format!("extract {file} {keep_all} --set normals.fixed=[{}]", largest["normal"]), 0).results();
        assert_near(&again[0]["surfaces"][0]["area"], largest["area"].as_f64().unwrap(), 1e-3);
    }
}
