//! What the box over the screen holds in each mode.

use super::{App, Confirm, ExportDialog, Intent, Mode, PersonPage, Tab, help, sort_menu};
use crate::base::address::Address;
use crate::ledger::Extent;
use crate::present::pane::{self, Line, ScreenLine, Tone};
use crate::report::Found;
use crate::suppress::export::Format;
use ratatui::layout::{Constraint::Length, Rect};
use std::fmt::Display;

const WIDEST: u16 = 76;
/// The border, and a space inside it.
const FRAME: (u16, u16) = (4, 2);

pub(crate) struct Dialog {
    pub(crate) title: String,
    pub(crate) hint: &'static str,
    pub(crate) rows: Vec<ScreenLine>,
    /// The first row shown.
    pub(crate) top: usize,
    pub(crate) area: Rect,
    /// The rows at its top that the text field takes.
    pub(crate) input_rows: u16,
}

impl Dialog {
    pub(crate) fn page(&self) -> usize {
        self.area.height.saturating_sub(FRAME.1 + self.input_rows).into()
    }

    pub(crate) fn last_top(&self) -> usize {
        self.rows.len().saturating_sub(self.page())
    }
}

/// What a dialog says, with the place of the line that is chosen.
#[derive(Default)]
struct Content {
    title: String,
    hint: &'static str,
    lines: Vec<Line>,
    chosen: Option<usize>,
}

impl Content {
    fn new(title: impl Into<String>, hint: &'static str) -> Self {
        Self {
            title: title.into(),
            hint,
            ..Self::default()
        }
    }

    fn lines(mut self, lines: impl IntoIterator<Item = Line>) -> Self {
        self.lines.extend(lines);
        self
    }

    /// Each is a text and its note.
    fn choices(
        mut self,
        choices: impl IntoIterator<Item = (impl Display, impl Into<String>)>,
        chosen: Option<usize>,
    ) -> Self {
        self.chosen = chosen.map(|at| self.lines.len() + at);
        let line = |(at, (text, note))| {
            let (marker, tone) = if Some(at) == chosen {
                ('>', Tone::Strong)
            } else {
                (' ', Tone::Plain)
            };
            Line::text(format!("{marker} {text}")).note(note).tone(tone)
        };
        self.lines(choices.into_iter().enumerate().map(line))
    }
}

fn candidate(found: &Found<Address>) -> (&Address, &'static str) {
    (&found.value, found.source.name())
}

impl App {
    pub(crate) fn dialog(&self) -> Option<Dialog> {
        let Content {
            title,
            hint,
            lines,
            chosen,
        } = self.dialog_content()?;
        let body = if matches!(self.mode, Mode::Help | Mode::Person(_)) {
            Rect::from(self.size)
        } else {
            self.geometry().body
        };
        let width = body.width.min(WIDEST);
        let inner = width.saturating_sub(FRAME.0).into();
        let rows = pane::lay_out(&lines, inner);
        let input_rows = if self.mode.input().is_some() { 2 } else { 0 };
        let height = (rows.len().min(999) as u16 + FRAME.1 + input_rows).min(body.height);
        let mut dialog = Dialog {
            title,
            hint,
            rows,
            top: 0,
            input_rows,
            area: body.centered(Length(width), Length(height)),
        };
        let chosen = chosen.and_then(|at| pane::lay_out(lines.get(..=at)?, inner).len().checked_sub(1));
        dialog.top = chosen
            .map_or(self.dialog_scroll, |at| (at + 1).saturating_sub(dialog.page()))
            .min(dialog.last_top());
        Some(dialog)
    }

    fn dialog_content(&self) -> Option<Content> {
        Some(match &self.mode {
            Mode::Browse | Mode::Filter { .. } | Mode::Search { .. } => return None,
            Mode::Help => Content::new(format!("Help: {}", self.tab.title()), "j k scroll · Esc close")
                .lines(help::lines(self.tab)),
            Mode::Sort => self.sort_content(),
            Mode::Export(dialog) => export_content(dialog),
            Mode::Identify { id, input } => {
                let candidates = self.inbox.find(*id).map_or(&[][..], |row| &row.complainant.addresses);
                let chosen = candidates
                    .iter()
                    .position(|found| found.value.as_str() == input.value());
                let hint = if candidates.is_empty() {
                    "Enter remember · Esc cancel"
                } else {
                    "Tab pick · Enter remember · Esc cancel"
                };
                Content::new("Who complained?", hint)
                    .choices(candidates.iter().map(candidate), chosen)
                    .lines([Line::text("This names the complainant. It suppresses nobody.").tone(Tone::Quiet)])
            }
            Mode::Add { .. } => Content::new("Add an address to the list", "Enter suppress · Esc cancel")
                .lines([Line::text("It is suppressed for all mail.").tone(Tone::Quiet)]),
            Mode::Close { lines, .. } => {
                Content::new("Close as handled", "Enter close · Esc cancel").lines(lines.clone())
            }
            Mode::Terms { scopes, chosen, .. } => Content::new("Suppress for", "Tab scope · Enter go on · Esc cancel")
                .choices(scopes.iter().map(|(_, text)| (text, "")), Some(*chosen)),
            Mode::Actions { runs, chosen } => {
                let choices = runs
                    .iter()
                    .map(|(name, run)| (name, run.as_ref().err().cloned().unwrap_or_default()));
                Content::new("Your actions", "j k choose · Enter go on · Esc cancel").choices(choices, Some(*chosen))
            }
            Mode::Person(page) => self.person_content(page),
            Mode::Confirm(confirm) => confirm_content(confirm),
        })
    }

    fn sort_content(&self) -> Content {
        let line = |letter: char, title: &str, is_current: bool| {
            let tone = if is_current { Tone::Strong } else { Tone::Plain };
            Line::text(format!("{} {letter}  {title}", if is_current { '>' } else { ' ' })).tone(tone)
        };
        let content = Content::new("Sort by", "a letter · O reverse · Esc cancel");
        if self.tab == Tab::Suppressed {
            let current = self.suppressed.order.column;
            content.lines(sort_menu::SUPPRESSED.map(|(letter, title, column)| line(letter, title, column == current)))
        } else {
            let current = self.complaints.sort.column;
            content.lines(sort_menu::COMPLAINTS.map(|(letter, title, column)| line(letter, title, column == current)))
        }
    }

    fn person_content(&self, page: &PersonPage) -> Content {
        let lines = page
            .lines
            .clone()
            .unwrap_or_else(|| vec![Line::text("Reading…").tone(Tone::Quiet)]);
        if page.reports.is_empty() {
            return Content::new(page.address.as_str(), "f forget · Esc close")
                .lines(lines)
                .lines([
                    Line::text(""),
                    Line::text("This mailbox holds no report of theirs.").tone(Tone::Quiet),
                ]);
        }
        let report = |id| match self.inbox.find(id) {
            Some(row) => pane::person_report(row, self.context.clock),
            None => ("(no longer in the mailbox)".into(), String::new()),
        };
        Content::new(
            page.address.as_str(),
            "j k choose · Enter go to the report · f forget · Esc close",
        )
        .lines(lines)
        .lines([Line::text(""), Line::text("Their reports").tone(Tone::Strong)])
        .choices(page.reports.iter().copied().map(report), page.chosen)
    }
}

fn export_content(dialog: &ExportDialog) -> Content {
    let choices = dialog.choices();
    let what = dialog.current();
    let name = |format: &Format| {
        if *format == dialog.format {
            format!("[{}]", format.name())
        } else {
            format.name().into()
        }
    };
    let formats: Vec<String> = what.formats().iter().map(name).collect();
    let help = if what.is_a_table() { "" } else { dialog.format.help() };
    Content::new("Export", "↑ ↓ what · Tab format · Enter write · Esc cancel")
        .choices(
            choices.iter().map(|choice| dialog.describe(*choice)),
            choices.iter().position(|choice| *choice == what),
        )
        .lines([
            Line::text(""),
            Line::new("Format", formats.join(" ")),
            Line::new("", help).tone(Tone::Quiet),
        ])
        .lines(
            dialog
                .remarks()
                .into_iter()
                .map(|remark| Line::text(remark).tone(Tone::Warn)),
        )
}

fn confirm_content(confirm: &Confirm) -> Content {
    let content = |hint| Content::new(&confirm.title, hint).lines(confirm.lines.clone());
    match &confirm.intent {
        Intent::SuppressOne { candidates, chosen, .. } => {
            let hint = if candidates.len() > 1 {
                "j k choose · Enter or y suppress · Esc cancel"
            } else {
                "Enter or y suppress · Esc cancel"
            };
            content(hint)
                .lines([Line::text("")])
                .choices(candidates.iter().map(|target| candidate(&target.address)), *chosen)
        }
        Intent::SuppressMarked(..) => content("Enter or y suppress · Esc cancel"),
        Intent::Replace(_) => content("y overwrite · Esc cancel"),
        Intent::SetUp(_) => content("y write it · Esc cancel"),
        Intent::Run(_) => content("y run · Esc cancel"),
        Intent::Forget(_, extent) => {
            let choices = [
                ("All but the suppression", "they stay on the list"),
                ("Everything", "they can be mailed again"),
            ];
            let chosen = if *extent == Extent::All { 1 } else { 0 };
            content("j k choose · y erase · Esc cancel").choices(choices, Some(chosen))
        }
        Intent::Nothing => content("Esc close"),
    }
}
