//! One label a point, as a NumPy array.

use std::path::Path;

use super::{AtomicFile, WriteError};

/// Writes [`Scene::labels`](polylidar3d::Scene::labels) as a one-dimensional NPY array of `int32`.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("labels.npy");
/// polylidar3d_io::write::write_labels(&path, &[0, -1, 1])?;
/// assert!(std::fs::read(path)?.starts_with(b"\x93NUMPY"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_labels(path: impl AsRef<Path>, labels: &[i32]) -> Result<(), WriteError> {
    let mut file = NpyLabels::create(path, labels.len() as u64)?;
    file.append(labels)?;
    file.finish()
}

/// The file of [`write_labels`], written a few labels at a time.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let mut file = polylidar3d_io::write::NpyLabels::create(folder.path().join("labels.npy"), 3)?;
/// file.append(&[0, -1])?;
/// file.append(&[1])?;
/// file.finish()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct NpyLabels {
    file: AtomicFile,
    announced: u64,
    written: u64,
}

impl NpyLabels {
    /// Starts a file of `count` labels.
    pub fn create(path: impl AsRef<Path>, count: u64) -> Result<Self, WriteError> {
        // With the ten bytes before it, the header fills 128, so the data is aligned as NumPy likes.
        const HEADER: usize = 118;
        let fields = format!("{{'descr': '<i4', 'fortran_order': False, 'shape': ({count},), }}");
        let fields = format!("{fields:0$}\n", HEADER - 1);
        let mut file = AtomicFile::create(path)?;
        file.append(&[&b"\x93NUMPY\x01\x00"[..], &(HEADER as u16).to_le_bytes(), fields.as_bytes()].concat())?;
        Ok(Self { file, announced: count, written: 0 })
    }

    /// Adds the next labels.
    pub fn append(&mut self, labels: &[i32]) -> Result<(), WriteError> {
        self.written += labels.len() as u64;
        self.file.append(labels.iter().map(|label| label.to_le_bytes()).collect::<Vec<_>>().as_flattened())
    }

    /// Gives the file its name. Fails unless it holds the count that it was started for.
    pub fn finish(self) -> Result<(), WriteError> {
        if self.written != self.announced {
            return Err(WriteError::encoding("NPY", format!("{} labels of {}", self.written, self.announced)));
        }
        self.file.finish()
    }
}
