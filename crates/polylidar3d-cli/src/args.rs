//! The command line and its help.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint, value_parser};
use polylidar3d::{Device, Preset};
use polylidar3d_io::Limits;
use polylidar3d_io::write::Export;

const EXAMPLES: &str = "\
Examples:
  polylidar3d extract scan.pcd -o surfaces.json -o picture.png
  polylidar3d extract room.ply -o room.glb -o room.html
  polylidar3d extract tile.laz --classes 6 --crs EPSG:28992 -o roofs.geojson
  polylidar3d extract depth.png --intrinsics 525,525,319.5,239.5 --color rgb.jpg -o view.png
  polylidar3d extract velodyne/ --preset ground -o road.jsonl -o 'pictures/{name}.png'
  polylidar3d extract points.csv --preset hull --set segment.max_edge=2.5 -o outline.svg
  polylidar3d map walk.mcap --frame odom -o room.glb -o floor.yaml
  polylidar3d survey tiles/ --classes 6 -o roofs.fgb
  polylidar3d info tile.laz
  polylidar3d config --preset rooftop > roofs.toml

Exit codes: 0 done, also if nothing is flat; 1 a bad file; 2 a bad command line.";

const MAP_EXAMPLES: &str = "\
Examples:
  polylidar3d map walk.mcap -o room.html
  polylidar3d map drive.bag --topic /points --frame odom --preset ground -o road.mcap
  polylidar3d map depth/ --intrinsics 525,525,319.5,239.5 --poses groundtruth.txt -o room.json

The result is one file, in any of the formats. -o FILE.yaml or FILE.pgm writes both files of an occupancy grid.";

const SURVEY_EXAMPLES: &str = "\
Examples:
  polylidar3d survey tiles/ --classes 6 -o roofs.fgb
  polylidar3d survey city.copc.laz --memory 8GB -o city.geojson --labels city-segments.laz
  polylidar3d survey tiles/ -o surfaces.json --labels 'labelled/{name}.laz'

All inputs give one result. If a run is killed, the same command goes on from its finished blocks.
A damaged tile is named, the rest finish, and the exit code is 1.";

/// Finds the flat surfaces in point clouds, depth images and meshes, as polygons with holes.
#[derive(Parser)]
#[command(name = "polylidar3d", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find the surfaces of a file, or of a sequence of files
    #[command(after_help = EXAMPLES)]
    Extract(Box<ExtractArguments>),
    /// Fuse the frames of a moving sensor into one map
    #[command(after_help = MAP_EXAMPLES)]
    Map(Box<ExtractArguments>),
    /// Take tiles, or a file of any size, as one cloud, in bounded memory and with no seams
    #[command(after_help = SURVEY_EXAMPLES)]
    Survey(Box<SurveyArguments>),
    /// Tell what a file holds
    Info(InfoArguments),
    /// Print the whole configuration as commented TOML
    Config(ConfigArguments),
    /// Print a shell's completion script
    #[command(
        after_help = "Example:\n  polylidar3d completions bash > ~/.local/share/bash-completion/completions/polylidar3d"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct ExtractArguments {
    /// Files or folders: LAS, LAZ, PCD, PLY, OBJ, STL, OFF, GLB, glTF, E57, PTX, PTS, NPY, XYZ, CSV, TXT, JSON,
    /// KITTI .bin, GeoTIFF, ASCII grids, depth as PNG, PGM, TIFF, PFM or EXR, RealSense .raw
    ///
    /// Several files, or a folder, are a sequence in natural order (2.png before 10.png). So is a
    /// recording: MCAP, a ROS 1 .bag, a ROS 2 .db3, or the folder of a ROS 2 bag.
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,

    /// Write here, by extension: json, jsonl, geojson, fgb, dxf, city.json, ply, obj, glb, svg, png, html, mcap. Repeatable
    ///
    /// With no -o, or with "-o -", JSON goes to standard output. A sequence goes to one .jsonl file,
    /// or to a file a frame if the name holds {name} (the input's name) or {number} (its number).
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub output: Vec<PathBuf>,

    /// Write each input point's segment, or -1: as int32 in .npy, or as the dimension "segment" in .las or .laz
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub labels: Option<PathBuf>,

    /// Draw the PNG picture over this PNG or JPEG image; for a sequence, a folder of them
    ///
    /// The image must be registered to the depth image, or be KITTI's camera 2 with --calib.
    #[arg(long, alias = "colour", value_name = "IMAGE", help_heading = "Output")]
    pub color: Option<PathBuf>,

    /// The longer side of PNG and SVG pictures
    #[arg(long, value_name = "PIXELS", help_heading = "Output")]
    #[arg(default_value_t = Export::DEFAULT_SIZE as u16, value_parser = value_parser!(u16).range(16..=8192))]
    pub size: u16,

    /// Print only warnings and errors
    #[arg(short, long, help_heading = "Output")]
    pub quiet: bool,

    #[command(flatten, next_help_heading = "Parameters")]
    pub config: ConfigArguments,

    #[command(flatten, next_help_heading = "Input")]
    pub input: InputArguments,

    /// Sensor-to-world poses: TUM lines, x y z qx qy qz qw, KITTI's 3x4 (with --calib), a .log, or a folder of 4x4
    ///
    /// With one for each frame they pair in order. Otherwise TUM's are interpolated at the frames' stamps.
    #[arg(long, value_name = "FILE|FOLDER", help_heading = "Input")]
    pub poses: Option<PathBuf>,

    /// Take the poses from a recording's tf and odometry, in this coordinate frame [map's default: the root]
    #[arg(long, value_name = "NAME", help_heading = "Input", conflicts_with = "poses")]
    pub frame: Option<String>,

    /// Threads to compute on [default: one a core]
    #[arg(long, value_name = "N", help_heading = "Running")]
    #[arg(value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,

    /// Where organized clouds are smoothed
    #[arg(long, default_value = "cpu", help_heading = "Running")]
    pub device: DeviceName,

    /// Extract N times from the loaded input and report each stage's median time
    #[arg(long, value_name = "N", default_value = "1", help_heading = "Running")]
    pub repeat: NonZeroUsize,
}

#[derive(Args)]
pub struct SurveyArguments {
    #[command(flatten)]
    pub extract: ExtractArguments,

    /// The memory to stay within, as in 500MB or 8GiB. It sets the size of the blocks
    #[arg(long, value_name = "SIZE", default_value = "2GB", help_heading = "Running")]
    #[arg(value_parser = polylidar3d_survey::parse_size)]
    pub memory: u64,

    /// Make the work folder here; it takes about 20 bytes a point [default: beside the first output]
    #[arg(long, value_name = "FOLDER", help_heading = "Running")]
    pub work: Option<PathBuf>,
}

#[derive(Args)]
pub struct InfoArguments {
    /// A point cloud, depth image, mesh or recording
    #[arg(value_name = "INPUT")]
    pub path: PathBuf,

    /// Print JSON
    #[arg(long)]
    pub json: bool,

    #[command(flatten, next_help_heading = "Input")]
    pub input: InputArguments,
}

#[derive(Args)]
pub struct ConfigArguments {
    /// Start from these parameters: "auto" needs no tuning, "ground" finds the road around a
    /// spinning LiDAR, and the rest are the paper's
    #[arg(long, value_name = "NAME", default_value = "auto", ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(Preset::ALL.iter().map(|preset| preset.name())).try_map(|name| name.parse::<Preset>()))]
    pub preset: Preset,

    /// Overlay the keys of this file
    #[arg(long, value_name = "FILE.toml")]
    pub config: Option<PathBuf>,

    /// Then set one key, as in segment.max_edge=0.1; `polylidar3d config` lists them. Repeatable
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    pub set: Vec<(String, String)>,
}

#[derive(Args, Clone)]
pub struct InputArguments {
    /// A recording's topic of point clouds or depth images [default: the only one]
    #[arg(long, value_name = "NAME")]
    pub topic: Option<String>,

    /// A depth image's camera, or a file with a 3x3 matrix, Open3D JSON or ROS camera_info YAML
    #[arg(long, value_name = "FX,FY,CX,CY|FILE", allow_hyphen_values = true, value_hint = ValueHint::FilePath)]
    pub intrinsics: Option<String>,

    /// A depth image's units in one metre [default: the calibration's or 1000, and 1 for floats]
    #[arg(long, value_name = "UNITS_PER_METRE", allow_negative_numbers = true, value_parser = positive)]
    pub depth_scale: Option<f64>,

    /// Metres in one unit of the coordinates, as in 0.01 for centimetres [default: the file's, or 1]
    #[arg(long, value_name = "METRES", allow_negative_numbers = true, value_parser = positive)]
    pub unit: Option<f64>,

    /// The coordinate reference system, as EPSG:CODE, EPSG:CODE+VERTICAL or a file of well-known text [default: the file's]
    #[arg(long, value_name = "EPSG:CODE|FILE", value_hint = ValueHint::FilePath)]
    pub crs: Option<String>,

    /// Keep only these LAS classes, as in 2,6 for ground and buildings
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub classes: Vec<u8>,

    /// KITTI's calibration file or folder: keep only the points that camera 2 sees
    ///
    /// With --preset kitti, only every second point is used, as in the paper.
    #[arg(long, value_name = "PATH")]
    pub calib: Option<PathBuf>,

    /// Read one scan of an E57 or PTX file, counted from 1 [default: all, merged]
    #[arg(long, value_name = "N")]
    pub scan: Option<NonZeroUsize>,

    /// The floats of each point in a .bin file, of which the first three are x, y and z [default: told from the data]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(3..=1024))]
    pub columns: Option<u16>,

    /// Refuse a file with more points than this
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_points)]
    pub max_points: u64,

    /// Refuse a mesh with more triangles than this
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_triangles)]
    pub max_triangles: u64,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum DeviceName {
    Cpu,
    Cuda,
}

impl From<DeviceName> for Device {
    fn from(name: DeviceName) -> Self {
        match name {
            DeviceName::Cpu => Self::Cpu,
            DeviceName::Cuda => Self::Cuda,
        }
    }
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE, as in segment.max_edge=0.1")?;
    Ok((key.to_owned(), value.to_owned()))
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| value.is_normal() && *value > 0.0).ok_or("expected a positive number")
}
