//! The benchmark commands, and the timing that they share. Each prints Markdown.

pub mod auto;
pub mod kitti;
pub mod map;
pub mod obstacles;
pub mod peers;
mod reference;
pub mod scale;
pub mod survey;
pub mod synpeb;

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result};
use polylidar3d::{Camera, Cloud, Config, Extractor, Intrinsics, Preset, Scene};
use polylidar3d_io::ReadOptions;

use crate::report::{figure, median, milliseconds};
use crate::scan::Scan;
use crate::sim;

/// The names of [`polylidar3d::Stage`], as table columns.
const STAGES: [&str; 7] = ["prepare", "mesh", "laplacian", "bilateral", "normals", "extract", "cleanup"];
const TOTAL: &str = "total";

#[derive(clap::Args)]
pub struct Threads {
    /// Worker threads [default: one a core].
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl Threads {
    /// Says what the figures are measured on, then runs `benchmark` on this many threads.
    fn run(&self, benchmark: impl FnOnce() -> Result<()> + Send) -> Result<()> {
        let pool = pool(self.threads.map_or(0, usize::from))?;
        let processor = proc_entry("cpuinfo", "model name").unwrap_or_else(|| std::env::consts::ARCH.to_owned());
        let build = if cfg!(debug_assertions) { "a DEBUG build, whose times mean little" } else { "a release build" };
        let cap = std::env::var("POLYLIDAR3D_SIMD").map(|level| format!(", vectors limited to {level}"));
        println!("{processor}; threads: {}; {build}{}.\n", pool.current_num_threads(), cap.unwrap_or_default());
        pool.install(benchmark)
    }
}

fn pool(threads: usize) -> Result<rayon::ThreadPool> {
    Ok(rayon::ThreadPoolBuilder::new().num_threads(threads).build()?)
}

/// The value of a `key: value` line in a file under Linux's `/proc`.
fn proc_entry(file: &str, key: &str) -> Option<String> {
    let text = std::fs::read_to_string(Path::new("/proc").join(file)).ok()?;
    let (_, value) = text.lines().find(|line| line.starts_with(key))?.split_once(':')?;
    Some(value.trim().to_owned())
}

/// Bytes of this process's memory: `VmRSS` now or `VmHWM` at its peak. Only Linux tells.
fn memory(key: &str) -> Option<f64> {
    let kibibytes: f64 = proc_entry("self/status", key)?.strip_suffix(" kB")?.parse().ok()?;
    Some(1024.0 * kibibytes)
}

/// Milliseconds of each stage that ran, and of the [`TOTAL`].
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
struct Times(BTreeMap<String, f64>);

impl Times {
    fn get(&self, stage: &str) -> Option<f64> {
        self.0.get(stage).copied()
    }

    fn total(&self) -> f64 {
        self.0[TOTAL]
    }

    /// A statistic of each stage over several runs.
    fn combine<'a>(runs: impl IntoIterator<Item = &'a Times>, statistic: fn(Vec<f64>) -> f64) -> Self {
        let runs: Vec<_> = runs.into_iter().collect();
        let stages: BTreeSet<_> = runs.iter().flat_map(|run| run.0.keys()).collect();
        let of = |stage: &str| statistic(runs.iter().map(|run| run.get(stage).unwrap_or(0.0)).collect());
        Self(stages.into_iter().map(|stage| (stage.clone(), of(stage))).collect())
    }

    fn header() -> String {
        format!("{} | {TOTAL}", STAGES.join(" | "))
    }

    /// The cells under [`header`](Self::header).
    fn cells(&self) -> impl Iterator<Item = String> {
        STAGES.into_iter().chain([TOTAL]).map(|stage| self.get(stage).map_or("-".to_owned(), figure))
    }
}

/// The scene, and the median times of `runs` extractions. The total is the call's wall time.
fn measure(extractor: &mut Extractor, cloud: &Cloud<'_>, runs: usize) -> Result<(Scene, Times)> {
    let mut all = Vec::new();
    loop {
        let start = Instant::now();
        let scene = extractor.extract(cloud)?;
        let total = start.elapsed();
        let stages = scene.timings().iter().map(|(stage, time)| (stage.name(), time)).chain([(TOTAL, total)]);
        all.push(Times(stages.map(|(name, time)| (name.to_owned(), milliseconds(time))).collect()));
        if all.len() >= runs {
            return Ok((scene, Times::combine(&all, median)));
        }
    }
}

fn extractor(preset: Preset) -> Result<Extractor> {
    Ok(Extractor::new(Config::preset(preset))?)
}

fn read(path: &Path) -> Result<Cloud<'static>> {
    Ok(polylidar3d_io::read(path, &ReadOptions::default())?.cloud)
}

/// A cloud, and one more of its file's fields as whole numbers.
fn read_labelled(path: &Path, field: &str) -> Result<(Cloud<'static>, Vec<i32>)> {
    let mut options = ReadOptions::default();
    options.field = Some(field.to_owned());
    let loaded = polylidar3d_io::read(path, &options)?;
    let values = loaded.field.with_context(|| format!("{} has no field {field}", path.display()))?;
    Ok((loaded.cloud, values.into_iter().map(|value| value as i32).collect()))
}

/// A depth camera's fx, fy, cx and cy, and its depth units a metre.
#[derive(Clone, Copy)]
struct Lens([f64; 4], f64);

impl Lens {
    const REDWOOD: Self = Self([525.0, 525.0, 319.5, 239.5], 1000.0);
    const TUM: Self = Self(Self::REDWOOD.0, 5000.0);

    fn intrinsics(self) -> Result<Intrinsics> {
        let [fx, fy, cx, cy] = self.0;
        Ok(Intrinsics::new(fx, fy, cx, cy)?)
    }

    fn read(self, path: &Path) -> Result<Cloud<'static>> {
        let mut options = ReadOptions::default();
        (options.intrinsics, options.depth_scale) = (Some(self.intrinsics()?), Some(self.1));
        Ok(polylidar3d_io::read(path, &options)?.cloud)
    }
}

fn organized(scan: &Scan) -> Result<Cloud<'static>> {
    Ok(Cloud::organized(scan.rows, scan.cols, scan.points.clone())?)
}

/// A simulated camera's frame as the depth image that it would deliver.
fn depth_image(frame: &Scan) -> Result<Cloud<'static>> {
    let lens = Lens(sim::intrinsics(frame.rows, frame.cols), 1000.0);
    Ok(Cloud::depth(frame.rows, frame.cols, frame.depth_millimetres(), Camera::new(lens.intrinsics()?, lens.1))?)
}

fn simulated_mesh(triangles: usize) -> Result<Cloud<'static>> {
    let (vertices, faces) = sim::fused_mesh(triangles);
    Ok(Cloud::mesh(vertices, faces)?)
}
