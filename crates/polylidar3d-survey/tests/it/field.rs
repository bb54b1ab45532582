//! Generated points, their tiles, and a survey of them.

use std::path::PathBuf;

use polylidar3d::{Cloud, Config, Extractor, Scene, Surface};
use polylidar3d_io::Crs;
use polylidar3d_io::write::{Format, write_las_labels};
use polylidar3d_survey::{Error, Options, Outcome, Survey, list_tiles};

pub type Points = Vec<[f64; 3]>;

pub const CORNER: [f64; 2] = [155_000.0, 463_000.0];
/// It gives the smallest blocks there are, of 20,000 points.
const MEMORY: u64 = 1_000_000;

/// A number from 0 to 1 that follows no pattern of the seed.
pub fn chance(seed: usize) -> f64 {
    let mixed = (seed as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((mixed ^ mixed >> 31).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 11) as f64 / (1_u64 << 53) as f64
}

/// Sixteen points a square metre, with a centimetre of noise, to the millimetre.
pub fn field([length, width]: [usize; 2], height: impl Fn(f64, f64) -> f64) -> Points {
    let point = |index: usize| {
        let draw = |which: usize| chance(5 * index + which);
        let [x, y] =
            [(index % (4 * length)) as f64 + draw(0), (index / (4 * length)) as f64 + draw(1)].map(|at| at / 4.0);
        let z = height(x, y) + 0.02 * (draw(2) + draw(3) + draw(4) - 1.5);
        [CORNER[0] + x, CORNER[1] + y, z].map(|value| (value * 1000.0).round() / 1000.0)
    };
    (0..16 * length * width).map(point).collect()
}

/// A gabled hall of 100 m, longer than any block, and a row of gabled houses, on level ground.
pub fn estate() -> Points {
    field([120, 40], |x, y| match (x % 15.0, y) {
        (_, 4.0..16.0) if (10.0..110.0).contains(&x) => 9.0 - 0.5 * (y - 10.0).abs(),
        (3.0..12.0, 24.0..34.0) => 8.0 - 0.8 * (y - 29.0).abs(),
        _ => 0.0,
    })
}

pub struct Site {
    folder: tempfile::TempDir,
    pub options: Options,
}

impl Site {
    pub fn new() -> Self {
        let (folder, mut options) = (tempfile::tempdir().unwrap(), Options::default());
        std::fs::create_dir(folder.path().join("tiles")).unwrap();
        (options.memory, options.output) = (MEMORY, Some(folder.path().join("result.json")));
        Self { folder, options }
    }

    pub fn of(points: &Points) -> Self {
        let site = Self::new();
        site.put("all.las", points, None);
        site
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn put(&self, name: &str, points: &Points, crs: Option<&Crs>) -> PathBuf {
        let path = self.path("tiles").join(name);
        write_las_labels(&path, &Cloud::points(points), crs, &vec![-1; points.len()]).unwrap();
        path
    }

    pub fn open(&self) -> Result<Survey, Error> {
        Survey::open(&list_tiles(&[self.path("tiles")])?, self.options.clone())
    }

    pub fn run(&self) -> Outcome {
        self.open().unwrap().run(|_| {}).unwrap()
    }

    /// The labels of all tiles, if the options asked for them.
    pub fn labels(&self, outcome: &Outcome) -> Vec<i32> {
        outcome.write_labels(|_, _| self.path("labels.npy")).unwrap();
        let file = std::fs::read(self.path("labels.npy")).unwrap();
        file[128..].as_chunks().0.iter().map(|&bytes| i32::from_le_bytes(bytes)).collect()
    }
}

pub fn extract(points: &Points, config: &Config) -> Scene {
    Extractor::new(config.clone()).unwrap().extract(&Cloud::points(points)).unwrap()
}

/// The result as JSON. The work folder goes.
pub fn bytes(outcome: Outcome) -> Vec<u8> {
    let mut all = Vec::new();
    let put = |bytes: &[u8]| {
        all.extend(bytes);
        Ok::<_, Error>(())
    };
    outcome.encode(Format::Json, put).unwrap();
    outcome.close();
    all
}

/// Checks that the surfaces are the expected ones, each once, and returns the place of each expected among them.
#[track_caller]
pub fn assert_same(found: &Scene, expected: &Scene) -> Vec<usize> {
    let areas = |scene: &Scene| Vec::from_iter(scene.surfaces().iter().map(Surface::area));
    assert_eq!(found.surfaces().len(), expected.surfaces().len(), "{:?} {:?}", areas(found), areas(expected));
    assert!(areas(found).is_sorted_by(|a, b| a >= b));
    assert!(found.surfaces().iter().all(|surface| polylidar3d::geo::Validation::is_valid(&surface.polygon())));
    let place = |wanted: &Surface| {
        let is_it = |surface: &Surface| {
            (surface.centroid() - wanted.centroid()).norm() < 0.25
                && (surface.area() / wanted.area() - 1.0).abs() < 0.02
                && surface.plane().normal.dot(&wanted.plane().normal).abs() > 0.9999
                && surface.holes().len() == wanted.holes().len()
        };
        let place = found.surfaces().iter().position(is_it);
        place.unwrap_or_else(|| panic!("no surface of {} at {}: {:?}", wanted.area(), wanted.centroid(), areas(found)))
    };
    expected.surfaces().iter().map(place).collect()
}
