use std::fs;
use std::path::Path;

use tempfile::TempDir;

use crate::{assert_says, cell, fails, number, put, succeeds, xtask};

#[test]
fn scale_runs_at_small_sizes_and_finds_every_hole() {
    let line = "bench-scale --frames 1 --points 30000 --auto-points 20000 --triangles 20000 --holes 100 --runs 1";
    let text = succeeds(xtask(Path::new("."), line));
    assert_eq!(
        ["surfaces", "holes"].map(|column| cell(&text, &["hull, cleaned up", "100 holes"], column)),
        ["1", "100"]
    );
    assert!(number(&text, &["mesh", "20000 triangles"], "surfaces") > 4.0, "{text}");
    assert!(number(&text, &["auto", "20000 points"], "surfaces") > 2.0, "{text}");
    assert_eq!(cell(&text, &["rgbd", "depth", "1"], "ratio"), "1.00");
    assert!(number(&text, &["rooftop", "30000 points"], "surfaces") > 2.0, "{text}");
}

#[test]
fn auto_scores_the_parts_that_a_folder_has() {
    let folder = TempDir::new().unwrap();
    assert_says(&fails(xtask(folder.path(), "bench-auto --data .")), "none of the inputs");

    let tile = fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../datasets/samples/roofs.las")).unwrap();
    put(folder.path(), "airborne/roofs.las", tile);
    let frame = r#"{"type": "Feature", "geometry": {"type": "Polygon", "coordinates":
        [[[0, 0], [9, 0], [9, 9], [0, 9], [0, 0]], [[3, 3], [3, 6], [6, 6], [6, 3], [3, 3]]]}}"#;
    put(folder.path(), "points2d/gt_shapes/frame.geojson", frame);
    let text = succeeds(xtask(folder.path(), "bench-auto --data ."));
    let share = |class| number(&text, &["airborne/roofs.las"], class);
    assert!(share("building") > 30.0 && share("high vegetation") < 10.0, "{text}");
    assert!(number(&text, &["points2d/gt_shapes/frame.geojson", "1 / 1"], "error, % of the area") < 2.0, "{text}");
}

#[test]
fn peers_refuses_a_python_that_is_not_3_9() {
    let folder = TempDir::new().unwrap();
    let line = "bench-peers --data . --venv venv --python ./missing";
    assert_says(&fails(xtask(folder.path(), line)), "missing is not a Python 3.9");
}

#[test]
fn auto_finds_three_in_four_planes_of_the_icl_frame() {
    let Some(data) = std::env::var_os("POLYLIDAR3D_DATA") else {
        return eprintln!("skipped: POLYLIDAR3D_DATA is not set");
    };
    let folder = TempDir::new().unwrap();
    for file in ["planes/evops_icl/depth_0.png", "planes/evops_icl/gt_0.npy"] {
        put(folder.path(), file, fs::read(Path::new(&data).join(file)).unwrap());
    }
    let text = succeeds(xtask(folder.path(), "bench-auto --data ."));
    assert!(number(&text, &["planes/evops_icl/depth_0.png"], "f %") >= 75.0, "{text}");
}
