use std::collections::HashMap;

use halfedge::{EdgeId, Topology, TriangleId};
use opc_mesh::{ExplicitMesh, Grid, OrganizedCloud};
use proptest::prelude::*;

/// A wall in front of a camera whose y axis points down.
fn wall(cols: usize, valid: &[bool]) -> OrganizedCloud {
    let point =
        |(i, &valid): (usize, &bool)| [(i % cols) as f32, (i / cols) as f32, if valid { 1.0 } else { f32::NAN }];
    let points: Vec<[f32; 3]> = valid.iter().enumerate().map(point).collect();
    let mut cloud = OrganizedCloud::default();
    cloud.load(valid.len() / cols, cols, &points, 1, [0.0; 3]).unwrap();
    cloud
}

fn walls() -> impl Strategy<Value = OrganizedCloud> {
    (0..9_usize, 1..9_usize, prop_oneof![Just(0.8), Just(1.0)]).prop_flat_map(|(rows, cols, share)| {
        prop::collection::vec(prop::bool::weighted(share), rows * cols).prop_map(move |valid| wall(cols, &valid))
    })
}

/// Twins found by looking up each half-edge's reversed ends.
fn twins_by_search(mesh: &impl Topology) -> Vec<Option<EdgeId>> {
    let edges = || (0..3 * mesh.triangle_count() as u32).map(EdgeId::new);
    let ends = |edge: EdgeId| (mesh.origin(edge), mesh.origin(edge.next()));
    let by_ends: HashMap<_, _> = edges().map(|edge| (ends(edge), edge)).collect();
    edges().map(ends).map(|(from, to)| by_ends.get(&(to, from)).copied().filter(|_| from != to)).collect()
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn twins_run_the_other_way(cloud in walls()) {
        let (grid, mesh) = (cloud.grid(), ExplicitMesh::new(&cloud));
        prop_assert_eq!(mesh.twins(), twins_by_search(&mesh));
        for (edge, twin) in twins_by_search(&grid).into_iter().enumerate() {
            prop_assert_eq!(grid.twin(EdgeId::new(edge as u32)), twin);
        }
    }

    #[test]
    fn the_explicit_mesh_is_the_valid_part_of_the_grid(cloud in walls()) {
        let (grid, mesh) = (cloud.grid(), ExplicitMesh::new(&cloud));
        let map = mesh.triangle_map();
        for (triangle, kept) in (0..).map(TriangleId::new).zip(map) {
            let [a, b, c] = grid.corners(triangle).map(|corner| cloud.points().position(corner.index()));
            let faces_the_camera = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]) < 0.0;
            prop_assert_eq!(kept.is_some(), faces_the_camera);
            let Some(kept) = *kept else { continue };
            prop_assert_eq!(mesh.corners(kept), grid.corners(triangle));
            for (ours, theirs) in kept.edges().into_iter().zip(triangle.edges()) {
                let across = grid.twin(theirs).and_then(|twin| map[twin.triangle().index()]);
                prop_assert_eq!(mesh.twin(ours).map(EdgeId::triangle), across);
            }
        }
    }
}

#[test]
fn a_full_image_has_two_triangles_a_cell() {
    assert_eq!(ExplicitMesh::new(&wall(7, &[true; 35])).triangle_count(), 2 * 4 * 6);
    assert_eq!(ExplicitMesh::new(&wall(7, &[true; 7])).triangle_count(), 0);
    assert_eq!(ExplicitMesh::new(&wall(7, &[false; 35])).triangle_count(), 0);
}

#[test]
fn a_grid_whose_edges_would_overflow_is_refused() {
    assert!(Grid::try_new(26_000, 26_000).is_ok());
    assert!(Grid::try_new(27_000, 27_000).is_err());
}
