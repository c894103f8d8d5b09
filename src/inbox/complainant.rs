//! Lays what people have decided over what the evidence says.

use crate::base::address::Address;
use crate::journey::{Complainant, Rule};
use crate::ledger::{Decisions, HiddenRecipient};
use crate::report::{Report, Source};

/// The complainant, once people's decisions count. The first of these stands: an address typed for the report,
/// one suppressed for it, one typed for its hash, the evidence.
pub(super) fn decided(report: &Report, evidence: &Complainant, decisions: &Decisions) -> Complainant {
    if decisions.names_nobody() {
        return evidence.clone();
    }
    let one = |source: Source, address: &Address| Complainant::new([source.gave(address.clone())], Rule::Decided);
    if let Some(address) = decisions.identity(&HiddenRecipient::report(report)) {
        return one(Source::Typed, address);
    }
    let weighed = match HiddenRecipient::token(report).and_then(|token| decisions.identity(&token)) {
        Some(typed) if evidence.certain().is_some_and(|found| found.value != *typed) => Complainant::new(
            [Source::TypedForToken.gave(typed.clone()), evidence.addresses[0].clone()],
            Rule::Conflict,
        ),
        Some(typed) => one(Source::TypedForToken, typed),
        None => evidence.clone(),
    };
    // A suppression stands after the log that proved it has been rotated away, and after the rules
    // have changed. Once it is lifted, whoever the evidence names is open again.
    match (
        decisions.handled(report.id).filter(|handled| !handled.undone),
        weighed.certain(),
    ) {
        (Some(handled), None) => one(Source::Decided, &handled.address),
        (Some(handled), Some(found)) if found.value != handled.address && decisions.is_in_force(&handled.address) => {
            one(Source::Decided, &handled.address)
        }
        _ => weighed,
    }
}
