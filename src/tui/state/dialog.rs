//! What the box over the screen holds in each mode.

use super::{App, Exported, Intent, Mode};
use crate::base::address::Address;
use crate::base::text::count;
use crate::present::pane::{self, Line, ScreenLine, Tone};
use crate::report::Found;
use crate::tui::keys;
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
}

impl Dialog {
    pub(crate) fn page(&self) -> usize {
        self.area.height.saturating_sub(FRAME.1).into()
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
        let body = if matches!(self.mode, Mode::Help) {
            Rect::from(self.size)
        } else {
            self.geometry().body
        };
        let width = body.width.min(WIDEST);
        let inner = width.saturating_sub(FRAME.0).into();
        let rows = pane::lay_out(&lines, inner);
        let height = (rows.len().min(999) as u16 + FRAME.1).min(body.height);
        let mut dialog = Dialog {
            title,
            hint,
            rows,
            top: 0,
            area: body.centered(Length(width), Length(height)),
        };
        let chosen = chosen.and_then(|at| pane::lay_out(lines.get(..=at)?, inner).len().checked_sub(1));
        dialog.top = chosen
            .map_or(self.dialog_scroll, |at| (at + 1).saturating_sub(dialog.page()))
            .min(dialog.last_top());
        Some(dialog)
    }

    fn export_choice(&self, what: Exported, rows: usize) -> (&'static str, String) {
        let counted = |n: Option<usize>| n.map_or("counting…".into(), |n| count(n, "suppression"));
        match what {
            Exported::All => ("All", counted(self.list_size.map(|list_size| list_size.all))),
            Exported::New => (
                "New since last export",
                counted(self.list_size.map(|list_size| list_size.new)),
            ),
            Exported::Shown => ("The rows shown", counted(Some(rows))),
            Exported::Marked => ("The marked rows", counted(Some(rows))),
            Exported::Complaints => ("The complaints table", count(rows, "row")),
            Exported::Trends => ("The Trends table", count(rows, "row")),
        }
    }

    fn dialog_content(&self) -> Option<Content> {
        Some(match &self.mode {
            Mode::Browse | Mode::Filter { .. } | Mode::Search { .. } => return None,
            Mode::Help => Content::new(format!("Help: keys in {}", self.tab.title()), "Esc closes")
                .lines(keys::bindings(self.tab).map(|binding| Line::new(binding.label, binding.help))),
            Mode::Export {
                format,
                choices,
                chosen,
                ..
            } => {
                let is_table = matches!(choices[*chosen].0, Exported::Complaints | Exported::Trends);
                let help = if is_table { "" } else { format.help() };
                Content::new("Export", "↑ ↓ what · Tab format · Enter write · Esc cancel")
                    .choices(
                        choices.iter().map(|(what, count)| self.export_choice(*what, *count)),
                        Some(*chosen),
                    )
                    .lines([
                        Line::text(""),
                        Line::text(format!("  Format: {}", format.name())).note(help),
                    ])
            }
            Mode::Identify { id, input } => {
                let candidates =
                    Some(&self.inbox.find(*id)?.complainant.addresses).filter(|known| !known.is_empty())?;
                let chosen = candidates
                    .iter()
                    .position(|found| found.value.as_str() == input.value());
                Content::new("Who complained?", "Tab pick · Enter remember · Esc cancel")
                    .choices(candidates.iter().map(candidate), chosen)
            }
            Mode::Terms { scopes, chosen, .. } => Content::new("Suppress for", "Tab scope · Enter go on · Esc cancel")
                .choices(scopes.iter().map(|(_, text)| (text, "")), Some(*chosen)),
            Mode::Actions { jobs, chosen } => Content::new("Your actions", "j k choose · Enter go on · Esc cancel")
                .choices(
                    jobs.iter()
                        .map(|(name, job)| (name, job.as_ref().err().cloned().unwrap_or_default())),
                    Some(*chosen),
                ),
            Mode::Confirm(confirm) => {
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
                    Intent::SetUp(_) => content("Enter or y write it · Esc cancel"),
                    Intent::Run(_) => content("y run · Esc cancel"),
                }
            }
        })
    }
}
