//! One input: what comes out, and where.

use serde_json::json;

use crate::desk::{CAMERA, Desk, assert_near, labels};

#[test]
fn a_hull_goes_to_standard_output_and_its_summary_to_standard_error() {
    let desk = Desk::new();
    desk.yard("yard.csv", [665_187.5, 5_648_349.75]);
    let outcome = desk.run("extract yard.csv --preset hull --labels labels.npy", 0);
    let result = &outcome.says("yard.csv: 1 surface in 393 points").says("1 hole").results()[0];
    assert_eq!((&result["format"], &result["version"]), (&json!("polylidar3d"), &json!(1)));
    let [surface] = &result["surfaces"].as_array().unwrap()[..] else { panic!("{result}") };
    assert_near(&surface["area"], 84.5, 1e-6);
    assert_near(&surface["centroid"][1], 5_648_354.75, 1e-6);
    assert_eq!((&surface["normal"], surface["holes"].as_array().unwrap().len()), (&json!([0.0, 0.0, 1.0]), 1));
    assert_eq!(labels(&desk.get("labels.npy")), [vec![0; 392], vec![-1]].concat());
}

#[test]
fn every_format_is_written_at_once_and_the_same_on_any_threads() {
    let desk = Desk::new();
    desk.wall("wall.pgm", 5000);
    let extensions = ["json", "jsonl", "geojson", "fgb", "dxf", "city.json", "ply", "obj", "glb", "svg", "png", "html"];
    for (name, options) in [("a", "--threads 1"), ("b", "--threads 3 --repeat 3")] {
        let outputs = extensions.map(|extension| format!("-o {name}.{extension}")).join(" ");
        let outcome = desk.run(
            &format!("extract wall.pgm {CAMERA} --depth-scale 5000 --preset rgbd --size 200 {options} {outputs}"),
            0,
        );
        assert!(outcome.says("--crs").stdout.is_empty());
        assert_eq!(outcome.stderr.contains("median of 3 runs"), name == "b");
    }
    for extension in extensions {
        assert!(desk.get(&format!("a.{extension}")) == desk.get(&format!("b.{extension}")), "{extension}");
    }
    assert_eq!(desk.list(".").len(), 1 + 2 * extensions.len());
    let wall = &desk.json("a.json")["surfaces"][0];
    assert_near(&wall["normal"][2], -1.0, 1e-6);
    assert_near(&wall["offset"], 1.0, 1e-4);
}

#[test]
fn finding_nothing_is_no_failure_and_says_why() {
    let desk = Desk::new();
    desk.yard("yard.csv", [0.0; 2]);
    let line = "extract yard.csv --preset hull --set segment.max_edge=0.1";
    assert_eq!(desk.run(line, 0).says("0 surfaces").says("max_edge").results()[0]["surfaces"], json!([]));
    assert_eq!(desk.run(&format!("{line} --quiet"), 0).stderr, "");
}

#[test]
fn the_file_overlays_the_preset_and_set_overlays_the_file() {
    let desk = Desk::new();
    // As Notepad saves it.
    desk.put("mine.toml", "\u{FEFF}[segment]\r\nmax_edge = 7.0\r\n[laplacian]\r\niterations = 9\r\n");
    let printed = desk.run("config --preset kitti --config mine.toml --set laplacian.iterations=5", 0).stdout;
    assert!(
        ["min_triangles = 3500", "max_edge = 7.0", "iterations = 5"].iter().all(|line| printed.contains(line)),
        "{printed}"
    );
    desk.put("printed.toml", &printed);
    assert_eq!(desk.run("config --config printed.toml", 0).stdout, printed);
}

#[test]
fn lengths_in_metres_apply_to_other_units() {
    let desk = Desk::new();
    desk.yard("yard.csv", [1_312_335.0, 0.0]);
    // The cells' diagonals are 0.71 units long, which is 0.22 m if those are feet.
    let line = "extract yard.csv --preset hull --set segment.max_edge=0.3";
    assert_eq!(desk.run(line, 0).results()[0]["surfaces"], json!([]));
    for feet in ["--unit 0.3048", "--crs EPSG:2992"] {
        assert_near(&desk.run(&format!("{line} {feet}"), 0).results()[0]["surfaces"][0]["area"], 84.5, 1e-6);
    }
    assert!(!desk.run(&format!("{line} --crs 2992 -o yard.geojson"), 0).stderr.contains("warning"));
    assert_near(&desk.json("yard.geojson")["features"][0]["geometry"]["coordinates"][0][0][0], -120.5, 1e-4);
}

#[test]
fn info_counts_and_bounds() {
    let desk = Desk::new();
    desk.yard("yard.csv", [1.0, 2.0]);
    let facts = &desk.run("info yard.csv --json", 0).results()[0];
    let seen = ["kind", "points", "min", "max"].map(|key| facts[key].clone());
    assert_eq!(seen, [json!("points2d"), json!(393), json!([1.0, 2.0, 0.0]), json!([46.0, 47.0, 0.0])]);
    assert!(desk.run("info yard.csv", 0).stdout.contains("max        46, 47, 0\n"));
}

#[test]
fn help_has_examples_and_completions_have_the_presets() {
    let desk = Desk::new();
    let help = desk.run("extract --help", 0).stdout;
    let examples: Vec<_> = help.lines().filter_map(|line| line.strip_prefix("  polylidar3d extract ")).collect();
    assert!(examples.len() > 3);
    for example in examples {
        // The examples' inputs are missing here, which must be the only thing wrong with them.
        desk.run(&format!("extract {}", example.replace('\'', "")), 1);
    }
    for shell in ["bash", "zsh", "fish"] {
        assert!(desk.run(&format!("completions {shell}"), 0).stdout.contains("mesh-dense"));
    }
}

#[test]
fn closed_pipes_are_no_crash() {
    let desk = Desk::new();
    desk.yard("frames/1.csv", [0.0; 2]);
    desk.yard("frames/2.csv", [0.0; 2]);
    for line in [
        "config",
        "completions bash",
        "info frames/1.csv",
        "extract frames --preset hull",
        "extract frames --preset hull -o - -o all.jsonl",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = desk.command(line).stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert_eq!(status.code(), Some(0), "{line}");
    }
    assert_eq!(desk.get("all.jsonl").iter().filter(|&&byte| byte == b'\n').count(), 2);
}
