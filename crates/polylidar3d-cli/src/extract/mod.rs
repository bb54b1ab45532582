//! `polylidar3d extract`: checks the whole command line, then reads, extracts and writes.

mod sequence;
mod single;
mod sink;
mod sources;
mod summary;
mod targets;

use std::path::{Path, PathBuf};

use polylidar3d::{Config, DepthHistory, Extractor, Scene, Timings};
use polylidar3d_io::write::{Format, Photo};
use polylidar3d_io::{Loaded, is_readable};

use crate::args::ExtractArguments;
use crate::failure::Failure;
use crate::loader::Loader;
use crate::settings;
use summary::counted;
use targets::Targets;

pub fn run(arguments: &ExtractArguments) -> Result<(), Failure> {
    let job = Job::plan(arguments)?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(arguments.threads.map_or(0, usize::from));
    pool.build_global().map_err(|error| Failure::Fault(format!("cannot start the threads: {error}")))?;
    let extractor = Extractor::with_device(job.config.clone(), arguments.device.into());
    let extractor = extractor.map_err(|error| Failure::Fault(error.to_string()))?;
    if job.is_sequence { sequence::run(&job, extractor) } else { single::run(&job, extractor) }
}

/// A command line that has been checked as far as it can be without reading an input.
struct Job<'a> {
    arguments: &'a ExtractArguments,
    config: Config,
    loader: Loader,
    targets: Targets,
    frames: Vec<PathBuf>,
    /// One colour image a frame, or none.
    photos: Vec<PathBuf>,
    /// A folder is a sequence even if it holds one file, so that the output's form does not depend on that.
    is_sequence: bool,
}

/// One input, read.
struct Frame<'a> {
    index: usize,
    path: &'a Path,
    name: String,
    loaded: Loaded,
    photo: Option<Photo>,
}

impl<'a> Job<'a> {
    fn plan(arguments: &'a ExtractArguments) -> Result<Self, Failure> {
        let input = &arguments.input;
        let targets = Targets::new(&arguments.output, arguments.labels.as_deref())?;
        if arguments.color.is_some() && !targets.includes(Format::Png) {
            return Err(Failure::usage("--color is the background of a PNG picture; add -o FILE.png"));
        }
        let config = settings::config(&arguments.config, input.calib.is_some())?;
        let loader = Loader::new(input)?;

        let named = [input.intrinsics.as_deref().map(Path::new), input.crs.as_deref().map(Path::new)];
        let side_files: Vec<&Path> =
            named.into_iter().chain([arguments.config.config.as_deref(), input.calib.as_deref()]).flatten().collect();
        // The intrinsics often lie among the frames, with an extension that a cloud could have.
        let not_frames: Vec<PathBuf> = side_files.iter().filter_map(|path| path.canonicalize().ok()).collect();
        let is_frame =
            |path: &Path| is_readable(path) && !path.canonicalize().is_ok_and(|path| not_frames.contains(&path));
        let frames = sources::list(&arguments.inputs, "point cloud, depth image or mesh", is_frame)?;

        let photos = sources::list(arguments.color.as_slice(), "PNG or JPEG image", is_photo)?;
        if !photos.is_empty() && photos.len() != frames.len() {
            let (photos, frames) = (counted(photos.len(), "image"), counted(frames.len(), "frame"));
            return Err(Failure::usage(format!("--color gives {photos} for {frames}; it needs one for each")));
        }
        targets.check(&frames, side_files.into_iter().chain(photos.iter().map(PathBuf::as_path)))?;
        let is_sequence = frames.len() > 1 || arguments.inputs[0].is_dir();
        Ok(Self { arguments, config, loader, targets, frames, photos, is_sequence })
    }

    fn load(&self, index: usize) -> Result<Frame<'_>, Failure> {
        let path = &self.frames[index];
        let loaded = self.loader.load(path)?;
        let photo = self.photos.get(index).map(Photo::read).transpose()?.map(|photo| match &loaded.calibration {
            Some(calibration) => photo.with_projection(calibration.matrix()),
            None => photo,
        });
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Frame { index, path, name, loaded, photo })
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

fn is_photo(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| ["png", "jpg", "jpeg"].iter().any(|known| extension.eq_ignore_ascii_case(known)))
}
