//! Planted ground is found, and the same after a rotation, a change of unit or a shuffle.

use groundseg::{Ground, GroundOptions};
use nalgebra::{Rotation3, Vector3};
use proptest::prelude::*;
use rand::prelude::{SeedableRng, SliceRandom, StdRng};

use crate::scan::{Block, flags, ground, rings, scan, slab};

#[derive(Debug)]
struct Yard {
    height: f64,
    rings: u32,
    crates: Vec<Block>,
}

impl Yard {
    fn scan(&self) -> Vec<[f64; 3]> {
        scan(
            &rings(self.rings, -25.0, 5.0),
            &[&self.crates[..], &[slab(-20.0..=20.0, -20.0..=20.0, -self.height)]].concat(),
        )
    }
}

/// Level ground with a few crates on it.
fn yard() -> impl Strategy<Value = Yard> {
    let place = (6.0..12.0f64, 0.0..std::f64::consts::TAU, 0.3..1.0f64, 0.8..2.5f64);
    (0.8..2.2f64, 24..48u32, prop::collection::vec(place, 1..5)).prop_map(|(height, rings, places)| {
        let crates = places.into_iter().map(|(range, angle, half, tall)| {
            let (x, y) = (range * angle.cos(), range * angle.sin());
            [[x - half, y - half, -height], [x + half, y + half, tall - height]]
        });
        Yard { height, rings, crates: crates.collect() }
    })
}

/// The share of the labels, and of the places within 12 m, on which two results differ.
fn differences(
    (first, first_flags): (&Ground<'_>, &[bool]),
    (second, second_flags): (&Ground<'_>, &[bool]),
    place: impl Fn([f64; 3]) -> [f64; 3],
    z: f64,
) -> (f64, f64) {
    let labels = first_flags.iter().zip(second_flags).filter(|(a, b)| a != b).count();
    let places = (0..3600).map(|at| [f64::from(at / 60 - 30) * 0.29, f64::from(at % 60 - 30) * 0.29, z]);
    let cells = places.filter(|&point| first.is_drivable(point) != second.is_drivable(place(point))).count();
    (labels as f64 / first_flags.len() as f64, cells as f64 / 3600.0)
}

proptest! {
    #![proptest_config(crate::seeded(8))]

    #[test]
    fn planted_ground_is_found_and_what_stands_on_it_is_not(yard in yard()) {
        let points = yard.scan();
        let ground = ground(&points);
        prop_assert!((ground.sensor_height - yard.height).abs() < 0.02);
        let (mut planted, mut found) = (0, 0);
        for (&point, is_ground) in points.iter().zip(flags(&ground, points.len())) {
            let height = point[2] + yard.height;
            prop_assert!(!(0.3..1.9).contains(&height) || !(is_ground || ground.is_drivable(point)), "{point:?}");
            planted += usize::from(height < 0.015);
            found += usize::from(height < 0.015 && is_ground);
        }
        prop_assert!(found as f64 > 0.99 * planted as f64);
    }

    #[test]
    fn a_rotation_and_a_unit_change_little(
        yard in yard(),
        angles in [-3.0..3.0f64, -1.5..1.5, -3.0..3.0],
        unit in prop::sample::select(vec![1.0, 0.001, 0.3048]),
    ) {
        let (points, turn) = (yard.scan(), Rotation3::from_euler_angles(angles[0], angles[1], angles[2]));
        let place = |point: [f64; 3]| <[f64; 3]>::from(turn * Vector3::from(point) / unit);
        let mut options = GroundOptions::default();
        (options.up, options.unit) = ((turn * Vector3::z()).into(), unit);
        let moved: Vec<_> = points.iter().copied().map(place).collect();
        let (first, second) = (ground(&points), groundseg::find(&moved, &options).unwrap().unwrap());
        let flags = [&first, &second].map(|ground| flags(ground, points.len()));
        let (labels, cells) = differences((&first, &flags[0]), (&second, &flags[1]), place, -yard.height);
        prop_assert!(labels < 0.005 && cells < 0.03, "{labels} of the labels and {cells} of the places differ");
    }

    #[test]
    fn the_number_of_threads_changes_nothing(yard in yard(), is_masked: bool) {
        let points = yard.scan();
        let mask: Vec<_> = (0..points.len()).map(|index| index % 3000 > 40).collect();
        let mut options = GroundOptions::default();
        options.mask = is_masked.then_some(&mask);
        let mut finder = groundseg::GroundFinder::default();
        let [one, two, five] = [1, 2, 5].map(|threads| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                let ground = finder.find(points.len(), |index| points[index], &options).unwrap().unwrap();
                (ground.plane, Vec::from_iter(ground.border_seeds()), ground.points)
            })
        });
        prop_assert!(one == two && one == five);
        prop_assert!(!is_masked || one.2.into_iter().flatten().all(|index| mask[index as usize]));
    }

    #[test]
    fn a_shuffle_changes_little(yard in yard(), seed: u64) {
        let points = yard.scan();
        let first = ground(&points);
        let mut shuffled: Vec<_> = points.iter().copied().zip(flags(&first, points.len())).collect();
        shuffled.shuffle(&mut StdRng::seed_from_u64(seed));
        let (points, was_ground): (Vec<_>, Vec<_>) = shuffled.into_iter().unzip();
        let second = ground(&points);
        let is_ground = flags(&second, points.len());
        let (labels, cells) = differences((&first, &was_ground), (&second, &is_ground), |point| point, -yard.height);
        prop_assert!(labels < 0.005 && cells < 0.03, "{labels} of the labels and {cells} of the places differ");
    }
}
