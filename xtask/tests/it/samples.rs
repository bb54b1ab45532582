use std::fs;
use std::path::Path;

use crate::{assert_says, fails, succeeds, xtask};

#[test]
fn the_shipped_samples_are_current_and_small() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../datasets/samples");
    succeeds(xtask(&folder, "samples --check"));
    let bytes: u64 = fs::read_dir(folder).unwrap().map(|file| file.unwrap().metadata().unwrap().len()).sum();
    assert!(bytes < 1_600_000, "{bytes} bytes");
}

#[test]
fn the_check_names_a_changed_sample() {
    let folder = tempfile::tempdir().unwrap();
    succeeds(xtask(folder.path(), "samples --out ."));
    fs::write(folder.path().join("room.obj"), "v 0 0 0").unwrap();
    assert_says(&fails(xtask(folder.path(), "samples --check --out .")), "room.obj is out of date");
}
