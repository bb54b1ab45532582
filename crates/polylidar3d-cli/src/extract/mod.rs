//! `polylidar3d extract`: checks the whole command line, then reads, extracts and writes.

mod input;
pub mod map;
mod sequence;
mod single;
mod sink;
pub mod sources;
mod summary;
pub mod survey;
mod targets;

use polylidar3d::{Config, DepthHistory, Extractor, Scene, Timings};
use polylidar3d_io::write::Format;

use crate::args::ExtractArguments;
use crate::failure::Failure;
use crate::settings;
use input::{Frame, Input};
use targets::Targets;

pub fn run(arguments: &ExtractArguments) -> Result<(), Failure> {
    let job = Job::plan(arguments)?;
    start_threads(arguments)?;
    let extractor = Extractor::with_device(job.config.clone(), arguments.device.into());
    let extractor = extractor.map_err(|error| Failure::Fault(error.to_string()))?;
    if job.input.is_sequence() { sequence::run(&job, extractor) } else { single::run(&job, extractor) }
}

fn start_threads(arguments: &ExtractArguments) -> Result<(), Failure> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(arguments.threads.map_or(0, usize::from));
    pool.build_global().map_err(|error| Failure::Fault(format!("cannot start the threads: {error}")))
}

/// A command line that has been checked as far as it can be without reading an input.
struct Job<'a> {
    arguments: &'a ExtractArguments,
    config: Config,
    input: Input<'a>,
    targets: Targets,
}

impl<'a> Job<'a> {
    fn plan(arguments: &'a ExtractArguments) -> Result<Self, Failure> {
        let targets = Targets::new(&arguments.output, arguments.labels.as_deref())?;
        if arguments.color.is_some() && !targets.includes(Format::Png) {
            return Err(Failure::usage("--color is the background of a PNG picture; add -o FILE.png"));
        }
        let config = settings::config(&arguments.config, arguments.input.calib.is_some())?;
        let input = Input::plan(arguments)?;
        let names: Vec<_> = (0..input.count).map(|index| input.name_of(index)).collect();
        targets.check(&names, input.all_files())?;
        Ok(Self { arguments, config, input, targets })
    }

    /// Extracts `--repeat` times and adds each run's times to `runs`. Only the last run enters the history.
    fn extract(
        &self,
        extractor: &mut Extractor,
        frame: &Frame,
        history: Option<&mut DepthHistory>,
        runs: &mut Vec<Timings>,
    ) -> Result<Scene, Failure> {
        let cloud = &frame.loaded.cloud;
        // From inside the pool, each parallel step starts at once instead of waking a thread and waiting for it.
        let scene = rayon::scope(|_| {
            for _ in 1..self.arguments.repeat.get() {
                runs.push(extractor.extract(cloud)?.timings().clone());
            }
            match history {
                Some(history) => extractor.extract_next(cloud, history),
                None => extractor.extract(cloud),
            }
        });
        let scene = scene.map_err(|error| Failure::of_file(frame.path, error))?;
        runs.push(scene.timings().clone());
        Ok(scene)
    }
}
