//! GeoJSON by RFC 7946: longitude, latitude and height in metres.

use std::io::Write;

use polylidar3d::Surface;
use serde_json::{Map, Value, json};

use super::wgs84::ToWgs84;
use super::{Attribute, describer, map_rings};
use crate::write::stream::{Surfaces, Written};
use crate::write::{Export, Point, Warning};

pub(in crate::write) fn write(export: &Export, surfaces: Surfaces, out: &mut dyn Write) -> Written {
    let near = export.scene.surfaces().first().map(Surface::centroid);
    let converter = export.crs.ok_or(Warning::NoCrs);
    let converter = converter.and_then(|crs| ToWgs84::new(crs, near, export.unit).map_err(Warning::NotConverted));
    let mut text = String::from("{\"type\":\"FeatureCollection\",\"name\":\"surfaces\",");
    if let (Err(_), Some(code)) = (&converter, export.crs.and_then(|crs| crs.epsg)) {
        // The member of GeoJSON's first edition, with which GDAL can still place the layer.
        text += &format!(
            "\"crs\":{},",
            json!({"type": "name", "properties": {"name": format!("urn:ogc:def:crs:EPSG::{code}")}})
        );
    }
    write!(out, "{text}\"features\":[")?;
    let describe = describer(export);
    for (index, surface) in surfaces.enumerate() {
        let own = |ring: Vec<Point>| ring.into_iter().map(Into::into).collect();
        let polygons = match &converter {
            Ok(converter) => converter.polygons(&surface)?,
            Err(_) => vec![map_rings(&surface).into_iter().map(own).collect()],
        };
        let (kind, coordinates) = match &polygons[..] {
            [whole] => ("Polygon", serde_json::to_string(whole)?),
            parts => ("MultiPolygon", serde_json::to_string(parts)?),
        };
        write!(
            out,
            "{}\n{{\"type\":\"Feature\",\"properties\":{},\"geometry\":{{\"type\":\"{kind}\",\"coordinates\":{coordinates}}}}}",
            if index == 0 { "" } else { "," },
            properties(describe(index, &surface)),
        )?;
    }
    out.write_all(b"\n]}\n")?;
    Ok(converter.map_or_else(Some, |converter| converter.doubt.map(Warning::Approximate)))
}

fn properties(attributes: Vec<(&str, Attribute)>) -> Value {
    let value = |attribute| match attribute {
        Attribute::Count(count) => json!(count),
        Attribute::Measure(measure) => json!(measure),
        Attribute::Flag(flag) => json!(flag),
        Attribute::Borders(borders) => json!(borders),
    };
    attributes.into_iter().map(|(name, attribute)| (name.to_owned(), value(attribute))).collect::<Map<_, _>>().into()
}
