//! Turns files and folders into a list of files.

use std::cmp::Ordering;
use std::path::{Path, PathBuf};

use crate::{Error, ErrorKind};

/// The files named, and the `wanted` files of the folders named, all in natural order: `2.png` before `10.png`.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// for name in ["10.laz", "2.laz", "notes.pdf"] {
///     std::fs::write(folder.path().join(name), "")?;
/// }
/// let tiles = polylidar3d_io::list_files(&[folder.path().into()], "tile", |file| polylidar3d_io::is_readable(file))?;
/// assert_eq!(tiles, ["2.laz", "10.laz"].map(|name| folder.path().join(name)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If a folder cannot be listed, or holds no wanted file. The message calls such a file `what`.
pub fn list_files(paths: &[PathBuf], what: &str, wanted: impl Fn(&Path) -> bool) -> Result<Vec<PathBuf>, Error> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let before = files.len();
        for entry in path.read_dir().map_err(|error| Error::at(path, error))? {
            let entry = entry.map_err(|error| Error::at(path, error))?;
            let (file, hidden) = (entry.path(), entry.file_name().as_encoded_bytes().starts_with(b"."));
            if !hidden && !file.is_dir() && wanted(&file) {
                files.push(file);
            }
        }
        if files.len() == before {
            return Err(Error::at(path, ErrorKind::Unsupported(format!("the folder holds no {what}"))));
        }
    }
    files.sort_by(|a, b| natural_order(a, b));
    Ok(files)
}

/// Compares runs of digits by value, so that `2.png` comes before `10.png`.
fn natural_order(a: &Path, b: &Path) -> Ordering {
    runs(a).cmp(runs(b)).then_with(|| a.cmp(b))
}

/// A key for each run of digits or of other bytes. A number without its leading zeros is ordered by
/// length and then by digits, whatever its size. Digits after a point are a fraction, as in the
/// time stamps `17.25.png` and `17.5.png`, if digits also precede it.
fn runs(path: &Path) -> impl Iterator<Item = (bool, usize, &[u8])> {
    let mut earlier: [&[u8]; 2] = [b""; 2];
    let bytes = path.as_os_str().as_encoded_bytes();
    bytes.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(move |run| {
        let fraction = earlier[1] == b"." && !earlier[0].is_empty();
        earlier = [earlier[1], run];
        let zeros = run.iter().take_while(|&&byte| byte == b'0').count();
        match run[0].is_ascii_digit() {
            true if fraction => (false, 0, run),
            true => (false, run.len() - zeros, &run[zeros..]),
            false => (true, 0, run),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_ordered_by_value() {
        let ordered = [
            "2.png",
            "010.png",
            "17.25.png",
            "17.5.png",
            "99999999999999999999999.png",
            "a/9.png",
            "a/10.png",
            "b.2.png",
            "b.10.png",
        ];
        for (index, earlier) in ordered.iter().enumerate() {
            for later in &ordered[index + 1..] {
                assert_eq!(natural_order(earlier.as_ref(), later.as_ref()), Ordering::Less, "{earlier} and {later}");
            }
        }
    }
}
