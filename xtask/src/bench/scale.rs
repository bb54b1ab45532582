//! `cargo xtask bench-scale`: steadiness over a stream of frames, and growth with the input's size.

use std::num::NonZeroUsize;

use anyhow::Result;
use polylidar3d::{Cloud, Config, Extractor, Preset};

use super::{Threads, Times, memory};
use crate::report::{self, Table, figure, quantile};
use crate::sim::{self, Kind, Seeds};

const MEGABYTE: f64 = 1e6;

#[derive(clap::Args)]
pub struct Args {
    /// Warm frames in each stream; 0 skips the streams.
    #[arg(long, value_name = "N", default_value_t = 1000)]
    frames: usize,
    /// Points in the larger airborne tile; 0 skips it. Each smaller input is a tenth of the larger.
    #[arg(long, value_name = "N", default_value_t = 20_000_000)]
    points: usize,
    /// Points in the larger airborne tile for `auto`; 0 skips it.
    #[arg(long, value_name = "N", default_value_t = 5_000_000)]
    auto_points: usize,
    /// Triangles in the larger mesh; 0 skips it.
    #[arg(long, value_name = "N", default_value_t = 3_600_000)]
    triangles: usize,
    /// Holes in the larger polygon; 0 skips it.
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    holes: usize,
    /// An input's time is the median of this many runs, each with a new extractor.
    #[arg(long, value_name = "N", default_value = "3")]
    runs: NonZeroUsize,
    #[command(flatten)]
    threads: Threads,
}

pub fn run(args: &Args) -> Result<()> {
    args.threads.run(|| {
        // Streams go first: memory that the large inputs had freed could hide their growth.
        if args.frames > 0 {
            println!("A warm extractor on four simulated frames in rotation:\n\n{}", streams(args.frames)?);
        }
        let growth = growth(args)?;
        if !growth.is_empty() {
            println!("Simulated inputs at two sizes, in milliseconds. The peak is the most memory that the");
            println!("whole process has held so far, input included, for each of the input's points:\n\n{growth}");
        }
        Ok(())
    })
}

fn streams(frames: usize) -> Result<Table> {
    let mut table = Table::new(
        "preset | input | frames | median ms | 99th percentile ms | ratio | worst ms | MB before | MB halfway | MB after",
    );
    for (preset, kind) in [
        (Preset::Synpeb, Kind::Room),
        (Preset::Auto, Kind::Room),
        (Preset::Rgbd, Kind::Depth),
        (Preset::Auto, Kind::Depth),
    ] {
        let load = if kind == Kind::Depth { super::depth_image } else { super::organized };
        // Rooms of one noise level, so that the spread is the extractor's and not the filters' passes.
        let cases = sim::cases(kind, Seeds::Tuning).step_by(if kind == Kind::Room { 4 } else { 1 });
        let clouds = cases.map(|case| load(&case.scan())).collect::<Result<Vec<_>>>()?;
        let mut extractor = super::extractor(preset)?;
        let mut frame =
            |index: usize| anyhow::Ok(super::measure(&mut extractor, &clouds[index % clouds.len()], 1)?.1.total());
        (0..frames.min(40)).try_for_each(|index| frame(index).map(drop))?;

        let (mut times, mut resident) = (Vec::with_capacity(frames), vec![memory("VmRSS")]);
        let bar = report::progress(frames as u64, "{pos} of {len} frames");
        for half in [0..frames / 2, frames / 2..frames] {
            for index in half {
                times.push(frame(index)?);
                bar.inc(1);
            }
            resident.push(memory("VmRSS"));
        }
        let [median, late, worst] = [0.5, 0.99, 1.0].map(|share| quantile(times.iter().copied(), share));
        let names = [preset.to_string(), clouds[0].kind().name().to_owned(), frames.to_string()];
        let megabytes =
            resident.into_iter().map(|bytes| bytes.map_or("-".to_owned(), |bytes| format!("{:.1}", bytes / MEGABYTE)));
        table.row(names.into_iter().chain([median, late, late / median, worst].map(figure)).chain(megabytes));
    }
    Ok(table)
}

fn growth(args: &Args) -> Result<Table> {
    type Make = fn(usize) -> Result<Cloud<'static>>;
    let town: Make = |points| Ok(Cloud::points(sim::town(points).0));
    let plate: Make = |holes| Ok(Cloud::points_2d(sim::perforated_plate((holes as f64).sqrt().round() as usize)));
    // The clean-up is the step that many holes could make quadratic.
    let mut cleaned_hull = Config::preset(Preset::Hull);
    (cleaned_hull.polygon.simplify, cleaned_hull.polygon.grow, cleaned_hull.polygon.shrink) = (0.2.into(), 0.02, 0.3);

    let header =
        format!("preset | input | surfaces | holes | {} | times as long | peak bytes a point", Times::header());
    let mut table = Table::new(&header);
    // In order of their memory, so that each larger input sets a new peak.
    for (name, config, unit, size, make) in [
        ("hull, cleaned up", cleaned_hull, "holes", args.holes, plate),
        ("mesh", Config::preset(Preset::Mesh), "triangles", args.triangles, super::simulated_mesh),
        ("auto", Config::preset(Preset::Auto), "points", args.auto_points, town),
        ("rooftop", Config::preset(Preset::Rooftop), "points", args.points, town),
    ] {
        let mut smaller = None;
        for size in [size / 10, size].into_iter().filter(|&size| size > 0) {
            eprintln!("{name}: {size} {unit}");
            let (cloud, mut runs, mut found) = (make(size)?, Vec::new(), [0; 2]);
            for _ in 0..args.runs.get() {
                let (scene, times) = super::measure(&mut Extractor::new(config.clone())?, &cloud, 1)?;
                found = [scene.surfaces().len(), scene.surfaces().iter().map(|surface| surface.holes().len()).sum()];
                runs.push(times);
            }
            let times = Times::combine(&runs, report::median);
            let slowdown = smaller.map(|smaller: f64| times.total() / smaller);
            let peak = smaller.and(memory("VmHWM")).map(|bytes| bytes / cloud.len() as f64);
            let names =
                [name.to_owned(), format!("{size} {unit}")].into_iter().chain(found.map(|count| count.to_string()));
            table.row(
                names.chain(times.cells()).chain([slowdown, peak].map(|value| value.map_or("-".to_owned(), figure))),
            );
            smaller = Some(times.total());
        }
    }
    Ok(table)
}
