//! Labels as LAS 1.4 or LAZ: each point's record, with its segment as an extra dimension.

mod body;
mod head;

use std::ops::Range;
use std::path::Path;

use polylidar3d::Cloud;

use self::body::Body;
use self::head::Head;
use super::{AtomicFile, WriteError};
use crate::read::scalar::array;
use crate::{Crs, LasFile};

/// Records that are copied at a time.
const STEP: usize = 1 << 20;

/// A copy of one or more LAS or LAZ files, in which each point also has the `int32` dimension `segment`.
///
/// All other attributes are kept, and the first file's variable-length records. Indexes and waveforms are not.
/// A name that ends in `.laz` is compressed. The file appears whole or not at all.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let [tile, labelled] = ["tile.las", "labelled.laz"].map(|name| folder.path().join(name));
/// # let cloud = polylidar3d::Cloud::points(vec![[0.0, 0.0, 1.0], [2.0, 1.0, 1.0]]);
/// # polylidar3d_io::write::write_las_labels(&tile, &cloud, None, &[0, 0])?;
/// use polylidar3d_io::{LasFile, write::LasLabels};
///
/// let source = LasFile::open(&tile)?;
/// let mut copy = LasLabels::create(&labelled, &source)?;
/// copy.append(&source, 0..source.chunks().len(), &[7, -1])?;
/// copy.finish()?;
/// assert_eq!(polylidar3d_io::read(&labelled, &Default::default())?.cloud.len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct LasLabels {
    head: Head,
    body: Body,
}

impl LasLabels {
    /// Starts a file with the point format, the scale and the system of `like`.
    pub fn create(path: impl AsRef<Path>, like: &LasFile) -> Result<Self, WriteError> {
        Self::start(path.as_ref(), Head::like(like)?)
    }

    fn start(path: &Path, mut head: Head) -> Result<Self, WriteError> {
        let is_packed = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("laz"));
        let packing = is_packed.then(|| head.pack()).transpose()?;
        Ok(Self { body: Body::start(AtomicFile::create(path)?, head.bytes(0).len(), packing)?, head })
    }

    /// Checks that the points of `other` fit, unchanged, in a file that was started like `first`.
    pub fn check_alike(first: &LasFile, other: &LasFile) -> Result<(), WriteError> {
        Head::like(first)?.shift_of(other).map(drop)
    }

    /// Adds the points of some of a file's chunks, each with its label.
    pub fn append(&mut self, source: &LasFile, chunks: Range<usize>, mut labels: &[i32]) -> Result<(), WriteError> {
        let (shift, size) = (self.head.shift_of(source)?, source.header.record_size);
        let counts = || source.chunks().get(chunks.clone()).unwrap_or_default().iter().map(|chunk| chunk.count);
        check_count(labels, counts().sum())?;
        let step = (STEP as u64 / counts().max().unwrap_or(1)).max(1) as usize;
        for start in chunks.clone().step_by(step) {
            let mut records = source.records(start..chunks.end.min(start + step)).map_err(WriteError::Source)?;
            for record in records.chunks_exact_mut(size).filter(|_| shift != [0; 3]) {
                for (axis, shift) in shift.into_iter().enumerate() {
                    let moved = i32::try_from(i64::from(i32::from_le_bytes(array(record, 4 * axis))) + shift);
                    let far = || format!("{} lies too far from the first file for its scale", source.path().display());
                    record[4 * axis..][..4].copy_from_slice(&moved.map_err(|_| unfit(far()))?.to_le_bytes());
                }
            }
            self.add(&records, size, labels.split_off(..records.len() / size).unwrap_or_default())?;
        }
        Ok(())
    }

    fn add(&mut self, records: &[u8], size: usize, labels: &[i32]) -> Result<(), WriteError> {
        let mut labelled = vec![0; labels.len() * self.head.record_size];
        for ((new, old), label) in
            labelled.chunks_exact_mut(self.head.record_size).zip(records.chunks(size)).zip(labels)
        {
            new[..size].copy_from_slice(old);
            new[self.head.label_at..][..4].copy_from_slice(&label.to_le_bytes());
            self.head.count(old);
        }
        self.body.append(&labelled)
    }

    /// Completes the header, and gives the file its name.
    pub fn finish(self) -> Result<(), WriteError> {
        self.body.finish(&self.head)
    }
}

/// Writes a cloud's finite points as LAS or LAZ of point format 6, with their labels as [`LasLabels`] does.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let cloud = polylidar3d::Cloud::points(vec![[0.0, 0.0, 1.5], [f64::NAN; 3], [2.0, 1.0, 1.5]]);
/// polylidar3d_io::write::write_las_labels(folder.path().join("scan.laz"), &cloud, None, &[0, -1, 0])?;
/// assert_eq!(polylidar3d_io::read(folder.path().join("scan.laz"), &Default::default())?.cloud.len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_las_labels(
    path: impl AsRef<Path>,
    cloud: &Cloud<'_>,
    crs: Option<&Crs>,
    labels: &[i32],
) -> Result<(), WriteError> {
    const SIZE: usize = 30;
    check_count(labels, cloud.len() as u64)?;
    let [scale, offset] = lattice(cloud);
    let mut file = LasLabels::start(path.as_ref(), Head::new(scale, offset, crs)?)?;
    for (start, labels) in (0..).step_by(STEP).zip(labels.chunks(STEP)) {
        let (mut records, mut kept) = (Vec::new(), Vec::new());
        for (point, &label) in (start..).map(|index| cloud.point(index)).zip(labels) {
            if point.iter().all(|value| value.is_finite()) {
                let steps = [0, 1, 2].map(|axis| ((point[axis] - offset[axis]) / scale[axis]).round() as i32);
                records.extend(steps.map(i32::to_le_bytes).as_flattened());
                // No intensity, and the first return of one.
                records.extend([0, 0, 0x11]);
                records.resize(records.len().next_multiple_of(SIZE), 0);
                kept.push(label);
            }
        }
        file.add(&records, SIZE, &kept)?;
    }
    file.finish()
}

/// A scale and an offset for a cloud. The step is a millimetre, or the coarsest power of ten that holds all points
/// exactly, or failing that the finest whose count fits in 32 bits.
fn lattice(cloud: &Cloud<'_>) -> [[f64; 3]; 2] {
    let (low, high) = cloud.bounds().unwrap_or_default();
    let offset = low.map(f64::floor);
    let scale = [0, 1, 2].map(|axis| {
        let most = 8 - (high[axis] - offset[axis]).max(1.0).log10().floor() as i32;
        let is_exact = |&digits: &i32| {
            let mut steps =
                (0..cloud.len()).map(|index| (cloud.point(index)[axis] - offset[axis]) * 10_f64.powi(digits));
            !steps.any(|steps| (steps - steps.round()).abs() > 1e-4)
        };
        10_f64.powi((3..most).find(is_exact).unwrap_or(most)).recip()
    });
    [scale, offset]
}

fn check_count(labels: &[i32], points: u64) -> Result<(), WriteError> {
    if labels.len() as u64 == points {
        Ok(())
    } else {
        Err(unfit(format!("{} labels for {points} points", labels.len())))
    }
}

fn unfit(cause: impl std::fmt::Display) -> WriteError {
    WriteError::encoding("LAS", cause)
}
