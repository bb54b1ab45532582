//! The result as JSON or JSON Lines, written and read back.

use std::io::Write;
use std::path::Path;

use polylidar3d::{EdgeKind, Links, Neighbour, Plane, Scene, Surface};
use serde::{Deserialize, Serialize};

use super::stream::{Surfaces, Written};
use super::{Export, Point, WriteError};
use crate::Crs;

const FORMAT: &str = "polylidar3d";
/// Raised only when a key changes its meaning or goes. New keys keep the version.
const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
struct Document {
    format: String,
    version: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    frame: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stamp: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    frame_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    crs: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unit: Option<f64>,
    surfaces: Vec<Record>,
}

#[derive(Serialize, Deserialize)]
struct Record {
    segment: u32,
    normal: [f64; 3],
    offset: f64,
    centroid: [f64; 3],
    area: f64,
    /// In square metres, where the coordinates are far from true lengths.
    #[serde(skip_serializing_if = "Option::is_none")]
    true_area: Option<f64>,
    rmse: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    part: Option<u32>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    ground: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    neighbours: Option<Vec<Border>>,
    shell: Vec<[f64; 3]>,
    holes: Vec<Vec<[f64; 3]>>,
}

/// One of a surface's neighbours.
#[derive(Serialize, Deserialize)]
pub(super) struct Border {
    surface: usize,
    kind: String,
    length: f64,
}

impl Border {
    /// Those of a surface, with their lengths times `unit`.
    pub fn all(surface: &Surface, unit: f64) -> Vec<Self> {
        let border = |other: &Neighbour| Self {
            surface: other.index,
            kind: other.kind.name().into(),
            length: other.length * unit,
        };
        surface.neighbours().iter().map(border).collect()
    }

    /// `None` for a kind that a later release has added.
    fn into_neighbour(self) -> Option<Neighbour> {
        Some(Neighbour::new(self.surface, EdgeKind::named(&self.kind)?, self.length))
    }
}

impl Record {
    fn of(surface: &Surface) -> Self {
        let ring = |ring: &[Point]| ring.iter().map(|&point| point.into()).collect();
        Self {
            segment: surface.segment(),
            normal: surface.plane().normal.into(),
            offset: surface.plane().offset,
            centroid: surface.centroid().into(),
            area: surface.area(),
            true_area: None,
            rmse: surface.rmse(),
            part: surface.part(),
            ground: surface.is_ground(),
            neighbours: surface.part().map(|_| Border::all(surface, 1.0)),
            shell: ring(surface.shell()),
            holes: surface.holes().iter().map(|hole| ring(hole)).collect(),
        }
    }

    fn into_surface(self, index: usize) -> Result<Surface, &'static str> {
        let ring = |ring: Vec<[f64; 3]>| match ring.len() >= 4 && ring.first() == ring.last() {
            true => Ok(ring.into_iter().map(Point::from).collect()),
            false => Err("a ring is not closed, or has fewer than three corners"),
        };
        let plane = Plane { normal: self.normal.into(), offset: self.offset };
        if (plane.normal.norm() - 1.0).abs() > 1e-3 {
            return Err("its normal is not a unit vector");
        }
        let holes = self.holes.into_iter().map(ring).collect::<Result<_, _>>()?;
        let surface =
            Surface::new(self.segment, plane, self.centroid.into(), self.area, self.rmse, ring(self.shell)?, holes);
        let Some(part) = self.part else { return Ok(surface) };
        let neighbours = self.neighbours.into_iter().flatten().filter_map(Border::into_neighbour).collect();
        Ok(surface.with_links(index, Links::new(neighbours, part, self.ground)))
    }
}

/// One line. As a line of a sequence it also tells which frame it is.
pub(super) fn write(export: &Export, in_sequence: bool, surfaces: Surfaces, out: &mut dyn Write) -> Written {
    let document = Document {
        format: FORMAT.to_owned(),
        version: VERSION,
        frame: in_sequence.then_some(export.frame),
        source: export.name.filter(|_| in_sequence).map(str::to_owned),
        stamp: export.stamp,
        frame_id: export.frame_id.map(str::to_owned),
        crs: export.crs.and_then(Crs::definition),
        unit: (export.unit != 1.0).then_some(export.unit),
        surfaces: Vec::new(),
    };
    // The surfaces are the last member, and go between its brackets.
    let mut bytes = serde_json::to_vec(&document)?;
    let end = bytes.split_off(bytes.len() - "]}".len());
    out.write_all(&bytes)?;
    let level = export.leveller().filter(|_| export.misleads());
    for (index, surface) in surfaces.enumerate() {
        let true_area = level.as_ref().map(|level| level(&surface).area() * export.unit.powi(2));
        bytes.clear();
        bytes.extend((index > 0).then_some(b','));
        serde_json::to_writer(&mut bytes, &Record { true_area, ..Record::of(&surface) })?;
        out.write_all(&bytes)?;
    }
    out.write_all(&[&end[..], b"\n"].concat())?;
    Ok(None)
}

/// A result read back from JSON: everything that the file holds.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Saved {
    /// The surfaces. Labels and timings are not part of the file.
    pub scene: Scene,
    /// The coordinate reference system, if one was known.
    pub crs: Option<Crs>,
    /// Metres in one unit of the coordinates.
    pub unit: f64,
    /// In JSON Lines, the frame's place in its sequence, from 0.
    pub frame: Option<usize>,
    /// In JSON Lines, the name of the frame's file.
    pub source: Option<String>,
    /// For a recording's result, its time in seconds.
    pub stamp: Option<f64>,
    /// For a recording's result, the name of its coordinate frame.
    pub frame_id: Option<String>,
}

impl Saved {
    /// The result, ready to be written again in any format.
    pub fn export(&self) -> Export<'_> {
        Export {
            crs: self.crs.as_ref(),
            unit: self.unit,
            frame: self.frame.unwrap_or_default(),
            name: self.source.as_deref(),
            stamp: self.stamp,
            frame_id: self.frame_id.as_deref(),
            ..Export::new(&self.scene)
        }
    }
}

/// Reads a `.json` file's one result, or each result of a `.jsonl` file. Numbers come back exactly.
///
/// ```
/// # use polylidar3d::{Cloud, Config, Extractor};
/// # let floor: Vec<[f64; 3]> = (0..900).map(|i| [f64::from(i % 30) / 10.0, f64::from(i / 30) / 10.0, 0.0]).collect();
/// # let scene = Extractor::new(Config::default())?.extract(&Cloud::points(floor))?;
/// use polylidar3d_io::write::{Export, read_results, write};
///
/// let folder = tempfile::tempdir()?;
/// write(folder.path().join("floor.json"), &Export::new(&scene))?;
/// let saved = &read_results(folder.path().join("floor.json"))?[0];
/// assert_eq!(saved.scene.surfaces(), scene.surfaces());
/// write(folder.path().join("floor.svg"), &saved.export())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_results(path: impl AsRef<Path>) -> Result<Vec<Saved>, WriteError> {
    let path = path.as_ref();
    let results = std::fs::read(path).map_err(|error| error.to_string()).and_then(|bytes| decode(&bytes));
    results.map_err(|cause| WriteError::Unreadable { path: path.to_owned(), cause })
}

fn decode(bytes: &[u8]) -> Result<Vec<Saved>, String> {
    #[derive(Deserialize)]
    struct Heading {
        format: Option<String>,
        version: Option<u64>,
    }
    let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
    let malformed = |error: serde_json::Error| format!("not a {FORMAT} result: {error}");
    // Headings first, so that a later version is refused as such and not for some key it changed.
    for heading in serde_json::Deserializer::from_slice(bytes).into_iter::<Heading>() {
        match heading.map_err(malformed)? {
            Heading { format: Some(format), version: Some(version) } if format == FORMAT => {
                if version != VERSION {
                    return Err(format!("the result has version {version}; this release reads version {VERSION}"));
                }
            }
            _ => return Err(format!("not a {FORMAT} result: it lacks \"format\": \"{FORMAT}\" or \"version\"")),
        }
    }
    let documents = serde_json::Deserializer::from_slice(bytes).into_iter::<Document>();
    documents.map(|document| restore(document.map_err(malformed)?)).collect()
}

fn restore(document: Document) -> Result<Saved, String> {
    let surface = |(index, record): (usize, Record)| {
        record.into_surface(index).map_err(|cause| format!("surface {index}: {cause}"))
    };
    let surfaces = document.surfaces.into_iter().enumerate().map(surface).collect::<Result<_, _>>()?;
    Ok(Saved {
        scene: Scene::from_parts(surfaces, Vec::new()),
        crs: document.crs.as_deref().map(super::parse_crs).transpose().map_err(|error| error.to_string())?,
        unit: document.unit.unwrap_or(1.0),
        frame: document.frame,
        source: document.source,
        stamp: document.stamp,
        frame_id: document.frame_id,
    })
}
