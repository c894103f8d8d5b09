//! The top two lines: the tabs, the mailbox and how much waits; then the filter or the alarm, and what is not listed.

use crate::base::text::{count, fit, thousands};
use crate::base::width::width;
use crate::mailbox::imap::MirrorStatus;
use crate::present::pane::Tone;
use crate::trends::Alarm;
use crate::tui::state::{App, Geometry, Progress, Showing, Tab};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use std::path::Path;

type Fact = (Tone, String);

/// A mailbox's name is cut to no less than this.
const SHORTEST_NAME: usize = 8;

pub(super) fn draw(frame: &mut Frame<'_>, app: &App, geometry: &Geometry) {
    let tab = |(tab, number): (Tab, u8)| {
        let style = if tab == app.tab {
            Style::new().bold().reversed()
        } else {
            Style::new()
        };
        Span::styled(format!(" {number} {} ", tab.title()), style)
    };
    let tabs: Line<'_> = Tab::ALL.into_iter().zip(1..).map(tab).collect();
    let mut facts = vec![what_waits(app)];
    facts.extend(imap_status(app));
    let used: usize = facts.iter().map(|(_, text)| width(text) + 3).sum();
    let room = usize::from(geometry.tabs.width).saturating_sub(tabs.width() + used + 3);
    facts.push((Tone::Plain, keep_end(&mailbox_name(app), room.max(SHORTEST_NAME))));
    split_line(frame, app, geometry.tabs, tabs, &facts);
    split_line(
        frame,
        app,
        geometry.status,
        status_line(app, geometry.status.width.into()),
        &asides(app),
    );
}

/// Puts as many facts as fit beside `left`, starting from the right edge.
fn split_line(frame: &mut Frame<'_>, app: &App, area: Rect, left: Line<'_>, facts: &[Fact]) {
    let mut right = Line::from(" ");
    for (tone, text) in facts {
        let gap = if right.spans.len() > 1 { " · " } else { "" };
        if left.width() + right.width() + width(text) + width(gap) + 2 <= area.width.into() {
            right
                .spans
                .splice(..0, [app.span(*tone, text), app.span(Tone::Quiet, gap)]);
        }
    }
    frame.render_widget(right.right_aligned(), area);
    frame.render_widget(left, area);
}

fn mailbox_name(app: &App) -> String {
    if app.context.is_demo {
        return "The demo".into();
    }
    let Some(first) = app.roots.first() else {
        return String::new();
    };
    let name = match &app.context.imap {
        Some(account) if account.maildir == *first => account.user.clone(),
        _ => from_home(first),
    };
    if app.roots.len() > 1 {
        format!("{name} +{}", app.roots.len() - 1)
    } else {
        name
    }
}

fn from_home(path: &Path) -> String {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    match std::env::home_dir().and_then(|home| path.strip_prefix(home).ok()) {
        Some(rest) => format!("~/{}", rest.display()),
        None => path.display().to_string(),
    }
}

/// The end of a path says the most.
fn keep_end(name: &str, room: usize) -> String {
    if width(name) <= room {
        return name.into();
    }
    let mut ends = name.char_indices().map(|(at, _)| &name[at..]);
    format!("…{}", ends.find(|end| width(end) < room).unwrap_or_default())
}

fn what_waits(app: &App) -> Fact {
    match (app.progress, app.tab, app.counts.to_decide()) {
        (Progress::Reading | Progress::Reloading, ..) => (Tone::Warn, "Loading…".into()),
        (_, Tab::Suppressed, _) => (
            Tone::Strong,
            format!("{} suppressed", thousands(app.suppressed.page.in_force as u64)),
        ),
        (.., 0) => (Tone::Good, "nothing to decide".into()),
        (.., waiting) => (Tone::Strong, format!("{} to decide", thousands(waiting as u64))),
    }
}

fn imap_status(app: &App) -> Option<Fact> {
    app.links.values().find_map(|status| match status {
        MirrorStatus::Down(_) => Some((Tone::Bad, "IMAP is down".into())),
        MirrorStatus::Fetching { done: done @ 1.., all } => {
            Some((Tone::Warn, format!("Fetching {}%", done * 100 / all)))
        }
        _ => None,
    })
}

/// What narrows the list. If nothing does, the alarm, or else where the round stands.
fn status_line(app: &App, room: usize) -> Line<'static> {
    let list = &app.complaints;
    let in_complaints = app.tab == Tab::Complaints;
    let mut line = Line::default();
    if in_complaints && !list.marked.is_empty() {
        line.push_span(app.span(
            Tone::Strong,
            &format!(" {} marked ", thousands(list.marked.len() as u64)),
        ));
    }
    if in_complaints && list.opened.is_some() {
        line.push_span(app.span(Tone::Strong, " One group"));
        line.push_span(app.span(Tone::Quiet, " · Esc goes back "));
    }
    let query = &app.active_query().text;
    if !query.trim().is_empty() {
        let query = fit(query, room.saturating_sub(line.width() + 24));
        line.push_span(app.span(Tone::Label, " Filter "));
        line.push_span(app.span(Tone::Strong, &query));
        line.push_span(app.span(Tone::Quiet, &format!("  {}", how_many_shown(app))));
    }
    if !in_complaints || !line.spans.is_empty() {
        return line;
    }
    if let [alarm, more @ ..] = &app.alarms[..] {
        line.push_span(app.span(Tone::Bad, &alarm_text(alarm, more.len(), room)));
    } else if let Some((tone, text)) = standing(app) {
        line.push_span(app.span(tone, &text));
    }
    line
}

fn how_many_shown(app: &App) -> String {
    let shown = match app.tab {
        Tab::Complaints => app.complaints.rows_shown(),
        Tab::Trends => app.trends.data.total.complaints,
        Tab::Suppressed if !app.suppressed.is_current() => return "searching…".into(),
        Tab::Suppressed => app.suppressed.len(),
    };
    format!("{} shown", thousands(shown as u64))
}

fn alarm_text(alarm: &Alarm, more: usize, room: usize) -> String {
    let key = if more == 0 {
        "A shows them".into()
    } else {
        format!("A shows, +{more} more")
    };
    let text = |name: &str| format!(" ! {}: {} people complained. {key}", alarm.fear(name), alarm.people);
    let for_name = room.saturating_sub(width(&text("")));
    text(&fit(&alarm.origin, for_name.max(SHORTEST_NAME)))
}

/// Where the round stands, if there is anything to say.
fn standing(app: &App) -> Option<Fact> {
    let counts = app.counts;
    if app.progress != Progress::Done || counts.reports == 0 {
        return None;
    }
    if counts.to_decide() == 0 {
        let tale = app.triage.tale();
        let tale = if tale.is_empty() { tale } else { format!(": {tale}") };
        let next = if app.triage.decided.suppressed > 0 {
            " · e exports"
        } else {
            ""
        };
        return Some((Tone::Good, format!(" All done{tale}{next}")));
    }
    if counts.new > 0 && app.inbox.decisions().has_seen_any() {
        return Some((
            Tone::Strong,
            format!(" + {} new since you last looked", thousands(counts.new as u64)),
        ));
    }
    let lacks_a_configuration = app.context.config_path.as_ref().is_some_and(|path| !path.exists());
    lacks_a_configuration.then(|| (Tone::Quiet, " Reports are not verified yet: i sets that up".into()))
}

/// For the right end of the second line, the most pressing first.
fn asides(app: &App) -> Vec<Fact> {
    let behind_v = |showing: Showing, rows: usize, what: &str| {
        let verb = if showing == Showing::Usual { "lists" } else { "hides" };
        (rows > 0).then(|| (Tone::Quiet, format!("v {verb} {}", count(rows, what))))
    };
    let mut facts = Vec::new();
    match app.tab {
        Tab::Trends => facts.push(match app.trends.days {
            Some(days) => (Tone::Plain, format!("Period: last {days} days")),
            None => (Tone::Plain, "Period: all time".into()),
        }),
        Tab::Suppressed => facts.extend(behind_v(
            app.suppressed.showing,
            app.suppressed.page.lifted,
            "lifted entry",
        )),
        Tab::Complaints => {
            if app.counts.resolved > 0 {
                facts.push((Tone::Warn, format!("{} dismissed now named", app.counts.resolved)));
            }
            if let Some(by) = app.complaints.grouping() {
                facts.push((Tone::Label, format!("By {}", by.name())));
            }
            facts.extend(behind_v(app.complaints.showing, app.counts.unlisted, "other mail"));
        }
    }
    facts
}
