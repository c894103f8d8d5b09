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
    } else if list.len() == 0 && list.query.text.is_empty() {
        return pane::empty(
            frame,
            app,
            geometry.body,
            Line::text("Nobody is suppressed").tone(Tone::Strong),
            "Press 1, then s on a complaint.",
        );
    } else if list.len() == 0 {
        return pane::no_match(frame, app, geometry.body);
    }
    let room = usize::from(geometry.body.width) - GUTTER;
    let wide = if room > 110 { 10 } else { 0 };
    let address = (room / 2 - 6).clamp(20, 44);
    let widths = [
        ("Address", address),
        ("Since", 12),
        ("Reason", 8 + wide / 2),
        ("Provider", 10 + wide / 2),
        ("Scope", 10 + wide),
    ];
    let rest = room.saturating_sub(widths.iter().map(|(_, width)| width + 1).sum());
    let last = (rest > 12).then_some(("Campaign or note", rest));
    let headings: Vec<Heading> =
        widths.into_iter().chain(last).map(|(title, width)| Heading::text(title, width)).collect();
    Table { headings: &headings, cursor: list.cursor, len: list.len() }.draw(frame, app, geometry.table, |at| {
        let suppression = list.suppression(at)?;
        let (tone, reason) = if suppression.lifted_at.is_some() {
            (Tone::Quiet, "lifted")
        } else {
            (Tone::Plain, suppression.reason.as_str())
        };
        let scope = if suppression.scope.is_all_mail() { "all mail" } else { suppression.scope.as_str() };
        let remark = if suppression.note.is_empty() { &suppression.campaign } else { &suppression.note };
        let cells = [
            suppression.address.as_str(),
            &app.context.clock.short(suppression.suppressed_at),
            reason,
            &suppression.provider,
            scope,
            remark,
        ];
        Some(TableRow { sign: ' ', cells: cells.map(|text| (tone, text.into())).to_vec() })
    });
    pane::draw(frame, app, geometry, &["Why"], "Why");
}
