//! Triangulating only a segment's rim, against triangulating all of it.

use cloudseg::{Fitter, Overrides, Points, Sheet};
use halfedge::Topology;
use nalgebra::Vector3;
use proptest::prelude::*;

use crate::scenes::{Point, Scene};

/// The area of all pieces, and the number of their triangles.
fn measure(cloud: &[Point], max_edge: f64, outlines_only: bool) -> (f64, usize) {
    let (mut points, mut fitter, mut overrides) = (Points::default(), Fitter::default(), Overrides::default());
    points.fill([0.0; 3], cloud.len(), |at| cloud[at]);
    (fitter.outlines_only, overrides.max_edge) = (outlines_only, Some(max_edge));
    let piece = |sheet: &Sheet<'_>| {
        let corners = sheet.region.triangles().into_iter().map(|triangle| sheet.mesh.corners(triangle));
        let corners = corners.map(|corners| corners.map(|corner| Vector3::from(sheet.position(corner))));
        Some((corners.map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0).sum(), sheet.region.triangle_count()))
    };
    let found = fitter.cloud(&points, [0.0, 0.0, 1.0], &overrides, piece).unwrap();
    let pieces = found.segments.iter().flat_map(|segment| &segment.pieces);
    pieces.fold((0.0, 0), |all, piece: &(f64, usize)| (all.0 + piece.0, all.1 + piece.1))
}

proptest! {
    #![proptest_config(crate::seeded(12))]

    #[test]
    fn the_rim_covers_the_same_area_with_few_triangles(
        gaps in prop::collection::vec((0.0..60.0, 0.0..60.0, 1.0..8.0), 0..6),
        max_edge in 4.0..9.0,
        is_grid: bool,
        seed: u64,
    ) {
        let mut scene = Scene::new(seed);
        scene.face(3600, 0.0, |[x, y, _]| [60.0 * x, 60.0 * y, 0.0]);
        if is_grid {
            scene.points = (0..3600).map(|at| [f64::from(at % 60), f64::from(at / 60), 0.0]).collect();
        }
        scene.points.retain(|point| gaps.iter().all(|&(x, y, radius)| f64::hypot(point[0] - x, point[1] - y) > radius));
        let (whole, rim) = (measure(&scene.points, max_edge, false), measure(&scene.points, max_edge, true));
        prop_assert!(whole.0 > 2000.0 && (rim.0 - whole.0).abs() < 1e-3, "{whole:?} {rim:?}");
        prop_assert!(3 * rim.1 < whole.1, "{whole:?} {rim:?}");
    }
}
