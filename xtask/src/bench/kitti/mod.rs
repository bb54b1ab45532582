//! `cargo xtask bench-kitti`: the ground in the scans of a car's LiDAR.

mod draw;
mod frame;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use polylidar3d::{Cloud, Extractor, Preset};

use super::{Threads, Times};
use crate::report::{self, Table, mean};
use crate::{fetch, files};
pub(super) use frame::{Frame, GROUND_CLASSES};

#[derive(clap::Args)]
pub struct Args {
    /// Use the scans under this folder, in the raw, object or odometry layout.
    #[arg(long, value_name = "DIR", conflicts_with = "drives")]
    data: Option<PathBuf>,
    /// A calibration file or folder, instead of the one beside each scan.
    #[arg(long, value_name = "PATH")]
    calib: Option<PathBuf>,
    /// At most this many scans, spread evenly over all.
    #[arg(long, value_name = "N")]
    limit: Option<NonZeroUsize>,
    /// Draw the polygons into the camera's image and from above, into this folder.
    #[arg(long, value_name = "DIR")]
    pictures: Option<PathBuf>,
    /// A scan's time is the median of this many runs.
    #[arg(long, value_name = "N", default_value = "3")]
    runs: NonZeroUsize,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    download: fetch::Kitti,
}

/// The points of a scan that a method is given.
#[derive(Clone, Copy)]
enum View {
    /// As in the paper: every second point, and of those the ones that camera 2 sees.
    Camera,
    Whole,
}

impl View {
    fn name(self) -> &'static str {
        match self {
            Self::Camera => "camera",
            Self::Whole => "whole",
        }
    }

    /// Indices into the scan; none if the view needs a calibration that is missing.
    fn select(self, frame: &Frame) -> Option<Vec<usize>> {
        let all = 0..frame.points.len();
        match self {
            Self::Whole => Some(all.collect()),
            Self::Camera => {
                let camera = frame.calibration.as_ref()?;
                Some(all.step_by(2).filter(|&index| camera.sees(frame.points[index].map(f64::from))).collect())
            }
        }
    }
}

/// Points by whether they are ground and whether they lie on a surface, summed over frames.
#[derive(Default)]
struct Confusion {
    frames: usize,
    ground: usize,
    found: usize,
    both: usize,
}

impl Confusion {
    fn add(&mut self, ground_and_found: impl Iterator<Item = (bool, bool)>) {
        self.frames += 1;
        for (ground, found) in ground_and_found {
            self.ground += usize::from(ground);
            self.found += usize::from(found);
            self.both += usize::from(ground && found);
        }
    }

    /// Precision, recall and F1.
    fn scores(&self) -> [f64; 3] {
        let ratio = |part: usize, whole: usize| part as f64 / whole.max(1) as f64;
        [ratio(self.both, self.found), ratio(self.both, self.ground), ratio(2 * self.both, self.found + self.ground)]
    }
}

/// The F1 score of the points that have a label, as ground.
pub(super) fn f1(ground: &[bool], labels: &[i32]) -> f64 {
    let mut confusion = Confusion::default();
    confusion.add(ground.iter().zip(labels).map(|(&ground, &label)| (ground, label >= 0)));
    confusion.scores()[2]
}

/// A preset on a view, and its results so far.
struct Trial {
    preset: Preset,
    view: View,
    extractor: Extractor,
    points: usize,
    times: Vec<Times>,
    confusion: Confusion,
}

impl Trial {
    fn new(preset: Preset, view: View) -> Result<Self> {
        let extractor = super::extractor(preset)?;
        Ok(Self { preset, view, extractor, points: 0, times: Vec::new(), confusion: Confusion::default() })
    }

    fn add(&mut self, frame: &Frame, name: &str, args: &Args) -> Result<()> {
        let Some(indices) = self.view.select(frame) else { return Ok(()) };
        let points: Vec<_> = indices.iter().map(|&index| frame.points[index]).collect();
        let cloud = Cloud::points(points).with_sensor([0.0; 3]);
        let (scene, times) = super::measure(&mut self.extractor, &cloud, args.runs.get())?;
        self.points += cloud.len();
        self.times.push(times);
        if let Some(ground) = &frame.ground {
            self.confusion.add(indices.iter().zip(scene.labels()).map(|(&index, &label)| (ground[index], label >= 0)));
        }
        if let Some(folder) = &args.pictures {
            let path = folder.join(format!("{name}_{}_{}.png", self.preset, self.view.name()));
            draw::picture(frame, &cloud, &scene)?.save(&path)?;
        }
        Ok(())
    }
}

pub fn run(args: &Args) -> Result<()> {
    let scans = scans(args)?;
    args.threads.run(|| {
        let mut trials = [
            Trial::new(Preset::Kitti, View::Camera)?,
            Trial::new(Preset::Kitti, View::Whole)?,
            Trial::new(Preset::Ground, View::Whole)?,
        ];
        for (path, name) in report::progress(scans.len() as u64, "{pos} of {len} scans").wrap_iter(scans.iter()) {
            let frame = Frame::read(path, args.calib.as_deref())?;
            for trial in &mut trials {
                trial.add(&frame, name, args).with_context(|| format!("on {}", path.display()))?;
            }
        }
        print(&trials, scans.len());
        Ok(())
    })
}

/// Each scan's path, and a name for its pictures.
fn scans(args: &Args) -> Result<Vec<(PathBuf, String)>> {
    let folders = match &args.data {
        Some(folder) => vec![folder.clone()],
        None => args.download.fetch().context("KITTI could not be downloaded; use --data DIR or --mirror URL")?,
    };
    let mut scans = Vec::new();
    for folder in &folders {
        let found = files::find(folder, &["bin"])?;
        ensure!(!found.is_empty(), "there are no .bin scans under {}", folder.display());
        let name = |path: &PathBuf| files::flat_name(path, folder.parent().unwrap_or(folder));
        scans.extend(found.iter().map(|path| (path.clone(), name(path))));
    }
    let count = scans.len().min(args.limit.map_or(usize::MAX, usize::from));
    Ok((0..count).map(|index| scans[index * scans.len() / count].clone()).collect())
}

fn print(trials: &[Trial], scans: usize) {
    let mut timing = Table::new(&format!("preset | view | frames | points | {}", Times::header()));
    let mut accuracy = Table::new("preset | view | frames | precision | recall | F1");
    for trial in trials {
        let names =
            |frames: usize| [trial.preset.to_string(), trial.view.name().to_owned(), frames.to_string()].into_iter();
        if let Some(points) = trial.points.checked_div(trial.times.len()) {
            let times = Times::combine(&trial.times, mean);
            timing.row(names(trial.times.len()).chain([points.to_string()]).chain(times.cells()));
        }
        if trial.confusion.frames > 0 {
            accuracy
                .row(names(trial.confusion.frames).chain(trial.confusion.scores().map(|score| format!("{score:.3}"))));
        }
    }
    println!("The camera view is the paper's: every second point, if camera 2 sees it. Choosing those is not timed.");
    if let uncalibrated @ 1.. = scans - trials[0].times.len() {
        println!("It leaves out {uncalibrated} of {scans} scans, which have no calibration beside them (see --calib).");
    }
    println!("Mean milliseconds a frame; `prepare` is the outlier removal:\n\n{timing}");
    match accuracy.is_empty() {
        true => println!("No SemanticKITTI labels lie beside these scans, so the ground is not scored."),
        false => println!("Ground points by SemanticKITTI's labels, over all the points in view:\n\n{accuracy}"),
    }
}

#[test]
fn precision_recall_and_f1_pool_the_frames() {
    let mut confusion = Confusion::default();
    confusion.add([(true, true), (true, false), (true, false), (false, false)].into_iter());
    confusion.add([(true, false), (false, true)].into_iter());
    assert_eq!(confusion.scores(), [0.5, 0.25, 1.0 / 3.0]);
}
