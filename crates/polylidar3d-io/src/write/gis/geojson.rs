//! GeoJSON by RFC 7946: longitude, latitude and height in metres.

use polylidar3d::Surface;
use serde_json::{Map, Value, json};

use super::wgs84::ToWgs84;
use super::{COUNTS, MEASURES, map_rings, measures};
use crate::write::{Encoded, Export, Point, Warning, WriteError};

pub(in crate::write) fn encode(export: &Export) -> Result<Encoded, WriteError> {
    let converter = export.crs.ok_or(Warning::NoCrs).and_then(|crs| ToWgs84::new(crs).map_err(Warning::NotConverted));
    let place = |point: &Point| match &converter {
        Ok(converter) => converter.convert(point, export.unit),
        Err(_) => Ok([point.x, point.y, point.z]),
    };
    let mut text = String::from("{\"type\":\"FeatureCollection\",\"name\":\"surfaces\",");
    if let (Err(_), Some(code)) = (&converter, export.crs.and_then(|crs| crs.epsg)) {
        // The member of GeoJSON's first edition, with which GDAL can still place the layer.
        text += &format!(
            "\"crs\":{},",
            json!({"type": "name", "properties": {"name": format!("urn:ogc:def:crs:EPSG::{code}")}})
        );
    }
    text += "\"features\":[";
    for (index, surface) in (0..).zip(export.scene.surfaces()) {
        let ring = |ring: &Vec<Point>| ring.iter().map(place).collect::<Result<Vec<_>, _>>();
        let coordinates = map_rings(surface).iter().map(ring).collect::<Result<Vec<_>, _>>()?;
        text += &format!(
            "{}\n{{\"type\":\"Feature\",\"properties\":{},\"geometry\":{{\"type\":\"Polygon\",\"coordinates\":{}}}}}",
            if index == 0 { "" } else { "," },
            properties(index, surface, export.unit),
            json!(coordinates),
        );
    }
    text += "\n]}\n";
    Ok(Encoded { bytes: text.into_bytes(), warnings: converter.err().into_iter().collect() })
}

fn properties(index: u32, surface: &Surface, unit: f64) -> Value {
    let values =
        [index, surface.segment()].map(Value::from).into_iter().chain(measures(surface, unit).map(Value::from));
    COUNTS.iter().chain(&MEASURES).map(|name| name.to_string()).zip(values).collect::<Map<_, _>>().into()
}
