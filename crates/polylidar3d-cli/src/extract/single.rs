//! One input.

use polylidar3d::{Extractor, Stage};

use super::sink::Sink;
use super::{Job, summary};
use crate::console::{self, Progress};
use crate::failure::Failure;

/// A run's share of the bar: one step for each stage there is.
const STAGES: u64 = Stage::Cleanup as u64 + 1;

pub fn run(job: &Job, mut extractor: Extractor) -> Result<(), Failure> {
    let repeat = job.arguments.repeat.get();
    // Reading and writing are a step each.
    let steps = STAGES.saturating_mul(repeat as u64).saturating_add(2);
    let progress = Progress::new(steps, "{msg}", job.arguments.quiet);
    progress.bar.set_message("reading");
    let mut sink = Sink::open(job, &progress)?;
    let frame = job.input.only_frame()?;
    sink.pass_on_warnings(&frame);

    if progress.is_shown() {
        let bar = progress.bar.clone();
        extractor.on_stage(move |stage| {
            // The next position that belongs to this stage, in this run or the following one.
            let done = bar.position();
            bar.set_position(done + 1 + (stage as u64 + STAGES - done % STAGES) % STAGES);
            bar.set_message(stage.name());
        });
    }
    let mut runs = Vec::new();
    let scene = job.extract(&mut extractor, &frame, None, &mut runs)?;
    // A large cloud's scratch memory is better given back before the writers need theirs.
    drop(extractor);

    progress.bar.set_position(steps - 1);
    progress.bar.set_message("writing");
    sink.write_files(&frame, &scene)?;
    sink.append(&frame, &scene)?;
    sink.finish()?;
    drop(progress);
    if !job.arguments.quiet {
        console::say(&summary::of_scene(&frame.name, &frame.loaded.cloud, &scene));
        console::say(&summary::of_timings(&runs));
    }
    Ok(())
}
