//! The rules that name the complainant. The first that fits applies, and `docs/reference/rules.md`
//! lists them in the same order.

use super::evidence::Evidence;
use super::{Candidates, has, narrow};
use crate::base::address::Address;
use crate::journey::logged::Match;
use crate::journey::passage::Passage;
use crate::report::Found;
use crate::sendlog::Delivery;

/// The rule that settled who complained, or showed why none could.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Rule {
    /// A person typed the address, or suppressed it for this report. This comes before all evidence.
    Decided,
    ForwarderInLog,
    NamedInLog,
    MarkedInLog,
    OnlyDelivery,
    NamedNotInLog,
    NamedByOurHop,
    TwoClues,
    Contradicted,
    ForwarderSeen,
    NamedByMark,
    Named,
    Marked,
    MarksDisagree,
    Guess,
    PartialLog,
    Weak,
    /// The rule that fits leaves more than one candidate.
    Several,
    /// No rule fits.
    #[default]
    Hidden,
}

/// Gives the candidates. With none, the rule does not fit.
type Apply = fn(&Evidence<'_>) -> Option<Candidates>;

pub(in crate::journey) const RULES: [(Rule, Apply); 16] = [
    (Rule::ForwarderInLog, forwarder_in_log),
    (Rule::NamedInLog, named_in_log),
    (Rule::MarkedInLog, marked_in_log),
    (Rule::OnlyDelivery, only_delivery),
    (Rule::NamedNotInLog, named_not_in_log),
    (Rule::NamedByOurHop, named_by_our_hop),
    (Rule::TwoClues, two_clues),
    (Rule::Contradicted, contradicted),
    (Rule::ForwarderSeen, forwarder_seen),
    (Rule::NamedByMark, named_by_mark),
    (Rule::Named, named),
    (Rule::Marked, marked),
    (Rule::MarksDisagree, marks_disagree),
    (Rule::Guess, guess),
    (Rule::PartialLog, partial_log),
    (Rule::Weak, weak),
];

/// A forwarder took the mail for an address that the log shows we mailed.
///
/// Yahoo names jo.home@yahoo.example, the hop of relay.alumni.example says `for <jo@alumni.example>`,
/// and the log has a delivery to jo@alumni.example. That is the address on our list.
fn forwarder_in_log(evidence: &Evidence<'_>) -> Option<Candidates> {
    let log = evidence.log()?;
    let mailed = log.find(evidence.witnesses.forwarders_word()?)?;
    let is_another = !evidence.named.is_empty() && !has(evidence.named, &mailed.address);
    is_another.then(|| vec![log.candidate(mailed)])
}

/// The log shows that we mailed the address that the provider names.
///
/// Yahoo names ana@yahoo.example, and the mail's queue entry has a delivery to her.
fn named_in_log(evidence: &Evidence<'_>) -> Option<Candidates> {
    let log = evidence.log()?;
    let forwarded_for = evidence.witnesses.forwarders_word();
    // The line that the log lacks could be the one that the rule above needs.
    if log.doubt().is_some() && forwarded_for.is_some_and(|address| !has(evidence.named, address)) {
        return None;
    }
    Some(evidence.named_where(|address| log.find(address).is_some()))
}

/// A clue of ours picks one of the deliveries in the log.
///
/// `bounce+sale-ana=example.org@…` could be two people, and the log shows that we mailed ana@example.org.
fn marked_in_log(evidence: &Evidence<'_>) -> Option<Candidates> {
    // Only a log that is whole can overrule the provider.
    let log = if evidence.named.is_empty() {
        evidence.log()?
    } else {
        evidence.whole_log()?
    };
    let [delivery] = evidence.witnessed(log)[..] else {
        return None;
    };
    // The line that the log lacks could be that of another reading, or of a stronger clue.
    let strongest = evidence.witnesses.strongest_first().next()?;
    if log.doubt().is_some() && strongest.iter().any(|found| found.value != delivery.address) {
        return None;
    }
    let mark = evidence.witnesses.all().find(|mark| mark.value == delivery.address);
    match mark {
        Some(mark) if evidence.named.is_empty() => Some(vec![mark.clone()]),
        _ => Some(vec![log.candidate(delivery)]),
    }
}

/// The log holds every recipient, and only one can have led to this report.
///
/// The mail went to ana@yahoo.example and bo@gmail.example, and Yahoo reports it without a name.
fn only_delivery(evidence: &Evidence<'_>) -> Option<Candidates> {
    let log = evidence.whole_log()?;
    let possible = evidence.possible_deliveries(log);
    if possible.len() > 1 && !evidence.named.is_empty() {
        return None;
    }
    if log.strength == Match::Shared && possible.iter().all(|delivery| is_another_copy(evidence, delivery)) {
        return None;
    }
    Some(possible.into_iter().map(|delivery| log.candidate(delivery)).collect())
}

/// Whether a delivery under the same Message-ID looks like another copy of the mailing. An address that
/// forwards is seldom at a large provider.
fn is_another_copy(evidence: &Evidence<'_>, delivery: &Delivery) -> bool {
    if evidence.named.is_empty() {
        narrow::is_elsewhere(delivery, evidence.hops.report)
    } else {
        delivery.place.is_known() && !evidence.witnesses.mentions(&delivery.address)
    }
}

/// The log holds every recipient, and the named address is not one of them.
///
/// Yahoo names home@yahoo.example, but we mailed jo@alumni.example and bo@firm.example. Either may forward.
fn named_not_in_log(evidence: &Evidence<'_>) -> Option<Candidates> {
    let log = evidence.whole_log()?;
    let possible = evidence.possible_deliveries(log);
    if evidence.named.is_empty() || possible.is_empty() {
        return None;
    }
    Some(evidence.named_and(possible.into_iter().map(|delivery| log.candidate(delivery))))
}

/// The hop at which the mail left us has the address that the provider names.
///
/// Yahoo names ana@yahoo.example, and our last hop says `for <ana@yahoo.example>`.
fn named_by_our_hop(evidence: &Evidence<'_>) -> Option<Candidates> {
    Some(evidence.named_where(|address| evidence.witnesses.hop_names(address)))
}

/// Two clues of ours, or one that we signed, show that we mailed another address than the named one.
///
/// Yahoo names home@yahoo.example, but `X-ListMember` and `To` both say jo@alumni.example.
fn two_clues(evidence: &Evidence<'_>) -> Option<Candidates> {
    let mailed = proven_other(evidence)?;
    let is_refuted = is_named_marked(evidence) || evidence.witnesses.left_for(evidence.named);
    (!is_refuted).then(|| vec![mailed])
}

fn proven_other(evidence: &Evidence<'_>) -> Option<Found<Address>> {
    if evidence.named.is_empty() {
        return None;
    }
    evidence
        .witnesses
        .proven()
        .filter(|other| !has(evidence.named, &other.value))
}

fn is_named_marked(evidence: &Evidence<'_>) -> bool {
    evidence
        .named
        .iter()
        .any(|found| evidence.witnesses.mark_names(&found.value))
}

/// Whether the named address can be in doubt: no mark of ours has it, and the mail was ours to mark.
fn is_named_open(evidence: &Evidence<'_>) -> bool {
    let is_passed_on = matches!(evidence.passage, Passage::Forwarded { .. });
    !evidence.named.is_empty() && !is_named_marked(evidence) && !is_passed_on
}

/// A clue that no stranger can have written speaks against the provider, but does not outweigh it.
///
/// Yahoo names home@yahoo.example, and only our return path says jo@alumni.example.
fn contradicted(evidence: &Evidence<'_>) -> Option<Candidates> {
    if let Some(other) = proven_other(evidence) {
        return Some(evidence.named_and([other]));
    }
    if !is_named_open(evidence) || evidence.witnesses.left_for(evidence.named) {
        return None;
    }
    let against: Candidates = evidence.witnesses.weighty().cloned().collect();
    (!against.is_empty()).then(|| evidence.named_and(against))
}

/// A forwarder brought the mail, and nothing shows that we mailed the named address.
///
/// Yahoo names home@yahoo.example, and took the mail from relay.alumni.example, whose hop has no `for`.
fn forwarder_seen(evidence: &Evidence<'_>) -> Option<Candidates> {
    let fits = evidence.witnesses.is_forwarder_seen && is_named_open(evidence) && !evidence.is_named_confirmed();
    fits.then(|| evidence.named_and(evidence.witnesses.all().cloned()))
}

/// A mark of ours has the address that the provider names.
///
/// A report names ana@yahoo.example and bo@yahoo.example, and our return path spells Ana's.
fn named_by_mark(evidence: &Evidence<'_>) -> Option<Candidates> {
    Some(evidence.named_where(|address| evidence.witnesses.mark_names(address)))
}

/// The provider names an address, and nothing speaks against it.
///
/// `Original-Rcpt-To: ana@yahoo.example`
fn named(evidence: &Evidence<'_>) -> Option<Candidates> {
    Some(evidence.named.to_vec())
}

/// All clues that we wrote allow one address.
///
/// The return path is `news-bounces+ana=example.org@…`.
fn marked(evidence: &Evidence<'_>) -> Option<Candidates> {
    let witnesses = &evidence.witnesses;
    (!witnesses.are_guesses()).then(|| witnesses.allowed_by_all())
}

/// The clues that we wrote name different people.
///
/// The return path says ana@example.org, and `X-ListMember` says bo@example.org.
fn marks_disagree(evidence: &Evidence<'_>) -> Option<Candidates> {
    let witnesses = &evidence.witnesses;
    witnesses
        .allowed_by_all()
        .is_empty()
        .then(|| witnesses.each_word().flatten().cloned().collect())
}

/// Our only clue is a return path in a form that we do not know.
///
/// `b-17-ana=example.org@…` may spell ana@example.org or 17-ana@example.org.
fn guess(evidence: &Evidence<'_>) -> Option<Candidates> {
    Some(evidence.witnesses.allowed_by_all())
}

/// The log has recipients of this mail, but may lack the one that complained.
///
/// It says `nrcpt=2`, and shows only ana@yahoo.example.
fn partial_log(evidence: &Evidence<'_>) -> Option<Candidates> {
    let logged = evidence.logged.as_ref().ok()?;
    let deliveries = narrow::by_provider(logged.deliveries(), evidence.hops);
    if deliveries.is_empty() {
        return None;
    }
    let suggested = deliveries.into_iter().map(|delivery| logged.candidate(delivery));
    Some(suggested.chain(evidence.witnesses.weak.iter().cloned()).collect())
}

/// Only `To` has an address, or a clue that the mail's author may have made up.
///
/// `To: ana@example.org`, on a mail that may have had a `Bcc`.
fn weak(evidence: &Evidence<'_>) -> Option<Candidates> {
    Some(evidence.witnesses.weak.clone())
}

impl Rule {
    /// As in `list --format json`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Decided => "decided",
            Self::ForwarderInLog => "forwarder-in-log",
            Self::NamedInLog => "named-in-log",
            Self::MarkedInLog => "marked-in-log",
            Self::OnlyDelivery => "only-delivery",
            Self::NamedNotInLog => "named-not-in-log",
            Self::NamedByOurHop => "named-by-our-hop",
            Self::TwoClues => "two-clues",
            Self::Contradicted => "contradicted",
            Self::ForwarderSeen => "forwarder-seen",
            Self::NamedByMark => "named-by-mark",
            Self::Named => "named",
            Self::Marked => "marked",
            Self::MarksDisagree => "marks-disagree",
            Self::Guess => "guess",
            Self::PartialLog => "partial-log",
            Self::Weak => "weak",
            Self::Several => "several",
            Self::Hidden => "hidden",
        }
    }

    pub(crate) fn is_certain(self) -> bool {
        self.keeps_providers_word() || self.rests_on_our_word() || self == Self::Decided
    }

    /// Whether it is certain of the address that the provider names.
    pub(crate) fn keeps_providers_word(self) -> bool {
        matches!(
            self,
            Self::NamedInLog | Self::NamedByOurHop | Self::NamedByMark | Self::Named
        )
    }

    /// Whether it is certain of an address by our own log or clues.
    pub(crate) fn rests_on_our_word(self) -> bool {
        matches!(
            self,
            Self::ForwarderInLog | Self::MarkedInLog | Self::OnlyDelivery | Self::TwoClues | Self::Marked
        )
    }

    pub(crate) fn is_conflict(self) -> bool {
        matches!(
            self,
            Self::NamedNotInLog | Self::Contradicted | Self::ForwarderSeen | Self::MarksDisagree
        )
    }
}
