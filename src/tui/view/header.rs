//! The top two lines: the tabs and counts, then the filter and what the list leaves out.

use crate::base::text::{count, fit, thousands};
use crate::detail::Tone;
use crate::mailbox::imap::Link;
use crate::tui::state::{App, Geometry, Progress, Showing, Tab};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

type Facts = Vec<(Tone, String)>;

pub(super) fn draw(frame: &mut Frame<'_>, app: &App, geometry: &Geometry) {
    let tab = |(tab, number): (Tab, u8)| {
        let style = if tab == app.tab { Style::new().bold().reversed() } else { Style::new() };
        Span::styled(format!(" {number} {} ", tab.title()), style)
    };
    split_line(frame, app, geometry.tabs, Tab::ALL.into_iter().zip(1..).map(tab).collect(), &counts(app));
    split_line(frame, app, geometry.status, choice(app, geometry.status.width), &left_out(app));
}

/// Puts as many facts as fit to the right of `left`.
fn split_line(frame: &mut Frame<'_>, app: &App, area: Rect, left: Line<'_>, facts: &Facts) {
    let mut right = Line::default();
    for (tone, text) in facts {
        let separator = app.span(Tone::Quiet, if right.spans.is_empty() { "" } else { " · " });
        let fact = app.span(*tone, text);
        if left.width() + right.width() + separator.width() + fact.width() + 2 <= area.width.into() {
            right.extend([separator, fact]);
        }
    }
    right.push_span(" ");
    frame.render_widget(right.right_aligned(), area);
    frame.render_widget(left, area);
}

fn counts(app: &App) -> Facts {
    let counts = app.counts;
    let reports = (Tone::Plain, count(counts.reports, "report"));
    let link = app.links.values().find_map(|link| match link {
        Link::Down(_) => Some((Tone::Bad, "IMAP is down".into())),
        Link::Fetching { done: done @ 1.., all } => Some((Tone::Warn, format!("Fetching {}%", done * 100 / all))),
        _ => None,
    });
    let facts = match (app.progress, app.tab) {
        (Progress::Reading | Progress::Reloading, _) => vec![(Tone::Warn, "Loading…".into()), reports],
        (_, Tab::Suppressed) => {
            vec![(Tone::Plain, format!("{} suppressed", thousands(app.suppressed.in_force as u64)))]
        }
        _ => {
            let review = (counts.to_review > 0)
                .then(|| (Tone::Warn, format!("{} to review", thousands(counts.to_review as u64))));
            [reports, (Tone::Strong, format!("{} open", thousands(counts.open as u64)))]
                .into_iter()
                .chain(review)
                .collect()
        }
    };
    link.into_iter().chain(facts).collect()
}

fn choice(app: &App, width: u16) -> Line<'static> {
    let query = &app.active_query().text;
    let shown = match app.tab {
        Tab::Complaints => app.complaints.len(),
        Tab::Trends => app.trends.data.total.complaints,
        Tab::Suppressed => app.suppressed.len(),
    };
    let mut line = Line::default();
    if app.tab == Tab::Complaints && !app.complaints.marked.is_empty() {
        line.push_span(app.span(Tone::Strong, &format!(" {} marked ", thousands(app.complaints.marked.len() as u64))));
    }
    if !query.trim().is_empty() {
        let query = fit(query, usize::from(width).saturating_sub(line.width() + 24));
        line.extend([
            app.span(Tone::Label, " Filter "),
            app.span(Tone::Strong, &query),
            app.span(Tone::Quiet, &format!("  {} shown", thousands(shown as u64))),
        ]);
    } else if let [alarm, more @ ..] = &app.alarms[..]
        && app.tab == Tab::Complaints
    {
        let more = if more.is_empty() { String::new() } else { format!(" +{}", more.len()) };
        let text = format!(" ! {} people reported {}{more}", alarm.people, fit(&alarm.origin, usize::from(width) / 3));
        line.extend([app.span(Tone::Bad, &text), app.span(Tone::Quiet, " · A shows")]);
    }
    line
}

fn left_out(app: &App) -> Facts {
    let counts = app.counts;
    let (showing, facts) = match app.tab {
        Tab::Trends => {
            let period = app.trends.days.map_or("all time".into(), |days| format!("last {days} days"));
            return vec![(Tone::Plain, format!("Period: {period}"))];
        }
        Tab::Suppressed => (app.suppressed.showing, vec![(Tone::Quiet, app.suppressed.lifted(), "lifted")]),
        Tab::Complaints => {
            let duplicates = if counts.duplicates == 1 { "duplicate" } else { "duplicates" };
            let facts = vec![
                (Tone::Bad, counts.to_mend, "unreadable"),
                (Tone::Warn, counts.to_read, "to read"),
                (Tone::Quiet, counts.other - counts.to_read + counts.unreadable - counts.to_mend, "other mail"),
                (Tone::Quiet, counts.duplicates, duplicates),
            ];
            (app.complaints.showing, facts)
        }
    };
    let fact =
        |(tone, n, what): (Tone, usize, &str)| (n > 0).then(|| (tone, format!("{} {what}", thousands(n as u64))));
    let mut facts: Facts = facts.into_iter().filter_map(fact).collect();
    if !facts.is_empty() {
        facts.push((Tone::Quiet, if showing == Showing::Usual { "v shows" } else { "v hides" }.into()));
    }
    // An alarm leaves little room, and what may be a lost complaint comes first.
    let hidden =
        fact((Tone::Warn, counts.hidden, "hidden")).filter(|_| app.tab == Tab::Complaints && app.alarms.is_empty());
    hidden.into_iter().chain(facts).collect()
}
