//! The paper's FastGA table: 100,000 random normals into the 5,120 cells of level 4, on one thread.

use divan::Bencher;
use fastga::Accumulator;
use xtask::sim;

const NORMALS: usize = 100_000;
const LEVEL: u32 = 4;

#[divan::bench]
fn fastga(bencher: Bencher) {
    let (normals, mut accumulator) = (sim::random_normals(NORMALS), Accumulator::new(LEVEL).unwrap());
    let pool = crate::pool(1);
    bencher.counter(NORMALS).bench_local(|| pool.install(|| accumulator.integrate(&normals, None).unwrap()));
}

/// The paper's own search, along the S2 curve.
#[divan::bench(sample_count = 20)]
fn s2_search(bencher: Bencher) {
    let accumulator = Accumulator::new(LEVEL).unwrap();
    vote(bencher, accumulator.centres().len(), |normal| accumulator.search(normal).unwrap());
}

#[divan::bench(sample_count = 20)]
fn k_d_tree(bencher: Bencher) {
    let centres = Accumulator::new(LEVEL).unwrap().centres().to_vec();
    let tree = kd_tree::KdMap::build_by_ordered_float(centres.iter().copied().zip(0usize..).collect());
    vote(bencher, centres.len(), |normal| tree.nearest(&normal.map(f64::from)).unwrap().item.1);
}

fn vote(bencher: Bencher, cells: usize, cell_of: impl Fn([f32; 3]) -> usize) {
    let normals = sim::random_normals(NORMALS);
    bencher.counter(NORMALS).bench_local(|| {
        let mut votes = vec![0u32; cells];
        normals.iter().for_each(|&normal| votes[cell_of(normal)] += 1);
        votes
    });
}
