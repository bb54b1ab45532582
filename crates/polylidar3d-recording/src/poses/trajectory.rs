//! Files of poses.

use std::path::{Path, PathBuf};

use nalgebra::Isometry3;

use super::track::Track;
use super::{Placement, Pose, from_matrix, from_quaternion, to_pose};
use crate::{Error, ErrorKind, Result, Stamp};

/// The poses of a file or folder, from sensor to world.
///
/// The format follows from the numbers on a line, which spaces or commas part. `#` begins a comment.
///
/// | numbers | format |
/// |---|---|
/// | 8 | TUM: `stamp x y z qx qy qz qw` |
/// | 7 | the same without the stamp |
/// | 12 or 16 | a 3x4 matrix, as KITTI's, or a 4x4 one, row after row |
/// | 4 | the rows of 4x4 matrices; in Redwood's `.log` each follows a line of frame numbers |
///
/// A folder holds a file for each pose, in the order of the numbers in their names.
///
/// ```
/// use polylidar3d_recording::{Placement, Stamp, Trajectory};
///
/// let file = tempfile::NamedTempFile::new()?;
/// std::fs::write(&file, "# stamp x y z qx qy qz qw\n10 0 0 0 0 0 0 1\n12 4 0 0 0 0 0 1\n")?;
/// let trajectory = Trajectory::read(&file)?;
/// let Placement::At(pose) = trajectory.at(Stamp::from_seconds(10.5))? else { unreachable!() };
/// assert_eq!(pose[0][3], 1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Trajectory {
    path: PathBuf,
    poses: Vec<Isometry3<f64>>,
    /// The same by time, if the file has stamps.
    track: Option<Track>,
}

impl Trajectory {
    /// Reads a file, or a folder of files.
    ///
    /// # Errors
    /// If a file cannot be read, or a line is no rigid motion in one of the formats.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let mut trajectory = Self { path: path.to_owned(), poses: Vec::new(), track: None };
        let files = if path.is_dir() { pose_files(path).map_err(|kind| kind.at(path))? } else { vec![path.to_owned()] };
        for file in files {
            trajectory.append(&file).map_err(|kind| kind.at(&file))?;
        }
        if trajectory.poses.is_empty() {
            return Err(ErrorKind::Malformed("it holds no poses".to_owned()).at(path));
        }
        Ok(trajectory)
    }

    /// The poses of a second sensor on the same vehicle, as KITTI's LiDAR is to the camera whose poses it
    /// gives. `mount` leads from the second sensor's coordinates to the first's. The world turns with it:
    /// where it was the first sensor's starting place, it becomes the second's.
    ///
    /// # Errors
    /// If `mount` is no rigid motion.
    pub fn of_other_sensor(mut self, mount: &Pose) -> Result<Self, Error> {
        let unfit = |cause| ErrorKind::Malformed(format!("the calibration does not suit these poses: {cause}"));
        let mount = from_matrix(mount.as_flattened()).map_err(|cause| unfit(cause).at(&self.path))?;
        let timed = self.track.iter_mut().flat_map(Track::poses_mut);
        self.poses.iter_mut().chain(timed).for_each(|pose| *pose = mount.inverse() * *pose * mount);
        Ok(self)
    }

    pub(super) fn get(&self, index: usize) -> Option<Pose> {
        self.poses.get(index).map(to_pose)
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// The poses, in the file's order.
    pub fn poses(&self) -> impl ExactSizeIterator<Item = Pose> + '_ {
        self.poses.iter().map(to_pose)
    }

    /// Whether the poses have times, so that [`at`](Self::at) can answer.
    pub fn has_stamps(&self) -> bool {
        self.track.is_some()
    }

    /// Where the sensor was at a time.
    ///
    /// # Errors
    /// [`ErrorKind::NoPose`] if the time lies in a gap of over ten seconds or long after the last pose, or
    /// the file has no stamps.
    pub fn at(&self, stamp: Stamp) -> Result<Placement, Error> {
        match self.track.as_ref().map_or(Err("the poses have no stamps".to_owned()), |track| track.at(stamp)) {
            Ok(pose) => Ok(pose.map_or(Placement::Outside, |pose| Placement::At(to_pose(&pose)))),
            Err(cause) => Err(ErrorKind::NoPose(format!("no pose for the frame at {stamp} s: {cause}")).at(&self.path)),
        }
    }

    fn append(&mut self, file: &Path) -> Result<()> {
        if !file.metadata()?.is_file() {
            fail!(Unsupported, "poses must be in a regular file");
        }
        let lines = lines_of_numbers(&String::from_utf8_lossy(&std::fs::read(file)?))?;
        let Some((_, first)) = lines.first() else { return Ok(()) };
        // In a .log each matrix follows three frame numbers, and sometimes a time.
        let is_log = first.len() == 3
            || first.len() == 4 && lines.get(4).is_some_and(|(_, fifth)| fifth == &[0.0, 0.0, 0.0, 1.0]);
        let (heading, rows, width) = match first.len() {
            _ if is_log => (1, 4, 4),
            4 => (0, 4, 4),
            width @ (7 | 8 | 12 | 16) => (0, 1, width),
            width => {
                fail!(Malformed, "line {}: {width} numbers are no pose; 7, 8, 12 or 16 are, or 4 rows of 4", lines[0].0)
            }
        };
        for group in lines.chunks(heading + rows) {
            let line = group[0].0;
            if group.len() < heading + rows {
                fail!(Malformed, "line {line}: the last matrix is cut off");
            }
            if let Some((line, numbers)) = group[heading..].iter().find(|(_, numbers)| numbers.len() != width) {
                fail!(Malformed, "line {line} has {} numbers where {width} belong", numbers.len());
            }
            let numbers: Vec<f64> = group[heading..].iter().flat_map(|(_, numbers)| numbers).copied().collect();
            let pose = match numbers.last_chunk() {
                Some(&seven) if numbers.len() <= 8 => from_quaternion(seven),
                _ => from_matrix(&numbers),
            };
            let pose = pose.map_err(|cause| ErrorKind::Malformed(format!("line {line}: {cause}")))?;
            if width == 8 {
                self.track.get_or_insert_default().insert(Stamp::from_seconds(numbers[0]), pose);
            }
            self.poses.push(pose);
        }
        Ok(())
    }
}

/// Each line that holds numbers, with its place in the file. The first may name the columns instead.
fn lines_of_numbers(text: &str) -> Result<Vec<(usize, Vec<f64>)>> {
    let mut lines = Vec::new();
    for (place, line) in (1..).zip(text.trim_start_matches('\u{FEFF}').lines()) {
        let words = line.split('#').next().unwrap_or_default().split(|c: char| c == ',' || c.is_whitespace());
        let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
        let numbers: Vec<f64> = words.iter().map_while(|word| word.parse().ok()).collect();
        match words.get(numbers.len()) {
            Some(word) if place > 1 || !numbers.is_empty() => {
                fail!(Malformed, "line {place}: `{word:.20}` is not a number")
            }
            None if !numbers.is_empty() => lines.push((place, numbers)),
            _ => {}
        }
    }
    Ok(lines)
}

/// A folder's text files. Where poses lie among other files, as in 7-Scenes, their names say so.
fn pose_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let name = |file: &PathBuf| file.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let mut files = folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    files.retain(|file| !name(file).starts_with('.') && [".txt", ".pose"].iter().any(|end| name(file).ends_with(end)));
    if files.iter().any(|file| name(file).contains("pose")) {
        files.retain(|file| name(file).contains("pose"));
    }
    // Names that differ only in a number are in its order if the shorter comes first.
    files.sort_by_cached_key(|file| (name(file).split('.').next().map(str::len), name(file)));
    Ok(files)
}
