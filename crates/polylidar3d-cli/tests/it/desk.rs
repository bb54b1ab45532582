//! A folder to work in, generated inputs, and the command.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value;

/// The camera of [`Desk::wall`].
pub const CAMERA: &str = "--intrinsics 200,200,79.5,59.5";

pub struct Desk(tempfile::TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub stdout: String,
    pub stderr: String,
}

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A desk for a test on real data, or `None`, with a notice, if there is no such data.
    pub fn with_data() -> Option<Self> {
        let desk = std::env::var_os("POLYLIDAR3D_DATA").map(|_| Self::new());
        if desk.is_none() {
            eprintln!("skipped: POLYLIDAR3D_DATA is not set");
        }
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn get(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.get(name)).unwrap()
    }

    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = self.path(folder).read_dir().unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// 2D points half a unit apart on a square of side 10, with a hole that the preset `hull` gives
    /// an area of 15.5 (a square of side 4 with its corners cut), and a last point far away.
    pub fn yard(&self, name: &str, [east, north]: [f64; 2]) {
        let grid =
            (0..21 * 21).map(|at| (at % 21, at / 21)).filter(|(x, y)| !((7..14).contains(x) && (7..14).contains(y)));
        let rows = grid
            .chain([(90, 90)])
            .map(|(x, y)| format!("{},{}\n", east + f64::from(x) / 2.0, north + f64::from(y) / 2.0));
        self.put(name, "x,y\n".to_owned() + &rows.collect::<String>());
    }

    /// A 160 by 120 depth image of a wall at this many units.
    pub fn wall(&self, name: &str, depth: u16) {
        self.put(name, [b"P5\n160 120\n65535\n".to_vec(), depth.to_be_bytes().repeat(160 * 120)].concat());
    }

    /// `line` is split at spaces. `DATA/` stands for the folder of real data.
    pub fn command(&self, line: &str) -> Command {
        let data = std::env::var("POLYLIDAR3D_DATA").unwrap_or_default();
        let mut command = Command::new(env!("CARGO_BIN_EXE_polylidar3d"));
        command
            .current_dir(self.0.path())
            .args(line.split_whitespace().map(|word| word.replace("DATA/", &format!("{data}/"))));
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs the command and checks its exit code.
    #[track_caller]
    pub fn run(&self, line: &str, code: i32) -> Outcome {
        let output = self.command(line).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(code), "polylidar3d {line}\n{stderr}");
        Outcome { stdout, stderr }
    }
}

impl Outcome {
    /// Each line of standard output.
    pub fn results(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    #[track_caller]
    pub fn says(&self, text: &str) -> &Self {
        assert!(self.stderr.contains(text), "no {text:?} in:\n{}", self.stderr);
        self
    }
}

#[track_caller]
pub fn assert_near(value: &Value, expected: f64, tolerance: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() <= tolerance, "{value} is not {expected}");
}

/// The values of an NPY file of labels.
pub fn labels(file: &[u8]) -> Vec<i32> {
    file[128..].as_chunks().0.iter().map(|&bytes| i32::from_le_bytes(bytes)).collect()
}
