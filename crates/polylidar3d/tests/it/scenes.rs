//! Scenes and checks that several tests share.

use geo::{Area, Validation};
use polylidar3d::{Camera, Cloud, Config, Extractor, Intrinsics, Preset, Scene, Surface};

pub const ROWS: usize = 120;
pub const COLS: usize = 160;

pub fn config(preset: Preset, keys: &[(&str, &str)]) -> Config {
    let mut config = Config::preset(preset);
    keys.iter().for_each(|(key, value)| config.set(key, value).unwrap());
    config
}

/// Extracts, and checks all that the documentation promises of any result.
pub fn extract(config: Config, cloud: &Cloud<'_>) -> Scene {
    let scene = Extractor::new(config).unwrap().extract(cloud).unwrap();
    assert_eq!(scene.labels().len(), cloud.len());
    assert_eq!(scene.surfaces().is_empty(), !scene.why_empty().is_empty(), "{:?}", scene.why_empty());
    assert!(scene.surfaces().is_sorted_by(|a, b| a.area() >= b.area()));
    for surface in scene.surfaces() {
        let polygon = surface.polygon();
        assert_eq!(polygon.check_validation(), Ok(()));
        approx::assert_relative_eq!(polygon.signed_area(), surface.area(), max_relative = 1e-6);
        assert!(
            std::iter::once(surface.shell())
                .chain(surface.holes().iter().map(Vec::as_slice))
                .all(|ring| ring.first() == ring.last())
        );
        assert!(surface.plane().distance(&surface.centroid()).abs() < 1e-6);
    }
    for (index, &label) in scene.labels().iter().enumerate().filter(|(_, label)| **label != -1) {
        assert!(scene.surfaces().iter().any(|surface| surface.segment() as i32 == label));
        assert!(cloud.point(index).iter().all(|value| value.is_finite()));
    }
    scene
}

pub fn areas(scene: &Scene) -> Vec<f64> {
    scene.surfaces().iter().map(Surface::area).collect()
}

/// A square grid of `count` x `count` points, `step` apart.
pub fn grid(count: usize, step: f64) -> impl Iterator<Item = [f64; 2]> {
    (0..count * count).map(move |at| [(at % count) as f64 * step, (at / count) as f64 * step])
}

/// A millimetre depth image with a focal length of 200 pixels. `depth` takes a ray's x / z and y / z.
pub fn depth_image(fy: f64, mut depth: impl FnMut(f64, f64) -> f64) -> Cloud<'static> {
    let pixel = |at: usize| {
        (1000.0 * depth(((at % COLS) as f64 - 79.5) / 200.0, ((at / COLS) as f64 - 59.5) / fy)).round() as u16
    };
    let camera = Camera::new(Intrinsics::new(200.0, fy, 79.5, 59.5).unwrap(), 1000.0);
    Cloud::depth(ROWS, COLS, (0..ROWS * COLS).map(pixel).collect::<Vec<_>>(), camera).unwrap()
}

/// A wall 2 m away, with a board of 0.45 x 0.45 m half a metre before it.
pub fn board(x: f64, y: f64) -> f64 {
    if x.abs() < 0.15 && y.abs() < 0.15 { 1.5 } else { 2.0 }
}
