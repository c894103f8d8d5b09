//! The clues in the original that count, going by who wrote each.

use super::complainant::{Candidates, Complainant, Rule, has};
use super::hops::Hops;
use super::passage::Passage;
use crate::base::address::Address;
use crate::message::received::Server;
use crate::report::trace::{For, Hop, HopOrigin};
use crate::report::{Clue, Found, Source, Weight};

/// One place's word: an address, or several of which one is meant.
struct Witness {
    readings: Candidates,
    weight: Weight,
}

pub(super) struct Witnesses {
    /// The `for` clauses of the forwarder's hop and of our last one, which no sender can write.
    hops: Candidates,
    /// Our return path and tracking headers.
    marks: Vec<Witness>,
    /// `To`, and marks that the mail's author may have made up.
    pub(super) weak: Candidates,
    to: Candidates,
    /// The intake hop's `for`, where the provider took the mail from us directly.
    left_for: Option<Address>,
    pub(super) is_forwarder_seen: bool,
}

impl Witnesses {
    pub(super) fn of(hops: &Hops<'_>, passage: &Passage) -> Self {
        let report = hops.report;
        let word = |hop: Option<&Hop>, source: Source| Some(source.gave(hop?.address()?.clone()));
        // On mail that we sent on, our only hop names the address at which it came in.
        let last = hops.last().filter(|last| match passage {
            Passage::Sent => true,
            Passage::Listed { .. } => hops.ours.len() > 1,
            Passage::Forwarded { .. } => {
                hops.ours.len() > 1
                    && hops
                        .entry()
                        .is_some_and(|entry| entry.address().is_some() && entry.recipient != last.recipient)
            }
        });
        let intake = hops
            .intake
            .filter(|_| hops.forwarder().is_none())
            .map(|at| &hops.all[at]);
        let is_foreign_srs = report
            .trace
            .notes(Source::Srs)
            .any(|note| !hops.is_our_address(&note.text));
        let is_foreign_ip = !hops.config.networks.is_empty() && report.ip().is_some_and(|ip| !hops.config.has_ip(ip));
        let mut witnesses = Self {
            hops: word(hops.forwarder(), Source::ForwarderHop)
                .into_iter()
                .chain(word(last, Source::OurHop))
                .collect(),
            marks: Vec::new(),
            weak: Vec::new(),
            to: Vec::new(),
            left_for: intake.and_then(Hop::address).filter(|_| !hops.ours.is_empty()).cloned(),
            is_forwarder_seen: hops.forwarder().is_some() || is_foreign_srs || (is_foreign_ip && hops.intake.is_none()),
        };
        for clue in report.clues.iter().filter(|clue| clue.weight != Weight::Named) {
            let found = clue.source.gave(clue.address.clone());
            match writer(hops, passage, clue) {
                Writer::Outsider => {}
                _ if clue.weight == Weight::Weak => {
                    witnesses.to.extend((clue.source == Source::To).then(|| found.clone()));
                    witnesses.weak.push(found);
                }
                Writer::Doubtful => witnesses.weak.push(found),
                Writer::Us => match witnesses
                    .marks
                    .iter_mut()
                    .find(|mark| mark.readings[0].source == clue.source)
                {
                    Some(mark) => mark.readings.push(found),
                    None => witnesses.marks.push(Witness {
                        readings: vec![found],
                        weight: clue.weight,
                    }),
                },
            }
        }
        witnesses
    }

    pub(super) fn strongest_first(&self) -> impl Iterator<Item = &Candidates> {
        [&self.hops]
            .into_iter()
            .chain(self.marks.iter().map(|mark| &mark.readings))
            .filter(|group| !group.is_empty())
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

    pub(super) fn forwarders_word(&self) -> Option<&Address> {
        self.hops
            .first()
            .filter(|found| found.source == Source::ForwarderHop)
            .map(|found| &found.value)
    }

    /// Whether the provider's own hop shows that we handed it the mail for one of these.
    pub(super) fn left_for(&self, named: &[Found<Address>]) -> bool {
        !self.is_forwarder_seen && self.left_for.as_ref().is_some_and(|address| has(named, address))
    }

    /// The one address that two witnesses agree on, or that a signed header names.
    pub(super) fn proven(&self) -> Option<Found<Address>> {
        let votes = |address: &Address| {
            let hops = self.hops.iter().filter(|found| found.value == *address).count()
                + usize::from(self.left_for.as_ref() == Some(address));
            let marks = self
                .marks
                .iter()
                .filter(|mark| has(&mark.readings, address))
                .map(|mark| match mark.weight {
                    Weight::Signed if mark.readings.len() == 1 => 2,
                    Weight::Guess => 0,
                    _ => 1,
                });
            hops + marks.sum::<usize>() + usize::from(has(&self.to, address))
        };
        let is_unopposed = |address: &Address| self.hops.first().is_none_or(|found| found.value == *address);
        let mut proven = self
            .strongest_first()
            .flatten()
            .filter(|found| votes(&found.value) > 1 && is_unopposed(&found.value));
        proven
            .next()
            .filter(|first| proven.all(|other| other.value == first.value))
            .cloned()
    }

    /// Clues that cannot outweigh the provider alone, but that no stranger can have written.
    pub(super) fn weighty(&self) -> impl Iterator<Item = &Found<Address>> {
        let is_return_path = |mark: &&Witness| mark.weight == Weight::Mailed && mark.readings[0].source == Source::Verp;
        self.hops
            .iter()
            .chain(self.marks.iter().filter(is_return_path).flat_map(|mark| &mark.readings))
    }

    /// Where the provider names nobody: the address that all of them allow. `None` if there are none.
    pub(super) fn verdict(&self) -> Option<Complainant> {
        let first_hop: Candidates = self.hops.iter().take(1).cloned().collect();
        let groups = || {
            self.marks
                .iter()
                .map(|mark| &mark.readings)
                .chain([&first_hop])
                .filter(|group| !group.is_empty())
        };
        let allowed: Candidates = groups()
            .next()?
            .iter()
            .filter(|found| groups().all(|group| has(group, &found.value)))
            .cloned()
            .collect();
        let is_a_guess = first_hop.is_empty() && self.marks.iter().all(|mark| mark.weight == Weight::Guess);
        Some(match allowed.len() {
            0 => Complainant::new(groups().flatten().cloned(), Rule::Conflict),
            _ => Complainant::new(allowed, if is_a_guess { Rule::Weak } else { Rule::Marked }),
        })
    }
}

enum Writer {
    Us,
    /// One of our users or programs, but there is reason to think that it lies.
    Doubtful,
    Outsider,
}

fn writer(hops: &Hops<'_>, passage: &Passage, clue: &Clue) -> Writer {
    match passage {
        Passage::Forwarded { .. } => Writer::Outsider,
        // A list's return path is ours; its headers stand among the author's.
        Passage::Listed { .. } if clue.source == Source::Verp => Writer::Us,
        Passage::Listed { .. } if clue.weight != Weight::Weak && hops.is_above_entry(clue.depth) => Writer::Us,
        Passage::Listed { .. } => Writer::Outsider,
        Passage::Sent if clue.source != Source::Verp && hops.is_above_entry(clue.depth) => Writer::Us,
        Passage::Sent => {
            let Some(entry) = hops.entry() else {
                // With no hops, a post that a list passed on looks like a newsletter, but for its List-Post.
                let is_post = clue.source != Source::Verp && hops.report.trace.notes(Source::ListPost).next().is_some();
                return if is_post && hops.is_author_foreign() {
                    Writer::Doubtful
                } else {
                    Writer::Us
                };
            };
            // One header cannot be right for each of several recipients. A server can vary the return path.
            let names_one =
                entry.server == Server::Exim || !matches!(entry.origin, HopOrigin::Local(_)) && entry.ip.is_some();
            let had_several = entry.server != Server::Other && names_one && entry.recipient == For::Absent;
            let is_under_another_name = entry.server != Server::Other && hops.is_author_foreign();
            if is_under_another_name || (had_several && clue.source != Source::Verp) {
                Writer::Doubtful
            } else {
                Writer::Us
            }
        }
    }
}
