//! The frames that a command line names, from files or from a recording, each with its pose.

use std::path::{Path, PathBuf};

use polylidar3d::Preset;
use polylidar3d::nalgebra::{Matrix4, Matrix4x3};
use polylidar3d_io::recording::{self, Pose, Poses, Recording, Stamp, Trajectory};
use polylidar3d_io::write::Photo;
use polylidar3d_io::{KittiCalibration, Loaded, is_readable, list_files};

use super::sources;
use super::summary::counted;
use crate::args::ExtractArguments;
use crate::failure::Failure;
use crate::loader::Loader;

/// Over a week at 30 frames a second. More is a damaged index.
const MOST_FRAMES: usize = 20_000_000;

/// The inputs, checked as far as they can be without reading a frame.
pub struct Input<'a> {
    arguments: &'a ExtractArguments,
    loader: Loader,
    /// A file for each frame, or the parts of a recording.
    pub files: Vec<PathBuf>,
    recording: Option<Recording>,
    /// One colour image a frame, or none.
    photos: Vec<PathBuf>,
    pub count: usize,
}

/// One frame, read.
pub struct Frame<'a> {
    pub index: usize,
    pub path: &'a Path,
    pub name: String,
    pub loaded: Loaded,
    pub photo: Option<Photo>,
    /// The time and the coordinate frame of a recording's frame.
    pub stamp: Option<Stamp>,
    pub frame_id: Option<String>,
    pub pose: Option<Pose>,
    /// The name of the frame that the pose leads to, if it is from tf.
    pub world: Option<String>,
}

/// What comes of reading on.
pub enum Step<'a> {
    Frame(Box<Frame<'a>>),
    /// This frame is lost, and the next may be sound.
    Damaged(Failure),
    Warning(String),
}

impl<'a> Input<'a> {
    pub fn plan(arguments: &'a ExtractArguments) -> Result<Self, Failure> {
        let mut reading = arguments.input.clone();
        // Beside poses a calibration is there to place the LiDAR, and only pictures and the paper want the camera's view.
        if arguments.poses.is_some() && arguments.color.is_none() && arguments.config.preset != Preset::Kitti {
            reading.calib = None;
        }
        let loader = Loader::new(&reading)?;
        let recording = sources::recording(&arguments.inputs)?;
        let (files, count) = match &recording {
            Some(recording) => {
                let count = recording.topic(arguments.input.topic.as_deref())?.messages;
                (recording.paths().to_vec(), count as usize)
            }
            None if arguments.input.topic.is_some() || arguments.frame.is_some() => {
                return Err(Failure::usage(
                    "--topic and --frame are for a recording; for files, --poses gives the poses",
                ));
            }
            None => {
                // Intrinsics and poses often lie among the frames, with an extension that a cloud could have.
                let others: Vec<_> = side_files(arguments).filter_map(|path| path.canonicalize().ok()).collect();
                let is_pose = |path: &Path| arguments.poses.is_some() && path.to_string_lossy().ends_with(".pose.txt");
                let is_frame = |path: &Path| {
                    is_readable(path) && !is_pose(path) && !path.canonicalize().is_ok_and(|path| others.contains(&path))
                };
                let files = list_files(&arguments.inputs, "point cloud, depth image or mesh", is_frame)?;
                let count = files.len();
                (files, count)
            }
        };
        let photos = list_files(arguments.color.as_slice(), "PNG or JPEG image", is_photo)?;
        if count > MOST_FRAMES {
            return Err(Failure::of_file(&files[0], format!("its index claims {count} frames")));
        }
        if !photos.is_empty() && photos.len() != count {
            let (photos, frames) = (counted(photos.len(), "image"), counted(count, "frame"));
            return Err(Failure::usage(format!("--color gives {photos} for {frames}; it needs one for each")));
        }
        Ok(Self { arguments, loader, files, recording, photos, count })
    }

    /// A folder or a recording is a sequence even if it holds one frame, so that the output's form does not depend on that.
    pub fn is_sequence(&self) -> bool {
        self.count > 1 || self.recording.is_some() || self.arguments.inputs[0].is_dir()
    }

    /// Every file that is read.
    pub fn all_files(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().chain(&self.photos).map(PathBuf::as_path).chain(side_files(self.arguments))
    }

    /// The file that a frame's own outputs are named after. A recording's frames are numbered.
    pub fn name_of(&self, index: usize) -> PathBuf {
        match self.recording {
            Some(_) => format!("{}_{index:06}.frame", self.files[0].file_stem().unwrap_or_default().display()).into(),
            None => self.files[index].clone(),
        }
    }

    /// The poses that the command line asks for. With `always`, a recording's own are taken unasked.
    pub fn poses(&self, always: bool) -> Result<Option<Poses>, Failure> {
        let (arguments, world) = (self.arguments, self.arguments.frame.as_deref());
        let Some(path) = &arguments.poses else {
            let recording = self.recording.as_ref().filter(|_| always || world.is_some());
            return Ok(recording.map(|recording| recording.transforms(world).into()));
        };
        let mut trajectory = Trajectory::read(path)?;
        if let Some(calibration) = &arguments.input.calib {
            trajectory = trajectory.of_other_sensor(&KittiCalibration::read(calibration)?.velodyne_to_camera())?;
        }
        let have_stamps = self.recording.is_some() || self.files.iter().all(|file| stamp_in_name(file).is_some());
        Ok(Some(Poses::of_trajectory(trajectory, self.count, have_stamps)?))
    }

    /// Hands each step to `take`, until that returns false. An error is one that no later frame can mend.
    pub fn read<'b>(&'b self, mut poses: Option<Poses>, mut take: impl FnMut(Step<'b>) -> bool) -> Result<(), Failure> {
        let frames = self.recording.as_ref().map(|recording| recording.frames(self.arguments.input.topic.as_deref()));
        let mut frames = frames.transpose()?;
        for index in 0.. {
            let frame = match &mut frames {
                Some(frames) => match frames.next() {
                    // The options fit all of a topic's frames or none.
                    Some(Ok(frame)) => Ok(self.of_recording(index, frame)?),
                    Some(Err(error)) => Err(error.into()),
                    None => break,
                },
                None if index < self.count => self.of_file(index),
                None => break,
            };
            let step = match (frame, &mut poses) {
                (Ok(mut frame), Some(poses)) => {
                    let stamp = frame.stamp.or_else(|| stamp_in_name(frame.path)).unwrap_or_default();
                    let Some(pose) = poses.at(index, stamp, frame.frame_id.as_deref().unwrap_or_default())? else {
                        continue;
                    };
                    (frame.pose, frame.world) = (Some(pose), poses.world().map(str::to_owned));
                    Step::Frame(frame)
                }
                (Ok(frame), None) => Step::Frame(frame),
                (Err(failure), _) => Step::Damaged(failure),
            };
            if !take(step) {
                return Ok(());
            }
        }
        let of_poses = poses.map(|poses| poses.finish()).transpose()?.flatten();
        let warnings = frames.iter_mut().flat_map(recording::Frames::take_warnings).chain(of_poses);
        warnings
            .map(|warning| format!("warning: {}: {warning}", self.arguments.inputs[0].display()))
            .map(Step::Warning)
            .all(take);
        Ok(())
    }

    /// The frame of an input that is no sequence, in the world's coordinates if it has a pose.
    pub fn only_frame(&self) -> Result<Frame<'_>, Failure> {
        let mut only = Err(Failure::of_file(&self.files[0], "it has no pose"));
        self.read(self.poses(false)?, |step| {
            match step {
                Step::Frame(frame) => only = Ok(frame.placed()),
                Step::Damaged(failure) => only = Err(failure),
                Step::Warning(_) => {}
            }
            true
        })?;
        only
    }

    fn of_file(&self, index: usize) -> Result<Box<Frame<'_>>, Failure> {
        self.frame(index, &self.files[index], self.loader.load(&self.files[index])?)
    }

    fn of_recording(&self, index: usize, frame: recording::Frame) -> Result<Box<Frame<'_>>, Failure> {
        let (path, stamp, frame_id) = (&self.arguments.inputs[0], Some(frame.stamp), Some(frame.frame_id.clone()));
        Ok(Box::new(Frame { stamp, frame_id, ..*self.frame(index, path, self.loader.load_frame(path, frame)?)? }))
    }

    fn frame<'b>(&self, index: usize, path: &'b Path, loaded: Loaded) -> Result<Box<Frame<'b>>, Failure> {
        let photo = self.photos.get(index).map(Photo::read).transpose()?.map(|photo| match &loaded.calibration {
            Some(calibration) => photo.with_projection(calibration.matrix()),
            None => photo,
        });
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Box::new(Frame { index, path, name, loaded, photo, stamp: None, frame_id: None, pose: None, world: None }))
    }
}

impl Frame<'_> {
    /// The frame in the world's coordinates, if it has a pose.
    pub fn placed(mut self) -> Self {
        if let Some(pose) = self.pose.take() {
            // A photograph's camera goes with the points.
            if let (Some(calibration), Some(back)) = (&self.loaded.calibration, Matrix4::from(pose).try_inverse()) {
                // nalgebra takes these arrays for columns, so this is the transpose of the product.
                let projection = back * Matrix4x3::from(calibration.matrix());
                self.photo = self.photo.map(|photo| photo.with_projection(projection.into()));
            }
            (self.loaded.cloud, self.frame_id) = (self.loaded.cloud.placed(&pose), self.world.take());
        }
        self
    }
}

pub fn side_files(arguments: &ExtractArguments) -> impl Iterator<Item = &Path> {
    let input = &arguments.input;
    let named = [&input.intrinsics, &input.crs].map(|name| name.as_deref().map(Path::new));
    named.into_iter().chain([&arguments.config.config, &input.calib, &arguments.poses].map(Option::as_deref)).flatten()
}

/// The time in a name such as TUM's `1305031102.160407.png`. A whole number is a count and no time.
fn stamp_in_name(path: &Path) -> Option<Stamp> {
    path.file_stem()?.to_str().filter(|stem| stem.contains('.'))?.parse().ok().map(Stamp::from_seconds)
}

fn is_photo(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| ["png", "jpg", "jpeg"].iter().any(|known| extension.eq_ignore_ascii_case(known)))
}
