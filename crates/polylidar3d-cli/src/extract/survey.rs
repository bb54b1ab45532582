//! `polylidar3d survey`: all tiles into one result.

use std::path::{Path, PathBuf};
use std::sync::Once;
use std::time::Instant;

use polylidar3d::Device;
use polylidar3d_io::write::Format;
use polylidar3d_survey::{Options, Outcome, Survey, list_tiles};

use super::input::side_files;
use super::sink::with_advice;
use super::summary::counted;
use super::targets::Targets;
use crate::args::{ExtractArguments, SurveyArguments};
use crate::console::{self, Progress};
use crate::failure::Failure;
use crate::loader::Loader;
use crate::settings;

/// The steps of the bar.
const STEPS: u64 = 10_000;

pub fn run(survey: &SurveyArguments) -> Result<(), Failure> {
    let (arguments, start) = (&survey.extract, Instant::now());
    let is_posed = arguments.poses.is_some() || arguments.frame.is_some() || arguments.input.topic.is_some();
    if is_posed
        || arguments.color.is_some()
        || arguments.repeat.get() > 1
        || Device::from(arguments.device) != Device::Cpu
    {
        return Err(Failure::usage(
            "--poses, --frame, --topic, --color, --repeat and --device are about frames, not tiles",
        ));
    }
    let mut options = Options::default();
    options.config = settings::config(&arguments.config, false)?;
    options.reading = Loader::new(&arguments.input)?.options;
    let targets = Targets::new(&arguments.output, arguments.labels.as_deref())?;
    let tiles = list_tiles(&arguments.inputs)?;
    let (files, shared_labels) = outputs(arguments, &targets, &tiles)?;
    (options.memory, options.labels, options.work) = (survey.memory, targets.labels.is_some(), survey.work.clone());
    options.picture_size = arguments.size.into();
    options.output = files.first().or(shared_labels.as_ref()).cloned();

    super::start_threads(arguments)?;
    let survey = Survey::open(&tiles, options)?;
    shared_labels.map(|path| survey.check_labels(&path)).transpose()?;
    survey.earlier_work().filter(|_| !arguments.quiet).inspect(|note| console::say(note));
    let folder = survey.folder().to_owned();
    let outcome = work(survey, arguments, &targets, &files, &tiles).map_err(|failure| match failure {
        Failure::Fault(cause) if folder.exists() => Failure::Fault(format!(
            "{cause}\nThe finished blocks are in {}, and the same command goes on from them.",
            folder.display()
        )),
        other => other,
    })?;

    let failures: Vec<Failure> = outcome.failures().map(|(path, cause)| Failure::of_file(path, cause)).collect();
    if !arguments.quiet {
        console::say(&summary(&outcome, tiles.len() - failures.len(), start));
    }
    outcome.close();
    match failures.into_iter().map(console::report).count() {
        0 => Ok(()),
        failed => Err(Failure::Fault(format!(
            "{failed} of {} failed; the result is of the rest",
            counted(tiles.len(), "tile")
        ))),
    }
}

/// The result's files and the labels' one file, if they have one, all checked.
fn outputs(
    arguments: &ExtractArguments,
    targets: &Targets,
    tiles: &[PathBuf],
) -> Result<(Vec<PathBuf>, Option<PathBuf>), Failure> {
    if targets.files.iter().any(|template| template.varies()) {
        return Err(Failure::usage("a survey has one result, so -o takes no {name} or {number}"));
    }
    let files: Vec<PathBuf> = arguments.output.iter().filter(|path| path.as_os_str() != "-").cloned().collect();
    let mut all = Targets::new(&[], arguments.labels.as_deref())?;
    let shared_labels = all.labels.take_if(|template| !template.varies()).and(arguments.labels.clone());
    all.streams = files.iter().chain(&shared_labels).cloned().collect();
    all.check(tiles, side_files(arguments))?;
    Ok((files, shared_labels))
}

fn work(
    survey: Survey,
    arguments: &ExtractArguments,
    targets: &Targets,
    files: &[PathBuf],
    tiles: &[PathBuf],
) -> Result<Outcome, Failure> {
    let progress = Progress::new(STEPS, "{msg}, {eta} left", arguments.quiet);
    let started = Once::new();
    let outcome = survey.run(|now| {
        progress.bar.set_position((now.share() * STEPS as f64) as u64);
        progress.bar.set_message(format!("{} {}/{}", now.stage.name(), now.done, now.total));
        // What an earlier run did says nothing of the speed.
        started.call_once(|| progress.bar.reset_eta());
    })?;
    progress.bar.set_message("writing");
    outcome.warnings().iter().for_each(|warning| progress.say(&format!("warning: {warning}")));
    for path in files {
        for warning in outcome.write(path)? {
            progress.say(&format!("warning: {}: {}", path.display(), with_advice(&warning)));
        }
    }
    if let Some(template) = &targets.labels {
        tiles.iter().enumerate().try_for_each(|(number, tile)| template.prepare(number, tile).map(drop))?;
        outcome.write_labels(|number, tile: &Path| template.path(number, tile))?;
    }
    drop(progress);
    match targets.stdout.then(|| outcome.encode(Format::Json, console::print)) {
        Some(Err(Failure::PipeClosed) | Ok(_)) | None => Ok(outcome),
        Some(Err(failure)) => Err(failure),
    }
}

fn summary(outcome: &Outcome, tiles: usize, start: Instant) -> String {
    let (surfaces, points) = (counted(outcome.count(), "surface"), counted(outcome.points() as usize, "point"));
    let mut lines = vec![format!("survey: {surfaces}, {:.0} m², in {points}", outcome.area())];
    lines.extend_from_slice(outcome.why_empty());
    let (tiles, blocks) = (counted(tiles, "tile"), counted(outcome.blocks(), "block"));
    lines.push(format!("{tiles}, {blocks}, {:.2} s in all", start.elapsed().as_secs_f64()));
    lines.join("\n  ")
}
