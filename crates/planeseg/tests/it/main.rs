//! The segmenters against brute force and against scenes whose planes are known.

mod ground;
mod grow;
mod mesh_refine;
mod range;

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}
