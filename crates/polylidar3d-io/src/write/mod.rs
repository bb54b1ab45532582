//! Writes results for other tools to open: JSON, GIS layers, CAD and city models, meshes, pictures and a 3D viewer.
//!
//! ```
//! use polylidar3d::{Cloud, Config, Extractor, Preset};
//! use polylidar3d_io::write::{Export, Format, encode, read_results, write};
//!
//! let square: Vec<[f64; 2]> = (0..121).map(|i| [f64::from(i % 11) / 2.0, f64::from(i / 11) / 2.0]).collect();
//! let cloud = Cloud::points_2d(square);
//! let scene = Extractor::new(Config::preset(Preset::Hull))?.extract(&cloud)?;
//!
//! let export = Export::new(&scene).with_cloud(&cloud);
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("square.json");
//! write(&path, &export)?;
//! assert_eq!(read_results(&path)?[0].scene.surfaces(), scene.surfaces());
//! assert_eq!(encode(Format::Json, &export)?.bytes, std::fs::read(&path)?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The writers share helpers, and a build with only some of them leaves a few unused.
#![cfg_attr(not(feature = "write"), allow(dead_code))]

mod atomic;
mod cityjson;
mod crs;
mod dxf;
mod error;
mod export;
mod format;
#[cfg(any(feature = "write-geojson", feature = "write-fgb"))]
mod gis;
mod json;
mod labels;
#[cfg(feature = "write-las")]
mod las;
#[cfg(feature = "write-mcap")]
mod markers;
#[cfg(feature = "write-mesh")]
mod mesh;
mod occupancy;
#[cfg(feature = "write-png")]
mod photo;
mod stream;
mod tilt;

use std::path::Path;

pub use atomic::AtomicFile;
pub use crs::parse_crs;
#[cfg(feature = "crs")]
pub use crs::unit_of_crs;
pub use error::{Warning, WriteError};
pub use export::Export;
pub use format::Format;
pub use json::{Saved, read_results};
pub use labels::{NpyLabels, write_labels};
#[cfg(feature = "write-las")]
pub use las::{LasLabels, write_las_labels};
#[cfg(feature = "write-mcap")]
pub use markers::marker_array;
pub use occupancy::{occupancy_files, write_occupancy};
#[cfg(feature = "write-png")]
pub use photo::Photo;
/// The crate that draws the pictures and the viewer.
pub use polylidar3d_view as view;
pub use stream::stream;

type Point = polylidar3d::nalgebra::Point3<f64>;

/// A file's contents, in memory.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Encoded {
    /// What the file would hold.
    pub bytes: Vec<u8>,
    /// What its user should be told.
    pub warnings: Vec<Warning>,
}

impl From<Vec<u8>> for Encoded {
    fn from(bytes: Vec<u8>) -> Self {
        Self { bytes, warnings: Vec::new() }
    }
}

/// Encodes a result in memory. The same result always gives the same bytes.
///
/// ```
/// # use polylidar3d::{Cloud, Config, Extractor};
/// # let floor: Vec<[f64; 3]> = (0..900).map(|i| [f64::from(i % 30) / 10.0, f64::from(i / 30) / 10.0, 0.0]).collect();
/// # let scene = Extractor::new(Config::default())?.extract(&Cloud::points(floor))?;
/// use polylidar3d_io::write::{Export, Format, encode};
///
/// let line = encode(Format::JsonLines, &Export::new(&scene).with_frame(7))?.bytes;
/// assert_eq!(serde_json::from_slice::<serde_json::Value>(&line)?["frame"], 7);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn encode(format: Format, export: &Export) -> Result<Encoded, WriteError> {
    Ok(match format {
        Format::Json | Format::JsonLines => stream::encode(format, export)?,
        Format::Dxf => dxf::encode(export).into(),
        Format::CityJson => cityjson::encode(export).into(),
        #[cfg(feature = "write-geojson")]
        Format::GeoJson => stream::encode(format, export)?,
        #[cfg(feature = "write-fgb")]
        Format::FlatGeobuf => stream::encode(format, export)?,
        #[cfg(feature = "write-mesh")]
        Format::Ply => mesh::ply::encode(export).into(),
        #[cfg(feature = "write-mesh")]
        Format::Obj => mesh::obj::encode(export).into(),
        #[cfg(feature = "write-mesh")]
        Format::Glb => mesh::glb::encode(export)?.into(),
        #[cfg(feature = "write-mcap")]
        Format::Mcap => markers::encode(export).into(),
        #[cfg(feature = "write-svg")]
        Format::Svg => export.picture().svg().into_bytes().into(),
        #[cfg(feature = "write-png")]
        Format::Png => export.picture().png().map_err(WriteError::of_picture)?.into(),
        #[cfg(feature = "write-html")]
        Format::Html => export.picture().html().into_bytes().into(),
    })
}

/// Writes a result in the format that the extension names. The file appears whole or not at all.
///
/// ```
/// # use polylidar3d::{Cloud, Config, Extractor};
/// # let floor: Vec<[f64; 3]> = (0..900).map(|i| [f64::from(i % 30) / 10.0, f64::from(i / 30) / 10.0, 0.0]).collect();
/// # let scene = Extractor::new(Config::default())?.extract(&Cloud::points(floor))?;
/// use polylidar3d_io::write::{Export, Warning, write};
///
/// let folder = tempfile::tempdir()?;
/// let warnings = write(folder.path().join("floor.geojson"), &Export::new(&scene))?;
/// assert_eq!(warnings, [Warning::NoCrs]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write(path: impl AsRef<Path>, export: &Export) -> Result<Vec<Warning>, WriteError> {
    let encoded = encode(Format::of_path(&path)?, export)?;
    atomic::write_whole(path.as_ref(), &encoded.bytes)?;
    Ok(encoded.warnings)
}
