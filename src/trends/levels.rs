//! When a rate is too high.

use std::collections::HashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Ok,
    Warn,
    High,
}

impl Level {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Warn => "warn",
            Self::High => "high",
        }
    }
}

/// The fractions from which each level holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Thresholds {
    pub(crate) warn: f64,
    pub(crate) high: f64,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self {
            warn: 0.001,
            high: 0.003,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Levels {
    pub(crate) general: Thresholds,
    /// By the provider's name in lower case.
    pub(crate) providers: HashMap<String, Thresholds>,
}

impl Levels {
    pub(super) fn judge(&self, fraction: f64, provider: Option<&str>) -> Level {
        let thresholds = provider
            .and_then(|name| self.providers.get(&name.to_lowercase()))
            .unwrap_or(&self.general);
        match fraction {
            fraction if fraction >= thresholds.high => Level::High,
            fraction if fraction >= thresholds.warn => Level::Warn,
            _ => Level::Ok,
        }
    }
}
