//! File access whose errors name the file.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

/// The root of the checkout.
pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the repository")
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| format!("cannot read {}", path.display()))
}

/// The files under `folder` that have one of the extensions, in order of their paths.
pub fn find(folder: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>> {
    let context = || format!("cannot list {}", folder.display());
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).with_context(context)? {
        let path = entry.with_context(context)?.path();
        let extension = path.extension().unwrap_or_default();
        // Such as the `._name` files that macOS puts into archives.
        if name(&path).starts_with('.') {
            continue;
        } else if path.is_dir() {
            found.extend(find(&path, extensions)?);
        } else if extensions.iter().any(|wanted| extension.eq_ignore_ascii_case(wanted)) {
            found.push(path);
        }
    }
    found.sort();
    Ok(found)
}

/// The last part of a path.
pub fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// A name for a file under `folder` that is unique there and has no slash or extension.
pub fn flat_name(path: &Path, folder: &Path) -> String {
    let inner = path.strip_prefix(folder).unwrap_or(path).with_extension("");
    inner.to_string_lossy().replace(['/', '\\'], "_")
}

/// The little-endian values of `N` bytes each in `bytes`.
pub fn decode<const N: usize, T>(bytes: &[u8], value: fn([u8; N]) -> T) -> Vec<T> {
    bytes.as_chunks().0.iter().copied().map(value).collect()
}

/// `path` with `suffix` added to its whole name.
pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Writes the whole file or nothing, making its folder if need be.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let draft = with_suffix(path, ".tmp");
    path.parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| fs::write(&draft, bytes))
        .and_then(|()| fs::rename(&draft, path))
        .inspect_err(|_| drop(fs::remove_file(&draft)))
        .with_context(|| format!("cannot write {}", path.display()))
}

/// An NPY file of little-endian values, where `descr` is NumPy's name for their type.
pub fn npy(descr: &str, shape: &[usize], data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let shape: String = shape.iter().map(|size| format!("{size},")).collect();
    let header = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({shape})}}");
    // Padded so that the data starts at byte 128.
    let header = format!("{header:<117}\n");
    let mut bytes = b"\x93NUMPY\x01\x00".to_vec();
    bytes.extend((header.len() as u16).to_le_bytes());
    bytes.extend(header.bytes());
    bytes.extend(data);
    bytes
}

/// The values of a row-major NPY file (version 1) whose type must be `descr`.
pub fn read_npy<const N: usize, T>(path: &Path, descr: &str, value: fn([u8; N]) -> T) -> Result<Vec<T>> {
    let bytes = read(path)?;
    let parts = bytes.strip_prefix(b"\x93NUMPY\x01\x00").and_then(|rest| {
        let (length, rest) = rest.split_first_chunk()?;
        rest.split_at_checked(u16::from_le_bytes(*length).into())
    });
    let (header, data) = parts.with_context(|| format!("{} is not an NPY file", path.display()))?;
    let header = String::from_utf8_lossy(header);
    ensure!(header.contains(descr) && header.contains("False"), "{} must hold {descr} in C order", path.display());
    Ok(decode(data, value))
}
