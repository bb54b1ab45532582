//! Linking, welding and orienting, against searches by brute force.

use halfedge::{EdgeId, Mesh, MeshBuilder, MeshOptions, NonManifold, Topology};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{build, check_any_thread_count, edges, seeded};

const TETRAHEDRON: [[f64; 3]; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
const FACES: [[u32; 3]; 4] = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];

fn border_count(mesh: &Mesh) -> usize {
    edges(mesh).filter(|&edge| mesh.twin(edge).is_none()).count()
}

/// The pairs of triangles that are linked.
fn pairs(mesh: &Mesh) -> Vec<[u32; 2]> {
    let linked = edges(mesh).filter_map(|edge| Some([edge, mesh.twin(edge)?].map(|edge| edge.triangle().get())));
    linked.filter(|[a, b]| a < b).collect()
}

#[test]
fn each_policy_at_two_crossing_planes() {
    let points = [
        [0.0, 0.0, 0.0],
        [1.0, 0.0, 0.0],
        [0.0, 1.0, 0.0],
        [0.0, 0.0, -1.0],
        [0.0, 0.1, 1.0],
        [0.0, -1.0, 0.0],
        [f64::NAN; 3],
    ];
    let triangles = [[0, 1, 2], [1, 0, 3], [1, 0, 6], [0, 1, 4], [1, 0, 5]];
    let linked = |policy| pairs(build(&points, &triangles, |options| options.non_manifold = policy).mesh());
    assert_eq!(linked(NonManifold::FirstPair), [[0, 1]]);
    assert_eq!(linked(NonManifold::MostSimilar), [[0, 4], [1, 3]]);
    assert!(linked(NonManifold::Border).is_empty());
}

#[test]
fn errors_name_the_cause_and_leave_no_mesh() {
    let (mut builder, mut options) = (build(&TETRAHEDRON, &FACES, |_| ()), MeshOptions::default());
    let mut error = |triangles: &[[u32; 3]], options: &MeshOptions| {
        let error = builder.build(4, |index| TETRAHEDRON[index], triangles, options).unwrap_err();
        assert_eq!(builder.mesh().triangle_count(), 0);
        error.to_string()
    };
    assert_eq!(
        error(&[[0, 1, 2], [1, 4, 2], [9, 9, 9]], &options),
        "triangle 1 names vertex 4, but there are only 4 vertices"
    );
    options.weld = Some(-1.0);
    assert_eq!(error(&FACES, &options), "weld must be finite and not negative, but is -1");
}

#[test]
fn an_empty_mesh_is_no_error() {
    let builder = build(&[], &[], |options| (options.weld, options.orient) = (Some(0.1), true));
    assert_eq!(builder.mesh(), MeshBuilder::default().mesh());
}

#[test]
fn huge_fans_around_a_vertex_and_an_edge() {
    let count = 50_000;
    let points = vec![[0.0; 3]; count as usize + 2];
    let fan: Vec<_> = (0..count).map(|spoke| [0, 1 + spoke, 1 + (spoke + 1) % count]).collect();
    assert_eq!(border_count(build(&points, &fan, |options| options.orient = true).mesh()), 50_000);
    check_any_thread_count(|| build(&points, &fan, |_| ()).mesh().clone());
    let book: Vec<_> = (0..count).map(|page| [page % 2, 1 - page % 2, 2 + page]).collect();
    assert_eq!(pairs(build(&points, &book, |options| options.orient = true).mesh()).len(), 32);
}

#[test]
fn welding_closes_a_soup() {
    let soup: Vec<_> = FACES.as_flattened().iter().map(|&vertex| TETRAHEDRON[vertex as usize]).collect();
    let triangles = [[0, 1, 2], [3, 4, 5], [6, 7, 8], [9, 10, 11]];
    let border = |weld| border_count(build(&soup, &triangles, |options| options.weld = weld).mesh());
    assert_eq!([None, Some(0.0), Some(1e-320), Some(0.5), Some(f64::MAX)].map(border), [12, 0, 0, 0, 12]);
}

#[test]
fn orienting_follows_the_larger_area() {
    let right = build(&TETRAHEDRON, &FACES, |_| ());
    for wrong in 0..4 {
        let mut faces = FACES;
        faces[wrong].swap(1, 2);
        assert_eq!(border_count(build(&TETRAHEDRON, &faces, |_| ()).mesh()), 6);
        assert_eq!(build(&TETRAHEDRON, &faces, |options| options.orient = true).mesh(), right.mesh());
    }
}

#[test]
fn a_moebius_strip_keeps_one_seam() {
    let strip: Vec<_> = (0..5).map(|first| [first, (first + 1) % 5, (first + 2) % 5]).collect();
    assert_eq!(pairs(build(&[[0.0; 3]; 5], &strip, |options| options.orient = true).mesh()).len(), 4);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn twins_match_a_search(triangles in vec([0..7_u32, 0..7_u32, 0..7_u32], 0..70), first_pair: bool) {
        let policy = if first_pair { NonManifold::FirstPair } else { NonManifold::Border };
        let builder = build(&[[0.0; 3]; 7], &triangles, |options| options.non_manifold = policy);
        let mesh = builder.mesh();
        let ends = |edge: EdgeId| (mesh.origin(edge), mesh.origin(edge.next()));
        let is_proper = |edge: &EdgeId| edge.triangle().edges().iter().all(|&side| ends(side).0 != ends(side).1);
        let between = |wanted| edges(mesh).filter(is_proper).filter(|&edge| ends(edge) == wanted).collect::<Vec<_>>();
        for edge in edges(mesh) {
            let (from, to) = ends(edge);
            let (same, opposite) = (between((from, to)), between((to, from)));
            let links = same.first() == Some(&edge) && (first_pair || same.len() + opposite.len() == 2);
            prop_assert_eq!(mesh.twin(edge), opposite.first().copied().filter(|_| links));
        }
    }

    #[test]
    fn mending_drops_the_repeats_that_a_search_finds(triangles in vec([0..6_u32, 0..6_u32, 0..6_u32], 0..25), release: bool) {
        let points: Vec<_> = (0..6).map(|at| [f64::from(at), f64::from(at * at), 0.0]).collect();
        let repeats = |(at, &[a, b, c]): (usize, &[u32; 3])| {
            let is_same = |other| [[a, b, c], [b, c, a], [c, a, b]].contains(other);
            a != b && b != c && c != a && triangles[..at].iter().any(is_same)
        };
        let mut builder = build(&points, &triangles, |_| {});
        if release {
            builder.release_scratch();
        }
        let mended = builder.mend(|index| points[index], &Default::default()).unwrap();
        prop_assert_eq!(mended.repeated, triangles.iter().enumerate().filter(|&entry| repeats(entry)).count());
        let now: Vec<_> = builder.mesh().triangles().iter().map(|corners| corners.map(|at| at.get())).collect();
        let afresh = build(&points, &now, |_| {});
        prop_assert_eq!(builder.mesh(), afresh.mesh());
    }

    #[test]
    fn welding_matches_a_search(steps in vec([-9..9, -9..9, -3..3], 0..200), reach in 0..4, offset in 0..17) {
        let place = |step: i32| if step == 8 { f64::NAN } else { 0.25 * f64::from(step) + 10_f64.powi(offset) - 1.0 };
        let points: Vec<_> = steps.iter().map(|steps| steps.map(place)).collect();
        let distance = 0.2 * f64::from(reach);
        let mut expected: Vec<u32> = Vec::new();
        for (vertex, point) in points.iter().enumerate() {
            let is_near = |other: usize| (0..3).map(|axis| (points[other][axis] - point[axis]).powi(2)).sum::<f64>() <= distance * distance;
            let kept = (0..vertex).find(|&other| expected[other] as usize == other && is_near(other));
            expected.push(kept.unwrap_or(vertex) as u32);
        }
        let builder = build(&points, &[], |options| options.weld = Some(distance));
        prop_assert_eq!(builder.welded_to(), expected);
    }
}
