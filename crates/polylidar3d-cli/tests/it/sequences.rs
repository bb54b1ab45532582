//! Several inputs.

use serde_json::json;

use crate::desk::{CAMERA, Desk, assert_near, labels};

#[test]
fn frames_come_in_natural_order_and_a_bad_one_does_not_stop_the_rest() {
    let desk = Desk::new();
    for number in [10, 1, 2] {
        desk.wall(&format!("depth/{number}.pgm"), 1000 + 100 * number);
    }
    desk.put("depth/3.pgm", "P5\n160 120\n65535\ncut");
    desk.put("depth/camera.txt", "200 0 79.5\n0 200 59.5\n0 0 1\n");
    desk.put("depth/._1.pgm", "left by a file manager");
    let outputs = "-o - -o all.jsonl -o out/{name}.json --labels out/{number}.npy";
    let outcome = desk.run(&format!("extract depth --intrinsics depth/camera.txt --preset rgbd {outputs}"), 1);
    let results = outcome.says("3.pgm: the file is cut off").says("1 of 4 frames failed").results();

    assert_eq!(results.len(), 3);
    for (result, (frame, name, distance)) in results.iter().zip([(0, "1", 1.1), (1, "2", 1.2), (3, "10", 2.0)]) {
        assert_eq!((&result["frame"], &result["source"]), (&json!(frame), &json!(format!("{name}.pgm"))));
        assert_near(&result["surfaces"][0]["offset"], distance, 1e-4);
        assert_eq!(desk.json(&format!("out/{name}.json"))["surfaces"], result["surfaces"]);
        assert_eq!(labels(&desk.get(&format!("out/00000{frame}.npy"))).len(), 160 * 120);
    }
    assert_eq!((desk.get("all.jsonl"), desk.list("out").len()), (outcome.stdout.into_bytes(), 6));
}

#[test]
fn the_temporal_filter_carries_over_once_a_frame() {
    let desk = Desk::new();
    desk.wall("1.pgm", 1000);
    desk.wall("2.pgm", 1040);
    for (options, second) in
        [("", 1.04), ("--set depth.temporal=true", 1.012), ("--set depth.temporal=true --repeat 3", 1.012)]
    {
        let results =
            desk.run(&format!("extract 2.pgm 1.pgm {CAMERA} --preset rgbd --threads 1 {options}"), 0).results();
        assert_near(&results[0]["surfaces"][0]["offset"], 1.0, 1e-3);
        assert_near(&results[1]["surfaces"][0]["offset"], second, 1e-3);
    }
}

#[test]
fn with_no_good_frame_an_older_result_stays() {
    let desk = Desk::new();
    desk.put("all.jsonl", "older");
    desk.run("extract a.pcd b.pcd -o all.jsonl", 1).says("a.pcd").says("b.pcd").says("2 of 2 frames failed");
    assert_eq!((desk.list("."), desk.get("all.jsonl")), (vec!["all.jsonl".to_owned()], b"older".to_vec()));
}
