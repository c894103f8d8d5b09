//! The Suppressed tab.

use super::pane;
use super::table::{GUTTER, Heading, Table, TableRow};
use crate::present::pane::{Line, Tone};
use crate::tui::state::{App, Geometry};
use ratatui::Frame;

pub(super) fn draw(frame: &mut Frame<'_>, app: &App, geometry: &Geometry) {
    let list = &app.suppressed;
    if list.len() == 0 && !list.is_current() {
        return pane::empty(frame, app, geometry.body, Line::text("Reading…").tone(Tone::Strong), "");
    }
    if list.len() == 0 && list.query.text.is_empty() {
        return pane::empty(
            frame,
            app,
            geometry.body,
            Line::text("Nobody is suppressed").tone(Tone::Strong),
            "Press 1, then s on a complaint.",
        );
    }
    if list.len() == 0 {
        return pane::no_match(frame, app, geometry.body);
    }
    let headings = headings(geometry.body.width.into());
    Table {
        headings: &headings,
        cursor: list.cursor,
        len: list.len(),
    }
    .draw(frame, app, geometry.table, |at| {
        let suppression = list.suppression(at)?;
        let (tone, reason) = if suppression.lifted_at.is_some() {
            (Tone::Quiet, "lifted")
        } else {
            (Tone::Plain, suppression.reason.as_str())
        };
        let scope = if suppression.scope.is_all_mail() {
            "all mail"
        } else {
            suppression.scope.as_str()
        };
        let remark = if suppression.note.is_empty() {
            &suppression.campaign
        } else {
            &suppression.note
        };
        let cells = [
            suppression.address.as_str(),
            &app.context.clock.short(suppression.suppressed_at),
            reason,
            &suppression.provider,
            scope,
            remark,
        ];
        Some(TableRow {
            sign: ' ',
            cells: cells.map(|text| (tone, text.into())).to_vec(),
        })
    });
    pane::draw(frame, app, geometry, &["Why"], "Why");
}

fn headings(width: usize) -> Vec<Heading> {
    let room = width - GUTTER;
    let extra = if room > 110 { 10 } else { 0 };
    let mut headings = vec![
        Heading::text("Address", (room / 2 - 6).clamp(20, 44)),
        Heading::text("Since", 12),
        Heading::text("Reason", 8 + extra / 2),
        Heading::text("Provider", 10 + extra / 2),
        Heading::text("Scope", 10 + extra),
    ];
    let rest = room.saturating_sub(headings.iter().map(|heading| heading.width + 1).sum());
    if rest > 12 {
        headings.push(Heading::text("Campaign or note", rest));
    }
    headings
}
