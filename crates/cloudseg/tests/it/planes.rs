//! The fitter, against planes that are known.

use cloudseg::{Error, Fitted, Fitter, Overrides};
use halfedge::Points;
use nalgebra::{Rotation3, Vector3};
use opc_mesh::Grid;
use proptest::prelude::*;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

const SIDE: usize = 40;

/// A lattice of unit spacing, folded by `fold` radians along its middle and then turned.
fn folded(fold: f64, noise: f64, turn: &Rotation3<f64>) -> Points {
    let mut rng = StdRng::seed_from_u64(1);
    let mut place = |index: usize| {
        let (across, along) = ((index / SIDE) as f64 - 20.0, (index % SIDE) as f64);
        let (sin, cos) = if across > 0.0 { fold.sin_cos() } else { (0.0, 1.0) };
        let shake = Vector3::from_fn(|_, _| noise * 12f64.sqrt() * (rng.random::<f64>() - 0.5));
        (turn * Vector3::new(across * cos, along, across * sin) + shake).cast::<f32>().into()
    };
    Points { origin: [0.0; 3], offsets: (0..SIDE * SIDE).map(&mut place).collect() }
}

fn on_mesh(points: &Points, overrides: &Overrides<'_>) -> Result<Fitted<usize>, Error> {
    Fitter::default().mesh(&Grid::new(SIDE, SIDE), points, overrides, |region, _| Some(region.triangle_count()))
}

fn on_cloud(points: &Points, overrides: &Overrides<'_>) -> Result<Fitted<usize>, Error> {
    Fitter::default().cloud(points, [0.0, 0.0, 1.0], overrides, |sheet| Some(sheet.region.triangle_count()))
}

proptest! {
    #![proptest_config(crate::seeded(16))]

    #[test]
    fn a_fold_gives_its_two_planes(fold in 0.2..1.8f64, noise in 0.0..0.1f64, axis in [-2.0..2.0f64, -2.0..2.0f64, -2.0..2.0f64]) {
        let turn = Rotation3::new(Vector3::from(axis));
        let points = folded(fold, noise, &turn);
        for (fit, signed) in [(on_mesh as fn(&Points, &Overrides<'_>) -> _, true), (on_cloud, false)] {
            let fitted = fit(&points, &Overrides::default()).unwrap();
            prop_assert_eq!(fitted.segments.len(), 2);
            prop_assert!((fitted.noise - noise).abs() < 0.3 * noise + 1e-3, "noise {}", fitted.noise);
            for normal in [Vector3::z(), Vector3::new(-fold.sin(), 0.0, fold.cos())] {
                let cosines = fitted.segments.iter().map(|segment| segment.plane.normal.dot(&(turn * normal)));
                prop_assert!(cosines.map(|cosine| if signed { cosine } else { cosine.abs() }).any(|cosine| cosine > 0.9995), "no plane has the normal {}", normal);
            }
            for segment in &fitted.segments {
                prop_assert!(segment.pieces.iter().sum::<usize>() > 1300 && segment.rmse < 1.3 * noise + 0.01);
            }
        }
    }
}

#[test]
fn wrong_lengths_and_values_are_errors() {
    let points = folded(1.0, 0.0, &Rotation3::identity());
    let (mut short_mask, mut negative) = (Overrides::default(), Overrides::default());
    short_mask.mask = Some(&[true]);
    negative.noise = Some(-1.0);
    for fit in [on_mesh, on_cloud] {
        assert!(matches!(fit(&points, &short_mask), Err(Error::Length { found: 1, .. })));
        assert!(matches!(fit(&points, &negative), Err(Error::Option { name: "noise", .. })));
    }
    assert!(matches!(on_mesh(&Points::default(), &Overrides::default()), Err(Error::Length { found: 0, .. })));
    assert!(on_cloud(&Points::default(), &Overrides::default()).unwrap().segments.is_empty());
}
