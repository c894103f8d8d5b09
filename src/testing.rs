//! Helpers for unit tests.

use proptest::test_runner::{Config, RngSeed};

/// Property tests run the same cases every time. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` explore further.
pub(crate) fn seeded(cases: u32) -> Config {
    let from_environment = Config { failure_persistence: None, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_some() {
        return from_environment;
    }
    Config { cases, rng_seed: RngSeed::Fixed(5965), ..from_environment }
}
