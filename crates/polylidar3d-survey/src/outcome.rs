//! A finished survey, and its way into files.

use std::collections::HashSet;
use std::path::Path;

use polylidar3d::{Scene, Surface};
use polylidar3d_io::Crs;
use polylidar3d_io::write::{AtomicFile, Export, Format, Warning, WriteError, encode, stream};

use crate::catalogue::Catalogue;
use crate::fates::Fates;
use crate::layout::Layout;
use crate::options::Budget;
use crate::store::Span;
use crate::{Error, Result, Stage, Survey, block};

/// The result of a [`Survey`]. Its outlines and labels are in the work folder until it is [closed](Self::close), so a
/// file that could not be written costs no block.
#[derive(Debug)]
pub struct Outcome {
    pub(crate) survey: Survey,
    pub(crate) layout: Layout,
    pub(crate) fates: Fates,
    pub(crate) catalogue: Catalogue,
    /// For each slice, the blocks that hold labels of it, and where.
    pub(crate) labels: Vec<Vec<(usize, Span)>>,
    warnings: Vec<String>,
    why_empty: Vec<String>,
}

impl Outcome {
    pub(crate) fn new(mut survey: Survey) -> Result<Self> {
        let (mut layout, fates) = survey.layout.take().zip(survey.fates.take()).expect("all stages are finished");
        let catalogue = Catalogue::new(&fates, &survey.folder.store)?;
        let (mut warnings, mut why_empty) = (std::mem::take(&mut layout.warnings), Vec::new());
        let (mut labels, mut said) = (vec![Vec::new(); survey.plan.slices.len()], HashSet::new());
        for block in 0..layout.blocks.len() {
            let head: block::Head = survey.folder.store.head(Stage::Extract, block)?;
            head.labels.into_iter().for_each(|(slice, span)| labels[slice].push((block, span)));
            for (tile, cause) in head.failures {
                survey.plan.tiles[tile].failure.get_or_insert(cause);
            }
            // A warning is given once, though its figures differ from block to block.
            let wording =
                |warning: &String| warning.replace(|letter: char| letter.is_ascii_digit() || letter == '.', "");
            warnings.extend(head.warnings.into_iter().filter(|warning| said.insert(wording(warning))));
            if catalogue.items.is_empty() && why_empty.is_empty() {
                why_empty = head.why_empty;
            }
        }
        if layout.points == 0 && !survey.reading.classes.is_empty() {
            warnings.push(format!("no point is of the classes {:?}", survey.reading.classes));
        }
        if survey.options.memory < Budget::LEAST {
            warnings.push(format!("--memory cannot be kept to: the least is {} MB", Budget::LEAST.div_ceil(1_000_000)));
        }
        Ok(Self { survey, layout, fates, catalogue, labels, warnings, why_empty })
    }

    /// The number of surfaces.
    pub fn count(&self) -> usize {
        self.catalogue.items.len()
    }

    /// Their area, in square metres.
    pub fn area(&self) -> f64 {
        self.catalogue.items.iter().fold(0.0, |sum, item| sum + item.area) * self.unit().powi(2)
    }

    /// The number of points in the tiles that could be read.
    pub fn points(&self) -> u64 {
        self.survey.plan.tiles.iter().filter(|tile| tile.failure.is_none()).map(|tile| tile.count).sum()
    }

    /// The number of blocks that the survey was cut into.
    pub fn blocks(&self) -> usize {
        self.layout.blocks.len()
    }

    /// The tiles' reference system, if any names one.
    pub fn crs(&self) -> Option<&Crs> {
        self.layout.system.crs()
    }

    /// Metres in one unit of the coordinates.
    pub fn unit(&self) -> f64 {
        self.layout.system.unit()
    }

    /// The tiles that could not be read, each with the cause. They are left out; of a COPC file, the damaged chunks are.
    pub fn failures(&self) -> impl Iterator<Item = (&Path, &str)> {
        self.survey.plan.failures()
    }

    /// What was assumed or skipped, and reasons to doubt the result.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// If there is no surface, what the first block lost and which key governs it.
    pub fn why_empty(&self) -> &[String] {
        &self.why_empty
    }

    /// The surfaces, largest first, each read as it is asked for. Neighbours are named by their place in this order.
    pub fn surfaces(&self) -> impl Iterator<Item = Result<Surface>> {
        let back = self.layout.levelling.map().map(|map| map.inverse());
        (0..self.count()).map(move |rank| {
            let surface = self.catalogue.surface(rank, &self.survey.folder.store)?;
            Ok(back.map(|back| surface.transformed(&back)).unwrap_or(surface))
        })
    }

    /// All the surfaces in memory, with no labels.
    pub fn scene(&self) -> Result<Scene> {
        Ok(Scene::from_parts(self.surfaces().collect::<Result<_>>()?, Vec::new()))
    }

    /// Writes the surfaces, whole or not at all, in the format that the extension names. Those that
    /// [stream](Format::streams) hold one surface at a time.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<Vec<Warning>> {
        let (format, mut file) = (Format::of_path(&path)?, AtomicFile::create(&path)?);
        let warnings = self.encode(format, |bytes| file.append(bytes).map_err(Error::from))?;
        file.finish()?;
        Ok(warnings)
    }

    /// As [`write`](Self::write), but hands the bytes to `put`.
    pub fn encode<E: From<Error> + From<WriteError>>(
        &self,
        format: Format,
        mut put: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<Vec<Warning>, E> {
        let scene = if format.streams() { Scene::default() } else { self.scene()? };
        let export = Export::new(&scene).with_crs(self.crs()).with_unit(self.unit()).with_name("surfaces");
        let export = export.with_up(self.survey.options.config.input.up).with_size(self.survey.options.picture_size);
        if format.streams() {
            return stream(format, &export, self.surfaces().map(|surface| Ok(surface?)), put);
        }
        let encoded = encode(format, &export)?;
        put(&encoded.bytes).map(|()| encoded.warnings)
    }

    /// Removes the work folder.
    pub fn close(mut self) {
        self.survey.folder.is_spent = true;
    }
}
