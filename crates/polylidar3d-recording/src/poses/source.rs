//! Pairs frames with poses, wherever those come from.

use super::{Placement, Pose, Trajectory, Transforms};
use crate::{Error, ErrorKind, Stamp};

/// The poses for a sequence of frames. Made from [`Transforms`] with `into()`, or from a [`Trajectory`].
#[derive(Debug)]
pub struct Poses {
    source: Source,
    /// The frames that got a pose, and those that lay outside the poses' time.
    placed: usize,
    outside: usize,
    last_outside: Stamp,
}

#[derive(Debug)]
enum Source {
    InOrder(Trajectory),
    ByTime(Trajectory),
    Recorded(Box<Transforms>),
}

impl From<Transforms> for Poses {
    fn from(transforms: Transforms) -> Self {
        Self::new(Source::Recorded(Box::new(transforms)))
    }
}

impl Poses {
    fn new(source: Source) -> Self {
        Self { source, placed: 0, outside: 0, last_outside: Stamp(0) }
    }

    /// Pairs in order if there is a pose for each of the `frames`, and otherwise by time.
    ///
    /// # Errors
    /// [`ErrorKind::NoPose`] if the counts differ and either side has no stamps.
    pub fn of_trajectory(trajectory: Trajectory, frames: usize, frames_have_stamps: bool) -> Result<Self, Error> {
        let count = trajectory.poses().len();
        if count == frames {
            return Ok(Self::new(Source::InOrder(trajectory)));
        }
        if frames_have_stamps && trajectory.has_stamps() {
            return Ok(Self::new(Source::ByTime(trajectory)));
        }
        let cause = format!("the count of poses, {count}, does not match the count of frames, {frames}");
        Err(ErrorKind::NoPose(cause).at(trajectory.path()))
    }

    /// The name of the world's coordinate frame, where the poses have one.
    pub fn world(&self) -> Option<&str> {
        match &self.source {
            Source::Recorded(transforms) => transforms.world(),
            _ => None,
        }
    }

    /// Where the sensor was for the frame with this place in the sequence, time and coordinate frame.
    /// `None` for one that is [`Placement::Outside`].
    ///
    /// # Errors
    /// As [`Trajectory::at`] and [`Transforms::at`].
    pub fn at(&mut self, index: usize, stamp: Stamp, frame_id: &str) -> Result<Option<Pose>, Error> {
        let placement = match &mut self.source {
            Source::InOrder(trajectory) => trajectory.get(index).map_or(Placement::Outside, Placement::At),
            Source::ByTime(trajectory) => trajectory.at(stamp)?,
            Source::Recorded(transforms) => transforms.at(frame_id, stamp)?,
        };
        let Placement::At(pose) = placement else {
            (self.outside, self.last_outside) = (self.outside + 1, stamp);
            return Ok(None);
        };
        self.placed += 1;
        Ok(Some(pose))
    }

    /// After the last frame, a warning about those that got no pose.
    ///
    /// # Errors
    /// [`ErrorKind::NoPose`] if that is all of them, as when poses and frames are on different clocks.
    pub fn finish(&self) -> Result<Option<String>, Error> {
        let path = match &self.source {
            Source::InOrder(trajectory) | Source::ByTime(trajectory) => trajectory.path(),
            Source::Recorded(transforms) => transforms.path(),
        };
        match (self.placed, self.outside) {
            (_, 0) => Ok(None),
            (0, _) => {
                let cause =
                    format!("no frame lies within the time of the poses; the last is at {} s", self.last_outside);
                Err(ErrorKind::NoPose(cause).at(path))
            }
            (placed, outside) => Ok(Some(format!(
                "frames before the first pose or after the last are left out: {outside} of {}",
                placed + outside
            ))),
        }
    }
}
