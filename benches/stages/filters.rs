//! The paper's smoothing tables: 1 and 5 passes with a 3 × 3 kernel, at its two image sizes.

use std::fmt;

use divan::Bencher;
use opc_filters::{Bilateral, Filters, Laplacian};
use opc_mesh::{GridNormals, OrganizedCloud};
use xtask::sim::{self, Kind};

#[derive(Clone, Copy)]
struct Case {
    rows: usize,
    cols: usize,
    passes: u32,
    threads: usize,
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}, passes {}, threads {}", self.rows, self.cols, self.passes, self.threads)
    }
}

impl Case {
    fn cloud(&self) -> OrganizedCloud {
        let scan = sim::example(Kind::Room);
        let rows = scan.points.chunks(scan.cols).take(self.rows);
        let corner: Vec<_> = rows.flat_map(|row| &row[..self.cols]).copied().collect();
        let mut cloud = OrganizedCloud::default();
        cloud.load(self.rows, self.cols, &corner, 1, [0.0; 3]).unwrap();
        cloud
    }
}

fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for (rows, cols) in [(500, 500), (120, 212)] {
        for passes in [1, 5] {
            cases.extend(crate::thread_counts().into_iter().map(|threads| Case { rows, cols, passes, threads }));
        }
    }
    cases
}

#[divan::bench(args = cases())]
fn laplacian(bencher: Bencher, case: Case) {
    let (cloud, pool) = (case.cloud(), crate::pool(case.threads));
    let (mut filters, mut smooth, mut options) = (Filters::default(), OrganizedCloud::default(), Laplacian::default());
    (options.kernel, options.iterations) = (3, case.passes);
    bencher.bench_local(|| pool.install(|| filters.laplacian_into(&cloud, &mut smooth, &options).unwrap()));
}

/// Includes computing the triangles' normals, as the paper's figures do.
#[divan::bench(args = cases())]
fn bilateral(bencher: Bencher, case: Case) {
    let (cloud, pool) = (case.cloud(), crate::pool(case.threads));
    let (mut filters, mut normals, mut options) = (Filters::default(), GridNormals::default(), Bilateral::default());
    (options.kernel, options.iterations) = (3, case.passes);
    bencher.bench_local(|| pool.install(|| filters.bilateral(&cloud, &options, &mut normals).unwrap()));
}
