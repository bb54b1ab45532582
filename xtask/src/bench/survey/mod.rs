//! `cargo xtask bench-survey`: the time and the memory of a survey, beside those of one of its tiles.

mod tiles;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};
use polylidar3d::Preset;
use polylidar3d_io::write::{Export, write};
use polylidar3d_survey::{Options, Survey, list_tiles, parse_size};
use serde::{Deserialize, Serialize};

use self::tiles::{TILE_POINTS, generate};
use super::Threads;
use crate::process::{succeed, work_folder};
use crate::report::{Table, figure};

/// The time of one tile is the median of this many.
const BASELINE_TILES: usize = 5;

#[derive(clap::Args)]
pub struct Args {
    /// Tiles of 500,000 points in the larger survey. The smaller has a tenth of them.
    #[arg(long, value_name = "N", default_value_t = 400, value_parser = clap::value_parser!(u32).range(10..))]
    tiles: u32,
    /// The memory that a survey is given.
    #[arg(long, value_name = "SIZE", default_value = "2GB", value_parser = parse_size)]
    memory: u64,
    #[command(flatten)]
    threads: Threads,
    /// Measures one input and prints the cost. Each has a process of its own, for the sake of the peak memory.
    #[arg(long, hide = true, num_args = 2, value_names = ["extract|survey", "INPUT"])]
    only: Vec<PathBuf>,
}

#[derive(Serialize, Deserialize)]
struct Cost {
    seconds: f64,
    core_seconds: Option<f64>,
    peak: Option<f64>,
    blocks: usize,
    surfaces: usize,
}

pub fn run(args: &Args) -> Result<()> {
    args.threads.run(|| match &args.only[..] {
        [how, input] => Ok(serde_json::to_writer(std::io::stdout(), &measure(how == "survey", input, args.memory)?)?),
        _ => compare(args),
    })
}

fn compare(args: &Args) -> Result<()> {
    let (folder, count) = (tempfile::tempdir_in(work_folder("bench-survey")?)?, args.tiles as usize);
    let [few, all, one] = ["few", "all", "one.laz"].map(|name| folder.path().join(name));
    generate(&few, count / 10, None)?;
    generate(&all, count, Some(&one))?;
    let cost = |how: &str, input: &Path| -> Result<Cost> {
        let (memory, threads) = (args.memory.to_string(), rayon::current_num_threads().to_string());
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["bench-survey", "--memory", &memory, "--threads", &threads, "--only", how]).arg(input);
        let printed = String::from_utf8(succeed(&mut command)?.stdout)?;
        Ok(serde_json::from_str(printed.lines().last().context("nothing was measured")?)?)
    };
    let tiles = (0..BASELINE_TILES).map(|tile| cost("extract", &all.join(format!("{tile}.laz"))));
    let mut tiles = tiles.collect::<Result<Vec<_>>>()?;
    tiles.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let mut rows = vec![("one tile, by `extract`".to_owned(), 1, tiles.swap_remove(BASELINE_TILES / 2))];
    for (input, tiles) in [(few, count / 10), (all, count), (one, count)] {
        let name = if input.is_dir() { format!("tiles: {tiles}") } else { "one LAZ".to_owned() };
        eprintln!("surveying {name}");
        rows.push((name, tiles, cost("survey", &input)?));
    }

    let mut table = Table::new(
        "input | million points | blocks | surfaces | seconds | µs a point | against one tile | core-µs a point | peak MB",
    );
    for (name, tiles, cost) in &rows {
        let (millions, times) = ((tiles * TILE_POINTS) as f64 / 1e6, cost.seconds / *tiles as f64 / rows[0].2.seconds);
        let counts = [name.clone(), millions.to_string(), cost.blocks.to_string(), cost.surfaces.to_string()];
        let known = [cost.seconds, cost.seconds / millions, times].map(Some);
        let figures =
            known.into_iter().chain([cost.core_seconds.map(|all| all / millions), cost.peak.map(|peak| peak / 1e6)]);
        table.row(counts.into_iter().chain(figures.map(|value| value.map_or("-".to_owned(), figure))));
    }
    println!("A generated town, from LAZ to JSON, in {} MB:\n\n{table}", args.memory / 1_000_000);
    let (points, time) = (rows[2].1 as f64 / rows[1].1 as f64, rows[2].2.seconds / rows[1].2.seconds);
    println!("{} times the points take {} times as long.", figure(points), figure(time));
    Ok(())
}

fn measure(is_survey: bool, input: &Path, memory: u64) -> Result<Cost> {
    let (start, output) = (Instant::now(), input.with_extension("json"));
    let (blocks, surfaces) = if is_survey {
        let mut options = Options::default();
        (options.memory, options.output) = (memory, Some(output.clone()));
        let outcome = Survey::open(&list_tiles(&[input.to_owned()])?, options)?.run(|_| {})?;
        outcome.write(&output)?;
        anyhow::ensure!(outcome.failures().next().is_none(), "a generated tile cannot be read");
        let counts = (outcome.blocks(), outcome.count());
        outcome.close();
        counts
    } else {
        let scene = super::extractor(Preset::Auto)?.extract(&super::read(input)?)?;
        write(&output, &Export::new(&scene))?;
        (1, scene.surfaces().len())
    };
    let seconds = start.elapsed().as_secs_f64();
    Ok(Cost { seconds, core_seconds: core_seconds(), peak: super::memory("VmHWM"), blocks, surfaces })
}

/// The processor time of this process so far. Only Linux tells, in hundredths of a second.
fn core_seconds() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/stat").ok()?;
    let fields = status.rsplit_once(") ")?.1.split(' ').skip(11).take(2);
    fields.map(|ticks| Some(ticks.parse::<f64>().ok()? / 100.0)).sum()
}
