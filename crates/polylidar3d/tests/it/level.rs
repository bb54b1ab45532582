//! Clouds whose coordinates are not level lengths with z up.

use approx::assert_abs_diff_eq;
use polylidar3d::geo::{Area, Validation};
use polylidar3d::{Cloud, Config, Extractor, Preset};

/// A rough square of side 20 that rises a little along x, after `place`.
fn roof(place: impl Fn([f64; 3]) -> [f64; 3]) -> Cloud<'static> {
    let point = |at: u32| [f64::from(at % 41) / 2.0, f64::from(at / 41) / 2.0, f64::from(at % 41) / 400.0];
    let rough = |at: u32| point(at).map(|value| value + f64::from(at * at % 7) / 700.0);
    Cloud::points((0..41 * 41).map(rough).map(place).collect::<Vec<_>>())
}

#[test]
fn a_metric_gives_the_same_surface_in_the_clouds_own_coordinates() {
    let mut extractor = Extractor::new(Config::preset(Preset::Rooftop)).unwrap();
    let plain = extractor.extract(&roof(|point| point)).unwrap();
    // Stretched as degrees are, and mirrored.
    let stretched = roof(|[x, y, z]| [50.0 + y / 1e5, 7.0 + x / 5e4, z]);
    let cloud = stretched.with_metric([[0.0, 5e4, 0.0], [1e5, 0.0, 0.0], [0.0, 0.0, 1.0]]);
    let scene = extractor.extract(&cloud).unwrap();
    let ([surface], [expected]) = (scene.surfaces(), plain.surfaces()) else { panic!("not one surface each") };
    assert_eq!(scene.labels(), plain.labels());
    assert!(surface.plane().normal.z > 0.0 && surface.polygon().is_valid());
    assert_abs_diff_eq!(surface.polygon().signed_area() / surface.area(), 1.0, epsilon = 1e-6);
    assert_abs_diff_eq!(surface.centroid().x, 50.0 + expected.centroid().y / 1e5, epsilon = 1e-7);

    let again = surface.transformed(&cloud.levelled().unwrap().1);
    assert_abs_diff_eq!(again.area(), expected.area(), epsilon = 0.1);
    assert_abs_diff_eq!(again.rmse(), expected.rmse(), epsilon = 1e-5);
    assert_abs_diff_eq!(again.plane().normal.dot(&expected.plane().normal), 1.0, epsilon = 1e-6);

    let flat = roof(|point| point).with_metric([[1.0, 0.0, 0.0]; 3]);
    assert!(extractor.extract(&flat).unwrap_err().to_string().contains("metric"));
}

#[test]
fn a_clouds_own_up_counts_unless_the_configuration_has_another() {
    let cloud = roof(|[x, y, z]| [x, z, y]).with_up([0.0, 1.0, 0.0]);
    let mut config = Config::default();
    for (up, side) in [([0.0, 0.0, 1.0], 1.0), ([0.0, -1.0, 0.0], -1.0)] {
        config.input.up = up;
        let scene = Extractor::new(config.clone()).unwrap().extract(&cloud).unwrap();
        assert_eq!(scene.surfaces()[0].plane().normal.y.round(), side);
    }
}
