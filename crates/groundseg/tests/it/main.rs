//! The ground finder, on scans whose ground is known.

mod invariance;
mod rings;
mod safety;
mod scan;

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}
