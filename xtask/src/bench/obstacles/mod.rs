//! `cargo xtask bench-obstacles`: how many low boxes and pits the floor of a real depth frame covers.

mod floor;

use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use polylidar3d::Preset;

use self::floor::Floor;
use super::{Lens, Threads};
use crate::report::{Table, mean};
use crate::sim::Rng;

/// In metres. A negative one is a pit.
const HEIGHTS: [f64; 5] = [0.02, 0.03, 0.05, 0.08, -0.05];

/// A frame's name, its file, its camera, and the rows and columns of a window that shows only floor.
type Frame = (&'static str, &'static str, Lens, [Range<usize>; 2]);

const KINECT: Lens = Lens([518.0, 519.0, 325.5, 253.5], 1000.0);
const REALSENSE: Lens = Lens([307.853, 307.864, 204.473, 121.658], 1000.0);
const NYU: Lens = Lens([518.86, 519.47, 325.58, 253.74], 1000.0);
const SCANNET: Lens = Lens([577.591, 578.730, 318.905, 242.684], 1000.0);
/// The file names no camera; this is a guess from the field of view.
const PHONE: Lens = Lens([212.0, 212.0, 128.0, 96.0], 1000.0);
const FRAMES: [Frame; 8] = [
    ("TUM", "rgbd/tum/TUM_depth.png", Lens::TUM, [420..465, 300..580]),
    ("Kinect 1", "rgbd/kinect_sequence/depth/1.pgm", KINECT, [340..460, 90..220]),
    ("Kinect 4", "rgbd/kinect_sequence/depth/4.pgm", KINECT, [370..460, 180..470]),
    ("Redwood", "rgbd/redwood_sequence/depth/00000.png", Lens::REDWOOD, [400..465, 150..580]),
    ("RealSense 4", "rgbd/realsense_polylidar/depth/00000004_1580908166279.png", REALSENSE, [160..230, 90..400]),
    ("NYU 50", "sensors/depth/nyu00050.png", NYU, [405..460, 220..560]),
    ("ScanNet 1660", "sensors/depth/scannet1660.png", SCANNET, [420..465, 300..600]),
    ("ARKit", "sensors/depth/arkit.png", PHONE, [130..185, 50..220]),
];

#[derive(clap::Args)]
pub struct Args {
    /// A folder laid out as docs/datasets.md describes. Frames that it lacks are left out.
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// Boxes of each height on each floor, one at a time.
    #[arg(long, default_value_t = 12, value_parser = clap::value_parser!(u16).range(1..))]
    boxes: u16,
    /// Chooses where they stand.
    #[arg(long, default_value_t = 100)]
    seed: u64,
    #[command(flatten)]
    threads: Threads,
}

pub fn run(args: &Args) -> Result<()> {
    let frames: Vec<_> = FRAMES.into_iter().filter(|frame| args.data.join(frame.1).is_file()).collect();
    ensure!(!frames.is_empty(), "{} holds none of the depth frames that docs/datasets.md lists", args.data.display());
    args.threads.run(|| {
        let mut extractor = super::extractor(Preset::Auto)?;
        let heights =
            HEIGHTS.map(|height| format!("{} cm{}", 100.0 * height.abs(), if height < 0.0 { " pit" } else { "" }));
        let mut table = Table::new(&format!("frame | {} | floor kept | lowest step, cm", heights.join(" | ")));
        let mut rows = Vec::new();
        for (name, file, lens, window) in frames {
            let cloud = lens.read(&args.data.join(file))?;
            let (floor, scene) = (Floor::around(&cloud, lens, window)?, extractor.extract(&cloud)?);
            let (mut rng, mut shares) = (Rng::new(args.seed), Vec::new());
            for height in HEIGHTS {
                let mut covered = Vec::new();
                for _ in 0..args.boxes {
                    let (cloud, middle) = floor.with_box(height, &mut rng)?;
                    covered.push(floor.share_in(&extractor.extract(&cloud)?, &[middle]));
                }
                shares.push(mean(covered));
            }
            shares.push(floor.share_in(&scene, &floor.open_points()));
            let step = scene.lowest_step().map_or("-".to_owned(), |step| {
                format!("{:.1} at {:.1} m", 100.0 * step.at_median_range, step.median_range)
            });
            table.row(cells(name, &shares).chain([step]));
            rows.push(shares);
        }
        let means: Vec<_> = (0..=HEIGHTS.len()).map(|column| mean(rows.iter().map(|row| row[column]))).collect();
        table.row(cells("mean", &means).chain([String::new()]));
        println!("Percent of the boxes whose middle lies in the floor, and of the open floor that does:\n\n{table}");
        Ok(())
    })
}

fn cells(name: &str, shares: &[f64]) -> impl Iterator<Item = String> {
    [name.to_owned()].into_iter().chain(shares.iter().map(|share| format!("{:.1}", 100.0 * share)))
}
