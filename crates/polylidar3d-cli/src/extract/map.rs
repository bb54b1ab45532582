//! `polylidar3d map`: all frames into one result.

use std::path::{Path, PathBuf};
use std::time::Instant;

use crossbeam::channel::bounded;
use polylidar3d::nalgebra::Matrix4;
use polylidar3d::{Mapper, Scene};
use polylidar3d_io::Crs;
use polylidar3d_io::recording::{Pose, Stamp};
use polylidar3d_io::write::{Export, Format, encode, occupancy_files, write, write_occupancy};

use super::input::{Frame, Input, Step};
use super::sink::Warnings;
use super::summary::counted;
use super::targets::Targets;
use crate::args::ExtractArguments;
use crate::console::{self, Progress};
use crate::failure::Failure;
use crate::settings;

/// What the map takes over from its frames.
#[derive(Default)]
struct Facts {
    used: usize,
    failed: usize,
    first_pose: Option<Pose>,
    has_moved: bool,
    stamp: Option<Stamp>,
    world: Option<String>,
    crs: Option<Crs>,
    unit: f64,
    /// Why the last frame had no surface.
    why_empty: Vec<String>,
}

pub fn run(arguments: &ExtractArguments) -> Result<(), Failure> {
    if arguments.labels.is_some() || arguments.color.is_some() || arguments.repeat.get() > 1 {
        return Err(Failure::usage("--labels, --color and --repeat are about single frames; `extract` takes them"));
    }
    let start = Instant::now();
    let (grids, others): (Vec<_>, Vec<_>) =
        arguments.output.iter().cloned().partition(|path| occupancy_files(path).is_some());
    let mut targets = Targets::new(&others, None)?;
    targets.stdout &= !others.is_empty() || grids.is_empty();
    let config = settings::config(&arguments.config, arguments.input.calib.is_some())?;
    let input = Input::plan(arguments)?;
    let mut grid_files: Vec<_> = grids.iter().filter_map(occupancy_files).collect();
    // Naming both of a grid's files asks for it once.
    grid_files.dedup();
    let mut all = Targets::new(&others, None)?;
    all.streams.extend(grid_files.concat());
    all.check(&input.files[..1], input.all_files())?;

    let poses = input.poses(true)?;
    super::start_threads(arguments)?;
    let mut mapper =
        Mapper::with_device(config, arguments.device.into()).map_err(|error| Failure::Fault(error.to_string()))?;
    let progress = Progress::new(input.count as u64, "{pos}/{len} frames, {eta} left", arguments.quiet);
    let (mut facts, mut warnings) = (Facts::default(), Warnings::new(&progress));
    std::thread::scope(|scope| {
        let ((to_map, loaded), input) = (bounded(1), &input);
        let reading = scope.spawn(move || input.read(poses, |step| to_map.send(step).is_ok()));
        for step in loaded {
            let outcome = match step {
                Step::Frame(frame) => add(&mut mapper, *frame, &mut facts, &mut warnings),
                Step::Damaged(failure) => Err(failure),
                Step::Warning(warning) => {
                    progress.say(&warning);
                    continue;
                }
            };
            if let Err(failure) = outcome {
                facts.failed += 1;
                progress.bar.suspend(|| console::report(failure));
            }
            progress.bar.inc(1);
        }
        reading.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })?;
    if facts.used > 1 && !facts.has_moved && arguments.poses.is_none() && arguments.frame.is_none() {
        let text =
            "nothing gives poses that move, so the sensor is taken to stand still; --poses or --frame gives them";
        warnings.give(&arguments.inputs[0], text);
    }
    drop(warnings);
    drop(progress);
    if facts.used == 0 {
        return Err(Failure::of_file(&arguments.inputs[0], "no frame could be used, so there is no map"));
    }

    let scene = mapper.scene();
    save(arguments, &targets, &input.files[0], &mapper, &scene, &facts)?;
    for [image, description] in &grid_files {
        let grid = mapper.occupancy().map_err(|error| Failure::of_file(image, error))?;
        let named = if grids.contains(description) { description } else { image };
        write_occupancy(named, &grid)?
            .inspect(|warning| console::say(&format!("warning: {}: {warning}", named.display())));
    }
    if !arguments.quiet {
        console::say(&format!("{}, {:.2} s in all", summary(&mapper, &scene, &facts), start.elapsed().as_secs_f64()));
    }
    match facts.failed {
        0 => Ok(()),
        failed => Err(Failure::Fault(format!("{failed} of {} failed", counted(facts.used + failed, "frame")))),
    }
}

fn add(mapper: &mut Mapper, frame: Frame, facts: &mut Facts, warnings: &mut Warnings) -> Result<(), Failure> {
    // A world that is the sensor's own frame tells nothing about up.
    frame.world.as_ref().filter(|_| frame.world != frame.frame_id).inspect(|world| mapper.name_world(world));
    let pose = frame.pose.unwrap_or(Matrix4::identity().into());
    // From inside the pool, each parallel step starts at once instead of waking a thread and waiting for it.
    let scene = rayon::scope(|_| mapper.update(&frame.loaded.cloud, &pose))
        .map_err(|error| Failure::of_file(frame.path, error))?;
    frame.loaded.warnings.iter().chain(scene.warnings()).for_each(|warning| warnings.give(frame.path, warning));
    facts.has_moved |= *facts.first_pose.get_or_insert(pose) != pose;
    (facts.used, facts.unit, facts.why_empty) = (facts.used + 1, frame.loaded.cloud.unit(), scene.why_empty().to_vec());
    (facts.stamp, facts.world, facts.crs) = (frame.stamp, frame.world, frame.loaded.crs);
    Ok(())
}

fn save(
    arguments: &ExtractArguments,
    targets: &Targets,
    source: &Path,
    mapper: &Mapper,
    scene: &Scene,
    facts: &Facts,
) -> Result<(), Failure> {
    let export = Export::new(scene)
        .with_unit(facts.unit)
        .with_crs(facts.crs.as_ref())
        .with_name("map")
        .with_stamp(facts.stamp.map(Stamp::seconds))
        .with_frame_id(facts.world.as_deref())
        .with_up(mapper.up())
        .with_size(arguments.size.into());
    let files =
        targets.files.iter().map(|template| template.prepare(0, source)).collect::<Result<Vec<PathBuf>, _>>()?;
    for path in files.iter().chain(&targets.streams) {
        for warning in write(path, &export)? {
            console::say(&format!("warning: {}: {warning}", path.display()));
        }
    }
    if targets.stdout { console::print(&encode(Format::Json, &export)?.bytes) } else { Ok(()) }
}

fn summary(mapper: &Mapper, scene: &Scene, facts: &Facts) -> String {
    let surfaces = scene.surfaces();
    let area = surfaces.iter().map(|surface| surface.area()).sum::<f64>() * facts.unit.powi(2);
    let holes = counted(surfaces.iter().map(|surface| surface.holes().len()).sum(), "hole");
    let world = facts.world.as_ref().map_or(String::new(), |world| format!(" in the frame {world:?}"));
    let mut lines = vec![format!("map{world}: {}, {:.2} m², {holes}", counted(surfaces.len(), "surface"), area + 0.0)];
    let chosen = scene.chosen().iter().map(|chosen| format!(", {chosen}"));
    lines.push(format!("map.world_up = {:?}{}", mapper.up(), chosen.collect::<String>()));
    lines.extend(
        facts.why_empty.iter().filter(|_| surfaces.is_empty()).map(|reason| format!("in the last frame, {reason}")),
    );
    lines.push(counted(facts.used, "frame"));
    lines.join("\n  ")
}
