//! `cargo xtask bench-synpeb`: the paper's accuracy and timing tables for range images.

mod inputs;
mod tables;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, Result};
use polylidar3d::config::Setting;
use polylidar3d::{Cloud, Config, Extractor, Preset, Scene};

use super::reference::{self, Reference};
use super::{Threads, Times};
use crate::metrics::{self, Score};
use crate::picture::Picture;
use crate::scan::Scan;
use crate::sim::Seeds;
use crate::{fetch, files, report};
use inputs::Input;
pub(super) use inputs::read_scan;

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
    /// One extractor for each configuration met so far, so that its memory is warm.
    extractors: Vec<Extractor>,
    reference: Option<Reference>,
    records: Vec<Record<'a>>,
}

impl<'a> Judge<'a> {
    fn new(args: &'a Args) -> Result<Self> {
        let reference = args.reference.then(|| Reference::start(&args.peer)).transpose()?;
        Ok(Self { args, extractors: Vec::new(), reference, records: Vec::new() })
    }

    fn add(&mut self, input: &'a Input, scan: &Scan) -> Result<()> {
        let (full, half) = (Sample::new(input, scan, 1)?, Sample::new(input, scan, 2)?);
        // The paper's values, with the number of Laplacian passes that its look-up gives this scan.
        let mut paper = Config::preset(Preset::Synpeb);
        for chosen in self.run_ours("synpeb", &paper, &full)?.chosen() {
            paper.set(chosen.key, &chosen.value.to_string())?;
        }
        let halved = at_half_size(paper.clone());
        self.run_ours("synpeb", &halved, &half)?;
        for (sample, config) in [(&full, &paper), (&half, &halved)] {
            self.run_ours("auto", &Config::default(), sample)?;
            if let Some(reference) = &mut self.reference {
                let outcome = reference.extract(&sample.cloud, config, self.args.runs.get())?;
                self.record(REFERENCE, sample, &outcome.labels, outcome.times)?;
            }
        }
        Ok(())
    }

    fn run_ours(&mut self, method: &'static str, config: &Config, sample: &Sample<'a>) -> Result<Scene> {
        let at = self.extractors.iter().take_while(|extractor| extractor.config() != config).count();
        if at == self.extractors.len() {
            self.extractors.push(Extractor::new(config.clone())?);
        }
        let (scene, times) = super::measure(&mut self.extractors[at], &sample.cloud, self.args.runs.get())?;
        self.record(method, sample, scene.labels(), times)?;
        Ok(scene)
    }

    fn record(&mut self, method: &'static str, sample: &Sample<'a>, labels: &[i32], times: Times) -> Result<()> {
        let &Sample { input, stride, shape, .. } = sample;
        let verdict = metrics::judge(|index| sample.cloud.point(index), &sample.truth, labels);
        self.records.push(Record { input, method, stride, shape, score: verdict.score, times });
        let Some(folder) = self.args.pictures.as_ref().filter(|_| stride == 1) else { return Ok(()) };
        let picture = Picture::comparison(shape.1, &sample.truth, labels, &verdict);
        picture.save(&folder.join(format!("{}_{method}.png", input.name)))
    }
}

/// A scan at one resolution.
struct Sample<'a> {
    input: &'a Input,
    stride: usize,
    shape: (usize, usize),
    cloud: Cloud<'static>,
    truth: Vec<i32>,
}

impl<'a> Sample<'a> {
    fn new(input: &'a Input, scan: &Scan, stride: usize) -> Result<Self> {
        let scan = scan.strided(stride);
        Ok(Self { input, stride, shape: (scan.rows, scan.cols), cloud: super::organized(&scan)?, truth: scan.truth() })
    }
}

/// The paper gives no parameters for every second row and column. These keep the extent of the
/// kernel and of the least segment; half the passes scored best on the tuning rooms.
fn at_half_size(mut config: Config) -> Config {
    if let Setting::Fixed(passes) = &mut config.laplacian.iterations {
        *passes /= 2;
    }
    config.laplacian.kernel = 3;
    config.segment.min_triangles = 250.into();
    config.segment.max_edge = 0.2.into();
    config
}
