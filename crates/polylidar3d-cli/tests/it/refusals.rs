//! Bad usage exits 2, a bad file exits 1, and neither leaves anything behind.

use crate::desk::{CAMERA, Desk};

#[test]
fn bad_usage_is_refused_before_the_input_is_opened() {
    let desk = Desk::new();
    for (options, cause) in [
        ("--preset kity", "kitti"),
        ("--set segment.max_egde=1", "segment.max_edge"),
        ("--set segment.max_edge=-1", "segment.max_edge"),
        ("--set segment.max_edge", "KEY=VALUE"),
        ("--threads 0", "--threads"),
        ("--repeat 0", "--repeat"),
        ("--device tpu", "cuda"),
        ("--depth-scale -5", "positive"),
        ("--intrinsics 1,2,3", "--intrinsics"),
        ("--classes 6,roof", "--classes"),
        ("--crs Lambert", "EPSG"),
        ("-o a.json -o a.shp", ".geojson"),
        ("-o a.json -o ./a.json", "twice"),
        ("--labels labels.txt", ".npy"),
        ("--color a.jpg -o a.json", "-o FILE.png"),
        ("other.csv -o a.png", "{name}.png"),
        ("other/absent.csv -o {name}.png", "{number}"),
    ] {
        assert!(desk.run(&format!("extract absent.csv {options}"), 2).says(cause).stdout.is_empty());
    }
    assert!(desk.list(".").is_empty());
}

#[test]
fn a_bad_file_is_named_with_its_cause() {
    let desk = Desk::new();
    desk.wall("wall.pgm", 1000);
    desk.put("cut.pgm", &desk.get("wall.pgm")[..999]);
    desk.put("bad.toml", "[segment]\nmax_egde = 1\n");
    desk.put("bad.jpg", "no image");
    desk.put("empty/notes.md", "");
    desk.put("out.json", "older");
    let before = desk.list(".");
    for (line, file, cause) in [
        (format!("cut.pgm {CAMERA}"), "cut.pgm", "cut off"),
        (format!("wall.pgm {CAMERA} --max-points 100"), "wall.pgm", "limit"),
        (format!("wall.pgm {CAMERA} --config bad.toml"), "bad.toml", "segment.max_edge"),
        (format!("wall.pgm {CAMERA} --color bad.jpg -o out.png"), "bad.jpg", "PNG or JPEG"),
        (format!("wall.pgm {CAMERA} -o nowhere/out.png"), "out.png", "no folder"),
        ("wall.pgm".to_owned(), "wall.pgm", "--intrinsics"),
        ("absent.pcd".to_owned(), "absent.pcd", "os error 2"),
    ] {
        desk.run(&format!("extract {line} -o out.json -o out.jsonl"), 1).says(file).says(cause);
    }
    desk.run("extract empty", 1).says("empty: the folder holds no");
    assert_eq!((desk.list("."), desk.get("out.json")), (before, b"older".to_vec()));
}

#[test]
fn no_input_is_overwritten_under_any_name() {
    let desk = Desk::new();
    let points = "[[0,0],[1,0],[0,1]]";
    for name in ["in/a.json", "camera.json", "photo.png"] {
        desk.put(name, if name == "camera.json" { "200 200 80 60" } else { points });
    }
    let mut lines = vec![
        "in/a.json -o in/a.json",
        "in/a.json -o in/../in/./a.json",
        "in -o in/{name}.json",
        "in -o new/../in/{name}.json",
        "in/a.json --intrinsics camera.json -o camera.json",
        "in/a.json --color photo.png -o photo.png",
    ];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("in/a.json", desk.path("link.json")).unwrap();
        lines.extend(["in/a.json -o link.json", "link.json -o in/a.json"]);
    }
    for line in lines {
        desk.run(&format!("extract {line}"), 2).says("never overwritten");
    }
    assert_eq!(desk.get("in/a.json"), points.as_bytes());
}

#[test]
fn a_missing_gpu_is_never_passed_over() {
    let desk = Desk::new();
    desk.wall("wall.pgm", 1000);
    let mut command = desk.command(&format!("extract wall.pgm {CAMERA} --preset rgbd --device cuda"));
    let output = command.env("CUDA_VISIBLE_DEVICES", "").output().unwrap();
    assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 0));
    assert!(String::from_utf8_lossy(&output.stderr).to_lowercase().contains("cuda"));
}
