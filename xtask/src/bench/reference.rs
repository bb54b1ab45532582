//! The authors' implementation, run by `python/peer.py` in a virtual environment.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, ensure};
use polylidar3d::config::Method;
use polylidar3d::{Cloud, Config, Kind};
use serde::Deserialize;
use serde_json::json;

use super::Times;
use crate::files;
use crate::report::median;

const REQUIREMENTS: &str = include_str!("../../python/requirements.txt");
const OPEN3D: &str = include_str!("../../python/requirements-open3d.txt");

#[derive(clap::Args)]
#[command(next_help_heading = "The reference")]
pub struct Setup {
    /// A Python 3.9, the newest that its wheels support [default: from PATH or pyenv].
    #[arg(long, value_name = "PROGRAM")]
    python: Option<PathBuf>,
    /// The virtual environment to use or make [default: target/reference-venv].
    #[arg(long, value_name = "DIR")]
    venv: Option<PathBuf>,
}

impl Setup {
    /// The interpreter of a virtual environment that holds the wheels, and `more` requirements.
    fn environment(&self, more: &str) -> Result<PathBuf> {
        let venv = self.venv.clone().unwrap_or_else(|| files::repository().join("target/reference-venv"));
        let python = venv.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
        if !python.exists() {
            run(Command::new(self.base_python()?).args(["-m", "venv"]).arg(&venv))?;
        }
        // pip goes to the network only for what is missing.
        let install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--only-binary", ":all:"];
        eprintln!("Installing the reference's wheels into {}, if they are missing", venv.display());
        run(Command::new(&python).args(install).args(REQUIREMENTS.lines()).args(more.lines()))?;
        Ok(python)
    }

    fn base_python(&self) -> Result<PathBuf> {
        if let Some(python) = &self.python {
            ensure!(is_python_39(python), "{} is not a Python 3.9", python.display());
            return Ok(python.clone());
        }
        let pyenv =
            std::env::var_os("PYENV_ROOT").map(PathBuf::from).or_else(|| Some(std::env::home_dir()?.join(".pyenv")));
        let versions = pyenv.and_then(|root| root.join("versions").read_dir().ok()).into_iter().flatten().flatten();
        let in_pyenv = versions.filter(|entry| files::name(&entry.path()).starts_with("3.9"));
        (["python3.9", "python3", "python"].map(PathBuf::from).into_iter())
            .chain(in_pyenv.map(|entry| entry.path().join("bin/python")))
            .find(|python| is_python_39(python))
            .context("the reference needs Python 3.9, which is neither on PATH nor in pyenv; name one with --python")
    }
}

fn is_python_39(python: &Path) -> bool {
    Command::new(python).arg("--version").output().is_ok_and(|output| output.stdout.starts_with(b"Python 3.9."))
}

fn run(command: &mut Command) -> Result<()> {
    let status = command.stdout(std::io::stderr()).status().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

/// What the reference made of one input.
pub struct Outcome {
    pub times: Times,
    pub surfaces: usize,
    pub labels: Vec<i32>,
}

/// A Python process that answers one line of JSON with another. Arrays travel as files.
pub struct Reference {
    child: Child,
    answers: BufReader<ChildStdout>,
    folder: tempfile::TempDir,
    /// The versions of the wheels and of GEOS.
    pub versions: String,
}

impl Reference {
    /// Starts it with as many threads as the current rayon pool has.
    pub fn start(setup: &Setup) -> Result<Self> {
        Self::start_with(setup, "")
    }

    /// The same with Open3D, which takes 0.7 GB more.
    pub fn start_with_open3d(setup: &Setup) -> Result<Self> {
        Self::start_with(setup, OPEN3D)
    }

    fn start_with(setup: &Setup, more: &str) -> Result<Self> {
        let (folder, threads) = (tempfile::tempdir()?, rayon::current_num_threads().to_string());
        let mut child = Command::new(setup.environment(more)?)
            .arg(files::repository().join("xtask/python/peer.py"))
            .args([folder.path().as_os_str(), threads.as_ref()])
            .envs([("OMP_NUM_THREADS", threads.as_str()), ("OPENBLAS_NUM_THREADS", "1")])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .context("cannot start Python")?;
        let answers = BufReader::new(child.stdout.take().expect("it is piped"));
        let mut reference = Self { child, answers, folder, versions: String::new() };
        reference.versions = reference.ask(&json!({"task": "versions"}))?;
        Ok(reference)
    }

    /// Runs the paper's pipeline with the values in `config`, none of which may be `auto`.
    /// For the method `ground` it runs Patchwork++ (Lee, Lim and Myung), which gives labels and no surfaces.
    pub fn extract(&mut self, cloud: &Cloud<'_>, config: &Config, runs: usize) -> Result<Outcome> {
        let task = match config.method {
            Method::Ground => "ground",
            _ if cloud.triangles().is_some() => "mesh",
            _ => "points",
        };
        self.segment(cloud, &json!({"task": task, "config": config, "runs": runs}))
    }

    /// Runs Open3D's `estimate_normals` and `detect_planar_patches` (Araújo and Oliveira), with their defaults.
    pub fn planar_patches(&mut self, cloud: &Cloud<'_>, runs: usize) -> Result<Outcome> {
        self.segment(cloud, &json!({"task": "patches", "runs": runs}))
    }

    fn segment(&mut self, cloud: &Cloud<'_>, request: &serde_json::Value) -> Result<Outcome> {
        #[derive(Deserialize)]
        struct Answer {
            runs: Vec<Times>,
            surfaces: usize,
        }
        let columns = if cloud.kind() == Kind::Points2d { 2 } else { 3 };
        let shape = cloud.shape().map_or(vec![cloud.len(), columns], |(rows, cols)| vec![rows, cols, 3]);
        self.send_points(&shape, (0..cloud.len()).flat_map(|index| cloud.point(index).into_iter().take(columns)))?;
        if let Some(triangles) = cloud.triangles() {
            let corners = triangles.as_flattened().iter().flat_map(|corner| corner.to_le_bytes());
            files::write(&self.folder.path().join("triangles.npy"), files::npy("<i4", &[triangles.len(), 3], corners))?;
        }
        let answer: Answer = self.ask(request)?;
        let labels = files::read_npy(&self.folder.path().join("labels.npy"), "<i4", i32::from_le_bytes)?;
        Ok(Outcome { times: Times::combine(&answer.runs, median), surfaces: answer.surfaces, labels })
    }

    /// The median times of putting `normals` into the cells of an accumulator.
    pub fn integrate(&mut self, normals: &[[f32; 3]], level: u32, runs: usize) -> Result<Times> {
        self.send_points(&[normals.len(), 3], normals.as_flattened().iter().map(|&value| value.into()))?;
        let runs: Vec<Times> = self.ask(&json!({"task": "integrate", "level": level, "runs": runs}))?;
        Ok(Times::combine(&runs, median))
    }

    fn send_points(&self, shape: &[usize], values: impl Iterator<Item = f64>) -> Result<()> {
        files::write(
            &self.folder.path().join("points.npy"),
            files::npy("<f8", shape, values.flat_map(f64::to_le_bytes)),
        )
    }

    fn ask<T: serde::de::DeserializeOwned>(&mut self, request: &serde_json::Value) -> Result<T> {
        let mut line = String::new();
        let sent = writeln!(self.child.stdin.as_ref().expect("it is piped"), "{request}");
        if sent.and_then(|()| self.answers.read_line(&mut line)).unwrap_or(0) == 0 {
            anyhow::bail!("the reference stopped with {}", self.child.wait()?);
        }
        serde_json::from_str(&line).with_context(|| format!("the reference answered {line:?}"))
    }
}

impl Drop for Reference {
    fn drop(&mut self) {
        // Waiting closes its input first, which ends its loop.
        self.child.wait().ok();
    }
}
