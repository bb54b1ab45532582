//! Recordings and poses, and the serialized messages of a live node.

use std::path::PathBuf;
use std::sync::Mutex;

use polylidar3d_io::recording::{self, Frames, Placement, Pose, Poses, Stamp, Trajectory};
use polylidar3d_io::{KittiCalibration, read_frame};
use pyo3::prelude::*;

use crate::cloud::{Cloud, Options};
use crate::error::{invalid, unreadable};
use crate::threads::{lock, run, run_locked};

fn refused(error: recording::Error) -> PyErr {
    unreadable(error.into())
}

/// A frame's cloud, its stamp in seconds and its coordinate frame.
type Stamped = (Cloud, f64, String);

fn stamped(py: Python<'_>, frame: recording::Frame, options: Options) -> PyResult<Stamped> {
    let (stamp, frame_id) = (frame.stamp.seconds(), frame.frame_id.clone());
    let loaded = read_frame(frame, &options.for_reading()?).map_err(unreadable)?;
    Ok((Cloud::of_loaded(py, loaded, options, &frame_id)?, stamp, frame_id))
}

fn trajectory(path: PathBuf, calib: Option<PathBuf>) -> PyResult<Trajectory> {
    let trajectory = Trajectory::read(path).map_err(refused)?;
    let Some(calib) = calib else { return Ok(trajectory) };
    trajectory
        .of_other_sensor(&KittiCalibration::read(calib).map_err(unreadable)?.velodyne_to_camera())
        .map_err(refused)
}

#[pyfunction]
pub fn read_poses(path: PathBuf, calib: Option<PathBuf>) -> PyResult<Vec<Pose>> {
    Ok(trajectory(path, calib)?.poses().collect())
}

#[pyfunction]
pub fn decode(
    py: Python<'_>,
    topic: &str,
    kind: &str,
    message: &[u8],
    camera_info: Option<&[u8]>,
    options: Options,
) -> PyResult<Stamped> {
    stamped(py, recording::Frame::decode(topic, kind, message, camera_info).map_err(invalid)?, options)
}

#[pyclass(frozen, module = "polylidar3d._native")]
pub struct Recording(recording::Recording);

#[pymethods]
impl Recording {
    #[new]
    fn new(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        run(py, || recording::Recording::open(path).map(Self).map_err(refused))
    }

    fn topics(&self) -> Vec<(&str, &str, u64, bool)> {
        self.0.topics().iter().map(|topic| (&*topic.name, &*topic.kind, topic.messages, topic.has_frames)).collect()
    }

    fn replay(&self, topic: Option<&str>, world: Option<&str>, poses: Option<PathBuf>) -> PyResult<Replay> {
        let frames = self.0.frames(topic).map_err(refused)?;
        let poses = match (poses, world) {
            (Some(path), _) => Some(
                Poses::of_trajectory(trajectory(path, None)?, frames.topic().messages as usize, true)
                    .map_err(refused)?,
            ),
            (None, Some(world)) => Some(self.0.transforms(Some(world).filter(|&name| name != "auto")).into()),
            (None, None) => None,
        };
        Ok(Replay(Mutex::new((frames, 0, poses))))
    }
}

/// A topic's frames, how many have been read, and their poses.
#[pyclass(frozen, module = "polylidar3d._native")]
pub struct Replay(Mutex<(Frames, usize, Option<Poses>)>);

#[pymethods]
impl Replay {
    /// The next frame, its pose, and the name of the frame that the pose leads to.
    #[allow(clippy::type_complexity)]
    fn advance(&self, py: Python<'_>, options: Options) -> PyResult<Option<(Stamped, Option<Pose>, Option<String>)>> {
        let next = run_locked(py, &self.0, |(frames, count, poses)| {
            for frame in frames {
                *count += 1;
                let frame = frame.map_err(refused)?;
                let Some(poses) = poses else { return Ok(Some((frame, None, None))) };
                if let Some(pose) = poses.at(*count - 1, frame.stamp, &frame.frame_id).map_err(refused)? {
                    return Ok(Some((frame, Some(pose), poses.world().map(str::to_owned))));
                }
            }
            Ok(None)
        })?;
        next.map(|(frame, pose, world)| Ok((stamped(py, frame, options)?, pose, world))).transpose()
    }

    /// The warnings, after the last frame.
    fn finish(&self) -> PyResult<Vec<String>> {
        let (frames, _, poses) = &mut *lock(&self.0);
        let of_poses = poses.as_ref().map(Poses::finish).transpose().map_err(refused)?.flatten();
        Ok(frames.take_warnings().into_iter().chain(of_poses).collect())
    }
}

#[pyclass(frozen, module = "polylidar3d._native")]
pub struct TransformTree(Mutex<recording::TransformTree>);

#[pymethods]
impl TransformTree {
    #[new]
    fn new() -> Self {
        Self(Mutex::default())
    }

    fn add(&self, topic: &str, kind: &str, message: &[u8]) -> PyResult<()> {
        lock(&self.0).add(topic, kind, message).map_err(invalid)
    }

    /// `None` until there are poses on both sides of the stamp.
    fn at(&self, frame_id: &str, world: &str, stamp: f64) -> PyResult<Option<Pose>> {
        Ok(match lock(&self.0).at(frame_id, world, Stamp::from_seconds(stamp)).map_err(invalid)? {
            Placement::At(pose) => Some(pose),
            _ => None,
        })
    }
}
