use polylidar3d_io::write::{Export, Format, Saved, WriteError, parse_crs, read_results};
use proptest::prelude::*;

use crate::shapes::{HOSTILE_NAME, frame_at, plate, scene, seeded, text};

/// Written by the first release. It must stay readable for as long as the version is 1.
const VERSION_1: &str = include_str!("version1.json");

fn read(text: &str) -> Result<Vec<Saved>, WriteError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("result.json");
    std::fs::write(&path, text).unwrap();
    read_results(path)
}

#[test]
fn version_1_is_read_and_written_as_it_was() {
    let saved = &read(VERSION_1).unwrap()[0];
    assert_eq!(saved.scene.surfaces(), frame_at([665187.52, 5648349.895, 1.5]).surfaces());
    assert_eq!((saved.unit, &saved.crs), (0.3048, &Some(parse_crs("EPSG:2992").unwrap())));
    assert_eq!(text(Format::Json, &saved.export()), VERSION_1);
}

#[test]
fn lines_keep_their_frame_and_name() {
    let (full, empty) = (frame_at([0.0; 3]), scene([]));
    let lines = text(Format::JsonLines, &Export::new(&full).with_name(HOSTILE_NAME))
        + &text(Format::JsonLines, &Export::new(&empty).with_name("two\nlines").with_frame(5));
    assert_eq!(lines.lines().count(), 2);
    let saved = read(&lines).unwrap();
    let seen: Vec<_> = saved.iter().map(|it| (it.frame, it.source.as_deref(), it.scene.surfaces().len())).collect();
    assert_eq!(seen, [(Some(0), Some(HOSTILE_NAME), 1), (Some(5), Some("two\nlines"), 0)]);
}

#[test]
fn new_keys_are_ignored_and_other_files_refused() {
    assert!(read(&VERSION_1.replace("\"area\"", "\"later\":[1],\"area\"")).is_ok());
    for (text, cause) in [
        (r#"{"format":"polylidar3d","version":2,"surfaces":7}"#, "has version 2"),
        (r#"{"type":"FeatureCollection"}"#, "not a polylidar3d result"),
        (&VERSION_1[..200], "EOF"),
        (&VERSION_1.replace("\"shell\":[", "\"shell\":[[0,0,0],"), "surface 0: a ring is not closed"),
        (&VERSION_1.replace("[0.0,0.0,1.0]", "[0,0,0]"), "surface 0: its normal"),
    ] {
        let message = read(text).unwrap_err().to_string();
        assert!(message.contains("result.json") && message.contains(cause), "{message}");
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn every_number_comes_back_exactly(centre in [-1e7..1e7, -1e7..1e7, -1e3..1e3], x in -1.0..1.0, half in 1e-3..1e3, segment: u32) {
        let written = scene([plate(segment, centre, [x, 0.3, -0.5], half, &[(0.0, 0.0, half / 3.0)])]);
        let saved = read(&text(Format::Json, &Export::new(&written))).unwrap();
        prop_assert_eq!(saved[0].scene.surfaces(), written.surfaces());
    }
}
