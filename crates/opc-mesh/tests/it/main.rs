//! Loading and topology against independent definitions.

mod loading;
mod topology;

use proptest::test_runner::{Config, RngSeed};

fn seeded() -> Config {
    Config { cases: 128, rng_seed: RngSeed::Fixed(2020), failure_persistence: None, ..Config::default() }
}
