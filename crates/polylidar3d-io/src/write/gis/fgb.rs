//! FlatGeobuf, in the input's own reference system.

use std::io::Write;

use flatgeobuf::geozero::{ColumnValue, FeatureProcessor, GeomProcessor, PropertyProcessor};
use flatgeobuf::{ColumnType, FgbCrs, FgbWriter, FgbWriterOptions, GeometryType};
use polylidar3d::{Plane, Surface};

use super::{Attribute, describer, is_linked, map_rings, of_surface};
use crate::write::stream::{Surfaces, Written};
use crate::write::{Export, Warning};

/// The features wait in a temporary file until their index is built.
pub(in crate::write) fn write(export: &Export, surfaces: Surfaces, out: &mut dyn Write) -> Written {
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
    // A layer with no feature still has its columns.
    let nothing = Plane { normal: Default::default(), offset: 0.0 };
    let nothing = Surface::new(0, nothing, Default::default(), 0.0, 0.0, Vec::new(), Vec::new());
    for (name, attribute) in of_surface(0, &nothing, 1.0, is_linked(export)) {
        let kind = match attribute {
            Attribute::Count(_) => ColumnType::Int,
            Attribute::Measure(_) => ColumnType::Double,
            Attribute::Flag(_) => ColumnType::Bool,
            Attribute::Borders(_) => ColumnType::String,
        };
        layer.add_column(name, kind, |_, _| {});
    }

    let describe = describer(export);
    for (index, surface) in surfaces.enumerate() {
        let rings = map_rings(&surface);
        layer.polygon_begin(true, rings.len(), 0)?;
        for (place, ring) in rings.iter().enumerate() {
            layer.linestring_begin(false, ring.len(), place)?;
            for (corner, point) in ring.iter().enumerate() {
                layer.coordinate(point.x, point.y, Some(point.z), None, None, None, corner)?;
            }
            layer.linestring_end(false, place)?;
        }
        layer.polygon_end(true, 0)?;

        for (column, (name, attribute)) in describe(index, &surface).into_iter().enumerate() {
            let mut put = |value: ColumnValue<'_>| layer.property(column, name, &value);
            match attribute {
                Attribute::Count(Some(count)) => put(ColumnValue::Int(count.cast_signed()))?,
                Attribute::Measure(Some(measure)) => put(ColumnValue::Double(measure))?,
                Attribute::Flag(flag) => put(ColumnValue::Bool(flag))?,
                Attribute::Borders(borders) => put(ColumnValue::String(&serde_json::to_string(&borders)?))?,
                Attribute::Count(None) | Attribute::Measure(None) => continue,
            };
        }
        layer.feature_end(index as u64)?;
    }
    layer.write(out)?;
    Ok(export.crs.is_none().then_some(Warning::NoCrs))
}
