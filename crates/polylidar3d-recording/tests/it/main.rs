//! The Python package's tests compare every container with what the `rosbags` package writes and reads.

mod bags;
mod poses;

use tempfile::NamedTempFile;

fn file(bytes: impl AsRef<[u8]>) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}
