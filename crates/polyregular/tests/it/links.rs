//! Neighbours and parts, of exact polygons.

use polyregular::{EdgeKind, Links, connect};

use super::roofs::{cuboid, hip_roof};
use super::*;

fn links(polygons: &[Polygon]) -> Vec<Links> {
    let face = |polygon: &Polygon| {
        let middle =
            polygon[0].iter().map(|&vertex| Vector3::from(vertex)).sum::<Vector3<f64>>() / polygon[0].len() as f64;
        Face::new(middle.into(), frame(&polygon[0]).normal.into(), vec![polygon.clone()], 0.2)
    };
    connect(&polygons.iter().map(face).collect::<Vec<_>>(), &Options::default()).unwrap()
}

/// Lengths are in hundredths.
fn borders(links: &Links) -> Vec<(usize, EdgeKind, u32)> {
    links.neighbours.iter().map(|other| (other.index, other.kind, (100.0 * other.length).round() as u32)).collect()
}

fn parts(links: &[Links]) -> Vec<(u32, bool)> {
    links.iter().map(|links| (links.part, links.ground)).collect()
}

#[test]
fn hips_are_ridges_and_the_same_roof_upside_down_has_valleys() {
    for (height, kind) in [(2.0, EdgeKind::Ridge), (-2.0, EdgeKind::Valley)] {
        let found = links(&hip_roof(5.0, 4.0, height));
        assert_eq!(borders(&found[0]), [(1, kind, 600), (2, kind, 500), (3, kind, 600)]);
        assert_eq!(borders(&found[1]), [(0, kind, 600), (2, kind, 600)]);
        assert_eq!(parts(&found), [(0, false); 4]);
    }
}

#[test]
fn the_ground_does_not_join_the_houses_on_it() {
    let mut faces = vec![vec![rectangle([0.0; 2], [60.0, 40.0], 0.0)]];
    faces.extend([10.0, 35.0].into_iter().flat_map(|x| cuboid([x, 10.0], [12.0, 8.0], 5.0).split_off(1)));
    let found = links(&faces);
    assert_eq!(parts(&found), [[(0, true)].as_slice(), &[(1, false); 5], &[(2, false); 5]].concat());
    let (ridge, valley) = (EdgeKind::Ridge, EdgeKind::Valley);
    assert_eq!(borders(&found[1]), [(0, valley, 1200), (2, ridge, 500), (4, ridge, 500), (5, ridge, 1200)]);
}

#[test]
fn flat_roofs_seen_from_above_are_a_step_apart() {
    let ground = vec![rectangle([0.0; 2], [60.0, 40.0], 0.0), rectangle([10.0; 2], [18.0, 8.0], 0.0)];
    let (house, annex) = (rectangle([10.0; 2], [12.0, 8.0], 7.0), rectangle([22.3, 10.0], [5.7, 8.0], 3.0));
    let found = links(&[ground, vec![house], vec![annex]]);
    assert_eq!(borders(&found[1]), [(0, EdgeKind::Step, 3200), (2, EdgeKind::Step, 800)]);
    assert_eq!(parts(&found), [(0, true), (1, false), (1, false)]);
}

#[test]
fn a_room_includes_its_floor() {
    let mut room = cuboid([0.0; 2], [5.0, 4.0], 3.0);
    room.iter_mut().for_each(|face| face[0].reverse());
    let found = links(&room);
    assert_eq!(parts(&found), [(0, false); 6]);
    let is_enclosed = |face: &Links| face.neighbours.iter().map(|other| other.kind).eq([EdgeKind::Valley; 4]);
    assert!(found.iter().all(is_enclosed));
}
