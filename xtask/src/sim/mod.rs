//! Seeded, simulated sensor data with exact ground truth.

mod cast;
mod sample_room;
mod sensor;
mod shapes;
mod solid;
mod stages;
mod street;
mod town;
mod walk;

pub(crate) use sample_room::SampleRoom;
pub use sensor::intrinsics;
pub use shapes::{fused_mesh, perforated_plate, random_normals, scatter, uniform_square};
pub use street::street;
pub use town::town;
pub(crate) use town::{CORNER as TOWN_CORNER, town_point};
pub use walk::{Block, Walk};

pub use crate::rng::Rng;
use crate::scan::Scan;

/// The laser's noise levels: standard deviations along the ray, in millimetres.
pub const NOISE_LEVELS: [u32; 4] = [5, 10, 15, 20];

/// Two sets with no scene in common, so that reported figures are not fitted ones.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Seeds {
    /// 16 rooms, 6 stairs and 4 depth frames, for choosing parameters.
    Tuning,
    /// 40 rooms, 12 stairs and 8 depth frames, for published figures.
    Reporting,
}

/// What a scan shows, and the sensor that took it.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Kind {
    /// A 500 × 500 laser scan of a room of polyhedra, after SynPEB.
    Room,
    /// The same laser, 0.3 to 0.6 m from a flight of stairs.
    Stairs,
    /// A 640 × 480 depth-camera frame of a furnished room.
    Depth,
}

/// One scan of a simulated set.
#[derive(Clone, Copy, Debug)]
pub struct Case {
    kind: Kind,
    seeds: Seeds,
    index: usize,
}

/// The scans of one kind in a set.
pub fn cases(kind: Kind, seeds: Seeds) -> impl Iterator<Item = Case> {
    let [tuning, reporting] = match kind {
        Kind::Room => [16, 40],
        Kind::Stairs => [6, 12],
        Kind::Depth => [4, 8],
    };
    let count = if seeds == Seeds::Tuning { tuning } else { reporting };
    (0..count).map(move |index| Case { kind, seeds, index })
}

/// The first tuning scan of a kind, for when any one will do.
pub fn example(kind: Kind) -> Scan {
    Case { kind, seeds: Seeds::Tuning, index: 0 }.scan()
}

impl Case {
    /// The laser's noise in millimetres. The noisiest level comes first, so that a short run has it.
    pub fn noise(&self) -> Option<u32> {
        (self.kind != Kind::Depth).then_some(NOISE_LEVELS[3 - self.index % 4])
    }

    /// A name such as `room_07_5mm`.
    pub fn name(&self) -> String {
        let kind = format!("{:?}", self.kind).to_lowercase();
        let noise = self.noise().map(|mm| format!("_{mm}mm")).unwrap_or_default();
        format!("{kind}_{:02}{noise}", self.index)
    }

    /// Casts the scan.
    pub fn scan(&self) -> Scan {
        let seed = (self.seeds as u64) << 32 | (self.kind as u64) << 16 | self.index as u64;
        let rng = &mut Rng::new(seed).fork();
        let stage = match self.kind {
            Kind::Room => stages::polyhedra(rng),
            Kind::Stairs => stages::close_stairs([0.3, 0.45, 0.6][self.index % 3], rng),
            Kind::Depth => stages::furnished(rng),
        };
        match self.noise() {
            Some(mm) => sensor::laser(&stage, 500, 500, f64::from(mm) / 1000.0, rng),
            None => sensor::depth_camera(&stage, 480, 640, rng),
        }
    }
}
