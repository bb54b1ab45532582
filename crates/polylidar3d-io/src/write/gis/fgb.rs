//! FlatGeobuf, in the input's own reference system.

use flatgeobuf::geozero::{ColumnValue, FeatureProcessor, GeomProcessor, PropertyProcessor};
use flatgeobuf::{ColumnType, FgbCrs, FgbWriter, FgbWriterOptions, GeometryType};

use super::{COUNTS, MEASURES, map_rings, measures};
use crate::write::{Encoded, Export, Warning, WriteError};

pub(in crate::write) fn encode(export: &Export) -> Result<Encoded, WriteError> {
    let bytes = layer(export).map_err(|error| WriteError::encoding("FlatGeobuf", error))?;
    Ok(Encoded { bytes, warnings: export.crs.is_none().then_some(Warning::NoCrs).into_iter().collect() })
}

fn layer(export: &Export) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    let crs = FgbCrs {
        code: export.crs.and_then(|crs| crs.epsg).map_or(0, u32::cast_signed),
        wkt: export.crs.and_then(|crs| crs.wkt.as_deref()),
        ..FgbCrs::default()
    };
    let options = FgbWriterOptions {
        crs,
        title: export.name,
        has_z: true,
        detect_type: false,
        promote_to_multi: false,
        write_index: !export.scene.surfaces().is_empty(),
        ..FgbWriterOptions::default()
    };
    // The layer's name ends up in people's SQL, so it is never the input's.
    let mut layer = FgbWriter::create_with_options("surfaces", GeometryType::Polygon, options)?;
    COUNTS.iter().for_each(|name| layer.add_column(name, ColumnType::Int, |_, _| {}));
    MEASURES.iter().for_each(|name| layer.add_column(name, ColumnType::Double, |_, _| {}));

    for (index, (surface, measured)) in (0..).zip(export.scene.surfaces().iter().zip(&*export.true_surfaces())) {
        let rings = map_rings(surface);
        layer.polygon_begin(true, rings.len(), 0)?;
        for (place, ring) in rings.iter().enumerate() {
            layer.linestring_begin(false, ring.len(), place)?;
            for (corner, point) in ring.iter().enumerate() {
                layer.coordinate(point.x, point.y, Some(point.z), None, None, None, corner)?;
            }
            layer.linestring_end(false, place)?;
        }
        layer.polygon_end(true, 0)?;

        let counts = [index, surface.segment()].map(|count| Some(ColumnValue::Int(count.cast_signed())));
        let values =
            counts.into_iter().chain(measures(measured, export.unit).map(|value| value.map(ColumnValue::Double)));
        for (column, (name, value)) in COUNTS.iter().chain(&MEASURES).zip(values).enumerate() {
            if let Some(value) = value {
                layer.property(column, name, &value)?;
            }
        }
        layer.feature_end(index.into())?;
    }
    let mut bytes = Vec::new();
    layer.write(&mut bytes)?;
    Ok(bytes)
}
