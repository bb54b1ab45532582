//! Nothing in the result shows where the blocks met.

use polylidar3d::{Cloud, Config, EdgeKind, Extractor, Preset, Scene};
use polylidar3d_io::write::parse_crs;
use proptest::prelude::*;

use crate::field::{CORNER, Points, Site, assert_same, chance, estate, extract, field};

#[test]
fn blocks_give_the_surfaces_neighbours_parts_and_labels_of_one_extraction() {
    let (points, config) = (estate(), Config::default());
    let mut site = Site::of(&points);
    site.options.labels = true;
    let (outcome, expected) = (site.run(), extract(&points, &config));
    assert!(outcome.blocks() >= 6);
    assert_eq!(expected.surfaces().len(), 1 + 2 + 2 * 8);
    let scene = outcome.scene().unwrap();
    let places = assert_same(&scene, &expected);

    let found = |index: usize| &scene.surfaces()[places[index]];
    for (index, wanted) in expected.surfaces().iter().enumerate() {
        let surface = found(index);
        assert_eq!((surface.is_ground(), surface.neighbours().len()), (wanted.is_ground(), wanted.neighbours().len()));
        for other in wanted.neighbours() {
            let border = surface.neighbours().iter().find(|border| border.index == places[other.index]).unwrap();
            assert!(
                border.kind == other.kind && (border.length / other.length - 1.0).abs() < 0.05,
                "{border:?} {other:?}"
            );
        }
        for (other, its) in expected.surfaces().iter().enumerate() {
            assert_eq!(surface.part() == found(other).part(), wanted.part() == its.part());
        }
        assert!((surface.rmse() / wanted.rmse() - 1.0).abs() < 0.05);
    }
    // The hall's slopes cross every seam, and are still rectangles with one ridge.
    for slope in &scene.surfaces()[1..3] {
        let ridge = slope.neighbours().iter().find(|other| other.kind == EdgeKind::Ridge).unwrap();
        assert!((ridge.length - 100.0).abs() < 1.0 && slope.shell().len() == 5, "{slope:?}");
    }

    let renamed = |&label: &i32| usize::try_from(label).map_or(-1, |segment| found(segment).segment() as i32);
    let (labels, wanted) = (site.labels(&outcome), expected.labels().iter().map(renamed));
    assert!(labels.iter().zip(wanted).filter(|(label, wanted)| *label != wanted).count() < points.len() / 500);
}

#[test]
fn one_block_is_one_extraction_to_the_last_bit() {
    let mut site = Site::of(&estate());
    (site.options.memory, site.options.labels) = (2_000_000_000, true);
    let cloud = polylidar3d_io::read(site.path("tiles/all.las"), &Default::default()).unwrap().cloud;
    let (outcome, expected) = (site.run(), Extractor::new(Config::default()).unwrap().extract(&cloud).unwrap());
    assert_eq!(outcome.scene().unwrap().surfaces(), expected.surfaces());
    assert_eq!(site.labels(&outcome), expected.labels());
}

#[test]
fn long_walls_are_whole_whether_they_cross_a_seam_or_lie_on_it() {
    // A cross of two walls. Half of all points lie on the one at x = 0, so a seam does too.
    let wall = field([100, 15], |_, _| 0.0).into_iter().map(|[x, y, z]| [x - CORNER[0] - 50.0, z, y - CORNER[1]]);
    let points: Points =
        wall.flat_map(|[along, out, up]| [[1.1 * along, out + 60.0, up], [out, 0.5 * along, up]]).collect();
    let site = Site::of(&points);
    let outcome = site.run();
    assert!(outcome.blocks() > 2);
    assert_same(&outcome.scene().unwrap(), &extract(&points, &Config::default()));
}

#[test]
fn a_slope_that_bends_over_many_blocks_is_not_joined_into_one_plane() {
    let points = field([400, 12], |x, _| (x - 200.0).powi(2) / 20_000.0);
    let (scene, expected) = (Site::of(&points).run().scene().unwrap(), extract(&points, &Config::default()));
    let worst = |scene: &Scene| scene.surfaces().iter().map(|surface| surface.rmse()).fold(0.0, f64::max);
    assert!(worst(&scene) < 1.5 * worst(&expected).max(0.08), "{}", worst(&scene));
    let area = scene.surfaces().iter().map(|surface| surface.area()).sum::<f64>();
    assert!((area / 4800.0 - 1.0).abs() < 0.03, "{area}");
}

#[test]
fn degrees_are_joined_in_true_lengths() {
    let degrees = |[x, y, z]: [f64; 3]| [5.0 + (x - CORNER[0]) / 68_678.0, 52.0 + (y - CORNER[1]) / 111_267.0, z];
    let (points, crs, site) =
        (Vec::from_iter(estate().into_iter().map(degrees)), parse_crs("EPSG:4326").unwrap(), Site::new());
    site.put("all.las", &points, Some(&crs));
    let (outcome, cloud) = (site.run(), crs.apply(Cloud::points(&points), None).0);
    let in_metres = |scene: Scene| {
        let (_, map) = cloud.levelled().unwrap();
        Scene::from_parts(scene.surfaces().iter().map(|surface| surface.transformed(&map)).collect(), Vec::new())
    };
    let expected = Extractor::new(Config::default()).unwrap().extract(&cloud).unwrap();
    assert!(outcome.blocks() > 2);
    assert_same(&in_metres(outcome.scene().unwrap()), &in_metres(expected));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 6,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// The hull's outline runs through its points, so joining must give its area to the last digits.
    #[test]
    fn any_tiling_gives_the_hull_of_all_points(
        ponds in prop::collection::vec((0.0..70.0, 0.0..50.0, 1.5..9.0), 1..12),
        tiles in 1_usize..6,
        overlap in prop_oneof![Just(0.0), 0.0..8.0],
    ) {
        let mut points = field([70, 50], |_, _| 0.0);
        let is_dry = |x: f64, y: f64| ponds.iter().all(|pond: &(f64, f64, f64)| (x - pond.0).hypot(y - pond.1) > pond.2);
        points.retain(|point| is_dry(point[0] - CORNER[0], point[1] - CORNER[1]));
        let mut site = Site::new();
        (site.options.config, site.options.labels) = (Config::preset(Preset::Hull), true);
        let mut count = 0;
        for tile in 0..tiles {
            let [from, to] = [tile, tile + 1].map(|edge| CORNER[0] + 70.001 * edge as f64 / tiles as f64);
            let own: Points = points.iter().copied().filter(|point| (from - overlap..to + overlap).contains(&point[0])).collect();
            site.put(&format!("{}.las", chance(tile)), &own, None);
            count += own.len();
        }
        let (outcome, expected) = (site.run(), extract(&points, &site.options.config));
        assert_same(&outcome.scene().unwrap(), &expected);
        let area: f64 = expected.surfaces().iter().map(|surface| surface.area()).sum();
        prop_assert!(outcome.blocks() > 1 && (outcome.area() / area - 1.0).abs() < 1e-4, "{} {area}", outcome.area());
        let labels = site.labels(&outcome);
        prop_assert!(labels.len() == count && labels.iter().filter(|&&label| label < 0).count() < 50);
    }
}
