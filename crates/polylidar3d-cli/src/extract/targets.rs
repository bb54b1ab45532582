//! Where results go. Every output is checked here before any input is read.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use polylidar3d_io::Format as InputFormat;
use polylidar3d_io::write::Format;

use crate::failure::Failure;

const NAME: &str = "{name}";
const NUMBER: &str = "{number}";

/// A path in which `{name}` stands for a frame's file name without its extension, and `{number}` for its number.
pub struct Template(PathBuf);

impl Template {
    pub fn varies(&self) -> bool {
        self.0.to_str().is_some_and(|text| text.contains(NAME) || text.contains(NUMBER))
    }

    pub fn path(&self, frame: usize, source: &Path) -> PathBuf {
        let Some(text) = self.0.to_str() else { return self.0.clone() };
        let name = source.file_stem().unwrap_or_default().to_string_lossy();
        // The number first, so that braces in a file's name are left alone.
        text.replace(NUMBER, &format!("{frame:06}")).replace(NAME, &name).into()
    }

    /// The path, with its folder made if the template is one for a file a frame.
    pub fn prepare(&self, frame: usize, source: &Path) -> Result<PathBuf, Failure> {
        let path = self.path(frame, source);
        if self.varies() {
            std::fs::create_dir_all(folder_of(&path)).map_err(|error| Failure::of_file(folder_of(&path), error))?;
        }
        Ok(path)
    }
}

#[derive(Default)]
pub struct Targets {
    /// Written once a frame, in the format of their extension.
    pub files: Vec<Template>,
    pub labels: Option<Template>,
    /// JSON Lines files that take every frame.
    pub streams: Vec<PathBuf>,
    pub stdout: bool,
}

impl Targets {
    pub fn new(outputs: &[PathBuf], labels: Option<&Path>) -> Result<Self, Failure> {
        let mut targets = Self { stdout: outputs.is_empty(), ..Self::default() };
        for path in outputs {
            let template = Template(path.clone());
            if path.as_os_str() == "-" {
                targets.stdout = true;
            } else if Format::of_path(path).map_err(Failure::usage)? == Format::JsonLines && !template.varies() {
                targets.streams.push(template.0);
            } else {
                targets.files.push(template);
            }
        }
        if let Some(path) = labels {
            if !matches!(InputFormat::from_path(path), Some(InputFormat::Npy | InputFormat::Las)) {
                return Err(Failure::usage(format!("{}: --labels writes .npy, .las or .laz", path.display())));
            }
            targets.labels = Some(Template(path.to_owned()));
        }
        Ok(targets)
    }

    pub fn includes(&self, format: Format) -> bool {
        self.files.iter().any(|template| Format::of_path(&template.0).is_ok_and(|its| its == format))
    }

    /// Refuses outputs that would overwrite one of the `frames`, `other_inputs` or each other, or that have no folder.
    pub fn check<'a>(
        &self,
        frames: &'a [PathBuf],
        other_inputs: impl Iterator<Item = &'a Path>,
    ) -> Result<(), Failure> {
        let templates = || self.files.iter().chain(&self.labels);
        if let Some(Template(path)) = templates().find(|template| frames.len() > 1 && !template.varies()) {
            let example = folder_of(path).join(NAME).with_extension(path.extension().unwrap_or_default());
            return Err(Failure::usage(format!(
                "{} can hold one frame, and there are {}; write a file a frame with '{}', or all frames to a .jsonl file",
                path.display(),
                frames.len(),
                example.display()
            )));
        }
        let inputs: HashSet<PathBuf> = frames.iter().map(PathBuf::as_path).chain(other_inputs).map(resolved).collect();
        let per_frame = templates()
            .flat_map(|template| frames.iter().enumerate().map(|(frame, source)| template.path(frame, source)));
        let mut outputs = HashSet::new();
        for path in per_frame.chain(self.streams.iter().cloned()) {
            let file = resolved(&path);
            if inputs.contains(&file) {
                return Err(Failure::usage(format!("{} is an input, which is never overwritten", path.display())));
            }
            if file.is_dir() {
                return Err(Failure::of_file(&path, "it is a folder"));
            }
            if !outputs.insert(file) {
                let hint = if frames.len() > 1 { "; {number} gives each frame a name of its own" } else { "" };
                return Err(Failure::usage(format!("{} would be written twice{hint}", path.display())));
            }
        }
        let mut fixed =
            templates().filter(|template| !template.varies()).map(|template| &template.0).chain(&self.streams);
        match fixed.find(|path| !folder_of(path).is_dir()) {
            Some(path) => Err(Failure::of_file(path, format!("there is no folder {}", folder_of(path).display()))),
            None => Ok(()),
        }
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// One spelling for all the ways to name a file, whether or not it and its folders exist yet.
fn resolved(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| match path.components().next_back() {
        Some(std::path::Component::Normal(name)) => {
            let joined = resolved(folder_of(path)).join(name);
            joined.canonicalize().unwrap_or(joined)
        }
        Some(std::path::Component::ParentDir) => folder_of(&resolved(folder_of(path))).to_owned(),
        _ => path.to_owned(),
    })
}
