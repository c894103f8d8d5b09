//! The top two lines: the tabs and counts, then the filter and what the list leaves out.

use crate::base::text::{count, fit, thousands};
use crate::mailbox::imap::MirrorStatus;
use crate::present::pane::Tone;
use crate::tui::state::{App, Geometry, Progress, Showing, Tab};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

type Facts = Vec<(Tone, String)>;

pub(super) fn draw(frame: &mut Frame<'_>, app: &App, geometry: &Geometry) {
    let tab = |(tab, number): (Tab, u8)| {
        let style = if tab == app.tab {
            Style::new().bold().reversed()
        } else {
            Style::new()
        };
        Span::styled(format!(" {number} {} ", tab.title()), style)
    };
    split_line(
        frame,
        app,
        geometry.tabs,
        Tab::ALL.into_iter().zip(1..).map(tab).collect(),
        &counts(app),
    );
    split_line(
        frame,
        app,
        geometry.status,
        choice(app, geometry.status.width),
        &left_out(app),
    );
}

/// Puts as many facts as fit beside `left`, starting from the right edge.
fn split_line(frame: &mut Frame<'_>, app: &App, area: Rect, left: Line<'_>, facts: &Facts) {
    let mut right = Line::from(" ");
    let mut fitting: Vec<Span<'_>> = Vec::new();
    for (tone, text) in facts {
        let fact = [
            app.span(*tone, text),
            app.span(Tone::Quiet, if fitting.is_empty() { "" } else { " · " }),
        ];
        if left.width() + fitting.iter().chain(&fact).map(Span::width).sum::<usize>() + 3 <= area.width.into() {
            fitting.splice(..0, fact);
        }
    }
    right.spans.splice(..0, fitting);
    frame.render_widget(right.right_aligned(), area);
    frame.render_widget(left, area);
}

fn counts(app: &App) -> Facts {
    let counts = app.counts;
    let reports = (Tone::Plain, count(counts.reports, "report"));
    let link = app.links.values().find_map(|link| match link {
        MirrorStatus::Down(_) => Some((Tone::Bad, "IMAP is down".into())),
        MirrorStatus::Fetching { done: done @ 1.., all } => {
            Some((Tone::Warn, format!("Fetching {}%", done * 100 / all)))
        }
        _ => None,
    });
    let facts = match (app.progress, app.tab) {
        (Progress::Reading | Progress::Reloading, _) => vec![reports, (Tone::Warn, "Loading…".into())],
        (_, Tab::Suppressed) => {
            vec![(
                Tone::Plain,
                format!("{} suppressed", thousands(app.suppressed.page.in_force as u64)),
            )]
        }
        _ => {
            let review = (counts.to_review > 0)
                .then(|| (Tone::Warn, format!("{} to review", thousands(counts.to_review as u64))));
            review
                .into_iter()
                .chain([
                    (Tone::Strong, format!("{} open", thousands(counts.open as u64))),
                    reports,
                ])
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
        line.push_span(app.span(
            Tone::Strong,
            &format!(" {} marked ", thousands(app.complaints.marked.len() as u64)),
        ));
    }
    if !query.trim().is_empty() {
        let query = fit(query, usize::from(width).saturating_sub(line.width() + 24));
        line.extend([
            app.span(Tone::Label, " Filter "),
            app.span(Tone::Strong, &query),
            app.span(
                Tone::Quiet,
                &if app.tab == Tab::Suppressed && !app.suppressed.is_current() {
                    "  searching…".into()
                } else {
                    format!("  {} shown", thousands(shown as u64))
                },
            ),
        ]);
    } else if let [alarm, more @ ..] = &app.alarms[..]
        && app.tab == Tab::Complaints
    {
        let more = if more.is_empty() {
            String::new()
        } else {
            format!(" +{}", more.len())
        };
        let text = format!(
            " ! {} people reported {}{more}",
            alarm.people,
            fit(&alarm.origin, usize::from(width) / 3)
        );
        line.extend([app.span(Tone::Bad, &text), app.span(Tone::Quiet, " · A shows")]);
    } else if app.tab == Tab::Complaints
        && app.progress == Progress::Done
        && app.counts.reports > 0
        && line.spans.is_empty()
    {
        line.extend(standing(app).map(|(tone, text)| app.span(tone, &text)));
    }
    line
}

/// Where the round stands, if there is anything to say.
fn standing(app: &App) -> Option<(Tone, String)> {
    let counts = app.counts;
    let tale = app.triage.tale();
    let tale = if tale.is_empty() { tale } else { format!(": {tale}") };
    match counts.open {
        0 if counts.to_read + counts.to_mend > 0 => Some((Tone::Good, format!(" Reports done{tale} · n goes on"))),
        0 => Some((
            Tone::Good,
            format!(
                " All done{tale}{}",
                if app.triage.decided.suppressed > 0 {
                    " · e exports"
                } else {
                    ""
                }
            ),
        )),
        _ if app.context.missing_config.is_some() => Some((Tone::Strong, " Press i to verify reports".into())),
        _ if counts.new > 0 && app.inbox.decisions().has_seen_any() => {
            Some((Tone::Strong, format!(" + {} new", thousands(counts.new as u64))))
        }
        _ => None,
    }
}

/// The most pressing first. What may be a lost complaint pushes aside what is only left out.
fn left_out(app: &App) -> Facts {
    let counts = app.counts;
    let facts = |all: &[(Tone, usize, &str)]| {
        Facts::from_iter(
            all.iter()
                .filter(|(_, n, _)| *n > 0)
                .map(|(tone, n, what)| (*tone, format!("{} {what}", thousands(*n as u64)))),
        )
    };
    let behind_v = |showing, facts: Facts| {
        let key = (!facts.is_empty()).then(|| {
            (
                Tone::Quiet,
                if showing == Showing::Usual {
                    "v shows"
                } else {
                    "v hides"
                }
                .into(),
            )
        });
        Facts::from_iter(key.into_iter().chain(facts))
    };
    match app.tab {
        Tab::Trends => vec![(
            Tone::Plain,
            app.trends
                .days
                .map_or("Period: all time".into(), |days| format!("Period: last {days} days")),
        )],
        Tab::Suppressed => behind_v(
            app.suppressed.showing,
            facts(&[(Tone::Quiet, app.suppressed.page.lifted, "lifted")]),
        ),
        Tab::Complaints => {
            let mut unlisted = facts(&[
                (Tone::Bad, counts.to_mend, "unreadable"),
                (Tone::Warn, counts.to_read, "to read"),
            ]);
            if unlisted.len() > 1 {
                // There may be room for only one, and neither may go uncounted.
                unlisted = facts(&[(Tone::Bad, counts.to_mend + counts.to_read, "to read")]);
            } else if unlisted.is_empty() {
                let duplicates = if counts.duplicates == 1 {
                    "duplicate"
                } else {
                    "duplicates"
                };
                unlisted = facts(&[
                    (Tone::Quiet, counts.duplicates, duplicates),
                    (Tone::Quiet, counts.other + counts.unreadable, "other mail"),
                ]);
            }
            let listed = facts(&[
                (Tone::Warn, counts.resolved, "dismissed now named"),
                (Tone::Bad, counts.suspect, "suspect"),
                (Tone::Warn, counts.hidden, "hidden"),
            ]);
            [behind_v(app.complaints.showing, unlisted), listed].concat()
        }
    }
}
