//! One label a point, as a NumPy array.

use std::path::Path;

use super::{WriteError, atomic};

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
    // With the ten bytes before it, the header fills 128, so the data is aligned as NumPy likes.
    const HEADER: usize = 118;
    let fields = format!("{{'descr': '<i4', 'fortran_order': False, 'shape': ({},), }}", labels.len());
    let mut bytes = Vec::with_capacity(128 + 4 * labels.len());
    bytes.extend(b"\x93NUMPY\x01\x00");
    bytes.extend((HEADER as u16).to_le_bytes());
    bytes.extend(format!("{fields:0$}\n", HEADER - 1).bytes());
    bytes.extend(labels.iter().flat_map(|label| label.to_le_bytes()));
    atomic::write_whole(path.as_ref(), &bytes)
}
