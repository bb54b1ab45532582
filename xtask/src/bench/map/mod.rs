//! `cargo xtask bench-map`: the map of a simulated walk against the truth, and what an update costs.

mod score;

use std::time::Instant;

use anyhow::Result;
use polylidar3d::{Config, Mapper, Preset};

use super::Threads;
use crate::report::{Table, figure, mean, milliseconds};
use crate::rng::Rng;
use crate::sim::{Seeds, Walk};

#[derive(clap::Args)]
pub struct Args {
    /// The set of rooms.
    #[arg(long, default_value = "reporting")]
    seeds: Seeds,
    /// How many rooms.
    #[arg(long, value_name = "N", default_value_t = 6)]
    rooms: usize,
    /// Frames for the two laps.
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u16).range(2..))]
    frames: u16,
    /// The camera's width in pixels.
    #[arg(long, value_name = "PIXELS", default_value_t = 640, value_parser = clap::value_parser!(u16).range(16..))]
    width: u16,
    /// Repeat the first room's walk up to this many frames, to see that the cost stays level.
    #[arg(long, value_name = "N", default_value_t = 2000)]
    endure: usize,
    /// Write each room's map here, as JSON.
    #[arg(long, value_name = "DIR")]
    out: Option<std::path::PathBuf>,
    #[command(flatten)]
    threads: Threads,
}

pub fn run(args: &Args) -> Result<()> {
    args.threads.run(|| {
        let mut accuracy = Table::new(&format!("room | {}", score::HEADER));
        let mut cost = Table::new("frames | extraction ms | update ms | update / extraction | surfaces | map's kB");
        let times: Vec<_> = (0..args.frames).map(|frame| f64::from(frame) / f64::from(args.frames)).collect();
        let (rows, cols) = (usize::from(args.width) * 3 / 4, usize::from(args.width));
        for room in 0..args.rooms {
            let (walk, mut extractor) = (Walk::new(args.seeds, room), super::extractor(Preset::Auto)?);
            let clouds = times.iter().map(|&time| super::depth_image(&walk.frame(time, rows, cols)));
            let clouds = clouds.collect::<Result<Vec<_>>>()?;
            let (mut mapper, mut errors) = (Mapper::new(Config::default())?, Rng::new(room as u64).fork());
            let mut spent = Vec::new();
            for frame in 1..=if room == 0 { args.endure.max(times.len()) } else { times.len() } {
                let (cloud, time) = (&clouds[(frame - 1) % times.len()], times[(frame - 1) % times.len()]);
                let pose = walk.pose(time, &mut errors).to_homogeneous().transpose().into();
                let (scene, extraction) = super::measure(&mut extractor, cloud, 1)?;
                let start = Instant::now();
                mapper.add(cloud, &scene, &pose)?;
                spent.push([extraction.total(), milliseconds(start.elapsed())]);
                if frame == times.len() {
                    let map = mapper.scene();
                    accuracy.row([room.to_string()].into_iter().chain(score::cells(&walk, &times, &map)));
                    if let Some(folder) = &args.out {
                        let export = polylidar3d_io::write::Export::new(&map);
                        polylidar3d_io::write::write(folder.join(format!("room_{room}.json")), &export)?;
                    }
                }
                if room == 0 && (frame == args.endure || frame == args.endure / 10) {
                    // Over the whole last walk, so that both rows are means over the same views.
                    let recent = &spent[frame.saturating_sub(times.len())..];
                    let [extraction, update] = [0, 1].map(|step| mean(recent.iter().map(|times| times[step])));
                    let sizes = [mapper.scene().surfaces().len(), mapper.memory() / 1000].map(|size| size.to_string());
                    let figures = [extraction, update, update / extraction].map(figure);
                    cost.row([format!("up to {frame}")].into_iter().chain(figures).chain(sizes));
                }
            }
        }
        println!("Two laps of a simulated room, in {} frames of {cols} x {rows}:\n\n{accuracy}", args.frames);
        if !cost.is_empty() {
            println!("The first room's walk, repeated:\n\n{cost}");
        }
        Ok(())
    })
}
