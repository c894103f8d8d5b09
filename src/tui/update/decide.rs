//! Keys that write to the database. The screen confirms only what is on the disk.

use crate::base::address::Address;
use crate::base::text::count;
use crate::detail::{Line, Tone};
use crate::inbox::{Advice, Entry, EntryId, Inbox, Reason, Status};
use crate::ledger::{Actor, Change, Undo, Unnamed};
use crate::report::trust::Trust;
use crate::suppress::{self, Pick, Plan, ScopeBy, Terms};
use crate::tui::state::{App, Confirm, Deed, Mode, Progress};
use anyhow::Result;

/// A dialog lists this many addresses.
const MOST_LISTED: usize = 500;

impl App {
    /// The marked rows that the filter shows, else the selected row; a duplicate stands for its first copy.
    fn targets(&self) -> Vec<&Entry> {
        let marked = self.complaints.shown(&self.inbox).map(Entry::id).filter(|id| self.complaints.marked.contains(id));
        let ids: Vec<EntryId> =
            if self.complaints.marked.is_empty() { Vec::from_iter(self.complaints.selected) } else { marked.collect() };
        let mut seen = std::collections::HashSet::new();
        ids.into_iter().filter_map(|id| self.inbox.original_of(id)).filter(|entry| seen.insert(entry.id())).collect()
    }

    pub(super) fn logs_obstacle(&self) -> Option<String> {
        let is_waiting = self.progress == Progress::Reading && !self.setup.logs().is_empty();
        let failed = |failure| format!("The logs may show someone else, but {failure}. Mend that, then press r.");
        self.log_failure
            .as_ref()
            .map(failed)
            .or(is_waiting.then(|| "Wait for the send logs: they may show someone else.".into()))
    }

    pub(super) fn ask_for_terms(&mut self) {
        let targets = self.targets();
        let scope = |(by, what): (ScopeBy, &str)| match targets[..] {
            [one] => by.of(one).map(|name| (Some(by), format!("This {what}: {name}"))),
            _ => {
                targets.iter().any(|entry| by.of(entry).is_some()).then(|| (Some(by), format!("Each report's {what}")))
            }
        };
        let narrower = [(ScopeBy::List, "list"), (ScopeBy::Origin, "origin"), (ScopeBy::Customer, "customer")];
        let scopes = [(None, "All mail".into())].into_iter().chain(narrower.into_iter().filter_map(scope)).collect();
        if !targets.is_empty() {
            self.mode = Mode::Terms { input: Default::default(), scopes, chosen: 0 };
        }
    }

    pub(super) fn ask_to_suppress(&mut self, terms: &Terms) {
        if let Some(obstacle) = self.logs_obstacle() {
            return self.show_error(format!("Not suppressed. {obstacle}"));
        }
        let asked = match self.targets()[..] {
            [entry] if self.complaints.marked.is_empty() => self.about_one(entry, terms),
            [] if self.complaints.marked.is_empty() => return,
            ref marked => about_marked(marked, terms),
        };
        match asked {
            Ok(Confirm { deed: Deed::SuppressOne { candidates, .. }, lines, .. }) if lines.is_empty() => {
                self.suppress(&candidates)
            }
            Ok(confirm) => self.mode = Mode::Confirm(confirm),
            Err(why_not) => self.say(why_not),
        }
    }

    /// With no lines, there is nothing to look at first.
    fn about_one(&self, entry: &Entry, terms: &Terms) -> Result<Confirm, String> {
        let candidates: Vec<Pick> =
            entry.complainant.addresses.iter().map(|found| Pick::new(entry, found, terms)).collect();
        let why = entry.why();
        if entry.status == Status::Suppressed {
            return Err("Already suppressed. To lift it, press 3.".into());
        } else if why.advice() == Advice::None || !entry.report.is_report() {
            return Err(format!("Nothing to suppress: {}.", why.text()));
        } else if candidates.is_empty() {
            return Err("The recipient is hidden. Press a to type the address.".into());
        }
        let mut lines = Vec::new();
        if why.advice() == Advice::Review {
            lines.push(Line::text(format!("This needs a look: {}.", why.text())).tone(Tone::Warn));
        }
        if why == Reason::Suspect {
            lines.push(
                Line::text(format!(
                    "Suspect: {}.",
                    entry.verdict().reason(&entry.report.reporter, &self.setup.site.trust)
                ))
                .tone(Tone::Bad),
            );
        }
        let chosen = (candidates.len() == 1).then_some(0);
        let title = if chosen.is_some() { "Suppress this address?" } else { "Suppress which address?" };
        Ok(Confirm { title: title.into(), lines, deed: Deed::SuppressOne { candidates, chosen } })
    }

    pub(super) fn suppress(&mut self, picks: &[Pick]) {
        self.carry_out(|_| Plan { picks: picks.to_vec(), held: Vec::new() });
    }

    /// Only what the dialog showed, and only if it still holds.
    pub(super) fn suppress_marked(&mut self, shown: &[Pick], terms: &Terms) {
        let shown: foldhash::HashMap<_, _> = shown.iter().map(|pick| (pick.id, &pick.address.value)).collect();
        self.complaints.marked.clear();
        self.carry_out(|inbox| {
            let unchanged = |entry: &&Entry| shown.get(&entry.id()).is_some_and(|it| entry.address() == Some(it));
            Plan::bulk(inbox.entries().iter().filter(unchanged), terms)
        });
    }

    fn carry_out(&mut self, make_plan: impl Fn(&Inbox) -> Plan) {
        let outcome = suppress::carry_out(&mut self.inbox, &mut self.ledger, &self.setup, Actor::Inspector, make_plan);
        self.conclude(outcome.map(|done| {
            let text = match &done.plan.picks[..] {
                [] => "Already suppressed.".into(),
                [one] => format!("Suppressed {}{}.", one.address.value, one.scope.suffix()),
                several => format!("Suppressed {}.", count(several.len(), "address")),
            };
            (text, done.undo)
        }));
    }

    pub(super) fn dismiss(&mut self) {
        let targets = self.targets();
        let with = |status| {
            targets.iter().filter(|entry| entry.status == status).map(|entry| entry.report.id).collect::<Vec<_>>()
        };
        let (ids, dismissed) = Some((with(Status::Open), true))
            .filter(|(ids, _)| !ids.is_empty())
            .unwrap_or_else(|| (with(Status::Dismissed), false));
        if ids.is_empty() {
            return self.say("There is no open report here to dismiss. To lift a suppression, press 3.");
        }
        self.complaints.marked.clear();
        let text = format!("{} {}.", if dismissed { "Dismissed" } else { "Reopened" }, count(ids.len(), "report"));
        self.write(text, |change| ids.iter().try_for_each(|id| change.set_dismissed(*id, dismissed)));
    }

    pub(super) fn lift(&mut self) {
        match self.suppressed.selected().cloned() {
            Some(entry) if entry.lifted_at.is_none() => {
                self.write(format!("Lifted {}{}.", entry.address, entry.scope.suffix()), |change| {
                    change.lift(&entry.address, &entry.scope).map(drop)
                });
            }
            _ => self.say("There is no suppression here to lift."),
        }
    }

    pub(super) fn ask_for_address(&mut self) {
        match self.selected() {
            Some(entry) if entry.report.is_report() => {
                self.mode = Mode::Identify { id: entry.id(), input: Default::default() }
            }
            _ => self.say("Only a report has a complainant."),
        }
    }

    /// `None` forgets an address that was typed in before.
    pub(super) fn identify(&mut self, id: EntryId, address: Option<&Address>) {
        let Some(entry) = self.inbox.find(id) else {
            return self.show_error("That report is no longer in the mailbox.");
        };
        // A forged report must not teach us who a token is.
        let token = Unnamed::token(&entry.report).filter(|_| entry.trust() != Trust::Suspect);
        let subjects = [Some(Unnamed::report(&entry.report)), token];
        let text =
            address.map_or("Forgot the typed address.".into(), |address| format!("The complainant is {address}."));
        self.write(text, |change| {
            subjects.into_iter().flatten().try_for_each(|subject| change.identify(subject, address))
        });
    }

    pub(super) fn undo_last(&mut self) {
        let Some((undo, text)) = self.undo.pop() else { return self.say("There is nothing to undo.") };
        let outcome = self.ledger.write(Actor::Inspector, self.setup.clock.now(), |change| change.undo(&undo));
        let said = outcome.map(|(left_alone, _)| match left_alone {
            0 => format!("Undone: {text}"),
            n => format!("Not fully undone: another program has since acted on {}.", count(n, "address")),
        });
        if said.is_err() {
            self.undo.push((undo, text));
        }
        self.conclude(said.map(|text| (text, None)));
    }

    fn write(&mut self, text: String, change: impl FnOnce(&mut Change<'_>) -> Result<()>) {
        let outcome = self.ledger.write(Actor::Inspector, self.setup.clock.now(), change);
        self.conclude(outcome.map(|((), undo)| (text, Some(undo))));
    }

    fn conclude(&mut self, outcome: Result<(String, Option<Undo>)>) {
        self.complaints.is_pinned = true;
        self.follow_ledger();
        self.decisions_changed();
        match outcome {
            Ok((text, None)) => self.say(text),
            Ok((text, Some(undo))) => {
                self.message = Some((Tone::Good, format!("{text} Press u to undo.")));
                self.undo.push((undo, text));
            }
            Err(error) => self.show_error(format!("Not saved: {error:#}.")),
        }
    }
}

fn about_marked(marked: &[&Entry], terms: &Terms) -> Result<Confirm, String> {
    let plan = Plan::bulk(marked.iter().copied(), terms);
    let mut lines: Vec<Line> = plan
        .reasons()
        .into_iter()
        .map(|(n, why)| Line::text(format!("Leaves {}: {why}.", count(n, "report"))).tone(Tone::Warn))
        .collect();
    if plan.picks.is_empty() {
        let reasons: String =
            plan.reasons().into_iter().take(1).map(|(n, why)| format!(" For {}, {why}.", count(n, "report"))).collect();
        return Err(format!("No marked row that is shown is open with the advice to suppress.{reasons}"));
    }
    if let needless @ 1.. = marked.len() - plan.picks.len() - plan.held.len() {
        lines.push(
            Line::text(format!("Leaves {}: decided already, or no complaint.", count(needless, "row")))
                .tone(Tone::Quiet),
        );
    }
    let distinct = plan.distinct();
    lines.extend(distinct.iter().take(MOST_LISTED).map(|pick| {
        Line::text(format!("{}{}", pick.address.value, pick.scope.suffix())).note(pick.address.source.name())
    }));
    lines.extend(
        (distinct.len() > MOST_LISTED).then(|| Line::text(format!("and {} more", distinct.len() - MOST_LISTED))),
    );
    Ok(Confirm {
        title: format!("Suppress {}?", count(distinct.len(), "address")),
        lines,
        deed: Deed::SuppressMarked(plan.picks, terms.clone()),
    })
}
