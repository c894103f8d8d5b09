//! Complaints over time, as bars.

use crate::base::text::count;
use crate::present::pane::Tone;
use crate::tui::state::App;
use chrono::{Datelike, TimeDelta};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Line;
use ratatui::widgets::{Bar, BarChart, Block};

/// A bar and its gap: room for the day of the month, and for `Dec 14`.
const NARROWEST: i64 = 3;
const WIDEST: i64 = 9;

pub(super) fn draw(frame: &mut Frame<'_>, app: &App, area: Rect) {
    let data = &app.trends.data;
    let (Some(&first), Some(&last)) = (data.daily.keys().next(), data.daily.keys().next_back()) else {
        return;
    };
    let days = (last - first).num_days() + 1;
    let width = i64::from(area.width) + 1;
    let most_bars = (width / NARROWEST).max(1);
    let days_a_bar = (days + most_bars - 1) / most_bars;
    let bars = (days + days_a_bar - 1) / days_a_bar;
    let bar_width = (width / bars).clamp(NARROWEST, WIDEST) - 1;
    let bar = |at: i64| {
        let from = first + TimeDelta::days(at * days_a_bar);
        let complaints: usize = data
            .daily
            .range(from..from + TimeDelta::days(days_a_bar))
            .map(|(_, count)| count)
            .sum();
        let label = from.format(if bar_width >= 6 {
            "%b %-d"
        } else if days_a_bar < 14 {
            "%-d"
        } else {
            ""
        });
        Bar::with_label(label.to_string(), complaints as u64)
    };
    let date_format = if first.year() == last.year() {
        "%b %-d"
    } else {
        "%b %-d %Y"
    };
    let unit = if days_a_bar == 1 {
        "by day sent".into()
    } else {
        format!("by day sent, {days_a_bar} days a bar")
    };
    let title = Line::from(vec![
        app.span(Tone::Strong, &count(data.total.complaints, "complaint")),
        app.span(
            Tone::Quiet,
            &format!(" {unit}, {} to {}", first.format(date_format), last.format("%b %-d %Y")),
        ),
    ]);
    let chart = BarChart::new((0..bars).map(bar).collect::<Vec<_>>())
        .block(Block::new().title(title))
        .bar_width(bar_width as u16)
        .bar_style(app.style(Tone::Label))
        .value_style(app.style(Tone::Label).reversed())
        .label_style(app.style(Tone::Quiet));
    frame.render_widget(chart, area);
}
