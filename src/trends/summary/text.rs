//! The summary as plain text, for mail from cron.

use super::{Comparison, Summary};
use crate::base::table::Table;
use crate::base::text::printable;
use crate::trends::By;

/// Mail programs wrap what is longer.
const WIDTH: usize = 72;
const LONGEST_BAR: usize = 40;

pub(crate) fn render(summary: &Summary) -> String {
    let mut blocks = vec![
        vec![summary.title()],
        wrapped(&summary.headline()),
        titled("Worth a look", &summary.notices),
        days(summary),
    ];
    for (by, lines) in &summary.tables {
        blocks.push(table(*by, lines));
    }
    blocks.push(titled("What was done", &summary.done));
    blocks.push(titled("What waits", &summary.waiting));
    blocks.push(wrapped(&summary.footnotes()));

    let mut text = String::new();
    for block in blocks.iter().filter(|block| !block.is_empty()) {
        if !text.is_empty() {
            text.push('\n');
        }
        for line in block {
            text += line.trim_end();
            text.push('\n');
        }
    }
    text
}

fn wrapped(sentences: &[String]) -> Vec<String> {
    let mut lines = Vec::new();
    for sentence in sentences {
        lines.extend(
            textwrap::wrap(&printable(sentence), WIDTH)
                .into_iter()
                .map(String::from),
        );
    }
    lines
}

/// The sentences under a title, or nothing if there are none.
fn titled(title: &str, sentences: &[String]) -> Vec<String> {
    if sentences.is_empty() {
        return Vec::new();
    }
    [vec![title.into()], wrapped(sentences)].concat()
}

fn table(by: By, lines: &[Comparison]) -> Vec<String> {
    let row = |name: &str, cells: [String; 5]| [name.into()].into_iter().chain(cells).collect();
    let mut rows = vec![row(by.title(), Comparison::TITLES.map(Into::into))];
    rows.extend(lines.iter().map(|line| row(&line.name, line.cells())));
    Table {
        rows,
        numbers: 1..5,
        spare: Vec::new(),
    }
    .lines(Some(WIDTH))
}

fn days(summary: &Summary) -> Vec<String> {
    let bars = summary.bars(14);
    let most = bars.iter().map(|(_, [now, _])| *now).fold(LONGEST_BAR, usize::max);
    let row = |(day, [now, before]): &(chrono::NaiveDate, [usize; 2])| {
        vec![
            day.format("%a %b %-d").to_string(),
            now.to_string(),
            before.to_string(),
            "#".repeat((now * LONGEST_BAR).div_ceil(most)),
        ]
    };
    let titles = ["Sent from", "Complaints", "Before", ""].map(Into::into).to_vec();
    Table {
        rows: [titles].into_iter().chain(bars.iter().map(row)).collect(),
        numbers: 1..3,
        spare: Vec::new(),
    }
    .lines(None)
}
