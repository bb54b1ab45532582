//! Faces that meet.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::*;

fn distinct(polygons: &[Polygon]) -> usize {
    polygons.iter().flatten().flatten().map(|vertex| vertex.map(f64::to_bits)).collect::<BTreeSet<_>>().len()
}

/// A roof of four faces, whose ridge is this long.
pub fn hip_roof(ridge: f64, half: f64, height: f64) -> Vec<Polygon> {
    let [a, b, c, d] = rectangle([-half; 2], [ridge + 2.0 * half, 2.0 * half], 0.0)[..] else { unreachable!() };
    let (left, right) = ([0.0, 0.0, height], [ridge, 0.0, height]);
    [vec![a, b, right, left], vec![b, c, right], vec![c, d, left, right], vec![d, a, left]]
        .map(|ring| vec![ring])
        .into()
}

/// The faces of a box, wound outwards, the bottom first and the top last.
pub fn cuboid(corner: [f64; 2], size: [f64; 2], height: f64) -> Vec<Polygon> {
    let (low, high) = (rectangle(corner, size, 0.0), rectangle(corner, size, height));
    let walls = (0..4).map(|a| vec![low[a], low[(a + 1) % 4], high[(a + 1) % 4], high[a]]);
    [low.iter().rev().copied().collect()]
        .into_iter()
        .chain(walls)
        .chain([high.clone()])
        .map(|ring| vec![ring])
        .collect()
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_hip_roof_has_six_vertices(ridge in 0.5..20.0, half in 12.0..18.0, height in 5.0..15.0, seed: u64) {
        let truth = hip_roof(ridge, half, height);
        let found = redrawn(&truth, seed);
        prop_assert_eq!(distinct(&found), 6);
        prop_assert!(truth.iter().zip(&found).all(|(truth, found)| corner_error(&truth[0], &found[0]) < 1.0));
    }

    #[test]
    fn a_box_is_closed(size in prop::array::uniform3(8.0..25.0), seed: u64) {
        let truth = cuboid([0.0; 2], [size[0], size[1]], size[2]);
        let found = redrawn(&truth, seed);
        prop_assert_eq!(distinct(&found), 8);
        prop_assert!(truth.iter().zip(&found).all(|(truth, found)| corner_error(&truth[0], &found[0]) < 1e-9));
    }
}

#[test]
fn planes_that_nearly_meet_in_a_point_are_moved_into_it() {
    let mut rng = rng(3);
    let mut faces: Vec<Face> = hip_roof(0.05, 15.0, 9.0).iter().map(|truth| scan(truth, &mut rng)).collect();
    faces.iter_mut().for_each(|face| face.noise = 0.1);
    let results = checked(&faces);
    assert!(results.iter().all(|result| result.shift != 0.0 && result.shift.abs() <= 0.05));
    assert_eq!(distinct(&results.into_iter().flat_map(|result| result.polygons).collect::<Vec<_>>()), 5);
}

#[test]
fn the_longer_face_gets_the_corner_of_the_shorter() {
    let slope = |length: f64, y: f64| vec![vec![[0.0, 0.0, 9.0], [length, 0.0, 9.0], [length, y, 0.0], [0.0, y, 0.0]]];
    let found = redrawn(&[slope(40.0, 15.0), slope(25.0, -15.0)], 4);
    assert_eq!((found[0][0].len(), found[1][0].len(), distinct(&found)), (5, 4, 7));
}

#[test]
fn a_wall_reaches_the_floor_that_runs_on_under_it() {
    let wall = vec![[10.0, 15.0, 0.0], [30.0, 15.0, 0.0], [30.0, 15.0, 12.0], [10.0, 15.0, 12.0]];
    let found = redrawn(&[vec![rectangle([0.0; 2], [40.0, 30.0], 0.0)], vec![wall]], 5);
    assert_eq!(found[1][0].iter().filter(|vertex| vertex[2].abs() < 1e-9).count(), 2);
}

#[test]
fn eaves_at_different_heights_keep_them_and_grow_no_spike() {
    // A hipped end, whose eave is 4 lower than that of the slope beside it.
    let slope = vec![[0.0, 0.0, 10.0], [-40.0, 0.0, 10.0], [-40.0, 16.0, 2.0], [16.0, 16.0, 2.0]];
    let end = vec![[0.0, 0.0, 10.0], [16.0, 16.0, 2.0], [20.0, 16.0, 0.0], [20.0, -10.0, 0.0], [0.0, -10.0, 10.0]];
    for seed in 0..8 {
        let found = redrawn(&[vec![slope.clone()], vec![end.clone()]], seed);
        let errors = [(&slope, &found[0][0]), (&end, &found[1][0])].map(|(truth, found)| corner_error(found, truth));
        assert!(errors.iter().all(|&error| error < 1.5), "seed {seed}: {found:?}");
    }
}
