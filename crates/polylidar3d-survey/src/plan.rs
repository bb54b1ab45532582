//! What the tiles' headers tell: which can be read, in what slices, and whether they belong together.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use polylidar3d_io::{Crs, Format, LasFile, Limits, Loaded, is_readable, list_files};

use crate::options::{Budget, Reading};
use crate::{Error, Result};

/// The bytes at a tile's start that enter the fingerprint.
const GLANCE: u64 = 1 << 16;

/// The files named and those of the folders named, in natural order and each once. Of a folder that holds LAS or LAZ
/// files only those are taken, since notes and earlier results often lie among them.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// for name in ["b.laz", "a.las", "readme.txt"] {
///     std::fs::write(folder.path().join(name), "")?;
/// }
/// let tiles = polylidar3d_survey::list_tiles(&[folder.path().into()])?;
/// assert_eq!(tiles, ["a.las", "b.laz"].map(|name| folder.path().join(name)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If a folder cannot be listed, or holds no point cloud.
pub fn list_tiles(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut tiles = Vec::new();
    for path in paths.chunks(1) {
        let others = |_| list_files(path, "point cloud", |file| is_readable(file));
        tiles.extend(list_files(path, "tile", is_las).or_else(others)?);
    }
    let (mut tiles, mut seen) = (list_files(&tiles, "tile", |_| true)?, std::collections::HashSet::new());
    tiles.retain(|tile| seen.insert(tile.canonicalize().unwrap_or_else(|_| tile.clone())));
    Ok(tiles)
}

pub(crate) fn is_las(path: &Path) -> bool {
    Format::from_path(path) == Some(Format::Las)
}

#[derive(Debug)]
pub(crate) struct Tile {
    /// As the caller spelled it.
    pub path: PathBuf,
    /// As a worker finds it.
    pub absolute: PathBuf,
    pub slices: Range<usize>,
    /// Why it is left out, or some of it is.
    pub failure: Option<String>,
    /// Its points, valid or not, as far as they are known.
    pub count: u64,
}

/// What one task reads: some chunks of a LAS or LAZ file, or the whole of any other.
#[derive(Debug)]
pub(crate) struct Slice {
    pub tile: usize,
    pub chunks: Option<Range<usize>>,
}

#[derive(Debug)]
pub(crate) struct Plan {
    pub tiles: Vec<Tile>,
    pub slices: Vec<Slice>,
}

impl Plan {
    pub fn new(paths: &[PathBuf], reading: &Reading, budget: Budget) -> Result<Self> {
        let (mut plan, mut system) = (Self { tiles: Vec::new(), slices: Vec::new() }, System::default());
        for (tile, path) in paths.iter().enumerate() {
            let (first, mut failure, mut count) = (plan.slices.len(), None, 0);
            match is_las(path).then(|| look_into(path, reading)) {
                None => plan.slices.push(Slice { tile, chunks: None }),
                Some(Err(cause)) => failure = Some(cause),
                Some(Ok((file, empty))) => {
                    system.admit(path, empty.crs, empty.cloud.unit())?;
                    let (mut start, chunks) = (0, file.chunks());
                    for (index, chunk) in chunks.iter().enumerate() {
                        count += chunk.count;
                        if chunks
                            .get(index + 1)
                            .is_none_or(|next| count + next.count - chunks[start].first > budget.slice())
                        {
                            plan.slices.push(Slice { tile, chunks: Some(start..index + 1) });
                            start = index + 1;
                        }
                    }
                }
            }
            let (absolute, slices) =
                (std::path::absolute(path).unwrap_or_else(|_| path.clone()), first..plan.slices.len());
            plan.tiles.push(Tile { path: path.clone(), absolute, slices, failure, count });
        }
        Ok(plan)
    }

    /// A hash of the tiles' names.
    pub fn name(&self) -> u64 {
        hash(|hasher| self.tiles.iter().for_each(|tile| tile.absolute.hash(hasher)))
    }

    /// A hash of the tiles' names, sizes, times and first bytes, which changes if any of them does.
    pub fn fingerprint(&self) -> u64 {
        hash(|hasher| {
            for Tile { absolute, .. } in &self.tiles {
                let (facts, mut start) = (absolute.metadata().ok().filter(std::fs::Metadata::is_file), Vec::new());
                if facts.is_some() {
                    File::open(absolute).and_then(|file| file.take(GLANCE).read_to_end(&mut start)).ok();
                }
                (absolute, facts.map(|facts| (facts.len(), facts.modified().ok())), start).hash(hasher);
            }
        })
    }

    pub fn failures(&self) -> impl Iterator<Item = (&Path, &str)> {
        self.tiles.iter().filter_map(|tile| Some((tile.path.as_path(), tile.failure.as_deref()?)))
    }
}

fn hash(feed: impl FnOnce(&mut DefaultHasher)) -> u64 {
    let mut hasher = DefaultHasher::new();
    feed(&mut hasher);
    hasher.finish()
}

/// The file, and none of its points in its system.
fn look_into(path: &Path, reading: &Reading) -> Result<(LasFile, Loaded), String> {
    let file = LasFile::open(path).map_err(|error| error.kind().to_string())?;
    let (count, limit) = (file.chunks().iter().map(|chunk| chunk.count).sum::<u64>(), reading.max_points);
    if count > limit && limit != Limits::default().max_points {
        return Err(format!("{count} points are more than the limit of {limit} (--max-points sets it)"));
    }
    let empty = file.read(0..0, &reading.options()).map_err(|error| error.kind().to_string())?;
    Ok((file, empty))
}

/// The reference system and the unit that all tiles so far have, each with the first tile that had it.
#[derive(Debug, Default)]
pub(crate) struct System {
    crs: Option<(PathBuf, Crs)>,
    unit: Option<(PathBuf, f64)>,
    /// The first tile that names no system.
    unnamed: Option<PathBuf>,
}

impl System {
    pub fn admit(&mut self, path: &Path, crs: Option<Crs>, unit: f64) -> Result<()> {
        let clash = |first: &Path, systems| Err(Error::Systems { paths: [first.to_owned(), path.to_owned()], systems });
        match (&self.crs, crs) {
            (Some((first, known)), Some(crs)) if !known.is_same_as(&crs) => {
                return clash(first, [known, &crs].map(name));
            }
            (None, Some(crs)) => self.crs = Some((path.to_owned(), crs)),
            (_, None) => _ = self.unnamed.get_or_insert_with(|| path.to_owned()),
            _ => {}
        }
        match self.unit.get_or_insert_with(|| (path.to_owned(), unit)) {
            (_, known) if (*known / unit - 1.0).abs() < 1e-9 => Ok(()),
            (first, known) => clash(first, [*known, unit].map(|unit| format!("units of {unit} m"))),
        }
    }

    pub fn crs(&self) -> Option<&Crs> {
        self.crs.as_ref().map(|(_, crs)| crs)
    }

    pub fn unit(&self) -> f64 {
        self.unit.as_ref().map_or(1.0, |(_, unit)| *unit)
    }

    pub fn warning(&self) -> Option<String> {
        let (unnamed, (first, crs)) = (self.unnamed.as_ref()?.display(), self.crs.as_ref()?);
        Some(format!(
            "{unnamed} names no reference system, and is taken to be in {}, as {} is",
            name(crs),
            first.display()
        ))
    }
}

fn name(crs: &Crs) -> String {
    let named = crs.name.as_ref().map(|name| format!("the system {name:?}"));
    crs.epsg.map(|code| format!("EPSG:{code}")).or(named).unwrap_or_else(|| "a system with no name".to_owned())
}
