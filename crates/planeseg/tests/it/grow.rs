use std::collections::BTreeSet;

use approx::assert_abs_diff_eq;
use halfedge::{Delaunay, EdgeId, Points, Topology, TriangleId, Vectors};
use nalgebra::Vector3;
use opc_mesh::{GridNormals, OrganizedCloud};
use planeseg::{Criteria, Error, Grower, Piece, Plane, Region, merge_coplanar};
use proptest::prelude::*;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use crate::seeded;

const DIRECTIONS: [[f64; 3]; 3] = [[0.0, 0.0, 1.0], [1.0, 0.0, 1.0], [0.0, 0.0, -1.0]];

fn heights(rows: usize, cols: usize, mut height: impl FnMut(usize, usize) -> f64) -> OrganizedCloud {
    let points: Vec<_> =
        (0..rows * cols).map(|at| [(at % cols) as f64, -((at / cols) as f64), height(at / cols, at % cols)]).collect();
    let mut cloud = OrganizedCloud::default();
    cloud.load(rows, cols, &points, 1, [0.0, 0.0, 50.0]).unwrap();
    cloud
}

fn corners(cloud: &OrganizedCloud, triangle: usize) -> Option<[usize; 3]> {
    let real = triangle / 2 / cloud.cols() + 1 < cloud.rows() && triangle / 2 % cloud.cols() + 1 < cloud.cols();
    real.then(|| cloud.grid().corners(TriangleId::new(triangle as u32)).map(|corner| corner.index()))
}

fn normals(cloud: &OrganizedCloud) -> (Vectors, GridNormals) {
    let normal = |triangle| {
        corners(cloud, triangle).map_or([f32::NAN; 3], |corners| {
            let [a, b, c] = corners.map(|corner| Vector3::from(cloud.points().offsets.get(corner)));
            (b - a).cross(&(c - a)).normalize().into()
        })
    };
    let count = cloud.grid().triangle_count();
    let mut grid = GridNormals::default();
    [grid.first, grid.second] = [0, 1].map(|half| (half..count).step_by(2).map(normal).collect());
    ((0..count).map(normal).collect(), grid)
}

/// A region's group and triangles, after checking the rest of it against them.
fn checked(mesh: &impl Topology, region: Region<'_>) -> (usize, Vec<usize>) {
    let triangles = region.triangles();
    assert_eq!(triangles.len(), region.triangle_count());
    let vertices: BTreeSet<_> =
        triangles.iter().flat_map(|&triangle| mesh.corners(triangle)).map(|corner| corner.get()).collect();
    assert!(region.vertices().iter().cloned().flatten().eq(vertices));

    // Walking on from the seeds must reach every border edge.
    let is_border = |edge: &EdgeId| !mesh.twin(*edge).is_some_and(|twin| region.contains(twin.triangle()));
    let mut reached = BTreeSet::new();
    for mut edge in region.border_seeds().iter().copied() {
        while reached.insert(edge) {
            edge = edge.next();
            while !is_border(&edge) {
                edge = mesh.twin(edge).unwrap().next();
            }
        }
    }
    assert_eq!(reached, triangles.iter().flat_map(|triangle| triangle.edges()).filter(is_border).collect());
    (region.group(), triangles.iter().map(|triangle| triangle.index()).collect())
}

/// Connected sets of equal group, by passing the least triangle number around until nothing changes.
fn components(mesh: &impl Topology, groups: &[Option<usize>], least: usize) -> BTreeSet<(usize, Vec<usize>)> {
    let mut names: Vec<_> = (0..groups.len()).collect();
    loop {
        let before = names.clone();
        for triangle in (0..groups.len()).filter(|&triangle| groups[triangle].is_some()) {
            let others = TriangleId::new(triangle as u32).edges().into_iter().filter_map(|edge| mesh.twin(edge));
            for other in others.map(|twin| twin.triangle().index()).filter(|&other| groups[other] == groups[triangle]) {
                names[triangle] = names[triangle].min(names[other]);
            }
        }
        if names == before {
            break;
        }
    }
    let members = |name| (0..groups.len()).filter(|&triangle| names[triangle] == name).collect::<Vec<_>>();
    (0..groups.len())
        .filter_map(|name| Some((groups[name]?, members(name))))
        .filter(|set| set.1.len() >= least)
        .collect()
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn both_growers_match_brute_force(rows in 1..12_usize, cols in 1..40_usize, least in 1..6_usize, masked: bool, seed: u64) {
        let mut rng = StdRng::seed_from_u64(seed);
        let cloud = heights(rows, cols, |_, _| if rng.random_bool(0.05) { f64::NAN } else { 0.9 * rng.random::<f64>() });
        let mask: Vec<_> = (0..rows * cols).map(|_| !masked || rng.random_bool(0.7)).collect();
        let (grid, (flat, by_cell)) = (cloud.grid(), normals(&cloud));
        let mut criteria = Criteria::default();
        (criteria.max_edge, criteria.min_similarity, criteria.min_triangles) = (Some(1.55), 0.8, least);
        criteria.mask = masked.then_some(&mask);

        let group = |triangle| {
            let corners = corners(&cloud, triangle)?;
            let [a, b, c] = corners.map(|corner| Vector3::from(cloud.points().position(corner)));
            let short = [a - b, b - c, c - a].iter().all(|side| side.norm() <= 1.55);
            let cosines = DIRECTIONS.map(|direction| Vector3::from(direction).normalize().dot(&(b - a).cross(&(c - a)).normalize()));
            let best = (0..3).max_by(|&i, &j| cosines[i].total_cmp(&cosines[j]))?;
            (short && cosines[best] >= 0.8 && corners.iter().filter(|&&corner| mask[corner]).count() >= 2).then_some(best)
        };
        let expected = components(&grid, &(0..grid.triangle_count()).map(group).collect::<Vec<_>>(), least);

        let mut grower = Grower::default();
        let by_runs = grower.grid(&cloud, &by_cell, &DIRECTIONS, &criteria, |region| checked(&grid, region)).unwrap();
        let by_triangles = grower.mesh(&grid, cloud.points(), &flat, &DIRECTIONS, &criteria, |region| checked(&grid, region)).unwrap();
        prop_assert_eq!(&BTreeSet::from_iter(by_runs.regions), &expected);
        prop_assert_eq!(&BTreeSet::from_iter(by_triangles.regions), &expected);
        prop_assert_eq!(by_runs.largest, by_triangles.largest);
    }

    #[test]
    fn labelled_regions_match_brute_force(rows in 1..10_usize, cols in 1..30_usize, seed: u64, limited: bool) {
        let mut rng = StdRng::seed_from_u64(seed);
        let raised: Vec<_> = (0..rows * cols).map(|_| rng.random_bool(0.1)).collect();
        let cloud = heights(rows, cols, |row, col| 10.0 * f64::from(raised[row * cols + col]));
        let labels: Vec<u32> = (0..rows * cols).map(|at| if rng.random_bool(0.1) { 9 } else { (at % cols / 7 % 2) as u32 }).collect();
        let group = |triangle| {
            let corners = corners(&cloud, triangle)?;
            let ([a, b, c], [p, q, r]) = (corners.map(|corner| labels[corner] as usize), corners.map(|corner| raised[corner]));
            (a == b && b == c && a < 2 && (!limited || (p == q && q == r))).then_some(a)
        };
        let (grid, mut criteria) = (cloud.grid(), Criteria::default());
        criteria.max_edge = limited.then_some(5.0);
        let found = Grower::default().labelled(&cloud, &labels, 2, &criteria, |region| checked(&grid, region)).unwrap();
        prop_assert_eq!(BTreeSet::from_iter(found.regions), components(&grid, &(0..grid.triangle_count()).map(group).collect::<Vec<_>>(), 1));
    }

    #[test]
    fn the_circumradius_test_matches_the_law_of_sines(count in 3..80_usize, radius in 0.03..0.3_f64, seed: u64) {
        let mut rng = StdRng::seed_from_u64(seed);
        let points: Vec<[f64; 2]> = (0..count).map(|_| rng.random()).collect();
        let mut delaunay = Delaunay::default();
        delaunay.triangulate(count, |index| points[index]).unwrap();
        let (mesh, points) = (delaunay.mesh(), delaunay.coordinates());
        let groups: Vec<_> = mesh.triangles().iter().map(|corners| {
            let [a, b, c] = corners.map(|corner| nalgebra::Vector2::from(points[corner.index()]));
            ((b - c).norm() / (2.0 * (b - a).angle(&(c - a)).sin()) <= radius).then_some(0)
        }).collect();
        let mut criteria = Criteria::default();
        criteria.max_circumradius = Some(radius);
        let found = Grower::default().flat(mesh, points, &criteria, |region| checked(mesh, region)).unwrap();
        prop_assert_eq!(BTreeSet::from_iter(found.regions), components(mesh, &groups, 1));
    }
}

#[test]
fn the_distance_limit_parts_two_levels_that_a_ramp_joins() {
    let cloud = heights(30, 70, |_, col| 0.1 * (col as f64 - 30.0).clamp(0.0, 10.0));
    let ((flat, by_cell), mut grower, mut criteria) = (normals(&cloud), Grower::default(), Criteria::default());
    criteria.min_triangles = 1000;
    for (limit, count) in [(None, 1), (Some(0.35), 2)] {
        criteria.max_distance = limit;
        assert_eq!(grower.grid(&cloud, &by_cell, &DIRECTIONS, &criteria, |_| ()).unwrap().regions.len(), count);
        assert_eq!(
            grower.mesh(&cloud.grid(), cloud.points(), &flat, &DIRECTIONS, &criteria, |_| ()).unwrap().regions.len(),
            count
        );
    }
}

#[test]
fn bad_arguments_are_named() {
    let cloud = heights(3, 3, |_, _| 0.0);
    let grow = |normals: &GridNormals, directions: &[[f64; 3]]| {
        Grower::default().grid(&cloud, normals, directions, &Criteria::default(), |_| ()).unwrap_err()
    };
    assert_eq!(grow(&normals(&cloud).1, &[[0.0; 3]]), Error::Direction([0.0; 3]));
    assert_eq!(grow(&normals(&cloud).1, &[[1.0; 3]; 255]), Error::TooManyDirections(255));
    assert_eq!(grow(&GridNormals::default(), &DIRECTIONS).to_string(), "0 normals were given where the mesh needs 9");
}

#[test]
fn a_fit_finds_the_plane_and_the_noise() {
    // The chequered offset cancels along every row and column.
    let cloud = heights(20, 30, |row, col| 0.5 * col as f64 + if (row + col) % 2 == 0 { 0.01 } else { -0.01 });
    let (spans, normal) = ([0..13, 13..600], Vector3::new(-0.5, 0.0, 1.0).normalize());
    let plane = Plane::fit(cloud.points(), &spans, Vector3::z()).unwrap();
    assert_abs_diff_eq!(plane.normal.dot(&normal), 1.0, epsilon = 1e-9);
    assert_abs_diff_eq!(plane.point.z, 7.25, epsilon = 1e-5);
    assert_abs_diff_eq!(plane.rmse(cloud.points(), &spans), 0.01 * normal.z, epsilon = 1e-5);
    assert_eq!(Plane::fit(&Points::default(), &[], Vector3::z()), None);
}

#[test]
fn only_pieces_of_one_plane_merge() {
    let cloud = heights(30, 10, |row, _| if (10..20).contains(&row) { 0.2 } else { 0.0 });
    let spans = [0..100, 100..200, 200..300];
    let pieces: Vec<_> = spans
        .chunks(1)
        .map(|vertices| Piece::new(Plane::fit(cloud.points(), vertices, Vector3::z()).unwrap(), vertices, 0.01))
        .collect();
    let groups: Vec<_> = merge_coplanar(cloud.points(), &pieces).into_iter().map(|group| group.1).collect();
    assert_eq!(groups, [vec![0, 2], vec![1]]);
}
