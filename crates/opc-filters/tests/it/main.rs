//! The filters against plain scalar versions of their definitions.

mod depth;
mod oracle;
mod smoothing;

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2020), failure_persistence: None, ..Config::default() }
}
