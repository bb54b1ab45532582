//! Tests of the public interface.

mod builder;
mod delaunay;
mod regions;
mod smooth;

use std::hash::{DefaultHasher, Hasher};

use halfedge::{EdgeId, Mesh, MeshBuilder, MeshOptions, Topology};
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

/// Repeatable numbers between 0 and 1.
fn uniform(seed: u64) -> impl FnMut() -> f64 {
    let mut hasher = DefaultHasher::new();
    move || {
        hasher.write_u64(seed);
        (hasher.finish() >> 11) as f64 / (1_u64 << 53) as f64
    }
}

fn edges(mesh: &Mesh) -> impl Iterator<Item = EdgeId> + use<> {
    (0..3 * mesh.triangle_count() as u32).map(EdgeId::new)
}

/// The invariant of every mesh: twins are mutual and run opposite ways.
fn check_twins(mesh: &Mesh) {
    for edge in edges(mesh) {
        let twin = mesh.twin(edge);
        assert_eq!(mesh.neighbours(edge.triangle())[edge.corner()], twin.map(EdgeId::triangle));
        if let Some(twin) = twin {
            assert_eq!(mesh.twin(twin), Some(edge));
            assert_eq!(mesh.origin(twin), mesh.origin(edge.next()));
        }
    }
}

fn build(points: &[[f64; 3]], triangles: &[[u32; 3]], set: impl Fn(&mut MeshOptions)) -> MeshBuilder {
    let (mut builder, mut options) = (MeshBuilder::default(), MeshOptions::default());
    set(&mut options);
    builder.build(points.len(), |index| points[index], triangles, &options).unwrap();
    check_twins(builder.mesh());
    builder
}

/// Runs `work` on one, two and five threads, and checks that the results are equal.
fn check_any_thread_count<T: PartialEq + Send>(work: impl Fn() -> T + Sync) {
    let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(&work);
    let alone = on(1);
    assert!(alone == on(2) && alone == on(5));
}
