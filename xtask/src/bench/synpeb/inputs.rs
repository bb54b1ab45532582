//! The scans to score: downloaded, given or simulated.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::Args;
use crate::files;
use crate::scan::Scan;
use crate::sim::{self, Case, Kind, Rng};

/// Thirty scans at each of four noise levels.
const TEST_SPLIT_SCANS: usize = 120;

pub struct Set {
    /// Says where the scans are from, over every table.
    pub title: String,
    /// Whether these are the scans that the published figures are means over.
    pub is_test_split: bool,
    pub inputs: Vec<Input>,
}

pub struct Input {
    pub name: String,
    /// The table row that it counts towards: its noise level or folder.
    pub group: String,
    /// Close-range stairs are reported apart from the rest.
    pub is_stairs: bool,
    origin: Origin,
}

enum Origin {
    File(PathBuf),
    Simulated(Case),
}

pub fn gather(args: &Args) -> Result<Set> {
    let limit = args.limit.map_or(usize::MAX, usize::from);
    let mut set = if args.simulated {
        let title = format!("simulated scans, {:?} seeds", args.seeds).to_lowercase();
        Set { title, is_test_split: false, inputs: simulated(args, limit) }
    } else if let Some(folder) = &args.data {
        let noise = args.noise.map(|mm| format!(", with {mm} mm of simulated noise added")).unwrap_or_default();
        let inputs = from_files(folder, files::find(folder, &["pcd"])?, limit)?;
        Set { title: format!("the scans in {}{noise}", files::name(folder)), is_test_split: false, inputs }
    } else {
        let advice = "SynPEB could not be downloaded; use --simulated, --data DIR or --mirror URL";
        test_split(&args.download.fetch().context(advice)?, limit)?
    };
    if args.each {
        set.inputs.iter_mut().for_each(|input| input.group = input.name.clone());
    }
    Ok(set)
}

fn simulated(args: &Args, limit: usize) -> Vec<Input> {
    let of_kind = |kind| {
        sim::cases(kind, args.seeds).take(limit).map(move |case| Input {
            name: format!("simulated_{}", case.name()),
            group: format!("{:2} mm", case.noise().unwrap_or(0)),
            is_stairs: kind == Kind::Stairs,
            origin: Origin::Simulated(case),
        })
    };
    of_kind(Kind::Room).chain(of_kind(Kind::Stairs)).collect()
}

/// The scans in `test/var*`; `test/gt` holds the same scenes without noise.
fn test_split(folder: &Path, limit: usize) -> Result<Set> {
    let mut paths = files::find(folder, &["pcd"])?;
    paths.retain(|path| (1..=4).any(|level| path.parent().is_some_and(|up| up.ends_with(format!("test/var{level}")))));
    let inputs = from_files(folder, paths, limit)?;
    let is_test_split = inputs.len() == TEST_SPLIT_SCANS;
    let title = format!("{}SynPEB's test split", if is_test_split { "" } else { "part of " });
    Ok(Set { title, is_test_split, inputs })
}

fn from_files(folder: &Path, paths: Vec<PathBuf>, limit: usize) -> Result<Vec<Input>> {
    ensure!(!paths.is_empty(), "there are no PCD scans to score under {}", folder.display());
    let mut counts = BTreeMap::<String, usize>::new();
    let inputs = paths.into_iter().filter_map(|path| {
        let group = path.parent()?.strip_prefix(folder).ok()?.display().to_string();
        let count = counts.entry(group.clone()).or_default();
        *count += 1;
        let name = files::flat_name(&path, folder);
        (*count <= limit).then_some(Input { name, group, is_stairs: false, origin: Origin::File(path) })
    });
    Ok(inputs.collect())
}

impl Input {
    /// The scan, with `noise` millimetres added.
    pub fn load(&self, noise: Option<u32>) -> Result<Scan> {
        let mut scan = match &self.origin {
            Origin::File(path) => read_scan(path)?,
            Origin::Simulated(case) => case.scan(),
        };
        if let Some(mm) = noise {
            scan.add_range_noise(f64::from(mm) / 1000.0, &mut Rng::new(mm.into()));
        }
        Ok(scan)
    }
}

pub fn read_scan(path: &Path) -> Result<Scan> {
    let (cloud, labels) = crate::bench::read_labelled(path, "intensity")?;
    let (rows, cols) = cloud.shape().with_context(|| format!("{} is not an organized scan", path.display()))?;
    let sensor = cloud.sensor();
    let from_sensor = |point: [f64; 3]| [0, 1, 2].map(|axis| (point[axis] - sensor[axis]) as f32);
    let scan =
        Scan { rows, cols, points: (0..cloud.len()).map(|index| from_sensor(cloud.point(index))).collect(), labels };
    ensure!(scan.plane_count() > 0, "{} has no true plane: no intensity is 10 or more", path.display());
    Ok(scan)
}
