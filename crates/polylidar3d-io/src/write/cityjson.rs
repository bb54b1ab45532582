//! CityJSON: a city object for each part, with one MultiSurface. Version 1.1, which old and new tools read alike.

use std::collections::{BTreeMap, HashMap};

use polylidar3d::{EdgeKind, Surface};
use serde_json::{Map, Value, json};

use super::tilt::{Tilt, slope_and_aspect};
use super::{Export, Point};

/// The file's vertices, each once. They are whole multiples of a scale.
struct Vertices {
    origin: Point,
    scale: [f64; 3],
    list: Vec<[i64; 3]>,
    places: HashMap<[i64; 3], usize>,
}

impl Vertices {
    fn new(surfaces: &[Surface]) -> Self {
        let all = || surfaces.iter().flat_map(Surface::shell).copied();
        let [origin, end] = [Point::inf, Point::sup].map(|pick| all().reduce(|a, b| pick(&a, &b)).unwrap_or_default());
        // A ten-millionth of the extent suits degrees and small objects as well as a town in metres.
        let step = |extent: f64| 1.0 / 10_f64.powi((7.0 - extent.log10().floor()).clamp(4.0, 12.0) as i32);
        let plan = step((end - origin).xy().max());
        Self { origin, scale: [plan, plan, step((end - origin).max())], list: Vec::new(), places: HashMap::new() }
    }

    /// The numbers of a closed ring's vertices, unless rounding leaves fewer than three.
    fn ring(&mut self, ring: &[Point], is_reversed: bool) -> Option<Vec<usize>> {
        let round =
            |point: &Point| [0, 1, 2].map(|axis| ((point[axis] - self.origin[axis]) / self.scale[axis]).round() as i64);
        let mut corners: Vec<[i64; 3]> = ring.iter().map(round).collect();
        corners.dedup();
        corners.pop();
        if is_reversed {
            corners.reverse();
        }
        let is_ring = corners.len() >= 3;
        let number = |corner: [i64; 3]| {
            *self.places.entry(corner).or_insert_with(|| {
                self.list.push(corner);
                self.list.len() - 1
            })
        };
        is_ring.then(|| corners.into_iter().map(number).collect())
    }
}

pub(super) fn encode(export: &Export) -> Vec<u8> {
    let (surfaces, measured) = (export.scene.surfaces(), export.true_surfaces());
    let mut vertices = Vertices::new(surfaces);
    let mut objects: BTreeMap<(&str, u32), [Vec<Value>; 2]> = BTreeMap::new();
    let mut grounds = Vec::new();
    for (index, surface) in surfaces.iter().enumerate() {
        let (kind, is_reversed) = role(surfaces, &measured, index);
        let Some(shell) = vertices.ring(surface.shell(), is_reversed) else { continue };
        let holes = surface.holes().iter().filter_map(|hole| vertices.ring(hole, is_reversed));
        let key = surface.part().map_or(("segment", surface.segment()), |part| ("part", part));
        let (slope, aspect) = slope_and_aspect(&measured[index]);
        let mut semantics = json!({"type": kind, "surface": index, "slope": slope, "area": measured[index].area() * export.unit.powi(2)});
        if let Some(aspect) = aspect.filter(|_| kind != "WallSurface") {
            semantics["aspect"] = aspect.into();
        }
        let [boundaries, meanings] = objects.entry(key).or_default();
        boundaries.push(std::iter::once(shell).chain(holes).collect());
        meanings.push(semantics);
        grounds.extend(surface.is_ground().then_some(key));
    }

    grounds.sort_unstable();
    let object = |(key, [boundaries, meanings]): ((&str, u32), [Vec<Value>; 2])| {
        let semantics = json!({"values": Vec::from_iter(0..meanings.len()), "surfaces": meanings});
        let geometry = json!({"type": "MultiSurface", "lod": "2", "boundaries": boundaries, "semantics": semantics});
        let kind = if grounds.binary_search(&key).is_ok() { "LandUse" } else { "Building" };
        (format!("{}-{}", key.0, key.1), json!({"type": kind, "geometry": [geometry]}))
    };
    let mut metadata = json!({"title": export.title()});
    if let Some(code) = export.crs.and_then(|crs| crs.epsg) {
        metadata["referenceSystem"] = format!("https://www.opengis.net/def/crs/EPSG/0/{code}").into();
    }
    let document = json!({
        "type": "CityJSON",
        "version": "1.1",
        "metadata": metadata,
        "transform": {"scale": vertices.scale, "translate": vertices.origin.coords.as_slice()},
        "CityObjects": objects.into_iter().map(object).collect::<Map<_, _>>(),
        "vertices": vertices.list,
    });
    format!("{document}\n").into_bytes()
}

/// A surface's semantic type, and whether it must be turned over to face outwards. A cloud's normals face up or
/// the sensor, which says nothing of a building's inside. `measured` are the surfaces in level coordinates.
fn role(surfaces: &[Surface], measured: &[Surface], index: usize) -> (&'static str, bool) {
    let (surface, rise) = (&surfaces[index], measured[index].plane().normal.z);
    let meeting = surface.neighbours().iter().filter(|other| other.kind != EdgeKind::Step);
    let meeting = meeting.filter(|other| surfaces.get(other.index).is_some_and(|other| other.part() == surface.part()));
    let is_wall = |index: usize| Tilt::of(&measured[index]) == Tilt::Upright;
    // Positive if the other surface lies on the normal's side.
    let side = |other: usize| surface.plane().distance(&surfaces[other].centroid());
    if is_wall(index) {
        // A wall has the roofs that it carries behind it.
        let roofs = meeting
            .filter(|other| !is_wall(other.index) && measured[other.index].centroid().z > measured[index].centroid().z);
        return ("WallSurface", roofs.map(|other| other.length * side(other.index).signum()).sum::<f64>() > 0.0);
    }
    // A floor has walls along most of its outline, and they all rise from it.
    let outline: f64 = surface.shell().windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
    let walls =
        meeting.filter(|other| is_wall(other.index)).map(|other| other.length * (side(other.index) * rise).signum());
    match walls.sum::<f64>() > 0.75 * outline {
        _ if surface.is_ground() => ("GroundSurface", false),
        true => ("GroundSurface", rise > 0.0),
        false => ("RoofSurface", rise < 0.0),
    }
}
