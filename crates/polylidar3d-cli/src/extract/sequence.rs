//! A sequence of frames: reading, extracting and writing overlap, in constant memory.

use std::time::Instant;

use crossbeam::channel::{Receiver, bounded};
use polylidar3d::{DepthHistory, Extractor, Scene, Timings};

use super::input::Step;
use super::sink::Sink;
use super::summary::{self, counted};
use super::{Frame, Job};
use crate::console::{self, Progress};
use crate::failure::Failure;

/// Frames that may wait between two steps. One evens out the steps' pace, and a frame can be a gigabyte.
const WAITING: usize = 1;
/// Times are kept of this many runs at most, so that an endless sequence stays in constant memory.
const TIMED: usize = 10_000;

type Extracted<'a> = Result<(Frame<'a>, Scene), Failure>;

#[derive(Default)]
struct Tally {
    done: usize,
    failed: usize,
    surfaces: usize,
}

pub fn run(job: &Job, mut extractor: Extractor) -> Result<(), Failure> {
    let start = Instant::now();
    let poses = job.input.poses(false)?;
    let progress = Progress::new(job.input.count as u64, "{pos}/{len} frames, {eta} left", job.arguments.quiet);
    let mut sink = Sink::open(job, &progress)?;
    let mut runs: Vec<Timings> = Vec::new();

    // When a step ends early its channels close, which ends the others.
    let tally = std::thread::scope(|scope| {
        let (to_extract, loaded) = bounded(WAITING);
        let (to_write, extracted) = bounded(WAITING);
        let (runs, progress) = (&mut runs, &progress);
        let reading = scope.spawn(move || {
            job.input.read(poses, |step| match step {
                Step::Frame(frame) => to_extract.send(Ok(frame.placed())).is_ok(),
                Step::Damaged(failure) => to_extract.send(Err(failure)).is_ok(),
                Step::Warning(warning) => {
                    progress.say(&warning);
                    true
                }
            })
        });
        scope.spawn(move || {
            let mut history = DepthHistory::default();
            loaded.into_iter().all(|frame: Result<Frame, Failure>| {
                let result = frame.and_then(|frame| {
                    let scene = job.extract(&mut extractor, &frame, Some(&mut history), runs)?;
                    Ok((frame, scene))
                });
                runs.truncate(TIMED);
                to_write.send(result).is_ok()
            })
        });
        let tally = write_all(job, &mut sink, extracted, progress)?;
        reading.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map(|()| tally)
    })?;
    // With no good frame there is no result, and an older file is worth more than an empty one.
    match tally.done {
        0 => drop(sink),
        _ => sink.finish()?,
    }
    drop(progress);

    if !job.arguments.quiet && tally.done > 0 {
        let (frames, surfaces) = (counted(tally.done, "frame"), counted(tally.surfaces, "surface"));
        console::say(&format!(
            "{surfaces} in {frames}, {:.2} s in all\n{}",
            start.elapsed().as_secs_f64(),
            summary::of_timings(&runs)
        ));
    }
    match tally.failed {
        0 if tally.done == 0 => Err(Failure::of_file(&job.arguments.inputs[0], "it holds no whole frame")),
        0 => Ok(()),
        failed => Err(Failure::Fault(format!("{failed} of {} failed", counted(tally.done + failed, "frame")))),
    }
}

fn write_all(
    job: &Job,
    sink: &mut Sink,
    extracted: Receiver<Extracted>,
    progress: &Progress,
) -> Result<Tally, Failure> {
    let mut tally = Tally::default();
    for result in extracted {
        if let Ok((frame, _)) = &result {
            sink.pass_on_warnings(frame);
        }
        match result.and_then(|(frame, scene)| sink.write_files(&frame, &scene).map(|()| (frame, scene))) {
            Ok((frame, scene)) => {
                match sink.append(&frame, &scene) {
                    // Frames that failed before the reader left still decide the exit code.
                    Err(Failure::PipeClosed) if tally.failed > 0 => return Ok(tally),
                    outcome => outcome?,
                }
                tally.done += 1;
                tally.surfaces += scene.surfaces().len();
                // The first frame shows what was chosen from the data; an empty one must say why.
                if !job.arguments.quiet && (tally.done == 1 || scene.surfaces().is_empty()) {
                    progress.say(&summary::of_scene(&frame.name, &frame.loaded.cloud, &scene));
                }
            }
            Err(failure) => {
                tally.failed += 1;
                progress.bar.suspend(|| console::report(failure));
            }
        }
        progress.bar.inc(1);
    }
    Ok(tally)
}
