//! GeoJSON by RFC 7946: longitude, latitude and height in metres.

use polylidar3d::Surface;
use serde_json::{Map, Value, json};

use super::wgs84::ToWgs84;
use super::{Attribute, attributes, map_rings};
use crate::write::{Encoded, Export, Point, Warning, WriteError};

pub(in crate::write) fn encode(export: &Export) -> Result<Encoded, WriteError> {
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
    text += "\"features\":[";
    for (index, (surface, attributes)) in export.scene.surfaces().iter().zip(attributes(export)).enumerate() {
        let own = |ring: Vec<Point>| ring.into_iter().map(Into::into).collect();
        let polygons = match &converter {
            Ok(converter) => converter.polygons(surface)?,
            Err(_) => vec![map_rings(surface).into_iter().map(own).collect()],
        };
        let (kind, coordinates) = match &polygons[..] {
            [whole] => ("Polygon", json!(whole)),
            parts => ("MultiPolygon", json!(parts)),
        };
        text += &format!(
            "{}\n{{\"type\":\"Feature\",\"properties\":{},\"geometry\":{{\"type\":\"{kind}\",\"coordinates\":{coordinates}}}}}",
            if index == 0 { "" } else { "," },
            properties(attributes),
        );
    }
    text += "\n]}\n";
    let warning = converter.map_or_else(Some, |converter| converter.doubt.map(Warning::Approximate));
    Ok(Encoded { bytes: text.into_bytes(), warnings: warning.into_iter().collect() })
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
