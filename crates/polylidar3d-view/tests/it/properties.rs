//! What holds for any surface, against figures worked out by hand.

use polylidar3d_view::{Picture, meshes};
use proptest::prelude::*;

use crate::pictures::{BACKGROUND, Pixels};
use crate::shapes::{plate, scene, seeded};

/// A hole within a square of side 2.
fn hole() -> impl Strategy<Value = (f64, f64, f64)> {
    (-0.4..0.4, -0.4..0.4, 0.2..0.5)
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_surface_covers_the_pixels_within_its_rings_at_any_place_and_scale(
        centre in prop::array::uniform3(-6e6..6e6),
        scale in 0.01..1000.0,
        (x, y, half) in hole(),
    ) {
        let scene = scene([plate(0, centre, [0.0, 0.0, 1.0], scale, &[(x * scale, y * scale, half * scale)])]);
        // 100 pixels for the square, and a margin of 2.
        let image = Pixels::of(&Picture::new(&scene).with_size(104));
        prop_assert_eq!((image.width, image.pixels.len()), (104, 104 * 104));
        for (column, row) in (0..104 * 104).map(|at| (at % 104, at / 104)) {
            let (east, north) = ((column as f64 - 51.5) / 50.0, (51.5 - row as f64) / 50.0);
            let from_hole = (east - x).abs().max((north - y).abs()) - half;
            if from_hole.abs() > 0.06 && east.abs().max(north.abs()) < 1.0 {
                prop_assert_eq!(image.at(column, row) == BACKGROUND, from_hole < 0.0, "at {}, {}", column, row);
            }
        }
    }

    #[test]
    fn triangles_face_as_their_surface_does_and_add_up_to_its_area(
        normal in (-1.0..1.0, -1.0..1.0, prop_oneof![-1.0..-0.1, 0.1..1.0]),
        hole in hole(),
    ) {
        let scene = scene([plate(0, [3.0, -2.0, 1.0], normal.into(), 1.0, &[hole])]);
        let mesh = &meshes(&scene)[0];
        let corners = mesh.triangles.iter().map(|triangle| triangle.map(|index| mesh.vertices[index as usize]));
        let areas: Vec<f64> = corners.map(|[a, b, c]| (b - a).cross(&(c - a)).dot(&mesh.surface.plane().normal) / 2.0).collect();
        prop_assert!(areas.iter().all(|&area| area > -1e-12));
        prop_assert!((areas.iter().sum::<f64>() - 4.0 * (1.0 - hole.2 * hole.2)).abs() < 1e-9);
    }
}
