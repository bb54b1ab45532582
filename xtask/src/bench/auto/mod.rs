//! `cargo xtask bench-auto`: the default configuration on real data of every kind.

mod faces;
mod shapes;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use polylidar3d::{Cloud, Extractor, Preset, Scene};

use super::{Lens, Threads};
use crate::files;
use crate::metrics::{self, Score};
use crate::picture::Picture;
use crate::report::{Table, figure, percent};
use crate::sim::{self, Kind, Seeds};

const ICL: Lens = Lens([481.2, -480.0, 319.5, 239.5], 5000.0);
/// Folders under `rgbd`, with the camera of those whose files do not name their own.
const FRAME_FOLDERS: [(&str, Option<Lens>); 7] = [
    ("hd_depth", Some(Lens([944.167, 939.110, 956.856, 552.318], 1000.0))),
    ("kinect_sequence/depth", Some(Lens([518.0, 519.0, 325.5, 253.5], 1000.0))),
    ("organized", None),
    ("realsense_polylidar/depth", Some(Lens([307.853, 307.864, 204.473, 121.658], 1000.0))),
    ("realsense_viewer_raw", None),
    ("redwood_sequence/depth", Some(Lens::REDWOOD)),
    ("tum", Some(Lens::TUM)),
];

// ASPRS classes.
const GROUND: i32 = 2;
const HIGH_VEGETATION: i32 = 5;
pub(super) const BUILDING: i32 = 6;

#[derive(clap::Args)]
pub struct Args {
    /// A folder laid out as docs/datasets.md describes. Parts that it lacks are left out.
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// Score the simulated depth-camera frames too.
    #[arg(long)]
    simulated: bool,
    /// Draw the segments of each depth frame into this folder.
    #[arg(long, value_name = "DIR")]
    pictures: Option<PathBuf>,
    #[command(flatten)]
    threads: Threads,
}

pub fn run(args: &Args) -> Result<()> {
    ensure!(args.data.is_dir(), "{} is not a folder", args.data.display());
    args.threads.run(|| {
        let mut bench = Bench { args, extractor: super::extractor(Preset::Auto)? };
        let tables = [
            ("Labelled planes", bench.planes()?),
            ("Labelled clouds; f is over all the faces of a set, and outlines are scored where true corners are known", bench.labelled_sets()?),
            ("Depth frames", bench.frames()?),
            ("Percent of each class's points on a surface; the classes are read only to score", bench.airborne()?),
            ("Outlines from 64,000 uniform points; the error is the symmetric difference", bench.outlines()?),
        ];
        ensure!(
            tables.iter().any(|(_, table)| !table.is_empty()),
            "{} holds none of the inputs that docs/datasets.md lists",
            args.data.display()
        );
        for (title, table) in tables.iter().filter(|(_, table)| !table.is_empty()) {
            println!("{title}:\n\n{table}");
        }
        Ok(())
    })
}

struct Bench<'a> {
    args: &'a Args,
    extractor: Extractor,
}

impl Bench<'_> {
    /// The files under a part of the data folder; none if that part is missing.
    fn find(&self, part: &str, extensions: &[&str]) -> Result<Vec<PathBuf>> {
        let folder = self.args.data.join(part);
        if folder.is_dir() { files::find(&folder, extensions) } else { Ok(Vec::new()) }
    }

    fn name(&self, path: &Path) -> String {
        path.strip_prefix(&self.args.data).unwrap_or(path).display().to_string()
    }

    /// The scene, and its median milliseconds as a table cell.
    fn extract(&mut self, name: &str, cloud: &Cloud<'_>) -> Result<(Scene, String)> {
        let (scene, times) = super::measure(&mut self.extractor, cloud, 3).with_context(|| format!("on {name}"))?;
        Ok((scene, figure(times.total())))
    }

    fn draw(&self, name: &str, cloud: &Cloud<'_>, picture: impl FnOnce(usize) -> Picture) -> Result<()> {
        let (Some(folder), Some((_, cols))) = (&self.args.pictures, cloud.shape()) else { return Ok(()) };
        picture(cols).save(&folder.join(files::flat_name(Path::new(name), Path::new("")) + ".png"))
    }

    /// Each input's name, points and true labels.
    fn labelled_inputs(&self) -> Result<Vec<(String, Cloud<'static>, Vec<i32>)>> {
        let mut inputs = Vec::new();
        for path in self.find("planes/evops_icl", &["png"])? {
            let truth = path.with_file_name(files::name(&path).replace("depth", "gt")).with_extension("npy");
            // Here 0 is no plane.
            let labels = files::read_npy(&truth, "<f8", |bytes| f64::from_le_bytes(bytes) as i32 - 1)?;
            inputs.push((self.name(&path), ICL.read(&path)?, labels));
        }
        for path in self.find("planes/roofs", &["txt"])? {
            let (cloud, labels) = super::read_labelled(&path, "4")?;
            inputs.push((self.name(&path), cloud, labels));
        }
        for case in sim::cases(Kind::Depth, Seeds::Reporting).filter(|_| self.args.simulated) {
            let frame = case.scan();
            inputs.push((format!("simulated/{}", case.name()), super::depth_image(&frame)?, frame.truth()));
        }
        Ok(inputs)
    }

    fn planes(&mut self) -> Result<Table> {
        let mut table = Table::new("input | planes | f % | k % | RMSE mm | over | under | missed | spurious | ms");
        for (name, cloud, truth) in self.labelled_inputs()? {
            ensure!(truth.len() == cloud.len(), "{name} has {} points but {} labels", cloud.len(), truth.len());
            let (scene, time) = self.extract(&name, &cloud)?;
            let verdict = metrics::judge(|index| cloud.point(index), &truth, scene.labels());
            self.draw(&name, &cloud, |cols| Picture::comparison(cols, &truth, scene.labels(), &verdict))?;
            let Score { planes, f, k, rmse, over, under, missed, spurious } = verdict.score;
            let scores = [f, k, rmse].map(|score| format!("{score:.1}"));
            let counts = [over, under, missed, spurious].map(|count| count.to_string());
            table.row([name, planes.to_string()].into_iter().chain(scores).chain(counts).chain([time]));
        }
        Ok(table)
    }

    fn labelled_sets(&mut self) -> Result<Table> {
        let mut table = Table::new(&format!("set | clouds | faces | f % | spurious a face | {}", faces::HEADER));
        let paths = self.find("labelled", &["npy"])?;
        for set in paths.chunk_by(|a, b| a.parent() == b.parent()) {
            let (mut faces, mut found, mut spurious) = (0.0, 0.0, 0.0);
            let mut outlines = faces::Outlines::default();
            for path in set {
                let (cloud, truth) = read_faces(path)?;
                let scene = self.extractor.extract(&cloud).with_context(|| format!("on {}", self.name(path)))?;
                let score = metrics::judge(|index| cloud.point(index), &truth, scene.labels()).score;
                (faces, found, spurious) =
                    (faces + score.planes, found + score.f * score.planes, spurious + score.spurious);
                let known = path.with_extension("json");
                if known.exists() {
                    let rings: Vec<_> = serde_json::from_slice(&files::read(&known)?)
                        .with_context(|| format!("{} is not a list of rings", known.display()))?;
                    outlines
                        .add(&rings, &Vec::from_iter(scene.surfaces().iter().map(|surface| surface.rings().collect())));
                }
            }
            let name = files::name(set[0].parent().unwrap_or(Path::new("")));
            let scores = [format!("{:.1}", found / faces), format!("{:.2}", spurious / faces)];
            table.row(
                [name, set.len().to_string(), faces.to_string()].into_iter().chain(scores).chain(outlines.cells()),
            );
        }
        Ok(table)
    }

    fn frames(&mut self) -> Result<Table> {
        let mut table = Table::new("input | surfaces | valid points on a surface, % | median vertices of a shell | ms");
        for (folder, lens) in FRAME_FOLDERS {
            let paths = self.find(&format!("rgbd/{folder}"), &["png", "pgm", "raw", "pcd", "npy"])?;
            for path in paths.iter().filter(|path| !files::name(path).contains("color")) {
                let (name, cloud) = (self.name(path), lens.map_or_else(|| super::read(path), |lens| lens.read(path))?);
                let (scene, time) = self.extract(&name, &cloud)?;
                self.draw(&name, &cloud, |cols| Picture::labels(cols, scene.labels(), &BTreeSet::new()))?;
                let covered = share(&scene, |index| cloud.point(index)[2].is_finite());
                let vertices: Vec<_> = scene
                    .surfaces()
                    .iter()
                    .map(|surface| surface.polygon().exterior().lines().count() as f64)
                    .collect();
                let typical =
                    if vertices.is_empty() { "-".to_owned() } else { crate::report::median(vertices).to_string() };
                table.row([name, scene.surfaces().len().to_string(), covered, typical, time]);
            }
        }
        Ok(table)
    }

    fn airborne(&mut self) -> Result<Table> {
        let mut table = Table::new("input | points | surfaces | building | high vegetation | ground | ms");
        for path in self.find("airborne", &["las", "laz"])? {
            let (name, (cloud, classes)) = (self.name(&path), super::read_labelled(&path, "classification")?);
            if classes.contains(&BUILDING) {
                let (scene, time) = self.extract(&name, &cloud)?;
                let shares =
                    [BUILDING, HIGH_VEGETATION, GROUND].map(|class| share(&scene, |index| classes[index] == class));
                let counts = [cloud.len(), scene.surfaces().len()].map(|count| count.to_string());
                table.row([name].into_iter().chain(counts).chain(shares).chain([time]));
            }
        }
        Ok(table)
    }

    fn outlines(&mut self) -> Result<Table> {
        let mut table = Table::new("input | polygons, found / true | holes, found / true | error, % of the area | ms");
        for path in self.find("points2d/gt_shapes", &["geojson"])? {
            let (name, truth) = (self.name(&path), shapes::read(&path)?);
            let (scene, time) = self.extract(&name, &Cloud::points_2d(shapes::sample(&truth, 64_000)))?;
            let found = shapes::of_scene(&scene);
            let polygons = format!("{} / {}", found.0.len(), truth.0.len());
            let holes = format!("{} / {}", shapes::holes(&found), shapes::holes(&truth));
            table.row([name, polygons, holes, format!("{:.2}", 100.0 * shapes::error(&truth, &found)), time]);
        }
        Ok(table)
    }
}

/// A cloud and the face of each point, from rows of x, y, z and face in single or double precision.
fn read_faces(path: &Path) -> Result<(Cloud<'static>, Vec<i32>)> {
    let single = |_| files::read_npy(path, "<f4", |bytes| f64::from(f32::from_le_bytes(bytes)));
    let values = files::read_npy(path, "<f8", f64::from_le_bytes).or_else(single)?;
    let cloud = super::read(path)?;
    ensure!(values.len() == 4 * cloud.len(), "{} does not have four columns", path.display());
    Ok((cloud, values.chunks(4).map(|row| row[3] as i32).collect()))
}

/// Percent of the points picked by `counts` that lie on a surface.
fn share(scene: &Scene, counts: impl Fn(usize) -> bool) -> String {
    let picked = || scene.labels().iter().enumerate().filter(|&(index, _)| counts(index));
    percent(picked().filter(|&(_, &label)| label >= 0).count(), picked().count())
}
