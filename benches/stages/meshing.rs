//! Delaunay triangulation, and the half-edges of a given mesh.

use divan::Bencher;
use halfedge::{Delaunay, MeshBuilder, MeshOptions};
use xtask::sim;

const POINTS: usize = 250_000;
const TRIANGLES: usize = 500_000;

#[divan::bench(args = crate::thread_counts(), sample_count = 20)]
fn delaunay_by_threads(bencher: Bencher, threads: usize) {
    let (points, pool, mut delaunay) = (sim::uniform_square(POINTS), crate::pool(threads), Delaunay::default());
    bencher.counter(POINTS).bench_local(|| pool.install(|| delaunay.triangulate(POINTS, |i| points[i]).unwrap()));
}

/// A port of the triangulator that the paper uses, which has one thread.
#[divan::bench(sample_count = 20)]
fn delaunator(bencher: Bencher) {
    let points: Vec<_> = sim::uniform_square(POINTS).into_iter().map(|[x, y]| ::delaunator::Point { x, y }).collect();
    bencher.counter(POINTS).bench_local(|| ::delaunator::triangulate(&points));
}

#[divan::bench(args = crate::thread_counts(), sample_count = 20)]
fn half_edges_by_threads(bencher: Bencher, threads: usize) {
    let ((vertices, triangles), pool) = (sim::fused_mesh(TRIANGLES), crate::pool(threads));
    let (mut builder, options) = (MeshBuilder::default(), MeshOptions::default());
    let mut build = || builder.build(vertices.len(), |i| vertices[i], &triangles, &options).unwrap();
    bencher.counter(triangles.len()).bench_local(|| pool.install(&mut build));
}
