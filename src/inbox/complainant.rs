//! Lays what people have decided over what the evidence says.

use crate::base::address::Address;
use crate::journey::Complainant;
use crate::ledger::{Decisions, HiddenRecipient};
use crate::report::{Report, Source};

/// The complainant, once people's decisions count. The first of these stands: an address typed for the report,
/// one suppressed for it, one typed for its hash, the evidence.
pub(super) fn decided(report: &Report, evidence: &Complainant, decisions: &Decisions) -> Complainant {
    if decisions.names_nobody() {
        return evidence.clone();
    }
    let one = |source: Source, address: &Address| Complainant::decided(source.gave(address.clone()));
    if let Some(address) = decisions.identity(&HiddenRecipient::report(report)) {
        return one(Source::Typed, address);
    }
    let weighed = match HiddenRecipient::token(report).and_then(|token| decisions.identity(&token)) {
        Some(typed) if evidence.certain().is_some_and(|found| found.value != *typed) => {
            Complainant::disputed(Source::TypedForToken.gave(typed.clone()), evidence.addresses[0].clone())
        }
        Some(typed) => one(Source::TypedForToken, typed),
        None => evidence.clone(),
    };
    // A suppression stands after the log that proved it has been rotated away, and after the rules
    // have changed. Once it is lifted, whoever the evidence names is open again.
    match (
        decisions
            .suppression_for(report.id)
            .filter(|suppression| !suppression.undone),
        weighed.certain(),
    ) {
        (Some(suppression), None) => one(Source::Decided, &suppression.address),
        (Some(suppression), Some(found))
            if found.value != suppression.address && decisions.is_in_force(&suppression.address) =>
        {
            one(Source::Decided, &suppression.address)
        }
        _ => weighed,
    }
}
