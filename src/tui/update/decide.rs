//! Keys that change the suppression list: suppress, and lift.

use crate::base::address::Address;
use crate::base::text::count;
use crate::inbox::{Advice, Inbox, Reason, Row, Status};

use crate::present::pane::{Line, Tone};
use crate::report::{Found, Source};
use crate::suppress::{NewSuppression, Plan, ScopeBy, Target, Terms, by_hand};
use crate::tui::state::{App, Confirm, Decided, Intent, Mode, Progress};

/// A dialog lists this many addresses.
const MOST_LISTED: usize = 500;

impl App {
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
        let candidates: Vec<Target> = offered_addresses(row)
            .iter()
            .map(|found| Target::new(row, found, terms))
            .collect();
        let why = row.why();
        if let Some(refusal) = refusal(row) {
            return Err(refusal);
        }
        let mut lines = Vec::new();
        if !row.report.is_report() {
            let text = "This is no report, and anyone can write any From. Read it first.";
            lines.push(Line::text(text).tone(Tone::Warn));
        } else if why.advice() == Advice::Review {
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
        let order = NewSuppression::new(row, target, &self.inbox, &self.context.automation);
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
                Ok((text, Decided::suppressed(is_new.into())))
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
                orders.push(NewSuppression::new(row, target, &self.inbox, &self.context.automation));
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
                Ok((text, Decided::suppressed(made)))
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
        let triggers = self.context.automation.triggers.clone();
        self.save(format!("the lifting of {whom}"), Vec::new(), move |change| {
            let text = if by_hand::lift(change, &row.address, &row.scope, "", &triggers)? {
                format!("Lifted {whom}.")
            } else {
                format!("{whom} was lifted already.")
            };
            Ok((text, Decided::default()))
        });
    }
}

/// The complainant or the candidates. For a person's mail, such as "please unsubscribe me", it is the writer.
fn offered_addresses(row: &Row) -> Vec<Found<Address>> {
    if row.report.is_report() || !row.complainant.addresses.is_empty() {
        return row.complainant.addresses.to_vec();
    }
    let writer = row.writer().and_then(|writer| Address::parse(writer).ok());
    writer
        .map(|address| Source::MailFrom.gave(address))
        .into_iter()
        .collect()
}

/// Why `s` would do nothing on this row.
pub(crate) fn refusal(row: &Row) -> Option<String> {
    let has_nobody = offered_addresses(row).is_empty();
    if row.status == Status::Suppressed {
        Some("Already suppressed. To lift it, press 3.".into())
    } else if row.advice() == Advice::None && (row.report.is_report() || has_nobody) {
        Some(format!("Nothing to suppress: {}.", row.why().text()))
    } else if has_nobody {
        Some("Nobody is named. Press a to type the address.".into())
    } else {
        None
    }
}

fn about_marked(marked: &[&Row], terms: &Terms, inbox: &Inbox) -> Result<Confirm, String> {
    let plan = Plan::bulk(marked.iter().copied(), terms);
    if plan.targets.is_empty() {
        let why = match plan.reasons().first() {
            Some((reports, why)) => format!("For {}, {why}. d closes them.", count(*reports, "report")),
            None => "They are decided already, or no complaints.".into(),
        };
        return Err(format!("There is nobody here to suppress at once. {why}"));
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
