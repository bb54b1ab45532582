//! Surfaces as map features.

#[cfg(feature = "write-fgb")]
pub(super) mod fgb;
#[cfg(feature = "write-geojson")]
pub(super) mod geojson;
#[cfg(feature = "write-geojson")]
mod wgs84;

use polylidar3d::{EdgeKind, Surface};

use super::json::Border;
use super::tilt::slope_and_aspect;
use super::{Export, Point};

/// An attribute's value. `None` is null.
enum Attribute {
    Count(Option<u32>),
    Measure(Option<f64>),
    Flag(bool),
    Borders(Vec<Border>),
}

/// What gives the attributes, by name, of the surface with some index. Angles are in degrees and the rest in metres,
/// whatever the input's unit. Those of neighbours are there if any surface has a part.
fn describer(export: &Export) -> impl Fn(usize, &Surface) -> Vec<(&'static str, Attribute)> {
    let (level, unit, is_linked) = (export.leveller(), export.unit, is_linked(export));
    move |index, surface| {
        of_surface(index, level.as_ref().map(|level| level(surface)).as_ref().unwrap_or(surface), unit, is_linked)
    }
}

fn is_linked(export: &Export) -> bool {
    export.scene.surfaces().iter().any(|surface| surface.part().is_some())
}

fn of_surface(index: usize, surface: &Surface, unit: f64, is_linked: bool) -> Vec<(&'static str, Attribute)> {
    let (slope, aspect) = slope_and_aspect(surface);
    let mut all = vec![
        ("surface", Attribute::Count(Some(index as u32))),
        ("segment", Attribute::Count(Some(surface.segment()))),
        ("slope", Attribute::Measure(Some(slope))),
        ("aspect", Attribute::Measure(aspect)),
        ("area", Attribute::Measure(Some(surface.area() * unit * unit))),
        ("rmse", Attribute::Measure(Some(surface.rmse() * unit))),
        ("height", Attribute::Measure(Some(surface.centroid().z * unit))),
    ];
    if is_linked {
        all.extend([("part", Attribute::Count(surface.part())), ("ground", Attribute::Flag(surface.is_ground()))]);
        all.extend([EdgeKind::Ridge, EdgeKind::Valley, EdgeKind::Step].map(|kind| {
            let borders = surface.neighbours().iter().filter(|other| other.kind == kind);
            (kind.name(), Attribute::Measure(Some(borders.fold(0.0, |sum, other| sum + other.length * unit))))
        }));
        all.push(("neighbours", Attribute::Borders(Border::all(surface, unit))));
    }
    all
}

/// The rings as a map wants them: seen from above, the shell runs counter-clockwise.
fn map_rings(surface: &Surface) -> Vec<Vec<Point>> {
    let faces_down = surface.plane().normal.z < 0.0;
    surface.rings().map(|ring| if faces_down { ring.iter().rev().copied().collect() } else { ring.to_vec() }).collect()
}
