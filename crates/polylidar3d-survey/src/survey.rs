//! The order of the stages, and running them in this process.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use polylidar3d::config::Method;

use crate::fates::Fates;
use crate::layout::Layout;
use crate::options::{Budget, Reading};
use crate::plan::Plan;
use crate::store::Folder;
use crate::task::Job;
use crate::tuning::{BYTES_A_POINT, BYTES_A_READ_POINT};
use crate::{Error, Options, Outcome, Result, Stage, Task, block, join, measure, spill};

/// Each stage, with the share of the time that has usually passed at its end.
const STAGES: [(Stage, f64); 5] =
    [(Stage::Read, 0.15), (Stage::Measure, 0.16), (Stage::Extract, 0.97), (Stage::Compare, 0.98), (Stage::Join, 1.0)];

/// How far a survey has come.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The stage that is running.
    pub stage: Stage,
    /// Its finished tasks, those of earlier runs included.
    pub done: usize,
    /// All its tasks.
    pub total: usize,
}

impl Progress {
    /// Roughly the share of all the work that is done, from 0 to 1.
    pub fn share(&self) -> f64 {
        let place = self.stage as usize;
        let start = place.checked_sub(1).map_or(0.0, |earlier| STAGES[earlier].1);
        start + (STAGES[place].1 - start) * self.done as f64 / self.total.max(1) as f64
    }
}

/// A survey in progress. [`run`](Self::run) does all of it; [`pending`](Self::pending) hands out its tasks.
///
/// If it is dropped or killed, its finished blocks stay in the work folder, and a survey of the same tiles with the
/// same options goes on from them. The [crate's page](crate) has an example.
#[derive(Debug)]
pub struct Survey {
    pub(crate) options: Options,
    pub(crate) reading: Reading,
    pub(crate) plan: Plan,
    pub(crate) folder: Folder,
    /// Known once all tiles are read.
    pub(crate) layout: Option<Layout>,
    /// Known once all seams are compared.
    pub(crate) fates: Option<Fates>,
}

impl Survey {
    /// Reads the tiles' headers, and takes the work folder. [`list_tiles`](crate::list_tiles) turns folders into tiles.
    ///
    /// # Errors
    /// If an option is not valid, the tiles' reference systems differ, or the work folder cannot be made.
    pub fn open(tiles: &[PathBuf], options: Options) -> Result<Self> {
        options.config.validate()?;
        if tiles.is_empty() {
            return Err(Error::Options("a survey needs a tile".to_owned()));
        }
        let reading = Reading::new(&options)?;
        let plan = Plan::new(tiles, &reading, Budget { bytes: options.memory })?;
        let (name, beside) = match options.output.as_deref().and_then(|output| output.file_name().zip(output.parent()))
        {
            Some((name, parent)) => (name.to_owned(), parent.to_owned()),
            None => (format!("polylidar3d-{:016x}", plan.name()).into(), std::env::temp_dir()),
        };
        let mut path = options.work.as_ref().unwrap_or(&beside).join(name).into_os_string();
        path.push(".survey");
        let Options { config, memory, labels, .. } = &options;
        let fingerprint = format!(
            "polylidar3d {}\ntiles {:016x}\nmemory {memory}\nlabels {labels}\n{reading:?}\n{}",
            env!("CARGO_PKG_VERSION"),
            plan.fingerprint(),
            config.to_toml()
        );
        let folder = Folder::claim(&std::path::absolute(&path).unwrap_or_else(|_| path.into()), &fingerprint)?;
        Ok(Self { options, reading, plan, folder, layout: None, fates: None })
    }

    /// The work folder. It is removed when the [`Outcome`] is [closed](Outcome::close).
    pub fn folder(&self) -> &Path {
        &self.folder.store.0
    }

    /// What became of an earlier run's work, in words for the user, if there was any.
    pub fn earlier_work(&self) -> Option<String> {
        let (folder, blocks) = (self.folder().display(), self.folder.blocks());
        match self.folder.was_stale {
            true => {
                Some(format!("the inputs or parameters have changed since the run that left {folder}; starting afresh"))
            }
            false => (blocks > 0).then(|| format!("resuming from {folder}, which holds {blocks} finished blocks")),
        }
    }

    /// The tasks that can run now, in any order and anywhere. Ask again when they have; none means that all is done.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let tiles = [folder.path().join("floor.las")];
    /// # let floor: Vec<[f64; 3]> = (0..900).map(|i| [f64::from(i % 30) / 10.0, f64::from(i / 30) / 10.0, 0.0]).collect();
    /// # polylidar3d_io::write::write_las_labels(&tiles[0], &polylidar3d::Cloud::points(floor), None, &[0; 900])?;
    /// use polylidar3d_survey::{Options, Survey, Task};
    ///
    /// let mut survey = Survey::open(&tiles, Options::default())?;
    /// while let tasks @ [_, ..] = &survey.pending()?[..] {
    ///     for message in tasks.iter().map(Task::to_bytes) {
    ///         // On a worker:
    ///         Task::from_bytes(&message)?.run()?;
    ///     }
    /// }
    /// let outcome = survey.run(|_| {})?;
    /// assert_eq!(outcome.count(), 1);
    /// outcome.close();
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If no tile can be read, their reference systems differ, or the work folder is damaged.
    pub fn pending(&mut self) -> Result<Vec<Task>> {
        let Some((progress, numbers)) = self.advance()? else { return Ok(Vec::new()) };
        Ok(numbers.into_iter().map(|number| self.task(progress.stage, number)).collect())
    }

    /// Does all the tasks that are left, on the current [`rayon`] thread pool and within the memory.
    ///
    /// # Errors
    /// As [`pending`](Self::pending) and [`Task::run`].
    pub fn run(mut self, report: impl Fn(Progress) + Sync) -> Result<Outcome> {
        while let Some((progress, numbers)) = self.advance()? {
            report(progress);
            let shared = Mutex::new((numbers.iter(), progress, None));
            let lock = || shared.lock().unwrap_or_else(PoisonError::into_inner);
            let next = || Some(lock()).filter(|state| state.2.is_none())?.0.next().copied();
            let lane = || {
                while let Some(number) = next() {
                    let (outcome, state) = (self.task(progress.stage, number).run(), &mut *lock());
                    state.1.done += usize::from(outcome.is_ok());
                    state.2 = state.2.take().or(outcome.err());
                    report(state.1);
                }
            };
            // Each lane runs one task at a time. Threads with no lane help those that have one.
            let lanes = self.lanes(progress.stage).min(rayon::current_num_threads());
            rayon::scope(|scope| (0..lanes).for_each(|_| scope.spawn(|_| lane())));
            lock().2.take().map_or(Ok(()), Err)?;
        }
        Outcome::new(self)
    }

    /// How many tasks of a stage fit in the memory.
    fn lanes(&self, stage: Stage) -> usize {
        let budget = self.budget();
        let lanes = match stage {
            Stage::Read if self.plan.slices.iter().any(|slice| slice.chunks.is_none()) => 1,
            Stage::Read => budget.points() * BYTES_A_POINT / (budget.slice() * BYTES_A_READ_POINT),
            _ => budget.points() / budget.block(),
        };
        lanes as usize
    }

    fn budget(&self) -> Budget {
        Budget { bytes: self.options.memory }
    }

    /// The first stage that is not finished, and the numbers of its missing tasks.
    fn advance(&mut self) -> Result<Option<(Progress, Vec<usize>)>> {
        for (stage, _) in STAGES {
            let (store, budget, config) = (&self.folder.store, self.budget(), &self.options.config);
            if stage > Stage::Read && self.layout.is_none() {
                let layout = Layout::new(&mut self.plan, store, budget)?;
                if layout.blocks.len() > 1 && (config.method == Method::Ground || config.input.remove_outliers) {
                    let cause = "method \"ground\" and input.remove_outliers need a sensor's whole scan, and these points \
                                 do not fit in --memory at once";
                    return Err(Error::Options(cause.to_owned()));
                }
                self.layout = Some(layout);
            }
            if let (Stage::Join, Some(layout), None) = (stage, &self.layout, &self.fates) {
                self.fates = Some(Fates::new(layout, store, config)?);
            }
            let total = match (stage, &self.layout) {
                (Stage::Measure, _) => 1,
                (Stage::Read, _) | (_, None) => self.plan.slices.len(),
                (_, Some(layout)) => layout.blocks.len(),
            };
            let missing: Vec<usize> = (0..total).filter(|&number| !store.is_done(stage, number)).collect();
            if !missing.is_empty() {
                return Ok(Some((Progress { stage, done: total - missing.len(), total }, missing)));
            }
        }
        Ok(None)
    }

    fn task(&self, stage: Stage, number: usize) -> Task {
        let mut config = self.options.config.clone();
        config.input.stride = 1;
        let (config, reading) = (config.to_toml(), self.reading.clone());
        let job = match (stage, &self.layout, &self.fates) {
            (Stage::Measure, Some(layout), _) => {
                let is_wanted = self.options.config.method == Method::Auto && !layout.is_2d;
                let patches = layout.patches.iter().filter(|_| is_wanted);
                let blocks = patches.map(|patch| (patch.core, layout.request(&self.plan, &reading, patch))).collect();
                Job::Measure(measure::Job { bounds: layout.bounds, blocks })
            }
            (Stage::Extract, Some(layout), _) => {
                let block = layout.blocks[number];
                let request = layout.request(&self.plan, &reading, &block);
                let (around, is_2d, keeps_labels) = (layout.around(number), layout.is_2d, self.options.labels);
                Job::Extract(Box::new(block::Job { block, around, request, config, is_2d, keeps_labels }))
            }
            (Stage::Compare, ..) => Job::Compare,
            (Stage::Join, Some(layout), Some(fates)) => {
                Job::Join(join::Job { groups: fates.groups[number].clone(), config, unit: layout.system.unit() })
            }
            _ => {
                let slice = &self.plan.slices[number];
                let path = self.plan.tiles[slice.tile].absolute.clone().into();
                Job::Read(spill::Job { path, chunks: slice.chunks.clone(), reading, budget: self.budget() })
            }
        };
        Task { folder: self.folder().into(), number, job }
    }
}
