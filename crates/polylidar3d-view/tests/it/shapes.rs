//! Surfaces with known figures, and outside programs. The tests of `polylidar3d-io` use them too.

use std::process::Command;

use polylidar3d::nalgebra::{Point3, Vector3};
use polylidar3d::{Plane, Scene, Surface};
use proptest::test_runner::{Config, RngSeed};

pub const HOSTILE_NAME: &str = "</title></script><script>document.title='run'</script>\"'&\u{1}{data}";

/// A square around `centre` with square holes, each given as (x, y, half its side) on the plane.
/// On a plane that is not steep, x runs about east.
pub fn plate(segment: u32, centre: [f64; 3], normal: [f64; 3], half: f64, holes: &[(f64, f64, f64)]) -> Surface {
    let (centre, normal) = (Point3::from(centre), Vector3::from(normal).normalize());
    let across = if normal.y.abs() < 0.9 { Vector3::y() } else { Vector3::z() }.cross(&normal).normalize();
    let along = normal.cross(&across);
    let ring = |x: f64, y: f64, half: f64, turn: f64| {
        let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0)];
        corners.map(|(u, v)| centre + across * (x + half * u * turn) + along * (y + half * v)).to_vec()
    };
    let area = 4.0 * (half * half - holes.iter().map(|hole| hole.2 * hole.2).sum::<f64>());
    let plane = Plane { normal, offset: -normal.dot(&centre.coords) };
    let holes = holes.iter().map(|&(x, y, half)| ring(x, y, half, -1.0)).collect();
    Surface::new(segment, plane, centre, area, 0.004, ring(0.0, 0.0, half, 1.0), holes)
}

/// A level square of side 10 with a hole of side 4 in its middle.
pub fn frame_at(centre: [f64; 3]) -> Scene {
    scene([plate(0, centre, [0.0, 0.0, 1.0], 5.0, &[(0.0, 0.0, 2.0)])])
}

pub fn scene(surfaces: impl Into<Vec<Surface>>) -> Scene {
    Scene::from_parts(surfaces.into(), Vec::new())
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

/// The first of these programs that is on the PATH.
pub fn program(names: &[&str]) -> Option<Command> {
    let found = names.iter().find(|name| Command::new(name).arg("--version").output().is_ok());
    if found.is_none() {
        eprintln!("skipped: {} is not on the PATH", names[0]);
    }
    found.map(Command::new)
}
