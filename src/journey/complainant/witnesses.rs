//! The clues in the original that count, going by who wrote each.

use super::{Candidates, has};
use crate::base::address::Address;
use crate::journey::hops::Hops;
use crate::journey::passage::Passage;
use crate::message::received::Server;
use crate::report::trace::{For, Hop, HopOrigin};
use crate::report::{Clue, Found, Source, Weight};

/// It takes this many clues to outweigh the provider, since any one may be stale or misread.
const CLUES_FOR_PROOF: usize = 2;

/// One place's word: an address, or several of which one is meant.
struct Witness {
    readings: Candidates,
    weight: Weight,
}

impl Witness {
    /// For how many clues it counts.
    fn worth(&self) -> usize {
        match self.weight {
            Weight::Signed if self.readings.len() == 1 => CLUES_FOR_PROOF,
            Weight::Guess => 0,
            _ => 1,
        }
    }
}

pub(super) struct Witnesses {
    /// The `for` clauses of the forwarder's hop and of our last one, which no sender can write.
    hops: Candidates,
    /// Our return path and tracking headers.
    marks: Vec<Witness>,
    /// `To`, and marks that the mail's author may have made up.
    pub(super) weak: Candidates,
    /// The intake hop's `for`, where the provider took the mail from us directly.
    left_for: Option<Address>,
    pub(super) is_forwarder_seen: bool,
}

impl Witnesses {
    pub(super) fn of(hops: &Hops<'_>, passage: &Passage) -> Self {
        let word = |hop: Option<&Hop>, source: Source| Some(source.gave(hop?.address()?.clone()));
        let words = [
            word(hops.forwarder(), Source::ForwarderHop),
            word(outgoing_hop(hops, passage), Source::OurHop),
        ];
        let is_direct = hops.forwarder().is_none() && !hops.ours.is_empty();
        let mut witnesses = Self {
            hops: words.into_iter().flatten().collect(),
            marks: Vec::new(),
            weak: Vec::new(),
            left_for: match hops.intake {
                Some(at) if is_direct => hops.all[at].address().cloned(),
                _ => None,
            },
            is_forwarder_seen: is_forwarder_seen(hops),
        };
        for clue in hops.report.clues.iter().filter(|clue| clue.weight != Weight::Named) {
            let found = clue.source.gave(clue.address.clone());
            match writer(hops, passage, clue) {
                Writer::Outsider => {}
                Writer::Us if clue.weight != Weight::Weak => witnesses.add_mark(found, clue.weight),
                Writer::Us | Writer::Doubtful => witnesses.weak.push(found),
            }
        }
        witnesses
    }

    fn add_mark(&mut self, found: Found<Address>, weight: Weight) {
        match self
            .marks
            .iter_mut()
            .find(|mark| mark.readings[0].source == found.source)
        {
            Some(mark) => mark.readings.push(found),
            None => self.marks.push(Witness {
                readings: vec![found],
                weight,
            }),
        }
    }

    /// The readings of our hops, then those of each mark.
    pub(super) fn strongest_first(&self) -> impl Iterator<Item = &Candidates> {
        let marks = self.marks.iter().map(|mark| &mark.readings);
        [&self.hops]
            .into_iter()
            .chain(marks)
            .filter(|readings| !readings.is_empty())
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Found<Address>> {
        self.strongest_first().flatten().chain(&self.weak)
    }

    pub(super) fn mentions(&self, address: &Address) -> bool {
        self.all().any(|found| found.value == *address)
    }

    pub(super) fn hop_names(&self, address: &Address) -> bool {
        self.hops.first().is_some_and(|found| found.value == *address)
    }

    pub(super) fn mark_names(&self, address: &Address) -> bool {
        self.marks.iter().any(|mark| has(&mark.readings, address))
    }

    /// The address for which an outside forwarder took the mail from us.
    pub(super) fn forwarders_word(&self) -> Option<&Address> {
        let found = self.hops.first()?;
        (found.source == Source::ForwarderHop).then_some(&found.value)
    }

    /// Whether the provider's own hop shows that we handed it the mail for one of these.
    pub(super) fn left_for(&self, named: &[Found<Address>]) -> bool {
        !self.is_forwarder_seen && self.left_for.as_ref().is_some_and(|address| has(named, address))
    }

    /// How many clues speak for an address.
    fn clues_for(&self, address: &Address) -> usize {
        let to = self
            .weak
            .iter()
            .find(|found| found.source == Source::To && found.value == *address);
        let others = self
            .hops
            .iter()
            .chain(to)
            .map(|found| &found.value)
            .chain(&self.left_for);
        let marks = self.marks.iter().filter(|mark| has(&mark.readings, address));
        others.filter(|other| *other == address).count() + marks.map(Witness::worth).sum::<usize>()
    }

    /// The one address that enough clues agree on, and that our hop does not contradict.
    pub(super) fn proven(&self) -> Option<Found<Address>> {
        let is_proven = |found: &&Found<Address>| {
            self.clues_for(&found.value) >= CLUES_FOR_PROOF && (self.hops.is_empty() || self.hop_names(&found.value))
        };
        let mut proven = self.strongest_first().flatten().filter(is_proven);
        let first = proven.next()?;
        proven.all(|other| other.value == first.value).then(|| first.clone())
    }

    /// Clues that cannot outweigh the provider alone, but that no stranger can have written.
    pub(super) fn weighty(&self) -> impl Iterator<Item = &Found<Address>> {
        let is_return_path = |mark: &&Witness| mark.weight == Weight::Mailed && mark.readings[0].source == Source::Verp;
        let return_paths = self.marks.iter().filter(is_return_path);
        self.hops.iter().chain(return_paths.flat_map(|mark| &mark.readings))
    }

    /// The readings of each mark, and the word of the hop at which the mail left us.
    pub(super) fn each_word(&self) -> impl Iterator<Item = &[Found<Address>]> {
        self.marks
            .iter()
            .map(|mark| mark.readings.as_slice())
            .chain(self.hops.get(..1))
    }

    /// The addresses that are among the readings of every one of them.
    pub(super) fn allowed_by_all(&self) -> Candidates {
        let first = self.each_word().next().unwrap_or_default();
        let is_allowed = |found: &&Found<Address>| self.each_word().all(|readings| has(readings, &found.value));
        first.iter().filter(is_allowed).cloned().collect()
    }

    /// Whether all that we have is in forms that we do not know.
    pub(super) fn are_guesses(&self) -> bool {
        self.hops.is_empty() && self.marks.iter().all(|mark| mark.weight == Weight::Guess)
    }
}

/// Our last hop, if its `for` is where the mail went. On mail that we sent on, it may be where it came in.
fn outgoing_hop<'a>(hops: &Hops<'a>, passage: &Passage) -> Option<&'a Hop> {
    let last = hops.last()?;
    let entry = hops.entry()?;
    let is_outgoing = match passage {
        Passage::Sent => true,
        Passage::Listed { .. } => hops.ours.len() > 1,
        Passage::Forwarded { .. } => entry.address().is_some() && entry.recipient != last.recipient,
    };
    is_outgoing.then_some(last)
}

/// Whether someone else handed the mail to the provider, going by its hop, its SRS or its address.
fn is_forwarder_seen(hops: &Hops<'_>) -> bool {
    let report = hops.report;
    let has_foreign_srs = report
        .trace
        .notes(Source::Srs)
        .any(|note| !hops.is_our_address(&note.text));
    let has_foreign_ip = !hops.config.networks.is_empty() && report.ip().is_some_and(|ip| !hops.config.has_ip(ip));
    hops.forwarder().is_some() || has_foreign_srs || (has_foreign_ip && hops.intake.is_none())
}

enum Writer {
    Us,
    /// One of our users or programs, but there is reason to think that it lies.
    Doubtful,
    Outsider,
}

fn writer(hops: &Hops<'_>, passage: &Passage, clue: &Clue) -> Writer {
    let is_return_path = clue.source == Source::Verp;
    match passage {
        Passage::Forwarded { .. } => Writer::Outsider,
        // A list's return path is ours; its headers stand among the author's.
        Passage::Listed { .. } if is_return_path => Writer::Us,
        Passage::Listed { .. } if clue.weight != Weight::Weak && hops.is_above_entry(clue.depth) => Writer::Us,
        Passage::Listed { .. } => Writer::Outsider,
        Passage::Sent if !is_return_path && hops.is_above_entry(clue.depth) => Writer::Us,
        Passage::Sent if is_under_another_name(hops) => Writer::Doubtful,
        // A server can vary the return path, but one header cannot be right for each of several recipients.
        Passage::Sent if !is_return_path && (had_several_recipients(hops) || may_be_a_post(hops)) => Writer::Doubtful,
        Passage::Sent => Writer::Us,
    }
}

/// Whether it was sent from here under someone else's `From`, as a stolen login does. Without
/// `[ours]`, a server that we do not know may be a sending service, whose customers all do that.
fn is_under_another_name(hops: &Hops<'_>) -> bool {
    let is_a_sites_server = hops.entry().is_some_and(|entry| entry.server != Server::Other);
    (is_a_sites_server || !hops.config.domains.is_empty()) && hops.is_author_foreign()
}

/// A hop that has no `for`, from a server that writes one for a single recipient.
fn had_several_recipients(hops: &Hops<'_>) -> bool {
    let Some(entry) = hops.entry() else { return false };
    let names_a_single_one = match entry.server {
        Server::Exim => true,
        Server::Postfix | Server::Sendmail => entry.ip.is_some() && !matches!(entry.origin, HopOrigin::Local(_)),
        Server::Other => false,
    };
    names_a_single_one && entry.recipient == For::Absent
}

/// With no hops, a post that a list passed on looks like a newsletter, but for its `List-Post`.
fn may_be_a_post(hops: &Hops<'_>) -> bool {
    hops.entry().is_none() && hops.list_post().is_some() && hops.is_author_foreign()
}
