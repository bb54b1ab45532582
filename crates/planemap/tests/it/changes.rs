use nalgebra::{Isometry3, Vector3};
use planemap::{Map, Occupancy, Options, Surface};

use crate::covers;
use crate::room::Shot;

const CRATE: [[f64; 3]; 2] = [[0.6, -0.2, 0.0], [1.0, 0.2, 0.4]];
const BOOK: [[f64; 3]; 2] = [[0.6, -0.2, 0.0], [1.0, 0.2, 0.05]];
const HERE: [f64; 2] = [-0.5, 0.0];

fn map() -> Map {
    Map::new(Options::default()).unwrap()
}

fn floor(map: &Map) -> Surface {
    let mut floors =
        map.surfaces().into_iter().filter(|surface| surface.normal[2] > 0.99 && surface.centroid[2].abs() < 0.02);
    let floor = floors.next().unwrap();
    assert_eq!(floors.next(), None);
    floor
}

#[test]
fn what_is_put_down_appears_and_what_is_taken_away_goes() {
    for thing in [CRATE, BOOK] {
        let mut map = map();
        Shot::new(HERE, &[]).repeat(8, &mut map);
        let empty = floor(&map);
        assert!(empty.holes.is_empty() && map.surfaces().len() == 2);

        Shot::new(HERE, &[thing]).repeat(3, &mut map);
        assert_eq!([0.62, 0.8, 0.97].map(|x| covers(&floor(&map), x, 0.1)), [false; 3], "{thing:?}");
        assert!(covers(&floor(&map), 1.1, 0.0), "the floor in the shadow is remembered");
        assert!(map.surfaces().iter().any(|top| (top.centroid[2] - thing[1][2]).abs() < 1e-3 && covers(top, 0.8, 0.0)));

        Shot::new(HERE, &[]).repeat(5, &mut map);
        assert_eq!((map.surfaces().len(), floor(&map).holes.len(), floor(&map).id), (2, 0, empty.id));
    }
}

#[test]
fn a_hole_stays_although_later_outlines_cover_it() {
    let mut map = map();
    Shot::new(HERE, &[BOOK]).repeat(2, &mut map);
    Shot { swallows: true, ..Shot::new([-2.5, 0.0], &[BOOK]) }.repeat(20, &mut map);
    assert!([0.65, 0.8, 0.95].iter().all(|&x| !covers(&floor(&map), x, 0.1)));
}

#[test]
fn someone_who_walks_by_leaves_nothing() {
    let mut map = map();
    for step in 0..24 {
        let y = 0.15 * f64::from(step) - 1.5;
        Shot::new(HERE, &[[[0.8, y, 0.0], [1.1, y + 0.4, 1.7]]]).add_to(&mut map);
    }
    Shot::new(HERE, &[]).repeat(4, &mut map);
    let found: Vec<_> =
        map.surfaces().iter().map(|surface| (surface.id, surface.centroid, surface.normal, surface.area)).collect();
    assert_eq!((found.len(), floor(&map).holes.len()), (2, 0), "{found:.2?}");
}

#[test]
fn wrong_poses_neither_double_a_wall_nor_move_it_nor_fill_the_memory() {
    let (mut map, mut sizes) = (map(), Vec::new());
    for frame in 0..60 {
        // Up to 2 cm and a degree, and worst in the first frame.
        let wobble = |rate: f64| Vector3::from_fn(|axis, _| (f64::from(frame) * (rate + axis as f64 * 0.7)).cos());
        let error = Isometry3::new(wobble(1.1) * 0.02, wobble(1.9) * 1f64.to_radians());
        Shot { error, ..Shot::new([-0.5, 0.1 * f64::from(frame % 5)], &[BOOK]) }.add_to(&mut map);
        sizes.push(map.memory());
    }
    let walls: Vec<_> = map.surfaces().into_iter().filter(|surface| surface.centroid[0] > 1.8).collect();
    assert_eq!(walls.len(), 1);
    assert!((walls[0].centroid[0] - 2.0).abs() < 0.005 && walls[0].normal[0] < -0.9999, "{:?}", walls[0].centroid);
    assert!(!covers(&floor(&map), 0.8, 0.0));
    assert!(sizes[59] < sizes[19] * 11 / 10, "{sizes:?}");
}

#[test]
fn two_pieces_that_turn_out_to_be_one_keep_the_older_id() {
    let mut map = map();
    [0.0, 6.0].into_iter().for_each(|y| Shot::new([-0.5, y], &[]).add_to(&mut map));
    assert_eq!(map.surfaces().len(), 4);
    [1.5, 3.0, 4.5].into_iter().for_each(|y| Shot::new([-0.5, y], &[]).add_to(&mut map));
    let mut ids: Vec<_> = map.surfaces().iter().map(|surface| surface.id).collect();
    ids.sort_unstable();
    assert_eq!(ids, [0, 1]);
    assert!(floor(&map).holes.is_empty() && covers(&floor(&map), 1.0, 7.0) && covers(&floor(&map), 1.0, -1.0));
}

#[test]
fn the_grid_tells_free_from_occupied_from_unseen() {
    let mut map = map();
    assert_eq!(map.occupancy(0.05), Err(planemap::Error::NoFloor));
    let table_top = [[0.6, 0.6, 0.68], [1.0, 1.0, 0.7]];
    Shot::new(HERE, &[CRATE, table_top]).repeat(3, &mut map);
    assert!(covers(&floor(&map), 0.8, 0.7), "the floor under a table is a surface");
    for resolution in [0.01, 0.05, 0.1] {
        let grid = map.occupancy(resolution).unwrap();
        let at = |x: f64, y: f64| {
            grid.cells[((y - grid.origin[1]) / resolution) as usize * grid.cols
                + ((x - grid.origin[0]) / resolution) as usize]
        };
        assert!(grid.is_upright());
        assert_eq!([at(0.8, 0.0), at(0.8, 0.7), at(1.995, 1.0).max(at(2.005, 1.0))], [Occupancy::OCCUPIED; 3]);
        assert_eq!([at(0.4, 0.0), at(1.25, 0.0)], [Occupancy::FREE, Occupancy::UNKNOWN]);
    }
}
