//! The paper's scaling figure: planes and polygons of a mesh, against threads and dominant normals.
//!
//! The whole call is timed, so the cost of a further normal is the difference between two rows.

use std::fmt;

use divan::Bencher;
use polylidar3d::{Cloud, Config, Extractor, Preset};
use xtask::sim;

/// The floor and the four sides of the mesh's blocks.
const NORMALS: [[f64; 3]; 5] = [[0.0, 0.0, 1.0], [2.0, 0.0, 1.0], [0.0, 2.0, 1.0], [-2.0, 0.0, 1.0], [0.0, -2.0, 1.0]];

#[derive(Clone, Copy)]
struct Case {
    normals: usize,
    threads: usize,
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "normals {}, threads {}", self.normals, self.threads)
    }
}

fn cases() -> impl Iterator<Item = Case> {
    (1..=NORMALS.len())
        .flat_map(|normals| crate::thread_counts().into_iter().map(move |threads| Case { normals, threads }))
}

#[divan::bench(args = cases(), sample_count = 20)]
fn mesh(bencher: Bencher, case: Case) {
    let (vertices, triangles) = sim::fused_mesh(200_000);
    let (cloud, pool) = (Cloud::mesh(vertices, triangles).unwrap(), crate::pool(case.threads));
    let mut config = Config::preset(Preset::Mesh);
    config.normals.fixed = NORMALS[..case.normals].to_vec();
    // Clean-up has benchmarks of its own.
    (config.polygon.simplify, config.polygon.shrink) = (0.0.into(), 0.0);
    let mut extractor = Extractor::new(config).unwrap();
    bencher.bench_local(|| pool.install(|| extractor.extract(&cloud).unwrap()));
}
