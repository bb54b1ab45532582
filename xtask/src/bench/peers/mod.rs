//! `cargo xtask bench-peers`: our time beside the authors' implementation's, stage by stage.

mod inputs;
mod truth;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use polylidar3d::Extractor;
use serde::{Deserialize, Serialize};

use super::reference::{self, Reference};
use super::{STAGES, TOTAL, Threads, Times};
use crate::report::{self, Table, figure, median, milliseconds};
use crate::sim;
use inputs::{Course, Race};
use truth::Truth;

const METHOD: &str = "\
They are the authors' own builds from PyPI, for any x86-64 processor; ours is portable too, and picks vector \
instructions as it runs. Both sides get the same points, parameters and number of threads, and run in turns. \
Our time is the whole call, from points in memory to finished polygons and labels. The reference's is only its \
calls into the wheels and GEOS: the NumPy between them, back-projection and outlier removal are free for it. \
Patchwork++ gives labels but no polygons. Open3D runs with its defaults, its normals included, and gives boxes, \
whose points are its labels. On a KITTI scan, `auto` is scored by the surfaces that it marks as ground.";

/// Runs a turn; their median leaves out the first, whose caches are cold.
const OUR_RUNS: usize = 7;
const THEIR_RUNS: usize = 3;
/// Open3D takes seconds, beside which cold caches are nothing.
const OPEN3D_RUNS: usize = 1;

#[derive(clap::Args)]
pub struct Args {
    /// A folder of real inputs [default: $POLYLIDAR3D_DATA]. Missing ones are simulated.
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Run only these rows.
    #[arg(long, value_enum, value_delimiter = ',', value_name = "ROWS")]
    only: Vec<Race>,
    /// Turns that each side gets.
    #[arg(long, value_name = "N", default_value = "3")]
    rounds: NonZeroUsize,
    /// Print one turn of our side as JSON. A process chooses its vector instructions once, so a limit needs a new one.
    #[arg(long, value_enum, hide = true)]
    our_turn: Option<Race>,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    peer: reference::Setup,
}

/// What one side did in one turn.
#[derive(Default, Serialize, Deserialize)]
struct Turn {
    times: Times,
    /// The total on one thread.
    alone: Option<f64>,
    /// The surfaces found, as a check that both sides did the work.
    surfaces: Option<usize>,
    accuracy: Option<String>,
}

struct Round {
    ours: Turn,
    theirs: Turn,
}

struct Row {
    name: String,
    input: String,
    points: usize,
    /// What the accuracy is, if the input has labels.
    measure: Option<&'static str>,
    rounds: Vec<Round>,
}

pub fn run(args: &Args) -> Result<()> {
    let data = args.data.clone().or_else(|| std::env::var_os("POLYLIDAR3D_DATA").map(PathBuf::from));
    if let Some(folder) = &data {
        ensure!(folder.is_dir(), "{} is not a folder", folder.display());
    }
    if let Some(race) = args.our_turn {
        let course = race.course(data.as_deref())?.context("that row has no cloud")?;
        return args.threads.run(|| {
            println!("{}", serde_json::to_string(&our_turn(&course, &mut Extractor::new(course.ours.clone())?)?)?);
            Ok(())
        });
    }
    let races = if args.only.is_empty() { Race::value_variants() } else { &args.only };
    args.threads.run(|| {
        let start =
            if races.iter().any(|race| race.is_open3d()) { Reference::start_with_open3d } else { Reference::start };
        let mut reference = start(&args.peer)?;
        let mut rows = Vec::new();
        for race in report::progress(races.len() as u64, "{pos} of {len} inputs").wrap_iter(races.iter()) {
            rows.push(match race.course(data.as_deref())? {
                Some(course) => race_pipelines(*race, data.as_deref(), &course, &mut reference, args.rounds.get())
                    .with_context(|| format!("in the row {}", course.name))?,
                None => race_accumulators(&mut reference, args.rounds.get())?,
            });
        }
        println!("The reference is {}. {METHOD}\n", reference.versions);
        println!("Median milliseconds; the ratio is the median of the rounds' ratios:\n\n{}", totals(&rows));
        println!("By stage, as ours / the reference's (ratio):\n\n{}", stages(&rows));
        Ok(())
    })
}

fn our_turn(course: &Course, extractor: &mut Extractor) -> Result<Turn> {
    let (scene, times) = super::measure(extractor, &course.cloud, OUR_RUNS)?;
    let (_, alone) = super::pool(1)?.install(|| super::measure(extractor, &course.cloud, OUR_RUNS))?;
    let accuracy = course.truth.as_ref().map(|truth| truth.score_scene(&course.cloud, &scene));
    Ok(Turn { times, alone: Some(alone.total()), surfaces: Some(scene.surfaces().len()), accuracy })
}

fn our_turn_with_avx2(race: Race, data: Option<&Path>) -> Result<Turn> {
    let name = race.to_possible_value().expect("no row is skipped");
    let output = Command::new(std::env::current_exe()?)
        .args(["bench-peers", "--our-turn", name.get_name(), "--threads", &rayon::current_num_threads().to_string()])
        .args(data.into_iter().flat_map(|folder| ["--data".as_ref(), folder.as_os_str()]))
        .env("POLYLIDAR3D_SIMD", "avx2")
        .stderr(Stdio::inherit())
        .output()?;
    ensure!(output.status.success(), "our turn stopped with {}", output.status);
    Ok(serde_json::from_str(String::from_utf8(output.stdout)?.lines().next_back().unwrap_or_default())?)
}

fn race_pipelines(
    race: Race,
    data: Option<&Path>,
    course: &Course,
    reference: &mut Reference,
    rounds: usize,
) -> Result<Row> {
    let mut extractor = Extractor::new(course.ours.clone())?;
    let mut round = || {
        let ours = if race.is_avx2() { our_turn_with_avx2(race, data) } else { our_turn(course, &mut extractor) }?;
        let theirs = match &course.theirs {
            Some(config) => reference.extract(&course.cloud, config, THEIR_RUNS)?,
            None => reference.planar_patches(&course.cloud, OPEN3D_RUNS)?,
        };
        // OpenMP's threads spin for a while after their work, which would be at our expense.
        std::thread::sleep(Duration::from_millis(100));
        let accuracy = course.truth.as_ref().map(|truth| truth.score(&course.cloud, &theirs.labels));
        Ok(Round { ours, theirs: Turn { times: theirs.times, alone: None, surfaces: Some(theirs.surfaces), accuracy } })
    };
    let (rounds, measure) =
        ((0..rounds).map(|_| round()).collect::<Result<_>>()?, course.truth.as_ref().map(Truth::measure));
    Ok(Row { name: course.name.clone(), input: course.input.clone(), points: course.cloud.len(), measure, rounds })
}

fn race_accumulators(reference: &mut Reference, rounds: usize) -> Result<Row> {
    const LEVEL: u32 = 4;
    let (normals, one_thread) = (sim::random_normals(100_000), super::pool(1)?);
    let mut accumulator = fastga::Accumulator::new(LEVEL)?;
    let mut integrate = || {
        let start = Instant::now();
        accumulator.integrate(&normals, None).map(|()| milliseconds(start.elapsed()))
    };
    let mut round = || {
        let time = median(one_thread.install(|| (0..OUR_RUNS).map(|_| integrate()).collect::<Result<Vec<_>, _>>())?);
        let ours = Times(["normals", TOTAL].map(|stage| (stage.to_owned(), time)).into());
        let [ours, theirs] =
            [ours, reference.integrate(&normals, LEVEL, OUR_RUNS)?].map(|times| Turn { times, ..Turn::default() });
        Ok(Round { ours, theirs })
    };
    let rounds = (0..rounds).map(|_| round()).collect::<Result<_>>()?;
    let (name, input) = (format!("fastga, level {LEVEL}, one thread"), "simulated, uniform".to_owned());
    Ok(Row { name, input, points: normals.len(), measure: None, rounds })
}

/// How many times faster we are, with a loss spelled out.
fn ratio(value: f64) -> String {
    if value >= 1.0 { format!("{}x", figure(value)) } else { format!("**{}x slower**", figure(1.0 / value)) }
}

fn totals(rows: &[Row]) -> Table {
    let mut table = Table::new(
        "preset | input | points | ours | reference | ratio | ours, 1 thread | speed-up | surfaces, ours / theirs | accuracy",
    );
    for row in rows {
        let over_rounds = |value: fn(&Round) -> Option<f64>, show: fn(f64) -> String| {
            let values: Option<Vec<_>> = row.rounds.iter().map(value).collect();
            values.map_or("-".to_owned(), |values| show(median(values)))
        };
        let both = |value: fn(&Turn) -> Option<String>| {
            let values = value(&row.rounds[0].ours).zip(value(&row.rounds[0].theirs));
            values.map_or("-".to_owned(), |(ours, theirs)| format!("{ours} / {theirs}"))
        };
        table.row([
            row.name.clone(),
            row.input.clone(),
            row.points.to_string(),
            over_rounds(|round| Some(round.ours.times.total()), figure),
            over_rounds(|round| Some(round.theirs.times.total()), figure),
            over_rounds(|round| Some(round.theirs.times.total() / round.ours.times.total()), ratio),
            over_rounds(|round| round.ours.alone, figure),
            over_rounds(|round| Some(round.ours.alone? / round.ours.times.total()), ratio),
            both(|turn| turn.surfaces.map(|count| count.to_string())),
            both(|turn| turn.accuracy.clone())
                + &row.measure.map(|measure| format!(" ({measure})")).unwrap_or_default(),
        ]);
    }
    table
}

fn stages(rows: &[Row]) -> Table {
    let mut table = Table::new(&format!("preset | {}", STAGES.join(" | ")));
    for row in rows {
        let ours = Times::combine(row.rounds.iter().map(|round| &round.ours.times), median);
        let theirs = Times::combine(row.rounds.iter().map(|round| &round.theirs.times), median);
        table.row([row.name.clone()].into_iter().chain(stage_cells(ours, &theirs)));
    }
    table
}

fn stage_cells(mut ours: Times, theirs: &Times) -> [String; STAGES.len()] {
    // A stage with nothing to do still takes a moment.
    ours.0.retain(|_, time| *time >= 0.005);
    // Without smoothing, the reference triangulates and extracts in one call.
    let is_fused = theirs.get("mesh").is_some() && theirs.get("extract").is_none();
    if is_fused {
        let parts = ["bilateral", "normals", "extract"].map(|stage| ours.0.remove(stage).unwrap_or(0.0));
        *ours.0.entry("mesh".to_owned()).or_default() += parts.iter().sum::<f64>();
    }
    STAGES.map(|stage| match (ours.get(stage), theirs.get(stage)) {
        (Some(ours), Some(theirs)) => format!("{} / {} ({})", figure(ours), figure(theirs), ratio(theirs / ours)),
        (Some(ours), None) => format!("{} / -", figure(ours)),
        (None, Some(theirs)) => format!("- / {}", figure(theirs)),
        (None, None) if is_fused && stage == "extract" => "in mesh".to_owned(),
        (None, None) => "-".to_owned(),
    })
}

#[test]
fn stages_compare_like_with_like_and_show_losses() {
    let times = |stages: &[(&str, f64)]| Times(stages.iter().map(|&(stage, time)| (stage.to_owned(), time)).collect());
    let ours = times(&[("prepare", 1.0), ("mesh", 3.0), ("extract", 2.0), ("cleanup", 8.0)]);
    let cells = stage_cells(ours, &times(&[("mesh", 20.0), ("cleanup", 4.0)]));
    assert_eq!(cells, ["1.00 / -", "5.00 / 20.0 (4.00x)", "-", "-", "-", "in mesh", "8.00 / 4.00 (**2.00x slower**)"]);
}
