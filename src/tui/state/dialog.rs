//! What the box over the screen holds in each mode.

use super::{App, Deed, Mode};
use crate::base::address::Address;
use crate::detail::{self, Line, Row, Tone};
use crate::export::Format;
use crate::report::Found;
use crate::tui::keys;
use clap::ValueEnum;
use ratatui::layout::{Constraint::Length, Rect};

const WIDEST: u16 = 76;
/// The border, and a space inside it.
const FRAME: (u16, u16) = (4, 2);

pub(crate) struct Dialog {
    pub(crate) title: String,
    pub(crate) hint: &'static str,
    pub(crate) rows: Vec<Row>,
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

fn choice(text: &str, note: &str, is_chosen: bool) -> Line {
    let (marker, tone) = if is_chosen { ('>', Tone::Strong) } else { (' ', Tone::Plain) };
    Line::text(format!("{marker} {text}")).note(note).tone(tone)
}

fn candidate(found: &Found<Address>, is_chosen: bool) -> Line {
    choice(found.value.as_str(), found.source.name(), is_chosen)
}

impl App {
    pub(crate) fn dialog(&self) -> Option<Dialog> {
        let (title, hint, lines) = self.dialog_text()?;
        let body = if matches!(self.mode, Mode::Help) { Rect::from(self.size) } else { self.geometry().body };
        let width = body.width.min(WIDEST);
        let rows = detail::lay_out(&lines, width.saturating_sub(FRAME.0).into());
        let height = (rows.len().min(999) as u16 + FRAME.1).min(body.height);
        let mut dialog = Dialog { title, hint, rows, top: 0, area: body.centered(Length(width), Length(height)) };
        let chosen = dialog
            .rows
            .iter()
            .position(|row| row.iter().any(|(tone, text)| *tone == Tone::Strong && text.starts_with('>')));
        dialog.top =
            chosen.map_or(self.dialog_scroll, |at| (at + 1).saturating_sub(dialog.page())).min(dialog.last_top());
        Some(dialog)
    }

    fn dialog_text(&self) -> Option<(String, &'static str, Vec<Line>)> {
        Some(match &self.mode {
            Mode::Browse | Mode::Filter { .. } => return None,
            Mode::Help => {
                let lines = keys::bindings(self.tab).map(|binding| Line::new(binding.label, binding.help));
                (format!("Help: keys in {}", self.tab.title()), "Esc closes", lines.collect())
            }
            Mode::Export { format, .. } => {
                let line = |each: &Format| {
                    let value = each.to_possible_value()?;
                    Some(choice(value.get_name(), &value.get_help()?.to_string(), each == format))
                };
                (
                    "Export".into(),
                    "Tab format · Enter write · Esc cancel",
                    Format::value_variants().iter().filter_map(line).collect(),
                )
            }
            Mode::Identify { id, input } => {
                let candidates = self.inbox.find(*id)?.complainant.addresses.iter();
                let lines: Vec<Line> =
                    candidates.map(|found| candidate(found, found.value.as_str() == input.value())).collect();
                (
                    "Who complained?".into(),
                    "Tab pick · Enter remember · Esc cancel",
                    Some(lines).filter(|lines| !lines.is_empty())?,
                )
            }
            Mode::Confirm(confirm) => {
                let mut lines = confirm.lines.clone();
                let hint = match &confirm.deed {
                    Deed::SuppressOne { candidates, chosen } => {
                        lines.push(Line::text(""));
                        lines.extend(
                            candidates
                                .iter()
                                .enumerate()
                                .map(|(at, pick)| candidate(&pick.address, Some(at) == *chosen)),
                        );
                        if candidates.len() > 1 {
                            "j k choose · Enter or y suppress · Esc cancel"
                        } else {
                            "Enter or y suppress · Esc cancel"
                        }
                    }
                    Deed::SuppressMarked(_) => "Enter or y suppress · Esc cancel",
                    Deed::Replace { .. } => "y overwrite · Esc cancel",
                };
                (confirm.title.clone(), hint, lines)
            }
        })
    }
}
