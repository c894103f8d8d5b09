//! Keys that settle reports without suppressing anyone: done, and dismiss. Each also opens them again.

use super::prompt::edit;
use crate::base::text::count;
use crate::inbox::{Closing, GroupBy, Row, Status};
use crate::present::pane::{Line, Tone};
use crate::tui::state::{App, Decided, Mode};
use crossterm::event::{KeyCode, KeyEvent};
use tui_input::Input;

impl App {
    pub(super) fn ask_to_close(&mut self) {
        let targets = self.targets();
        let mut closing = Closing::of(&targets, Status::Open);
        if closing.reports.is_empty() {
            return self.open_again();
        }
        if self.complaints.grouping() == Some(GroupBy::Cause) {
            closing = closing.with_origins(&targets, &self.inbox);
        }
        let lines = consequences(&closing, &targets);
        self.mode = Mode::Close {
            input: Input::default(),
            closing,
            lines,
        };
    }

    pub(super) fn type_note(&mut self, mut input: Input, closing: Closing, lines: Vec<Line>, key: &KeyEvent) {
        if key.code == KeyCode::Enter {
            self.complaints.marked.clear();
            return self.close(closing, input.value().trim().into());
        }
        edit(&mut input, key);
        self.mode = Mode::Close { input, closing, lines };
    }

    pub(super) fn close(&mut self, closing: Closing, note: String) {
        let reports = count(closing.reports.len(), "report");
        self.save(
            format!("the closing of {reports}"),
            closing.reports.clone(),
            move |change| {
                closing.close(change, &note)?;
                let said = if note.is_empty() {
                    String::new()
                } else {
                    format!(": {note}")
                };
                Ok((
                    format!("Closed {reports} as handled{said}."),
                    Decided::handled(closing.reports.len()),
                ))
            },
        );
    }

    pub(super) fn dismiss(&mut self) {
        let open = self.targets().into_iter().filter(|row| row.status == Status::Open);
        let rows: Vec<_> = open.map(|row| (row.report.id, row.address().cloned())).collect();
        if rows.is_empty() {
            return self.open_again();
        }
        self.complaints.marked.clear();
        let reports = count(rows.len(), "report");
        self.save(
            format!("the dismissal of {reports}"),
            rows.iter().map(|(id, _)| *id).collect(),
            move |change| {
                for (id, named) in &rows {
                    change.set_dismissed(*id, true, named.as_ref())?;
                }
                Ok((format!("Dismissed {reports}."), Decided::dismissed(rows.len())))
            },
        );
    }

    /// Opens the rows that were dismissed or handled.
    fn open_again(&mut self) {
        let targets = self.targets();
        let dismissed = Closing::of(&targets, Status::Dismissed).reports;
        let mut handled = Closing::of(&targets, Status::Handled);
        if dismissed.is_empty() && handled.reports.is_empty() {
            return self.say("Nothing here is open. To lift a suppression, press 3.");
        }
        if self.complaints.grouping() == Some(GroupBy::Cause) {
            handled = handled.with_closed_origins(&targets, self.inbox.decisions());
        }
        self.complaints.marked.clear();
        let reports = count(dismissed.len() + handled.reports.len(), "report");
        self.save(format!("the reopening of {reports}"), Vec::new(), move |change| {
            for id in &dismissed {
                change.set_dismissed(*id, false, None)?;
            }
            handled.open_again(change)?;
            let mut decided = Decided::dismissed(dismissed.len());
            decided.add(Decided::handled(handled.reports.len()));
            Ok((format!("Reopened {reports}."), decided.taken_back()))
        });
    }
}

fn consequences(closing: &Closing, targets: &[&Row]) -> Vec<Line> {
    let reports = count(closing.reports.len(), "report");
    let mut lines = vec![Line::text(format!("This closes {reports}. The note may be empty."))];
    if closing.has_origin() {
        let text =
            "Later reports about mail that this origin has already sent are settled too. New mail opens it again.";
        lines.push(Line::text(text));
    }
    let ready = targets.iter().filter(|row| row.awaits_suppression()).count();
    if ready > 0 {
        let text = format!(
            "It suppresses nobody, though that is the advice for {}: s would.",
            count(ready, "report")
        );
        lines.push(Line::text(text).tone(Tone::Warn));
    }
    lines
}
