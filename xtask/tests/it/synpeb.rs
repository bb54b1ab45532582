use std::fs;

use serde_json::Value;
use tempfile::TempDir;
use xtask::scan::Scan;

use crate::server::{Reply, Server, sha256, zip};
use crate::{assert_says, cell, fails, number, pixels, put, succeeds, xtask};

/// A flat wall 2 m ahead, 40 points square, whose columns have the labels that `label` gives.
fn wall(label: fn(usize) -> i32) -> Vec<u8> {
    let point = |index: usize| [2.0, 0.02 * (index % 40) as f32 - 0.4, 0.4 - 0.02 * (index / 40) as f32];
    Scan {
        rows: 40,
        cols: 40,
        points: (0..1600).map(point).collect(),
        labels: (0..1600).map(|i| label(i % 40)).collect(),
    }
    .to_pcd()
}

fn json(folder: &TempDir) -> Value {
    serde_json::from_slice(&fs::read(folder.path().join("scores.json")).unwrap()).unwrap()
}

#[test]
fn scores_simulated_scans_and_says_so() {
    let folder = TempDir::new().unwrap();
    let line = "bench-synpeb --simulated --limit 1 --runs 1 --json scores.json --pictures out";
    let text = succeeds(xtask(folder.path(), line));
    assert_eq!(text.matches("simulated scans").count(), 3, "{text}");
    assert!(!text.contains("published"), "{text}");
    assert!(number(&text, &["synpeb", "250x250"], "total") > 0.0);

    let scores = json(&folder);
    for preset in ["synpeb", "auto"] {
        assert_eq!(scores[preset]["simulated"], true);
        assert_eq!(format!("{:.1}", scores[preset]["k"].as_f64().unwrap()), cell(&text, &[preset, "all"], "k %"));
        assert!(scores[preset]["stairs"]["planes"].as_f64() > Some(3.0), "{scores}");
    }
    assert!(scores["synpeb"]["f"].as_f64() > Some(20.0), "{scores}");
    assert_eq!(pixels(&folder.path().join("out/simulated_room_00_20mm_auto.png")).0, 1006);
}

#[test]
fn averages_a_folder_over_scans_and_marks_what_is_missed() {
    let folder = TempDir::new().unwrap();
    put(folder.path(), "scans/right/a.pcd", wall(|_| 10));
    // Two true planes that are one in fact; then a true plane on half the wall only.
    put(folder.path(), "scans/wrong/a.pcd", wall(|col| 10 + col as i32 / 20));
    put(folder.path(), "scans/wrong/b.pcd", wall(|col| if col < 20 { 10 } else { 3 }));
    let text = succeeds(xtask(folder.path(), "bench-synpeb --data scans --json scores.json --pictures out"));
    assert_eq!(
        [cell(&text, &["synpeb", "right"], "f %"), cell(&text, &["synpeb", "wrong"], "under")],
        ["100.0", "0.5"]
    );
    let scores = &json(&folder)["synpeb"];
    let thrice = ["f", "k", "rmse", "over", "under", "missed", "spurious"]
        .map(|key| (3.0 * scores[key].as_f64().unwrap()).round());
    assert_eq!(thrice, [100.0, 100.0, 0.0, 0.0, 1.0, 1.0, 1.0]);

    let has_marks = |name: &str| pixels(&folder.path().join(name)).1.contains(&[230, 0, 0]);
    assert_eq!(["out/right_a_synpeb.png", "out/wrong_b_synpeb.png"].map(has_marks), [false, true]);

    let noisy = succeeds(xtask(folder.path(), "bench-synpeb --data scans/right --noise 2"));
    assert!((1.8..2.2).contains(&number(&noisy, &["synpeb", "all"], "RMSE mm")), "{noisy}");
}

#[test]
fn downloads_the_set_and_prints_published_rows_only_beside_the_whole_test_split() {
    let scan = wall(|_| 10);
    let names: Vec<_> = (["test/gt", "test/var1", "test/var2", "test/var3", "test/var4", "train/var1"].iter())
        .flat_map(|part| (1..=30).map(move |number| format!("synpeb/{part}/pc_{number:02}.pcd")))
        .collect();
    let archive = zip(&names.iter().map(|name| (name.as_str(), &scan[..])).collect::<Vec<_>>());
    let (server, folder) = (Server::start(&[("synpeb.zip", &archive)], &[Reply::Serve]), TempDir::new().unwrap());
    let line = format!("bench-synpeb --runs 1 --datasets . --mirror {} --sha256 {}", server.url, sha256(&archive));

    let whole = succeeds(xtask(folder.path(), &line));
    assert_eq!([cell(&whole, &["auto", "all"], "scans"), cell(&whole, &["PPE, as published"], "f %")], ["120", "73.6"]);
    let part = succeeds(xtask(folder.path(), &format!("{line} --limit 1")));
    assert!(cell(&part, &["auto", "all"], "scans") == "4" && !part.contains("published"), "{part}");
}

#[test]
fn a_failed_download_points_to_the_simulator() {
    let (server, folder) = (Server::start(&[], &[Reply::Serve]), TempDir::new().unwrap());
    let text = fails(xtask(folder.path(), &format!("bench-synpeb --datasets . --mirror {}", server.url)));
    assert_says(&text, "--simulated");
    assert_says(&text, "404");
}

#[test]
fn bad_data_is_named() {
    let folder = TempDir::new().unwrap();
    let run = || fails(xtask(folder.path(), "bench-synpeb --data . --json scores.json"));
    assert_says(&run(), "no PCD scans");
    put(folder.path(), "blank.pcd", wall(|_| 3));
    assert_says(&run(), "blank.pcd has no true plane");
    put(folder.path(), "blank.pcd", &wall(|_| 10)[..1000]);
    assert_says(&run(), "blank.pcd");
    assert!(!folder.path().join("scores.json").exists());
}

#[test]
fn the_scores_of_a_real_scan_agree_with_an_independent_numpy_scorer() {
    let Some(data) = std::env::var_os("POLYLIDAR3D_DATA") else {
        return eprintln!("skipped: POLYLIDAR3D_DATA is not set");
    };
    let mut options = polylidar3d_io::ReadOptions::default();
    options.field = Some("intensity".to_owned());
    let path = std::path::Path::new(&data).join("planes/synpeb/train_pc_01_noise20mm.pcd");
    let scan = polylidar3d_io::read(path, &options).unwrap();
    let truth: Vec<_> = scan.field.unwrap().into_iter().map(|id| if id < 10.0 { -1 } else { id as i32 }).collect();
    // The truth moved by two columns, with some planes joined and all cut at one column.
    let spoil = |index: usize| match truth[(index + 2) % truth.len()] {
        -1 => -1,
        id => 2 * (if id >= 60 { id / 2 * 2 } else { id }) + i32::from(index % 500 >= 120),
    };
    let found: Vec<_> = (0..truth.len()).map(spoil).collect();
    let s = xtask::metrics::judge(|index| scan.cloud.point(index), &truth, &found).score;
    let scores = [s.f, s.k, s.rmse, s.over, s.under, s.missed, s.spurious].map(|score| (score * 1e3).round() / 1e3);
    assert_eq!(scores, [55.000, 50.978, 64.386, 7.000, 3.000, 14.000, 19.000]);
}
