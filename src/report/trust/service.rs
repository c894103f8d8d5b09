//! The checks of a company that hosts the mailbox. It writes them on all mail from outside.

use super::checks::{TraceHeader, is_from_outside, trace};
use crate::base::domain::{self, is_within};
use crate::message::Headers;
use crate::message::auth_results::Check;
use crate::message::received::Received;

const GOOGLE_ID: &str = "mx.google.com";

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Service {
    #[serde(rename = "microsoft-365")]
    Microsoft365,
    Google,
    Fastmail,
}

/// What a hop is to the service.
#[derive(PartialEq, Eq)]
enum HopKind {
    Inner,
    /// It took the mail in from outside.
    Intake,
    Foreign,
}

impl Service {
    pub(crate) const ALL: [Self; 3] = [Self::Microsoft365, Self::Google, Self::Fastmail];

    /// As the configuration spells it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Microsoft365 => "microsoft-365",
            Self::Google => "google",
            Self::Fastmail => "fastmail",
        }
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Microsoft365 => "Microsoft 365",
            Self::Google => "Google",
            Self::Fastmail => "Fastmail",
        }
    }

    /// Whether it writes its results under this id. Microsoft writes none, and Fastmail's varies by host.
    pub(super) fn writes(self, id: &str) -> bool {
        match self {
            Self::Microsoft365 => id.is_empty() || id.eq_ignore_ascii_case("mx.microsoft.com"),
            Self::Google => id.eq_ignore_ascii_case(GOOGLE_ID),
            Self::Fastmail => is_within(id, "messagingengine.com"),
        }
    }

    fn kind_of(self, hop: &Received<'_>) -> HopKind {
        let within = |parents: &[&str]| parents.iter().any(|parent| is_within(hop.by, parent));
        let is_nameless = !domain::is_valid(hop.by);
        let is_fastmails = is_nameless || within(&["messagingengine.com", "internal"]);
        match self {
            Self::Microsoft365 if within(&["mail.protection.outlook.com", "mx.microsoft"]) => HopKind::Intake,
            Self::Microsoft365 if within(&["outlook.com", "office365.com", "exchangelabs.com"]) => HopKind::Inner,
            Self::Google if within(&[GOOGLE_ID]) => HopKind::Intake,
            Self::Google if is_nameless || within(&["google.com"]) => HopKind::Inner,
            Self::Fastmail if is_fastmails && is_from_outside(hop) => HopKind::Intake,
            Self::Fastmail if is_fastmails => HopKind::Inner,
            _ => HopKind::Foreign,
        }
    }

    /// Its checks of this mail; `None` if it did not take the mail in, or wrote none.
    pub(super) fn checks(self, headers: &Headers) -> Option<Vec<Check>> {
        let mut trace = trace(headers);
        let mut above_intake = Vec::new();
        loop {
            match trace.next()? {
                TraceHeader::Results(results) if self.writes(&results.authserv_id) => above_intake.push(results.checks),
                TraceHeader::Results(_) => {}
                TraceHeader::Hop(hop) => match self.kind_of(&hop) {
                    HopKind::Inner => {}
                    HopKind::Intake => break,
                    HopKind::Foreign => return None,
                },
            }
        }
        match self {
            Self::Microsoft365 => above_intake.into_iter().next(),
            // Fastmail spreads its results over several headers.
            Self::Fastmail if !above_intake.is_empty() => Some(above_intake.into_iter().flatten().collect()),
            // Google writes just below its intake hop.
            Self::Google if above_intake.is_empty() => self.first_before_a_hop(trace),
            Self::Fastmail | Self::Google => None,
        }
    }

    fn first_before_a_hop<'a>(self, trace: impl Iterator<Item = TraceHeader<'a>>) -> Option<Vec<Check>> {
        for header in trace {
            match header {
                TraceHeader::Results(results) if self.writes(&results.authserv_id) => return Some(results.checks),
                TraceHeader::Results(_) => {}
                TraceHeader::Hop(_) => break,
            }
        }
        None
    }
}
