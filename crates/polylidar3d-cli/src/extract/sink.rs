//! Writes each frame's result to all of its targets.

use std::collections::HashSet;
use std::path::Path;

use polylidar3d::Scene;
use polylidar3d_io::write::{
    AtomicFile, Export, Format, LasLabels, Warning, WriteError, encode, write, write_labels, write_las_labels,
};
use polylidar3d_io::{Format as InputFormat, LasFile};

use super::{Frame, Job};
use crate::console::{self, Progress};
use crate::failure::Failure;

pub struct Sink<'a> {
    job: &'a Job<'a>,
    progress: &'a Progress,
    streams: Vec<AtomicFile>,
    /// False once the reader of standard output has left.
    printing: bool,
    warnings: Warnings<'a>,
}

impl<'a> Sink<'a> {
    pub fn open(job: &'a Job, progress: &'a Progress) -> Result<Self, Failure> {
        let streams = job.targets.streams.iter().map(AtomicFile::create).collect::<Result<_, _>>()?;
        Ok(Self { job, progress, streams, printing: job.targets.stdout, warnings: Warnings::new(progress) })
    }

    /// Tells what the reader assumed or skipped.
    pub fn pass_on_warnings(&mut self, frame: &Frame) {
        frame.loaded.warnings.iter().for_each(|warning| self.warnings.give(frame.path, warning));
    }

    /// Tells the scene's warnings and writes the frame's own files. A failure here costs only this frame.
    pub fn write_files(&mut self, frame: &Frame, scene: &Scene) -> Result<(), Failure> {
        scene.warnings().iter().for_each(|warning| self.warnings.give(frame.path, warning));
        let (targets, export) = (&self.job.targets, self.export(frame, scene));
        for template in &targets.files {
            let path = template.prepare(frame.index, &self.job.input.name_of(frame.index))?;
            let warnings = write(&path, &export).map_err(|error| match error {
                WriteError::Io { .. } => error.into(),
                _ => Failure::of_file(&path, error),
            })?;
            warnings.iter().for_each(|warning| self.warnings.give(&path, &with_advice(warning)));
        }
        if let Some(template) = &targets.labels {
            save_labels(&template.prepare(frame.index, &self.job.input.name_of(frame.index))?, frame, scene.labels())?;
        }
        Ok(())
    }

    /// Adds the frame to the outputs that all frames share. A failure here ends the run.
    pub fn append(&mut self, frame: &Frame, scene: &Scene) -> Result<(), Failure> {
        let export = self.export(frame, scene);
        if !self.streams.is_empty() {
            let line = encode(Format::JsonLines, &export)?.bytes;
            self.streams.iter_mut().try_for_each(|stream| stream.append(&line))?;
        }
        if self.printing {
            let text =
                encode(if self.job.input.is_sequence() { Format::JsonLines } else { Format::Json }, &export)?.bytes;
            let targets = &self.job.targets;
            let files_wanted = !(targets.files.is_empty() && targets.streams.is_empty() && targets.labels.is_none());
            match self.progress.bar.suspend(|| console::print(&text)) {
                Err(Failure::PipeClosed) if files_wanted => self.printing = false,
                outcome => outcome?,
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<(), Failure> {
        Ok(self.streams.into_iter().try_for_each(AtomicFile::finish)?)
    }

    fn export<'b>(&self, frame: &'b Frame, scene: &'b Scene) -> Export<'b> {
        Export::new(scene)
            .with_cloud(&frame.loaded.cloud)
            .with_crs(frame.loaded.crs.as_ref())
            .with_photo(frame.photo.as_ref())
            .with_name(&frame.name)
            .with_frame(frame.index)
            .with_stamp(frame.stamp.map(|stamp| stamp.seconds()))
            .with_frame_id(frame.frame_id.as_deref())
            .with_up(self.job.config.input.up)
            .with_size(self.job.arguments.size.into())
    }
}

fn save_labels(path: &Path, frame: &Frame, labels: &[i32]) -> Result<(), Failure> {
    match (InputFormat::from_path(path), frame.loaded.format) {
        (Some(InputFormat::Las), InputFormat::Las) => {
            let source = LasFile::open(frame.path)?;
            let mut copy = LasLabels::create(path, &source)?;
            copy.append(&source, 0..source.chunks().len(), labels)?;
            copy.finish()?;
        }
        (Some(InputFormat::Las), _) => write_las_labels(path, &frame.loaded.cloud, frame.loaded.crs.as_ref(), labels)?,
        _ => write_labels(path, labels)?,
    }
    Ok(())
}

/// A writer's warning, with the option that would settle it.
pub fn with_advice(warning: &Warning) -> String {
    match warning {
        Warning::Approximate(_) => warning.to_string(),
        _ => format!("{warning}; --crs names the system, as in --crs EPSG:28992"),
    }
}

/// Gives a warning once, not for every frame, though its figures change.
pub struct Warnings<'a>(&'a Progress, HashSet<String>);

impl<'a> Warnings<'a> {
    pub fn new(progress: &'a Progress) -> Self {
        Self(progress, HashSet::new())
    }

    pub fn give(&mut self, path: &Path, warning: &str) {
        if self.1.insert(warning.replace(|character: char| character.is_ascii_digit() || character == '.', "")) {
            self.0.say(&format!("warning: {}: {warning}", path.display()));
        }
    }
}
