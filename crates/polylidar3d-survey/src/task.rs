//! A piece of work that any process can do, if it sees the tiles and the work folder.

use std::ffi::OsString;

use serde::{Deserialize, Serialize};

use crate::store::{Store, encode};
use crate::{Error, Result, block, join, measure, seam, spill};

/// The stages of a survey, in their order. The tasks of one stage are independent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Each tile is read once, and its points are stored by place.
    Read,
    /// The noise is measured, once for all blocks.
    Measure,
    /// Each block's surfaces are found.
    Extract,
    /// The segments on either side of each seam are compared.
    Compare,
    /// The surfaces that no block saw whole are joined.
    Join,
}

impl Stage {
    /// The stage's name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Read => "read",
            Self::Measure => "measure",
            Self::Extract => "extract",
            Self::Compare => "compare",
            Self::Join => "join",
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Job {
    Read(spill::Job),
    Measure(measure::Job),
    Extract(Box<block::Job>),
    Compare,
    Join(join::Job),
}

/// One task of a [`Survey`](crate::Survey::pending). It leaves a file in the work folder, whole or not at all, so it
/// may be killed, repeated, or run twice at once.
#[derive(Debug, Serialize, Deserialize)]
pub struct Task {
    pub(crate) folder: OsString,
    pub(crate) number: usize,
    pub(crate) job: Job,
}

const VERSION: &str = env!("CARGO_PKG_VERSION");

impl Task {
    /// The stage that it belongs to.
    pub fn stage(&self) -> Stage {
        match self.job {
            Job::Read(_) => Stage::Read,
            Job::Measure(_) => Stage::Measure,
            Job::Extract(_) => Stage::Extract,
            Job::Compare => Stage::Compare,
            Job::Join(_) => Stage::Join,
        }
    }

    /// Does the work, on the current [`rayon`] thread pool.
    ///
    /// # Errors
    /// If the work folder cannot be read or written. A damaged tile is no error here.
    pub fn run(&self) -> Result<()> {
        let store = Store(self.folder.clone().into());
        // A cluster repeats the finished tasks of a worker that it has lost.
        if store.is_done(self.stage(), self.number) {
            return Ok(());
        }
        let out = store.create(self.stage(), self.number)?;
        match &self.job {
            Job::Read(job) => job.run(self.number, out),
            Job::Measure(job) => job.run(&store, out),
            Job::Extract(job) => job.run(&store, out),
            Job::Compare => seam::compare(&store, self.number, out),
            Job::Join(job) => job.run(&store, out),
        }
    }

    /// The task, to be sent to another process.
    pub fn to_bytes(&self) -> Vec<u8> {
        encode(&(VERSION, self))
    }

    /// The task that [`to_bytes`](Self::to_bytes) encoded.
    ///
    /// # Errors
    /// If the bytes are no task of this release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let task = postcard::from_bytes::<(&str, Self)>(bytes).ok().filter(|(version, _)| *version == VERSION);
        task.map(|(_, task)| task)
            .ok_or_else(|| Error::Options(format!("this is no task of release {VERSION}, which this worker has")))
    }
}
