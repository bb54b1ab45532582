//! `cargo xtask bench-synpeb`: the paper's accuracy and timing tables for range images.

mod inputs;
mod tables;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, Result};
use polylidar3d::{Config, Extractor, Preset};

use super::reference::{self, Reference};
use super::{Threads, Times};
use crate::metrics::{self, Score};
use crate::picture::Picture;
use crate::scan::Scan;
use crate::sim::Seeds;
use crate::{fetch, files, report};
use inputs::Input;

#[derive(clap::Args)]
pub struct Args {
    /// Score the PCD files under this folder, whose intensity is the true plane (under 10: none).
    #[arg(long, value_name = "DIR", conflicts_with = "simulated")]
    data: Option<PathBuf>,
    /// Score simulated scans.
    #[arg(long)]
    simulated: bool,
    /// The set of simulated scenes.
    #[arg(long, value_enum, default_value = "reporting", requires = "simulated")]
    seeds: Seeds,
    /// Add this much Gaussian noise along the rays of the --data scans.
    #[arg(long, value_name = "MM", requires = "data", value_parser = clap::value_parser!(u32).range(1..))]
    noise: Option<u32>,
    /// At most this many scans of each folder or simulated kind.
    #[arg(long, value_name = "N")]
    limit: Option<NonZeroUsize>,
    /// Give each scan a row, instead of each noise level or folder.
    #[arg(long)]
    each: bool,
    /// Score the authors' implementation too.
    #[arg(long)]
    reference: bool,
    /// Write each method's mean scores to this file.
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Draw truth beside result, with missed and spurious planes striped, into this folder.
    #[arg(long, value_name = "DIR")]
    pictures: Option<PathBuf>,
    /// A scan's time is the median of this many runs.
    #[arg(long, value_name = "N", default_value = "3")]
    runs: NonZeroUsize,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    download: fetch::Synpeb,
    #[command(flatten)]
    peer: reference::Setup,
}

const REFERENCE: &str = "reference";

/// One method's result on one scan at one resolution.
struct Record<'a> {
    input: &'a Input,
    method: &'static str,
    stride: usize,
    shape: (usize, usize),
    score: Score,
    times: Times,
}

pub fn run(args: &Args) -> Result<()> {
    let set = inputs::gather(args)?;
    args.threads.run(|| {
        let mut judge = Judge::new(args)?;
        for input in report::progress(set.inputs.len() as u64, "{pos} of {len} scans").wrap_iter(set.inputs.iter()) {
            judge.add(input, &input.load(args.noise)?).with_context(|| format!("on the scan {}", input.name))?;
        }
        tables::print(&set, &judge.records);
        match &args.json {
            Some(path) => files::write(path, format!("{:#}\n", tables::json(&judge.records, args.simulated))),
            None => Ok(()),
        }
    })
}

/// Runs every method on each scan and keeps the records.
struct Judge<'a> {
    args: &'a Args,
    /// A preset, a stride and their extractor.
    ours: Vec<(Preset, usize, Extractor)>,
    reference: Option<Reference>,
    records: Vec<Record<'a>>,
}

impl<'a> Judge<'a> {
    fn new(args: &'a Args) -> Result<Self> {
        // The paper's least segment, 1,000 triangles, keeps its area at half the resolution.
        let mut coarse = Config::preset(Preset::Synpeb);
        coarse.segment.min_triangles = 250.into();
        let ours = vec![
            (Preset::Synpeb, 1, super::extractor(Preset::Synpeb)?),
            (Preset::Synpeb, 2, Extractor::new(coarse)?),
            (Preset::Auto, 1, super::extractor(Preset::Auto)?),
            (Preset::Auto, 2, super::extractor(Preset::Auto)?),
        ];
        let reference = args.reference.then(|| Reference::start(&args.peer)).transpose()?;
        Ok(Self { args, ours, reference, records: Vec::new() })
    }

    fn add(&mut self, input: &'a Input, scan: &Scan) -> Result<()> {
        let runs = self.args.runs.get();
        for (preset, stride, extractor) in &mut self.ours {
            let (scan, stride) = (scan.strided(*stride), *stride);
            let (cloud, truth) = (super::organized(&scan)?, scan.truth());
            let mut record = |method, labels: &[i32], times| {
                let verdict = metrics::judge(|index| cloud.point(index), &truth, labels);
                self.records.push(Record {
                    input,
                    method,
                    stride,
                    shape: (scan.rows, scan.cols),
                    score: verdict.score,
                    times,
                });
                let Some(folder) = self.args.pictures.as_ref().filter(|_| stride == 1) else { return Ok(()) };
                Picture::comparison(scan.cols, &truth, labels, &verdict)
                    .save(&folder.join(format!("{}_{method}.png", input.name)))
            };

            let (scene, times) = super::measure(extractor, &cloud, runs)?;
            record(preset.name(), scene.labels(), times)?;
            if let (Preset::Synpeb, Some(reference)) = (*preset, &mut self.reference) {
                // It gets the number of Laplacian passes that the paper's look-up gave us.
                let mut config = extractor.config().clone();
                for chosen in scene.chosen() {
                    config.set(chosen.key, &chosen.value.to_string())?;
                }
                let outcome = reference.extract(&cloud, &config, runs)?;
                record(REFERENCE, &outcome.labels, outcome.times)?;
            }
        }
        Ok(())
    }
}
