//! Tracing on a grid of triangles, where areas are exact and edges can simply be counted.

use std::collections::BTreeSet;

use halfedge::{Mesh, MeshBuilder, MeshOptions, Topology, TriangleId, VertexId};
use polyextract::{Error, IndexPolygon, Tracer, assemble, polygons};
use proptest::prelude::*;

use crate::{grid, seeded, uniform};

struct Board {
    mesh: Mesh,
    points: Vec<[f64; 2]>,
}

impl Board {
    /// `cells` by `cells` squares of two triangles each.
    fn new(cells: u32) -> Self {
        let side = cells + 1;
        let corners = (0..cells * cells).map(|cell| cell / cells * side + cell % cells);
        let triangles: Vec<_> = corners.flat_map(|v| [[v, v + 1, v + side + 1], [v, v + side + 1, v + side]]).collect();
        let (points, mut builder) = (grid(side), MeshBuilder::default());
        builder.build(points.len(), |_| [0.0; 3], &triangles, &MeshOptions::default()).unwrap();
        Self { mesh: builder.mesh().clone(), points }
    }

    fn triangles(&self) -> impl Iterator<Item = TriangleId> + use<> {
        (0..self.mesh.triangle_count() as u32).map(TriangleId::new)
    }

    fn polygons(&self, inside: impl Fn(usize) -> bool, min_hole: usize) -> Vec<IndexPolygon> {
        let set = self.triangles().filter(|triangle| inside(triangle.index()));
        polygons(&self.mesh, set, |vertex| self.points[vertex.index()], min_hole).unwrap()
    }

    fn area(&self, polygon: &IndexPolygon) -> f64 {
        polygon.area(|vertex| self.points[vertex.index()])
    }

    fn is_clockwise(&self, ring: &[VertexId]) -> bool {
        let ends = steps(ring).map(|(a, b)| (self.points[a.index()], self.points[b.index()]));
        ends.map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>() < 0.0
    }
}

fn steps(ring: &[VertexId]) -> impl Iterator<Item = (VertexId, VertexId)> {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

/// The area and the sizes of the holes of each polygon in a square picture of cells.
fn drawn(rows: &[&str], min_hole: usize) -> Vec<(f64, Vec<usize>)> {
    let (board, cells) = (Board::new(rows.len() as u32), rows.concat().into_bytes());
    let found = board.polygons(|triangle| cells[triangle / 2] == b'#', min_hole);
    found.iter().map(|polygon| (board.area(polygon), polygon.holes.iter().map(Vec::len).collect())).collect()
}

#[test]
fn touching_rings_stay_apart() {
    assert_eq!(drawn(&["####", "#.##", "##.#", "####"], 0), [(14.0, vec![4, 4])]);
    assert_eq!(drawn(&[".##", "#.#", "###"], 0), [(7.0, vec![4])]);
    assert_eq!(drawn(&["#..", ".##", "..."], 0), [(2.0, vec![]), (1.0, vec![])]);
    let island = ["#####", "##.##", "#.#.#", "##.##", "#####"];
    assert_eq!(drawn(&island, 0), [(20.0, vec![12]), (1.0, vec![])]);
}

#[test]
fn small_holes_are_filled() {
    assert_eq!(drawn(&["#####", "#.###", "#####", "#..##", "#####"], 6), [(23.0, vec![6])]);
}

#[test]
fn ten_thousand_holes() {
    let board = Board::new(201);
    let found = board.polygons(|triangle| triangle / 2 % 201 % 2 == 0 || triangle / 2 / 201 % 2 == 0, 0);
    assert_eq!((found.len(), found[0].holes.len()), (1, 10_000));
    assert_eq!(board.area(&found[0]), 201.0 * 201.0 - 10_000.0);
}

#[test]
fn one_seed_gives_its_whole_loop() {
    let board = Board::new(3);
    let rings = Tracer::default().rings(&board.mesh, [TriangleId::new(0).edges()[0]], |_| true);
    assert_eq!(rings, [[0, 1, 2, 3, 7, 11, 15, 14, 13, 12, 8, 4].map(VertexId::new)]);
    let mirrored = |vertex: VertexId| [board.points[vertex.index()][1], board.points[vertex.index()][0]];
    assert_eq!(assemble(rings, mirrored, 0), None);
}

#[test]
fn an_unknown_triangle_is_an_error() {
    let result = polygons(&Board::new(1).mesh, [TriangleId::new(2)], |_| [0.0; 2], 0);
    assert_eq!(result, Err(Error::TriangleOutOfRange { triangle: 2, triangle_count: 2 }));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn polygons_cover_the_set(cells in 1..14_u32, density in 0.3..1.0, seed: u64) {
        let (board, mut random) = (Board::new(cells), uniform(seed));
        let inside: Vec<bool> = board.triangles().map(|_| random() < density).collect();
        let found = board.polygons(|triangle| inside[triangle], 0);
        let area: f64 = found.iter().map(|polygon| board.area(polygon)).sum();
        prop_assert_eq!(2.0 * area, inside.iter().filter(|&&is| is).count() as f64);
        for polygon in &found {
            prop_assert!(!board.is_clockwise(&polygon.shell));
            prop_assert!(polygon.holes.iter().all(|hole| board.is_clockwise(hole)));
        }
    }

    #[test]
    fn a_reused_tracer_walks_each_border_edge_once(sizes: [u8; 3], density in 0.3..1.0, seed: u64) {
        let (mut tracer, mut random) = (Tracer::default(), uniform(seed));
        for size in sizes {
            let board = Board::new(1 + u32::from(size % 12));
            let inside: Vec<bool> = board.triangles().map(|_| random() < density).collect();
            let members = board.mesh.triangles().iter().zip(&inside).filter(|member| *member.1);
            let edges: BTreeSet<_> = members.flat_map(|member| steps(member.0)).collect();
            let border: Vec<_> = edges.iter().copied().filter(|&(a, b)| !edges.contains(&(b, a))).collect();

            let seeds = board.triangles().flat_map(TriangleId::edges);
            let rings = tracer.rings(&board.mesh, seeds, |triangle| inside[triangle.index()]);
            let mut walked: Vec<_> = rings.iter().flat_map(|ring| steps(ring)).collect();
            walked.sort_unstable();
            prop_assert_eq!(walked, border);
            prop_assert!(rings.iter().all(|ring| ring.iter().collect::<BTreeSet<_>>().len() == ring.len()));
        }
    }
}
