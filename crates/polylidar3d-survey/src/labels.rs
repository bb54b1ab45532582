//! Each point's segment, put together from the blocks a slice at a time.

use std::path::{Path, PathBuf};

use polylidar3d_io::LasFile;
use polylidar3d_io::write::{LasLabels, NpyLabels, write_las_labels};

use crate::block::Label;
use crate::fates::Fate;
use crate::plan::{Tile, is_las};
use crate::{Error, Outcome, Result, Stage, Survey};

impl Survey {
    /// Checks, before the work is done, that the labels of all tiles can go into this one file.
    ///
    /// # Errors
    /// If it is neither NPY, LAS nor LAZ, or if the tiles' records differ too much for one LAS or LAZ file.
    pub fn check_labels(&self, path: &Path) -> Result<()> {
        if is_npy(path)? || self.plan.tiles.len() == 1 {
            return Ok(());
        }
        let refusal = |cause: String| {
            Error::Options(format!(
                "{}: {cause}; with {{name}} in it, each tile gets a file of its own",
                path.display()
            ))
        };
        let mut first = None;
        for tile in self.plan.tiles.iter().filter(|tile| tile.failure.is_none()) {
            if !is_las(&tile.path) {
                return Err(refusal(format!("{} is not LAS or LAZ", tile.path.display())));
            }
            let file = LasFile::open(&tile.path)?;
            LasLabels::check_alike(first.as_ref().unwrap_or(&file), &file)
                .map_err(|error| refusal(error.to_string()))?;
            first.get_or_insert(file);
        }
        Ok(())
    }
}

fn is_npy(path: &Path) -> Result<bool> {
    match path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("npy")) {
        false if !is_las(path) => {
            Err(Error::Options(format!("{}: labels are written as .npy, .las or .laz", path.display())))
        }
        is_npy => Ok(is_npy),
    }
}

impl Outcome {
    /// Writes each point's segment, or -1, in the order of the tiles: as NPY, or as LAS or LAZ with all that the
    /// point had. `path_of` names the file for a tile's number and path; tiles in a row may share one.
    ///
    /// A tile that [failed](Self::failures) has no file of its own and no points in a LAS file. In an NPY file it has
    /// -1 for each point that its header announces, if that could be read.
    ///
    /// # Errors
    /// If [`Options::labels`](crate::Options::labels) was not set, or a file cannot be written.
    pub fn write_labels(&self, path_of: impl Fn(usize, &Path) -> PathBuf) -> Result<()> {
        if !self.survey.options.labels {
            return Err(Error::Options("labels were not asked for when the survey was opened".to_owned()));
        }
        let tiles = self.survey.plan.tiles.iter().enumerate();
        let files: Vec<(PathBuf, &Tile)> = tiles.map(|(number, tile)| (path_of(number, &tile.path), tile)).collect();
        for shared in files.chunk_by(|a, b| a.0 == b.0) {
            let (path, tiles) = (&shared[0].0, shared.iter().map(|(_, tile)| *tile));
            let sound: Vec<&Tile> = tiles.clone().filter(|tile| tile.failure.is_none()).collect();
            match sound[..] {
                [] => {}
                _ if is_npy(path)? => self.write_npy(path, tiles)?,
                [tile] if !is_las(&tile.path) => {
                    let loaded = polylidar3d_io::read(&tile.path, &self.survey.reading.options())?;
                    write_las_labels(path, &loaded.cloud, self.crs(), &self.labels_of(tile.slices.start)?)?;
                }
                _ => self.write_las(path, &sound)?,
            }
        }
        Ok(())
    }

    fn write_npy<'a>(&self, path: &Path, tiles: impl Iterator<Item = &'a Tile> + Clone) -> Result<()> {
        const STEP: u64 = 1 << 20;
        let mut file = NpyLabels::create(path, tiles.clone().map(|tile| tile.count).sum())?;
        for tile in tiles {
            if tile.failure.is_none() {
                tile.slices.clone().try_for_each(|slice| Result::<_>::Ok(file.append(&self.labels_of(slice)?)?))?;
                continue;
            }
            for done in (0..tile.count).step_by(STEP as usize) {
                file.append(&vec![-1; STEP.min(tile.count - done) as usize])?;
            }
        }
        Ok(file.finish()?)
    }

    fn write_las(&self, path: &Path, tiles: &[&Tile]) -> Result<()> {
        let mut file = LasLabels::create(path, &LasFile::open(&tiles[0].path)?)?;
        for tile in tiles {
            let source = LasFile::open(&tile.path)?;
            for slice in tile.slices.clone() {
                let chunks = self.survey.plan.slices[slice].chunks.clone().unwrap_or_default();
                file.append(&source, chunks, &self.labels_of(slice)?)?;
            }
        }
        Ok(file.finish()?)
    }

    /// A point has the label that its core's block gave it or, failing that, the one of a kept segment that reaches it.
    fn labels_of(&self, slice: usize) -> Result<Vec<i32>> {
        let mut labels = vec![-1; self.layout.count_of(slice)];
        for &(block, span) in &self.labels[slice] {
            let given: Vec<Label> = self.survey.folder.store.open(Stage::Extract, block)?.get(span)?;
            for run in given.chunk_by(|a, b| a.1 == b.1) {
                let fate = self.fates.of(block, run[0].1);
                let number = fate.key(block, run[0].1).map_or(-1, |key| self.catalogue.number(key));
                for &(index, _, is_in_core) in run.iter().filter(|_| number >= 0) {
                    let label = &mut labels[index as usize];
                    if is_in_core || (fate == Fate::Kept && *label < 0) {
                        *label = number;
                    }
                }
            }
        }
        Ok(labels)
    }
}
