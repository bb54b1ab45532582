//! Checks GeoJSON's positions against PROJ's, in every EPSG system.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use polylidar3d::nalgebra::{Point3, Vector3};
use polylidar3d::{Plane, Scene, Surface};
use polylidar3d_io::Crs;
use polylidar3d_io::write::{Export, Format, Warning, encode, parse_crs};
use serde::Deserialize;

use crate::files;
use crate::report::{Table, progress};

/// A position farther than this from PROJ's, in metres, must come with a warning.
const TOLERANCE: f64 = 5.0;

#[derive(clap::Args)]
pub struct Args {
    /// A Python that has pyproj.
    #[arg(long, value_name = "PROGRAM", default_value = "python3")]
    python: PathBuf,
    /// Keep PROJ's answers in this file, and use them again if it exists.
    #[arg(long, value_name = "FILE")]
    answers: Option<PathBuf>,
}

/// A line of `python/places.py`.
#[derive(Deserialize)]
struct Answer {
    code: u32,
    /// x, y, z, longitude and latitude.
    places: Vec<[f64; 5]>,
    esri: Option<String>,
    wkt2: Option<String>,
}

type TextOf = fn(&Answer) -> Option<String>;

/// How a system fares, by its worst place.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Outcome {
    Right,
    Doubted,
    NotConverted,
    SilentMiss(f64),
}

pub fn run(args: &Args) -> Result<()> {
    let answers = answers(args)?;
    let mut table =
        Table::new("given as | systems | within 5 m | converted, warned | not converted, warned | silent misses");
    let mut misses = 0;
    let forms: [(&str, TextOf); 3] = [
        ("EPSG code", |answer| Some(format!("EPSG:{}", answer.code))),
        ("Esri text", |answer| answer.esri.clone()),
        ("WKT 2", |answer| answer.wkt2.clone()),
    ];
    for (form, text_of) in forms {
        let mut counts = [0; 4];
        for answer in progress(answers.len() as u64, "{pos}/{len} systems").wrap_iter(answers.iter()) {
            let Some(text) = text_of(answer) else { continue };
            let crs = parse_crs(&text);
            let outcomes =
                answer.places.iter().map(|place| crs.as_ref().map_or(Outcome::NotConverted, |crs| judge(crs, place)));
            match outcomes.reduce(|a, b| if b > a { b } else { a }) {
                None => {}
                Some(Outcome::Right) => counts[0] += 1,
                Some(Outcome::Doubted) => counts[1] += 1,
                Some(Outcome::NotConverted) => counts[2] += 1,
                Some(Outcome::SilentMiss(metres)) => {
                    counts[3] += 1;
                    eprintln!("EPSG:{} as {form} is {metres:.1} m off", answer.code);
                }
            }
        }
        misses += counts[3];
        let cells = [counts.iter().sum::<usize>()].into_iter().chain(counts).map(|count| count.to_string());
        table.row([form.to_owned()].into_iter().chain(cells));
    }
    print!("{table}");
    ensure!(misses == 0, "{misses} systems are more than {TOLERANCE} m off with no warning");
    Ok(())
}

fn answers(args: &Args) -> Result<Vec<Answer>> {
    let lines = match args.answers.as_ref().filter(|path| path.exists()) {
        Some(path) => std::fs::read(path)?,
        None => {
            eprintln!("Asking PROJ, which takes a few minutes");
            let mut python = Command::new(&args.python);
            python.arg(files::repository().join("xtask/python/places.py")).env("PROJ_NETWORK", "OFF");
            let output = python.stderr(Stdio::inherit()).output().context("cannot start Python")?;
            ensure!(output.status.success(), "Python failed; does it have pyproj?");
            args.answers.iter().try_for_each(|path| std::fs::write(path, &output.stdout))?;
            output.stdout
        }
    };
    let answers: Vec<_> = serde_json::Deserializer::from_slice(&lines).into_iter().collect::<Result<_, _>>()?;
    ensure!(!answers.is_empty(), "PROJ named no system");
    Ok(answers)
}

/// Writes a speck of a surface at the place, and reads where the GeoJSON has it.
fn judge(crs: &Crs, &[x, y, z, longitude, latitude]: &[f64; 5]) -> Outcome {
    let corner = Point3::new(x, y, z);
    let shell = vec![corner, corner + Vector3::x() * 1e-7, corner + Vector3::y() * 1e-7, corner];
    let speck = Surface::new(0, Plane { normal: Vector3::z(), offset: -z }, corner, 0.0, 0.0, shell, Vec::new());
    let scene = Scene::from_parts(vec![speck], Vec::new());
    let written = match encode(Format::GeoJson, &Export::new(&scene).with_crs(crs)) {
        Ok(written) if written.warnings.is_empty() => written,
        Ok(written) if matches!(written.warnings[..], [Warning::Approximate(_)]) => return Outcome::Doubted,
        _ => return Outcome::NotConverted,
    };
    let layer: serde_json::Value = serde_json::from_slice(&written.bytes).unwrap_or_default();
    let mut position = &layer["features"][0]["geometry"]["coordinates"];
    while position[0].is_array() {
        position = &position[0];
    }
    let [got_longitude, got_latitude] = [0, 1].map(|axis| position[axis].as_f64().unwrap_or(f64::NAN));
    let east = ((got_longitude - longitude + 180.0).rem_euclid(360.0) - 180.0) * latitude.to_radians().cos();
    match 111_320.0 * east.hypot(got_latitude - latitude) {
        metres if metres <= TOLERANCE => Outcome::Right,
        metres => Outcome::SilentMiss(metres),
    }
}
