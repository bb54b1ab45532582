//! A survey's tasks and its result. The Python half decides where the tasks run.

use std::path::PathBuf;
use std::sync::Mutex;

use polylidar3d_io::Crs;
use polylidar3d_io::write::Format;
use polylidar3d_survey::{Error, Outcome, Task, list_tiles, parse_size};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::cloud::Options;
use crate::config::Config;
use crate::error::{invalid, unreadable, unwritable, with_keywords};
use crate::scene::{Found, explained};
use crate::threads::{lock, run, run_locked};

#[pyclass(frozen, module = "polylidar3d._native")]
pub struct Survey {
    running: Mutex<Option<polylidar3d_survey::Survey>>,
    outcome: Mutex<Option<Outcome>>,
    #[pyo3(get)]
    tiles: Vec<PathBuf>,
    up: [f64; 3],
}

#[derive(IntoPyObject)]
struct Facts {
    count: usize,
    crs: Option<String>,
    unit: f64,
    failures: Vec<(PathBuf, String)>,
    warnings: Vec<String>,
    why_empty: Vec<String>,
}

#[pymethods]
impl Survey {
    /// `output` and `work` say where the work folder is.
    #[new]
    #[allow(clippy::too_many_arguments)]
    fn new(
        py: Python<'_>,
        paths: Vec<PathBuf>,
        config: &Config,
        reading: Options,
        memory: &str,
        labels: bool,
        output: Option<PathBuf>,
        work: Option<PathBuf>,
    ) -> PyResult<Self> {
        let mut options = polylidar3d_survey::Options::default();
        (options.config, options.reading) = (config.0.clone(), reading.for_reading()?);
        (options.memory, options.labels) = (parse_size(memory).map_err(raised)?, labels);
        (options.output, options.work) = (output, work);
        run(py, || {
            let (tiles, up) = (list_tiles(&paths).map_err(raised)?, options.config.input.up);
            let running = Mutex::new(Some(polylidar3d_survey::Survey::open(&tiles, options).map_err(raised)?));
            Ok(Self { running, outcome: Mutex::new(None), tiles, up })
        })
    }

    /// Checks the formats of the result's files, and of the one file for all labels.
    fn check(&self, py: Python<'_>, outputs: Vec<PathBuf>, labels: Option<PathBuf>) -> PyResult<()> {
        outputs.iter().try_for_each(|path| Format::of_path(path).map(drop)).map_err(unwritable)?;
        lend(py, &self.running, |survey| labels.map_or(Ok(()), |path| survey.check_labels(&path)))
    }

    /// The tasks that can run now, for `run_task`.
    fn pending<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyBytes>>> {
        let tasks = lend(py, &self.running, polylidar3d_survey::Survey::pending)?;
        Ok(tasks.iter().map(|task| PyBytes::new(py, &task.to_bytes())).collect())
    }

    /// Numbers the surfaces, once no task is left.
    fn finish(&self, py: Python<'_>) -> PyResult<Facts> {
        let outcome =
            run_locked(py, &self.running, |survey| survey.take().ok_or_else(over)?.run(|_| {}).map_err(raised))?;
        let facts = Facts {
            count: outcome.count(),
            crs: outcome.crs().and_then(Crs::definition),
            unit: outcome.unit(),
            failures: outcome.failures().map(|(path, cause)| (path.into(), with_keywords(cause.into()))).collect(),
            warnings: outcome.warnings().iter().cloned().map(with_keywords).collect(),
            why_empty: outcome.why_empty().to_vec(),
        };
        *lock(&self.outcome) = Some(outcome);
        Ok(facts)
    }

    fn scene<'py>(&self, py: Python<'py>) -> PyResult<Found<'py>> {
        Found::new(py, lend(py, &self.outcome, |outcome| outcome.scene())?, self.up)
    }

    /// Writes the file, and returns the warnings.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<Vec<String>> {
        let warnings = lend(py, &self.outcome, |outcome| outcome.write(&path))?;
        Ok(warnings.into_iter().map(explained).collect())
    }

    /// `paths` has one for each tile.
    fn save_labels(&self, py: Python<'_>, paths: Vec<PathBuf>) -> PyResult<()> {
        lend(py, &self.outcome, |outcome| outcome.write_labels(|number, _| paths[number].clone()))
    }

    /// Lets go of the work folder. If `is_spent` it is removed, and otherwise a later run may resume from it.
    fn close(&self, is_spent: bool) {
        *lock(&self.running) = None;
        if let Some(outcome) = lock(&self.outcome).take().filter(|_| is_spent) {
            outcome.close();
        }
    }
}

#[pyfunction]
pub fn run_task(py: Python<'_>, task: &[u8]) -> PyResult<()> {
    run(py, || Task::from_bytes(task).and_then(|task| task.run()).map_err(raised))
}

fn lend<S: Send, T: Send>(
    py: Python<'_>,
    state: &Mutex<Option<S>>,
    work: impl FnOnce(&mut S) -> Result<T, Error> + Send,
) -> PyResult<T> {
    run_locked(py, state, |state| work(state.as_mut().ok_or_else(over)?).map_err(raised))
}

fn over() -> PyErr {
    invalid("the survey is not at this step")
}

fn raised(error: Error) -> PyErr {
    match error {
        Error::Read(error) => unreadable(error),
        Error::Write(error) => unwritable(error),
        Error::Work { ref cause, .. } => std::io::Error::new(cause.kind(), error.to_string()).into(),
        _ => invalid(with_keywords(error.to_string())),
    }
}
