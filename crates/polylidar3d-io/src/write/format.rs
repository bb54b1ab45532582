//! The output formats and their extensions.

use std::path::Path;

use super::WriteError;

macro_rules! formats {
    ($($(#[doc = $doc:literal])+ $name:ident = $extension:literal $(if $feature:literal)?,)+) => {
        /// An output format. Each but JSON, DXF and CityJSON needs its feature.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Format {
            $($(#[doc = $doc])+ $(#[cfg(feature = $feature)])? $name,)+
        }

        impl Format {
            /// Every format of this build.
            pub const ALL: &[Format] = &[$($(#[cfg(feature = $feature)])? Self::$name,)+];

            /// The file extension, in lower case and without the dot.
            pub fn extension(self) -> &'static str {
                match self {
                    $($(#[cfg(feature = $feature)])? Self::$name => $extension,)+
                }
            }
        }
    };
}

formats! {
    /// The whole result, which [`read_results`](super::read_results) reads back.
    Json = "json",
    /// The same with the frame's number and name, as one line of a sequence.
    JsonLines = "jsonl",
    /// Polygons with slope and aspect, in WGS 84 if their reference system is known.
    GeoJson = "geojson" if "write-geojson",
    /// The same in the input's own reference system, with a spatial index.
    FlatGeobuf = "fgb" if "write-fgb",
    /// A triangle mesh in double precision, coloured by segment.
    Ply = "ply" if "write-mesh",
    /// A triangle mesh with one object a surface.
    Obj = "obj" if "write-mesh",
    /// Binary glTF with one node a surface.
    Glb = "glb" if "write-mesh",
    /// A vector drawing of the surfaces.
    Svg = "svg" if "write-svg",
    /// A picture of the points and the outlines.
    Png = "png" if "write-png",
    /// A 3D viewer in one file.
    Html = "html" if "write-html",
    /// A closed 3D polyline for each ring, for CAD programs.
    Dxf = "dxf",
    /// A city model with an object for each part. The extension `cityjson` names it too.
    CityJson = "city.json",
    /// A ROS 2 recording of markers, for Foxglove and RViz.
    Mcap = "mcap" if "write-mcap",
}

impl Format {
    /// The format that a file's extension names, in any case.
    pub fn of_path(path: impl AsRef<Path>) -> Result<Self, WriteError> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default();
        let inner = path.file_stem().and_then(|stem| Path::new(stem).extension()).unwrap_or_default();
        if extension.eq_ignore_ascii_case("cityjson")
            || (inner.eq_ignore_ascii_case("city") && extension.eq_ignore_ascii_case("json"))
        {
            return Ok(Self::CityJson);
        }
        let named = Self::ALL.iter().find(|format| extension.eq_ignore_ascii_case(format.extension()));
        named.copied().ok_or_else(|| WriteError::UnknownFormat { path: path.to_owned() })
    }
}
