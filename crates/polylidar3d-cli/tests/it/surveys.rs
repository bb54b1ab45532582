//! `survey`, and labels as LAS.

use std::time::{Duration, Instant};

use polylidar3d::Cloud;
use polylidar3d_io::write::write_las_labels;
use serde_json::Value;

use crate::desk::{Desk, assert_near, labels};

/// Tiles of 20 by 40 m in a row, of which each has 12,800 points of one slope.
fn desk_with_tiles(count: u32) -> Desk {
    let desk = Desk::new();
    desk.put("tiles/readme.txt", "Flown in May.");
    for tile in 0..count {
        let places = (0..12_800).map(|at| [f64::from(80 * tile + at % 80) / 4.0, f64::from(at / 80) / 4.0]);
        let cloud = Cloud::points(Vec::from_iter(places.map(|[x, y]| [x, y, 0.75 * y])));
        write_las_labels(desk.path(&format!("tiles/{tile}.laz")), &cloud, None, &[7; 12_800]).unwrap();
    }
    desk
}

/// The dimension `segment` of a LAS file, which is the end of each record.
fn segments(file: &[u8]) -> Vec<i32> {
    let (start, size) = (u32::from_le_bytes(file[96..100].try_into().unwrap()) as usize, usize::from(file[105]));
    file[start..].chunks(size).map(|record| i32::from_le_bytes(record[size - 4..].try_into().unwrap())).collect()
}

#[test]
fn tiles_give_one_result_in_each_format_and_a_damaged_one_is_named() {
    let desk = desk_with_tiles(4);
    desk.put("tiles/3.laz", &desk.get("tiles/3.laz")[..900]);
    let outputs = "-o - -o all.json -o all.geojson -o all.fgb -o all.svg --labels labels/{name}.las";
    let outcome = desk.run(&format!("survey tiles --memory 23MB {outputs}"), 1);
    outcome.says("3.laz: the file is cut off").says("1 of 4 tiles failed").says("1 surface,");
    assert_near(&outcome.results()[0]["surfaces"][0]["area"], 3000.0, 30.0);
    assert_eq!(outcome.stdout.as_bytes(), desk.get("all.json"));
    assert_eq!(desk.json("all.geojson")["features"].as_array().unwrap().len(), 1);
    assert_eq!(desk.list("."), ["all.fgb", "all.geojson", "all.json", "all.svg", "labels", "tiles"]);
    assert_eq!(desk.list("labels"), ["0.las", "1.las", "2.las"]);
    assert_eq!(segments(&desk.get("labels/1.las")), [0; 12_800]);
}

#[test]
fn a_killed_run_goes_on_and_gives_the_same_bytes() {
    let (desk, line) = (desk_with_tiles(12), "survey tiles --memory 23MB --threads 1 -o all.json");
    let (mut child, start) = (desk.command(line).spawn().unwrap(), Instant::now());
    while !desk.path("all.json.survey/extract-0.done").exists() && start.elapsed() < Duration::from_secs(120) {
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(!desk.path("all.json").exists());
    desk.run(line, 0).says("resuming");
    assert_eq!(desk.run("survey tiles --memory 23MB --threads 3", 0).stdout.as_bytes(), desk.get("all.json"));
    assert_eq!(desk.list("."), ["all.json", "tiles"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_that_keeps_the_blocks() {
    let desk = desk_with_tiles(1);
    std::os::unix::fs::symlink("/dev/full", desk.path("all.json")).unwrap();
    desk.run("survey tiles -o all.json", 1).says("cannot write all.json: No space left").says("all.json.survey");
    std::fs::remove_file(desk.path("all.json")).unwrap();
    desk.run("survey tiles -o all.json", 0).says("resuming");
}

#[test]
fn what_a_survey_cannot_do_is_refused_before_the_work() {
    let desk = desk_with_tiles(2);
    desk.yard("yard.csv", [0.0; 2]);
    for (options, cause) in [
        ("--memory lots", "such as 500MB"),
        ("-o {name}.json", "one result"),
        ("--labels tiles/{name}.laz", "is an input"),
        ("yard.csv --labels all.laz", "{name}"),
        ("--repeat 2", "frames"),
        ("--intrinsics 1,1,0,0", "camera"),
    ] {
        desk.run(&format!("survey tiles {options}"), 2).says(cause);
    }
    assert_eq!(desk.list("."), ["tiles", "yard.csv"]);
}

#[test]
fn extract_writes_labels_as_las_from_any_input() {
    let desk = Desk::new();
    desk.yard("yard.csv", [155_000.0, 463_000.0]);
    desk.run("extract yard.csv --preset hull --crs EPSG:28992 --labels yard.laz", 0);
    assert_eq!(desk.run("info yard.laz --json", 0).results()[0]["crs"], "EPSG:28992");
    // The labels of a second run take the place of the first's.
    desk.run("extract yard.laz --preset hull --labels again.las", 0);
    desk.run("extract again.las --preset hull --labels yard.npy", 0);
    assert_eq!((desk.get("again.las")[105], segments(&desk.get("again.las"))), (34, labels(&desk.get("yard.npy"))));
    assert_eq!(labels(&desk.get("yard.npy")), [vec![0; 392], vec![-1]].concat());
}

#[test]
fn blocks_keep_the_pitched_roofs_of_delft() {
    let Some(desk) = Desk::with_data() else { return };
    let [whole, blocks] = ["extract", "survey --memory 60MB"].map(|command| {
        let result = desk.run(&format!("{command} DATA/airborne/ahn3_delft_1.laz"), 0).results().remove(0);
        let number = |value: &Value| value.as_f64().unwrap();
        let face = |face: &Value| {
            (number(&face["area"]), [0, 1, 2].map(|axis| number(&face["centroid"][axis])), number(&face["normal"][2]))
        };
        Vec::from_iter(result["surfaces"].as_array().unwrap().iter().map(face))
    });
    let pitched = Vec::from_iter(whole.iter().filter(|(area, _, up)| *area > 10.0 && (0.17..0.985).contains(up)));
    let is_kept = |(area, centre, _): &&&(f64, [f64; 3], f64)| {
        let is_near = |other: &[f64; 3]| (0..3).map(|axis| (centre[axis] - other[axis]).powi(2)).sum::<f64>() < 0.25;
        blocks.iter().any(|other| is_near(&other.1) && (other.0 / area - 1.0).abs() < 0.1)
    };
    let kept = pitched.iter().filter(is_kept).count();
    assert!(pitched.len() > 300 && 100 * kept >= 95 * pitched.len(), "{kept} of {}", pitched.len());
}
