//! Clean-up of one ragged polygon, against its number of holes.

use divan::Bencher;
use polylidar3d::geo::Polygon;
use polylidar3d::{Cloud, Config, Extractor, Preset};
use polypost::Options;
use xtask::sim;

const HOLES: [usize; 3] = [16, 256, 4096];

fn plate(holes: usize) -> Polygon {
    let cloud = Cloud::points_2d(sim::perforated_plate(holes.isqrt()));
    Extractor::new(Config::preset(Preset::Hull)).unwrap().extract(&cloud).unwrap().surfaces()[0].polygon()
}

#[divan::bench(args = HOLES, sample_count = 20)]
fn repair(bencher: Bencher, holes: usize) {
    let polygon = plate(holes);
    bencher.bench_local(|| polypost::repair(&polygon).unwrap());
}

/// With the distances of the paper's KITTI table.
#[divan::bench(args = HOLES, sample_count = 20)]
fn simplify_grow_and_shrink(bencher: Bencher, holes: usize) {
    let (polygon, mut options) = (plate(holes), Options::default());
    (options.simplify, options.grow, options.shrink) = (0.2, 0.02, 0.3);
    bencher.bench_local(|| polypost::clean(&polygon, &options).unwrap());
}
