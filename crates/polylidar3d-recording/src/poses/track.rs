//! Poses in order of time, and those between them.

use std::collections::VecDeque;

use nalgebra::Isometry3;

use crate::Stamp;

/// The longest gap that is interpolated, in seconds. It is what tf2 remembers by default.
pub const LONGEST_GAP: f64 = 10.0;
/// A frame up to this many seconds after the last pose is the recording's ragged end, and no fault.
const RAGGED_END: f64 = 1.0;
/// Stamps this near, in seconds, are the same one printed with fewer digits.
const SAME_TIME: f64 = 1e-4;

#[derive(Debug, Clone, Default)]
pub struct Track(VecDeque<(Stamp, Isometry3<f64>)>);

impl Track {
    pub fn insert(&mut self, stamp: Stamp, pose: Isometry3<f64>) {
        self.0.insert(self.0.partition_point(|entry| entry.0 <= stamp), (stamp, pose));
    }

    /// Keeps what is needed from `stamp` on, and a margin for frames that come out of order.
    pub fn forget_before(&mut self, stamp: Stamp) {
        while self.0.get(1).is_some_and(|second| stamp.since(second.0) > LONGEST_GAP) {
            self.0.pop_front();
        }
    }

    pub fn poses_mut(&mut self) -> impl Iterator<Item = &mut Isometry3<f64>> {
        self.0.iter_mut().map(|entry| &mut entry.1)
    }

    pub fn reaches(&self, stamp: Stamp) -> bool {
        self.0.back().is_some_and(|last| last.0 >= stamp)
    }

    /// The pose at a time, `None` just outside the track, or else why there is none.
    pub fn at(&self, stamp: Stamp) -> Result<Option<Isometry3<f64>>, String> {
        let next = self.0.partition_point(|entry| entry.0 < stamp);
        match (self.0.get(next.wrapping_sub(1)), self.0.get(next)) {
            (_, Some((time, pose))) | (Some((time, pose)), _) if time.since(stamp).abs() < SAME_TIME => Ok(Some(*pose)),
            (Some((start, _)), Some((end, _))) if end.since(*start) > LONGEST_GAP => {
                Err(format!("there is none between {start} s and {end} s"))
            }
            (Some((start, from)), Some((end, to))) => {
                let share = stamp.since(*start) / end.since(*start);
                Ok(Some(from.try_lerp_slerp(to, share, 1e-12).unwrap_or(*from)))
            }
            (Some((last, _)), None) if stamp.since(*last) > RAGGED_END => Err(format!("the last is at {last} s")),
            _ => Ok(None),
        }
    }
}
