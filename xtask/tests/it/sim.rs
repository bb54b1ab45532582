use std::collections::BTreeMap;

use xtask::metrics::judge;
use xtask::scan::Scan;
use xtask::sim::{self, Kind, Rng, Seeds};

fn range(point: &[f32; 3]) -> f32 {
    point[0].hypot(point[1]).hypot(point[2])
}

/// Millimetres between the points and their true planes.
fn roughness(scan: &Scan, labels: &[i32]) -> f64 {
    judge(|index| scan.points[index].map(f64::from), labels, labels).score.rmse
}

#[test]
fn the_reporting_rooms_are_forty_with_over_forty_planes_each_on_average() {
    let planes: Vec<_> = sim::cases(Kind::Room, Seeds::Reporting).map(|case| case.scan().plane_count()).collect();
    assert!(planes.len() >= 40 && planes.iter().sum::<usize>() > 40 * planes.len(), "{planes:?}");
}

#[test]
fn a_seed_gives_one_scene_at_any_thread_count_and_the_sets_differ() {
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let tuning = sim::example(Kind::Room);
    assert!(tuning == one_thread.install(|| sim::example(Kind::Room)));
    assert!(tuning.labels != sim::cases(Kind::Room, Seeds::Reporting).next().unwrap().scan().labels);
}

#[test]
fn rays_are_synpebs_and_labels_are_planes_within_the_noise() {
    for case in sim::cases(Kind::Room, Seeds::Tuning).skip(2).take(2) {
        let scan = case.scan();
        let angles =
            |p: &[f32; 3]| [p[1].atan2(p[0]), (p[2] / range(p)).asin()].map(|a| (a.to_degrees() * 100.0).round());
        assert_eq!([angles(&scan.points[0]), angles(&scan.points[249_999])], [[-3500.0, 3000.0], [3486.0, -3000.0]]);
        // Noise along the ray shows only in part across a slanted plane.
        let share = roughness(&scan, &scan.truth()) / f64::from(case.noise().unwrap());
        assert!((0.5..1.0).contains(&share), "{}: {share}", case.name());
    }
}

#[test]
fn stairs_come_as_near_as_thirty_centimetres() {
    let nearest = sim::example(Kind::Stairs).points.iter().map(range).fold(f32::MAX, f32::min);
    assert!((0.2..0.33).contains(&nearest), "{nearest}");
}

#[test]
fn depth_steps_grow_with_the_square_of_distance() {
    let mut counts = BTreeMap::<u16, usize>::new();
    sim::example(Kind::Depth).depth_millimetres().into_iter().for_each(|mm| *counts.entry(mm).or_default() += 1);
    let step_at = |mm: u16| counts.range(mm..).nth(4).unwrap().0 - counts.range(mm..).next().unwrap().0;
    let growth = f64::from(step_at(4000)) / f64::from(step_at(2000));
    assert!((3.7..4.4).contains(&growth), "{growth}");
}

#[test]
fn added_noise_has_the_asked_size_and_lies_along_the_ray() {
    let mut scan = Scan { rows: 100, cols: 100, points: vec![[0.0, 3.0, 4.0]; 10_000], labels: vec![10; 10_000] };
    scan.add_range_noise(0.02, &mut Rng::new(0));
    let variance = scan.points.iter().map(|point| (range(point) - 5.0).powi(2)).sum::<f32>() / 10_000.0;
    assert!((variance.sqrt() - 0.02).abs() < 0.0005, "{variance}");
    assert!(scan.points.iter().all(|point| (point[1] / point[2] - 0.75).abs() < 1e-6));
}
