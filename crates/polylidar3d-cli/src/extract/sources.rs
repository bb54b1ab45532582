//! Tells whether the files and folders on the command line are a recording.

use std::path::{Path, PathBuf};

use polylidar3d_io::recording::Recording;
use polylidar3d_io::{is_readable, list_files};

use crate::failure::Failure;

/// The recording that the paths name, if they do: its files in natural order, or a ROS 2 bag's folder.
pub fn recording(paths: &[PathBuf]) -> Result<Option<Recording>, Failure> {
    let holds =
        |folder: &PathBuf, wanted: fn(&Path) -> bool| list_files(std::slice::from_ref(folder), "", wanted).is_ok();
    // A folder of frames stays one, though a bag or a map that was written as MCAP lies among them.
    let is_recording = |path: &PathBuf| match path.is_dir() {
        true => {
            holds(path, |file| Recording::is_named(file))
                && (path.join("metadata.yaml").is_file() || !holds(path, |file| is_readable(file)))
        }
        false => Recording::is_named(path),
    };
    match paths.iter().filter(|path| is_recording(path)).count() {
        0 => Ok(None),
        count if count < paths.len() => Err(Failure::usage("a recording cannot be read together with other files")),
        _ => Ok(Some(Recording::open_parts(&list_files(paths, "recording", |file| Recording::is_named(file))?)?)),
    }
}
