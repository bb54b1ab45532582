//! The formats that are read, and their extensions.

use std::fmt;
use std::path::Path;

use super::Result;

/// A format that can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// ASTM E57 scans.
    E57,
    /// A JSON array of `[x, y]` or `[x, y, z]`.
    Json,
    /// A `.bin` scan of bare floats, such as KITTI's or nuScenes'.
    Kitti,
    /// LAS, LAZ or COPC.
    Las,
    /// A NumPy array.
    Npy,
    /// A Wavefront mesh.
    Obj,
    /// The Point Cloud Library's format.
    Pcd,
    /// A 16-bit PGM depth image.
    Pgm,
    /// A Stanford mesh or cloud.
    Ply,
    /// A 16-bit PNG depth image.
    Png,
    /// Leica's list of points.
    Pts,
    /// Leica's gridded scans.
    Ptx,
    /// A depth frame saved by the RealSense Viewer, with its `_metadata.csv` beside it.
    RealSenseRaw,
    /// One frame of an MCAP file or a ROS bag.
    Recording,
    /// A binary or ASCII STL mesh.
    Stl,
    /// A table of coordinates: XYZ, CSV and the like.
    Text,
    /// Esri's ASCII grid of heights. Its extensions are those of [`Text`](Self::Text), and its header tells it apart.
    AsciiGrid,
    /// An OpenEXR depth image.
    Exr,
    /// A glTF 2.0 scene, as JSON or GLB.
    Gltf,
    /// A Geomview mesh.
    Off,
    /// A portable float map of depths.
    Pfm,
    /// A GeoTIFF of heights, or a TIFF depth image.
    Tiff,
}

/// Each format's extensions, and whether this build reads it.
const EXTENSIONS: [(Format, &[&str], bool); 20] = [
    (Format::Las, &["las", "laz"], cfg!(feature = "read-las")),
    (Format::Pcd, &["pcd"], cfg!(feature = "read-pcd")),
    (Format::Ply, &["ply"], cfg!(feature = "read-ply")),
    (Format::Obj, &["obj"], cfg!(feature = "read-obj")),
    (Format::Stl, &["stl"], cfg!(feature = "read-stl")),
    (Format::Off, &["off"], cfg!(feature = "read-off")),
    (Format::Gltf, &["glb", "gltf"], cfg!(feature = "read-gltf")),
    (Format::E57, &["e57"], cfg!(feature = "read-e57")),
    (Format::Ptx, &["ptx"], cfg!(feature = "read-ptx")),
    (Format::Pts, &["pts"], cfg!(feature = "read-text")),
    (Format::Npy, &["npy"], cfg!(feature = "read-npy")),
    (Format::Kitti, &["bin"], cfg!(feature = "read-kitti")),
    (Format::Png, &["png"], cfg!(feature = "read-png")),
    (Format::Pgm, &["pgm"], cfg!(feature = "read-pgm")),
    (Format::Tiff, &["tif", "tiff"], cfg!(feature = "read-tiff")),
    (Format::Pfm, &["pfm"], cfg!(feature = "read-pfm")),
    (Format::Exr, &["exr"], cfg!(feature = "read-exr")),
    (Format::RealSenseRaw, &["raw"], cfg!(feature = "read-realsense")),
    (Format::Json, &["json"], cfg!(feature = "read-json")),
    (Format::Text, &["xyz", "csv", "tsv", "txt", "asc", "xyzn", "xyzrgb"], cfg!(feature = "read-text")),
];

fn built_in() -> impl Iterator<Item = (Format, &'static str)> {
    EXTENSIONS
        .into_iter()
        .filter(|&(_, _, enabled)| enabled)
        .flat_map(|(format, extensions, _)| extensions.iter().map(move |&name| (format, name)))
}

impl Format {
    /// The format that the path's extension names, in any case, if this build reads it.
    ///
    /// ```
    /// use polylidar3d_io::Format;
    ///
    /// assert_eq!(Format::from_path("tile.LAZ"), Some(Format::Las));
    /// ```
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let extension = path.as_ref().extension()?;
        built_in().find(|(_, name)| extension.eq_ignore_ascii_case(name)).map(|(format, _)| format)
    }

    /// Whether files of this format always hold a depth image.
    pub fn is_depth(self) -> bool {
        matches!(self, Self::Png | Self::Pgm | Self::Pfm | Self::Exr | Self::RealSenseRaw)
    }

    pub(super) fn require(path: &Path) -> Result<Self> {
        if let Some(format) = Self::from_path(path) {
            return Ok(format);
        }
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if matches!(extension.as_str(), "jpg" | "jpeg" | "bmp" | "gif" | "ppm") {
            return Err(super::depth::not_depth("a colour image"));
        }
        if matches!(extension.as_str(), "mcap" | "bag" | "db3") {
            fail!(Unsupported, "a recording holds many frames; open it as a `Recording`");
        }
        let known = built_in().map(|(_, name)| name).collect::<Vec<_>>().join(", ");
        fail!(Unsupported, "the extension {extension:?} names no format that is read; these do: {known}")
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::E57 => "E57",
            Self::Json => "JSON",
            Self::Kitti => "KITTI",
            Self::Las => "LAS",
            Self::Npy => "NPY",
            Self::Obj => "OBJ",
            Self::Pcd => "PCD",
            Self::Pgm => "PGM",
            Self::Ply => "PLY",
            Self::Png => "PNG",
            Self::Pts => "PTS",
            Self::Ptx => "PTX",
            Self::RealSenseRaw => "RealSense raw",
            Self::Recording => "recording",
            Self::Stl => "STL",
            Self::Text => "text",
            Self::AsciiGrid => "ASCII grid",
            Self::Exr => "OpenEXR",
            Self::Gltf => "glTF",
            Self::Off => "OFF",
            Self::Pfm => "PFM",
            Self::Tiff => "TIFF",
        })
    }
}

/// The end of the name of the file that describes a RealSense raw frame.
pub(super) const METADATA_SUFFIX: &str = "_metadata.csv";

/// Whether the path's name is that of an input, for picking the frames out of a folder.
///
/// The `_metadata.csv` that accompanies a RealSense frame is not one.
///
/// ```
/// use polylidar3d_io::is_readable;
///
/// assert!(is_readable("frames/0001.png") && !is_readable("frames/notes.pdf"));
/// ```
pub fn is_readable(path: impl AsRef<Path>) -> bool {
    let path = path.as_ref();
    Format::from_path(path).is_some() && !path.to_string_lossy().to_lowercase().ends_with(METADATA_SUFFIX)
}
