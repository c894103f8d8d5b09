//! What a change was about, kept so that it can be undone.

use super::action_calls::Calls;
use super::closure::{Closable, Closure};
use super::suppression::{Scope, SuppressionRow};
use crate::base::address::Address;
use crate::report::{Report, ReportId};

#[derive(Debug, Default)]
pub(crate) struct Undo(pub(super) Vec<Step>);

impl Undo {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

#[derive(Debug)]
pub(super) enum Step {
    Suppression {
        address: Address,
        scope: Scope,
        revision: i64,
        before: Option<Box<SuppressionRow>>,
    },
    Report {
        report: ReportId,
        address: Address,
        scope: Scope,
    },
    Dismissal {
        report: ReportId,
        before: bool,
    },
    Identity {
        subject: HiddenRecipient,
        before: Option<Address>,
    },
    Closure {
        subject: Closable,
        before: Option<Closure>,
    },
    WebhookEvent {
        id: i64,
    },
    Calls {
        address: Address,
        scope: Scope,
        revision: i64,
        calls: Calls,
    },
}

/// What a person can give an address for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct HiddenRecipient(pub(super) String);

impl HiddenRecipient {
    pub(crate) fn report(report: &Report) -> Self {
        Self(format!("report {}", report.id))
    }

    /// Equal tokens from one provider are one person (RFC 6590 section 3).
    pub(crate) fn token(report: &Report) -> Option<Self> {
        let redaction = report.redaction.as_ref().filter(|redaction| redaction.is_hash)?;
        Some(Self(format!("token {} {}", report.provider_name()?, redaction.text)))
    }
}
