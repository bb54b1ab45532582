//! Unpacks an archive so that its folder appears whole or not at all.

use std::fs::{self, File};
use std::io::{BufReader, Read, Write};
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::Archive;
use crate::{files, report};

/// Marks an error as the disk's fault and not the archive's.
#[derive(Debug)]
pub struct CannotWrite(PathBuf);

impl std::fmt::Display for CannotWrite {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "cannot write {}", self.0.display())
    }
}

pub fn unpack(zip: &Path, archive: &Archive) -> Result<()> {
    // A fixed name, so that what an interrupted run left behind is cleared.
    let staging = files::with_suffix(zip, ".unpacking");
    fs::remove_dir_all(&staging).ok();
    let unpacked = extract(zip, archive, &staging).and_then(|()| {
        (archive.folder.parent().map_or(Ok(()), fs::create_dir_all))
            .and_then(|()| fs::rename(&staging, &archive.folder))
            .with_context(|| CannotWrite(archive.folder.clone()))
    });
    fs::remove_dir_all(&staging).ok();
    unpacked
}

fn extract(zip: &Path, archive: &Archive, staging: &Path) -> Result<()> {
    let mut zip = zip::ZipArchive::new(BufReader::new(File::open(zip)?)).context("the file is not a ZIP archive")?;
    let bar = report::progress(zip.len() as u64, "unpacking {pos} of {len}");
    for index in bar.wrap_iter(0..zip.len()) {
        let mut entry = zip.by_index(index).context("the archive is damaged")?;
        let name = PathBuf::from(entry.name().replace('\\', "/"));
        let stays_inside = name.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
        ensure!(stays_inside && !entry.is_symlink(), "the entry {name:?} could lead out of the folder");
        if let Ok(path) = name.strip_prefix(&archive.inner)
            && entry.is_file()
            && (archive.wanted)(path)
        {
            copy(&mut entry, &staging.join(path)).with_context(|| format!("cannot unpack {name:?}"))?;
        }
    }
    ensure!(staging.is_dir(), "the archive holds none of the expected files");
    Ok(())
}

/// Reading an entry to its end checks its CRC.
fn copy(entry: &mut impl Read, path: &Path) -> Result<()> {
    let cannot_write = || CannotWrite(path.to_owned());
    let mut file = (path.parent().map_or(Ok(()), fs::create_dir_all))
        .and_then(|()| File::create(path))
        .with_context(cannot_write)?;
    let mut buffer = vec![0; 1 << 16];
    loop {
        match entry.read(&mut buffer).context("the archive is damaged")? {
            0 => return Ok(()),
            count => file.write_all(&buffer[..count]).with_context(cannot_write)?,
        }
    }
}
