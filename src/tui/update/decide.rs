//! Keys that decide: suppress, dismiss, lift, and name a complainant.

use crate::base::address::Address;
use crate::base::text::count;
use crate::inbox::{Advice, Inbox, Reason, Row, RowId, Status};
use crate::ledger::HiddenRecipient;
use crate::present::pane::{Line, Tone};
use crate::report::trust::Trust;
use crate::suppress::{NewSuppression, Plan, ScopeBy, Target, Terms};
use crate::tui::state::{App, Confirm, Decided, Intent, Mode, Progress};

/// A dialog lists this many addresses.
const MOST_LISTED: usize = 500;

impl App {
    /// The marked rows that the filter shows, else the selected row; a duplicate stands for its first copy.
    fn targets(&self) -> Vec<&Row> {
        let marked = self
            .complaints
            .shown(&self.inbox)
            .map(Row::id)
            .filter(|id| self.complaints.marked.contains(id));
        let ids: Vec<RowId> = if self.complaints.marked.is_empty() {
            Vec::from_iter(self.complaints.selected)
        } else {
            marked.collect()
        };
        let mut seen = std::collections::HashSet::new();
        ids.into_iter()
            .filter_map(|id| self.inbox.original_of(id))
            .filter(|row| seen.insert(row.id()))
            .collect()
    }

    /// Why nobody may be suppressed just now: the logs, which may show someone else, have not been read.
    pub(super) fn logs_obstacle(&self) -> Option<String> {
        if let Some(failure) = &self.log_failure {
            return Some(format!(
                "The logs may show someone else, but {failure}. Mend that, then press r."
            ));
        }
        let is_waiting = self.progress == Progress::Reading && !self.context.logs().is_empty();
        is_waiting.then(|| "Wait for the send logs: they may show someone else.".into())
    }

    pub(super) fn ask_for_terms(&mut self) {
        let targets = self.targets();
        let scope = |(by, what): (ScopeBy, &str)| match targets[..] {
            [one] => by.of(one).map(|name| (Some(by), format!("This {what}: {name}"))),
            _ => targets
                .iter()
                .any(|row| by.of(row).is_some())
                .then(|| (Some(by), format!("Each report's {what}"))),
        };
        let narrower = [
            (ScopeBy::List, "list"),
            (ScopeBy::Origin, "origin"),
            (ScopeBy::Customer, "customer"),
        ];
        let scopes = [(None, "All mail".into())]
            .into_iter()
            .chain(narrower.into_iter().filter_map(scope))
            .collect();
        if !targets.is_empty() {
            self.mode = Mode::Terms {
                input: Default::default(),
                scopes,
                chosen: 0,
                row: self.complaints.selected,
            };
        }
    }

    pub(super) fn ask_to_suppress(&mut self, terms: &Terms) {
        if let Some(obstacle) = self.logs_obstacle() {
            return self.show_error(format!("Not suppressed. {obstacle}"));
        }
        let asked = match self.targets()[..] {
            [row] if self.complaints.marked.is_empty() => self.about_one(row, terms),
            [] if self.complaints.marked.is_empty() => return,
            ref marked => about_marked(marked, terms, &self.inbox),
        };
        match asked {
            Ok(Confirm {
                intent:
                    Intent::SuppressOne {
                        row,
                        candidates,
                        chosen: Some(at),
                    },
                lines,
                ..
            }) if lines.is_empty() => self.suppress(&row, &candidates[at]),
            Ok(confirm) => self.mode = Mode::Confirm(confirm),
            Err(why_not) => self.say(why_not),
        }
    }

    /// With no lines, there is nothing to look at first.
    fn about_one(&self, row: &Row, terms: &Terms) -> Result<Confirm, String> {
        let candidates: Vec<Target> = row
            .complainant
            .addresses
            .iter()
            .map(|found| Target::new(row, found, terms))
            .collect();
        let why = row.why();
        if row.status == Status::Suppressed {
            return Err("Already suppressed. To lift it, press 3.".into());
        }
        if why.advice() == Advice::None || !row.report.is_report() {
            return Err(format!("Nothing to suppress: {}.", why.text()));
        }
        if candidates.is_empty() {
            return Err("The recipient is hidden. Press a to type the address.".into());
        }
        let mut lines = Vec::new();
        if why.advice() == Advice::Review {
            lines.push(Line::text(format!("This needs a look: {}.", why.text())).tone(Tone::Warn));
        }
        if row.status == Status::Lifted {
            lines.push(Line::text("A person lifted this suppression after the mail was sent.").tone(Tone::Warn));
        } else if self.inbox.decisions().question == 0 {
            lines.push(Line::text("What was decided earlier has not been read from the database.").tone(Tone::Warn));
        }
        if why == Reason::Suspect {
            lines.push(
                Line::text(format!(
                    "Suspect: {}.",
                    row.verdict().reason(&row.report.reporter, &self.context.site.trust)
                ))
                .tone(Tone::Bad),
            );
        }
        let chosen = (candidates.len() == 1).then_some(0);
        let title = if chosen.is_some() {
            "Suppress this address?"
        } else {
            "Suppress which address?"
        };
        Ok(Confirm {
            title: title.into(),
            lines,
            intent: Intent::SuppressOne {
                row: row.clone().into(),
                candidates,
                chosen,
            },
        })
    }

    pub(super) fn suppress(&mut self, row: &Row, target: &Target) {
        let order = NewSuppression::new(row, target, &self.context.automation);
        let whom = format!("{}{}", target.address.value, target.scope.suffix());
        self.save(
            format!("the suppression of {whom}"),
            vec![order.report],
            move |change| {
                let is_new = order.write(change)?;
                let text = if is_new {
                    format!("Suppressed {whom}.")
                } else {
                    format!("{whom} was suppressed already.")
                };
                Ok((
                    text,
                    Decided {
                        suppressed: is_new.into(),
                        dismissed: 0,
                    },
                ))
            },
        );
    }

    /// Only what the dialog showed, and only where nothing has changed since: here, or in the database.
    pub(super) fn suppress_marked(&mut self, shown: &[Target]) {
        let mut orders = Vec::new();
        for target in shown {
            if let Some(row) = self.inbox.find(target.id)
                && row.awaits_suppression()
                && row.address() == Some(&target.address.value)
            {
                orders.push(NewSuppression::new(row, target, &self.context.automation));
            }
        }
        let asked = shown.len();
        let seen = self.inbox.decisions().revision;
        let reports = orders.iter().map(|order| order.report).collect();
        self.complaints.marked.clear();
        self.save(
            format!("the suppression for {}", count(asked, "report")),
            reports,
            move |change| {
                let meanwhile = (seen, change.revision()?);
                let mut left = asked;
                let mut made = 0;
                for order in orders {
                    if change.was_touched(order.report, &order.suppression.address, meanwhile)? {
                        continue;
                    }
                    left -= 1;
                    let is_new = order.write(change)?;
                    if is_new {
                        made += 1;
                    }
                }
                let mut text = format!("Suppressed {}.", count(made, "address"));
                if left > 0 {
                    text += &format!(" Left {} that changed or went meanwhile.", count(left, "report"));
                }
                Ok((
                    text,
                    Decided {
                        suppressed: made as isize,
                        dismissed: 0,
                    },
                ))
            },
        );
    }

    pub(super) fn dismiss(&mut self) {
        let targets = self.targets();
        let with = |status| {
            targets
                .iter()
                .filter(|row| row.status == status)
                .map(|row| (row.report.id, row.address().cloned()))
                .collect::<Vec<_>>()
        };
        let dismissed = targets.iter().any(|row| row.status == Status::Open);
        let rows = with(if dismissed { Status::Open } else { Status::Dismissed });
        if rows.is_empty() {
            return self.say("There is no open report here to dismiss. To lift a suppression, press 3.");
        }
        self.complaints.marked.clear();
        let reports = count(rows.len(), "report");
        let settled = if dismissed {
            rows.iter().map(|(id, _)| *id).collect()
        } else {
            Vec::new()
        };
        self.save(
            format!("the {} of {reports}", if dismissed { "dismissal" } else { "reopening" }),
            settled,
            move |change| {
                rows.iter()
                    .try_for_each(|(id, named)| change.set_dismissed(*id, dismissed, named.as_ref()))?;
                let (verb, sign) = if dismissed { ("Dismissed", 1) } else { ("Reopened", -1) };
                Ok((
                    format!("{verb} {reports}."),
                    Decided {
                        suppressed: 0,
                        dismissed: sign * rows.len() as isize,
                    },
                ))
            },
        );
    }

    pub(super) fn lift(&mut self) {
        let Some(row) = self
            .suppressed
            .selected()
            .filter(|row| row.lifted_at.is_none())
            .cloned()
        else {
            return self.say(if self.suppressed.is_current() {
                "There is no suppression here to lift."
            } else {
                "Not lifted: the search is still running."
            });
        };
        let whom = format!("{}{}", row.address, row.scope.suffix());
        self.save(format!("the lifting of {whom}"), Vec::new(), move |change| {
            let text = if change.lift(&row.address, &row.scope, "")? {
                format!("Lifted {whom}.")
            } else {
                format!("{whom} was lifted already.")
            };
            Ok((text, Decided::default()))
        });
    }

    pub(super) fn ask_for_address(&mut self) {
        match self.selected() {
            Some(row) if row.report.is_report() => {
                self.mode = Mode::Identify {
                    id: row.id(),
                    input: Default::default(),
                }
            }
            _ => self.say("Only a report has a complainant."),
        }
    }

    /// `None` forgets an address that was typed in before.
    pub(super) fn identify(&mut self, id: RowId, address: Option<&Address>) {
        let Some(row) = self.inbox.find(id) else {
            return self.show_error("That report is no longer in the mailbox.");
        };
        // A forged report must not teach us who a token is.
        let token = if row.trust() == Trust::Suspect {
            None
        } else {
            HiddenRecipient::token(&row.report)
        };
        let subjects = [Some(HiddenRecipient::report(&row.report)), token];
        let text = address.map_or("Forgot the typed address.".into(), |address| {
            format!("The complainant is {address}.")
        });
        let address = address.cloned();
        self.save("the typed address".into(), Vec::new(), move |change| {
            subjects
                .into_iter()
                .flatten()
                .try_for_each(|subject| change.identify(subject, address.as_ref()))?;
            Ok((text, Decided::default()))
        });
    }
}

fn about_marked(marked: &[&Row], terms: &Terms, inbox: &Inbox) -> Result<Confirm, String> {
    let plan = Plan::bulk(marked.iter().copied(), terms);
    if plan.targets.is_empty() {
        let reasons: String = plan
            .reasons()
            .into_iter()
            .take(1)
            .map(|(n, why)| format!(" For {}, {why}.", count(n, "report")))
            .collect();
        return Err(format!(
            "No marked row that is shown is open with the advice to suppress.{reasons}"
        ));
    }
    let distinct = plan.distinct();
    let addresses = count(distinct.len(), "address");
    let mut lines =
        vec![Line::text(format!("Suppresses {addresses}, from {}.", plan.grounds(inbox))).tone(Tone::Strong)];
    let listed = distinct.iter().take(MOST_LISTED).map(|target| {
        Line::text(format!("{}{}", target.address.value, target.scope.suffix())).note(target.address.source.name())
    });
    let left = marked.len() - plan.targets.len();
    if left > 0 {
        lines.push(Line::text(format!(
            "Leaves {} alone; see the end of this list.",
            count(left, "row")
        )));
    }
    lines.extend(listed);
    if distinct.len() > MOST_LISTED {
        lines.push(Line::text(format!("and {} more", distinct.len() - MOST_LISTED)));
    }
    let mut reasons = plan.reasons();
    if left > plan.held.len() {
        reasons.push((left - plan.held.len(), "decided already, or no complaint"));
    }
    for (reports, why) in reasons {
        lines.push(Line::text(format!("Leaves {}: {why}.", count(reports, "report"))).tone(Tone::Warn));
    }
    Ok(Confirm {
        title: format!("Suppress {addresses}?"),
        lines,
        intent: Intent::SuppressMarked(plan.targets),
    })
}
