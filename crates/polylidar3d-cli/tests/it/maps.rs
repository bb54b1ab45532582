//! Recordings, poses and `map`.

use polylidar3d_io::recording::{Stamp, Writer};
use serde_json::{Value, json};

use crate::desk::{CAMERA, Desk, assert_near};

const SAMPLE: &[u8] = include_bytes!("../../../../datasets/samples/walk.mcap");

/// A camera that backs away from a wall at z = 1 and moves along it, as files, poses and a recording.
fn walk(desk: &Desk, cameras: &[&str]) {
    let (mut writer, mut poses) = (Writer::default(), String::new());
    for frame in 0..4u16 {
        let (stamp, x, z) =
            (Stamp::from_seconds(f64::from(frame) + 0.5), 0.5 * f64::from(frame), -0.25 * f64::from(frame));
        desk.wall(&format!("depth/{frame}.pgm"), 1000 + 250 * frame);
        poses += &format!("{} {x} 0 {z} 0 0 0 1\n", stamp.seconds());
        writer.transform(Some(stamp), "odom", "camera", [x, 0.0, z, 0.0, 0.0, 0.0, 1.0]);
        for camera in cameras {
            writer
                .depth(camera, stamp, "camera", [200.0, 200.0, 79.5, 59.5], 160, &[1000 + 250 * frame; 160 * 120])
                .unwrap();
        }
    }
    desk.put("poses.txt", poses);
    desk.put("walk.mcap", writer.finish());
}

fn surfaces(result: &Value) -> &[Value] {
    result["surfaces"].as_array().unwrap()
}

#[test]
fn a_folder_and_its_recording_give_the_same_map_on_any_threads() {
    let desk = Desk::new();
    walk(&desk, &["/depth"]);
    let of_folder = &desk.run(&format!("map depth {CAMERA} --poses poses.txt --threads 1"), 0).results()[0];
    let [wall] = surfaces(of_folder) else { panic!("{of_folder}") };
    assert_near(&wall["offset"], 1.0, 1e-3);
    assert_near(&wall["area"], 2.3, 0.15);
    for poses in ["", "--frame odom", "--poses poses.txt"] {
        let result = &desk.run(&format!("map walk.mcap {poses} --threads 3"), 0).results()[0];
        assert_eq!((surfaces(result), &result["stamp"]), (surfaces(of_folder), &json!(3.5)));
    }
}

#[test]
fn extract_gives_each_frame_its_stamp_and_coordinate_frame() {
    let desk = Desk::new();
    walk(&desk, &["/depth"]);
    for (options, frame_id, offset) in [("", "camera", 1.5), ("--frame odom", "odom", 1.0)] {
        let results = desk.run(&format!("extract walk.mcap {options} -o - -o out/{{name}}.json"), 0).results();
        assert_eq!((results.len(), &results[2]["stamp"], &results[2]["frame_id"]), (4, &json!(2.5), &json!(frame_id)));
        assert_near(&results[2]["surfaces"][0]["offset"], offset, 1e-3);
        assert_eq!(desk.json("out/walk_000002.json")["surfaces"], results[2]["surfaces"]);
    }
    let whole = desk.get("walk.mcap");
    let last_image = whole.windows(4).rposition(|bytes| bytes == b"IDAT").unwrap();
    desk.put("cut.mcap", &whole[..last_image]);
    assert_eq!(desk.run("extract cut.mcap", 0).says("warning: cut.mcap").says("cut off").results().len(), 3);
}

#[test]
fn what_is_missing_or_unclear_is_said() {
    let desk = Desk::new();
    walk(&desk, &["/left", "/right"]);
    let topics = &desk.run("info walk.mcap --json", 0).results()[0]["topics"];
    assert_eq!(
        topics[1],
        json!({"name": "/left/image/compressedDepth", "type": "sensor_msgs/CompressedImage", "messages": 4, "has_frames": true})
    );
    desk.run("map walk.mcap", 1).says("--topic").says("/left/image").says("/right/image");

    let left = "walk.mcap --topic /left/image/compressedDepth";
    assert_eq!(desk.run(&format!("info {left} --json"), 0).results()[0]["points"], json!(160 * 120));
    for command in ["map", "extract"] {
        desk.run(&format!("{command} {left} --frame map -o out.jsonl"), 1)
            .says("no transform leads from \"camera\" to \"map\"");
        desk.run(&format!("{command} depth/0.pgm depth/1.pgm {CAMERA} --poses poses.txt"), 1)
            .says("poses, 4")
            .says("frames, 2");
        desk.run(&format!("{command} depth {CAMERA} --frame odom"), 2).says("--poses");
    }
    desk.run(&format!("map depth {CAMERA}"), 0).says("nothing gives poses");
    desk.run(&format!("map {left} -o walk.mcap"), 2).says("never overwritten");
    desk.run(&format!("map depth {CAMERA} --poses poses.txt -o depth/0.yaml"), 2).says("0.pgm is an input");
    desk.run(&format!("map {left} -o floor.yaml"), 1).says("no floor").says("map.world_up");
    assert_eq!(desk.list("."), ["depth", "poses.txt", "walk.mcap"]);
}

#[test]
fn the_sample_becomes_a_room_and_a_grid() {
    let desk = Desk::new();
    desk.put("walk.mcap", SAMPLE);
    desk.run("map walk.mcap -o room.json -o room.html -o room.mcap -o floor.yaml", 0).says("in the frame \"odom\"");
    let room = desk.json("room.json");
    let floor = &surfaces(&room)[0];
    assert_near(&floor["normal"][2], 1.0, 1e-3);
    assert_near(&floor["offset"], 0.0, 0.01);
    assert!(floor["holes"].as_array().unwrap().len() >= 6);
    let grid = desk.get("floor.pgm");
    let [free, occupied] =
        [254, 0].map(|grey| grid.iter().filter(|&&pixel| pixel == grey).count() as f64 * 0.05 * 0.05);
    assert_near(&floor["area"], free, 0.1 * free);
    assert!(occupied > 1.0);
}
