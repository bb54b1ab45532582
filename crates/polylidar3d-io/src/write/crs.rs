//! Coordinate reference systems as text.

use super::WriteError;
use crate::Crs;
use crate::read::wkt;

/// Reads `EPSG:28992`, a bare code, or well-known text such as a `.prj` file holds.
pub fn parse_crs(text: &str) -> Result<Crs, WriteError> {
    let system = wkt::describe(text).or_else(|| wkt::describe(&format!("EPSG:{}", text.trim())));
    system.map(|system| system.crs).filter(|crs| crs.epsg != Some(0)).ok_or_else(|| {
        WriteError::Crs(
            "a coordinate reference system is an EPSG code, as in EPSG:28992, or well-known text".to_owned(),
        )
    })
}

/// The metres in one unit of a projected system, if its text or the built-in EPSG table says.
#[cfg(feature = "write-geojson")]
pub fn unit_of_crs(crs: &Crs) -> Option<f64> {
    let stated = crs.wkt.as_deref().and_then(|text| wkt::describe(text)?.horizontal_unit);
    stated.or_else(|| wkt::unit_of_system(crs.epsg?.try_into().ok()?))
}

/// The text from which [`parse_crs`] gives this system again.
pub(super) fn definition(crs: &Crs) -> Option<String> {
    crs.wkt.clone().or_else(|| Some(format!("EPSG:{}", crs.epsg?)))
}
