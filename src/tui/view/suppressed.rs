//! The Suppressed tab.

use super::pane;
use super::table::{GUTTER, Heading, Table, TableRow};
use crate::ledger::{ListColumn, ListOrder};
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
            "Press a to add an address, or 1 and then s on a complaint.",
        );
    }
    if list.len() == 0 {
        return pane::no_match(frame, app, geometry.body);
    }
    let headings = headings(geometry.body.width.into(), list.order);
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

fn headings(width: usize, order: ListOrder) -> Vec<Heading> {
    let heading = |column, title: &str, width| {
        Heading::sortable(title, width, (column == order.column).then_some(order.descending))
    };
    let room = width - GUTTER;
    let extra = if room > 110 { 10 } else { 0 };
    let mut headings = vec![
        heading(ListColumn::Address, "Address", (room / 2 - 6).clamp(20, 44)),
        heading(ListColumn::Since, "Since", 12),
        heading(ListColumn::Reason, "Reason", 8 + extra / 2),
        heading(ListColumn::Provider, "Provider", 10 + extra / 2),
        heading(ListColumn::Scope, "Scope", 10 + extra),
    ];
    let rest = room.saturating_sub(headings.iter().map(|heading| heading.width + 1).sum());
    if rest > 12 {
        headings.push(heading(ListColumn::Remark, "Campaign or note", rest));
    }
    headings
}
