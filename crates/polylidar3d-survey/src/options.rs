//! What the caller chooses, and how the memory is shared out.

use std::path::PathBuf;

use polylidar3d::Config;
use polylidar3d_io::write::Export;
use polylidar3d_io::{Crs, ReadOptions};
use serde::{Deserialize, Serialize};

use crate::tuning::{
    BASE_BYTES, BYTES_A_POINT, LARGEST_BLOCK, PAIRED_BLOCK, RESERVE, SAMPLES_A_BLOCK, SLICE, SMALLEST_BLOCK,
};
use crate::{Error, Result};

/// Options of a [`Survey`](crate::Survey).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// How surfaces are found.
    pub config: Config,
    /// How tiles are read. Those options that are for cameras are refused, and the limit on points counts for a
    /// LAS or LAZ file only if it is not the default.
    pub reading: ReadOptions,
    /// The bytes that the process may take: 2 GB by default. It sets the size of the blocks, so it bears on the result.
    pub memory: u64,
    /// Whether to keep each point's label, for [`Outcome::write_labels`](crate::Outcome::write_labels).
    pub labels: bool,
    /// The result's file. The work folder is named after it, and made beside it unless `work` is set.
    pub output: Option<PathBuf>,
    /// Where the work folder is made. With no `output` either, that is the system's temporary folder.
    pub work: Option<PathBuf>,
    /// The longer side of a picture of the result, in pixels.
    pub picture_size: usize,
}

impl Default for Options {
    fn default() -> Self {
        let (config, reading) = Default::default();
        Self {
            config,
            reading,
            memory: 2_000_000_000,
            labels: false,
            output: None,
            work: None,
            picture_size: Export::DEFAULT_SIZE,
        }
    }
}

/// Reads a number of bytes with a unit: `kB`, `MB`, `GB` or `TB`, with or without the `B`, or `KiB` and so on.
///
/// ```
/// use polylidar3d_survey::parse_size;
///
/// assert_eq!((parse_size("1.5 GB")?, parse_size("512MiB")?), (1_500_000_000, 512 << 20));
/// # Ok::<(), polylidar3d_survey::Error>(())
/// ```
///
/// # Errors
/// If the text is no such size, or the size is under a megabyte.
pub fn parse_size(text: &str) -> Result<u64> {
    let lower = text.trim().to_lowercase();
    let number = lower.trim_end_matches(char::is_alphabetic);
    let unit = lower[number.len()..].strip_suffix('b').unwrap_or(&lower[number.len()..]);
    let (prefix, base) = unit.strip_suffix('i').map_or((unit, 1000_f64), |prefix| (prefix, 1024.0));
    let power = ["", "k", "m", "g", "t"].iter().position(|known| *known == prefix);
    let bytes = power.zip(number.trim().parse::<f64>().ok()).map(|(power, number)| number * base.powi(power as i32));
    let refusal = || Error::Options(format!("{text:?} is no size of a megabyte or more, such as 500MB or 2GB"));
    bytes.filter(|bytes| (1e6..1e18).contains(bytes)).map(|bytes| bytes as u64).ok_or_else(refusal)
}

/// The memory in points. It does not depend on the number of threads, so neither does the result.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Budget {
    pub bytes: u64,
}

impl Budget {
    /// The least memory that is kept to.
    pub const LEAST: u64 = ((BASE_BYTES + SMALLEST_BLOCK * BYTES_A_POINT) as f64 / (1.0 - RESERVE)) as u64;

    /// The points that may be in blocks at one time.
    pub fn points(self) -> u64 {
        (((self.bytes as f64 * (1.0 - RESERVE)) as u64).saturating_sub(BASE_BYTES) / BYTES_A_POINT).max(SMALLEST_BLOCK)
    }

    /// The most points of one of several blocks, margin included.
    pub fn block(self) -> u64 {
        if self.points() < 2 * PAIRED_BLOCK { self.points() } else { (self.points() / 2).min(LARGEST_BLOCK) }
    }

    pub fn slice(self) -> u64 {
        self.block().min(SLICE)
    }

    /// The points that each sampled one stands for.
    pub fn sampling(self) -> u64 {
        self.block() / SAMPLES_A_BLOCK
    }
}

/// The fields of a [`Crs`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct StoredCrs(Option<u32>, Option<String>, Option<String>, Option<f64>);

impl StoredCrs {
    pub fn of(crs: &Crs) -> Self {
        Self(crs.epsg, crs.wkt.clone(), crs.name.clone(), crs.height_unit)
    }

    pub fn restore(&self) -> Crs {
        let mut crs = Crs::default();
        Self(crs.epsg, crs.wkt, crs.name, crs.height_unit) = self.clone();
        crs
    }
}

/// The [`ReadOptions`] that a survey has, in a form that can be sent to a worker.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Reading {
    pub classes: Vec<u8>,
    scan: Option<usize>,
    columns: Option<usize>,
    crs: Option<StoredCrs>,
    unit: Option<f64>,
    pub max_points: u64,
    /// `input.stride`. It is applied as a tile is read, so that all blocks keep the same points.
    stride: u64,
}

impl Reading {
    pub fn new(options: &Options) -> Result<Self> {
        let ReadOptions { ref classes, scan, columns, ref crs, unit, limits, .. } = options.reading;
        let ReadOptions { intrinsics, depth_scale, pose, ref calib, ref field, .. } = options.reading;
        if intrinsics.is_some() || depth_scale.is_some() || pose.is_some() || calib.is_some() || field.is_some() {
            let cause = "a survey takes points in the world's coordinates, with no camera, calibration or field";
            return Err(Error::Options(cause.to_owned()));
        }
        let (classes, crs, stride) = (classes.clone(), crs.as_ref().map(StoredCrs::of), options.config.input.stride);
        Ok(Self { classes, scan, columns, crs, unit, max_points: limits.max_points, stride: stride as u64 })
    }

    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        (options.classes, options.scan, options.columns) = (self.classes.clone(), self.scan, self.columns);
        (options.crs, options.unit) = (self.crs.as_ref().map(StoredCrs::restore), self.unit);
        options.limits.max_points = self.max_points;
        options
    }

    /// Whether the point with this index in its tile takes part.
    #[inline]
    pub fn keeps(&self, index: u64, point: [f64; 3]) -> bool {
        point.iter().all(|value| value.is_finite()) && (self.stride == 1 || index.is_multiple_of(self.stride))
    }
}
