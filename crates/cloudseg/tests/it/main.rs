//! The cloud and mesh method, on scenes whose planes are known.

mod invariance;
mod kinds;
mod planes;
mod rims;
mod scenes;

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}
