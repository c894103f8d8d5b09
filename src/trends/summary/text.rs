//! The summary as plain text, for mail from cron.

use super::{Comparison, Summary};
use crate::base::table::Table;
use crate::base::text::printable;

/// Mail programs wrap what is longer.
const WIDTH: usize = 72;
const LONGEST_BAR: usize = 40;

pub(crate) fn render(summary: &Summary) -> String {
    let wrapped =
        |sentences: &[String]| {
            Vec::from_iter(sentences.iter().flat_map(|text| {
                textwrap::wrap(&printable(text), WIDTH).into_iter().map(String::from).collect::<Vec<_>>()
            }))
        };
    let titled = |title: &str, sentences: &[String]| {
        if sentences.is_empty() { Vec::new() } else { [vec![title.into()], wrapped(sentences)].concat() }
    };
    let mut blocks = vec![
        vec![summary.title()],
        wrapped(&summary.headline()),
        titled("Worth a look", &summary.notices),
        days(summary),
    ];
    for (by, lines) in &summary.tables {
        let row = |name: &str, cells: [String; 5]| [name.into()].into_iter().chain(cells).collect();
        let rows = [row(by.title(), Comparison::TITLES.map(Into::into))]
            .into_iter()
            .chain(lines.iter().map(|line| row(&line.name, line.cells())));
        blocks.push(Table { rows: rows.collect(), numbers: 1..5, spare: Vec::new() }.lines(Some(WIDTH)));
    }
    blocks.extend([
        titled("What was done", &summary.done),
        titled("What waits", &summary.waiting),
        wrapped(&summary.footnotes()),
    ]);
    let block = |lines: &Vec<String>| lines.iter().flat_map(|line| [line.trim_end(), "\n"]).collect::<String>();
    blocks.iter().filter(|lines| !lines.is_empty()).map(block).collect::<Vec<_>>().join("\n")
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
    Table { rows: [titles].into_iter().chain(bars.iter().map(row)).collect(), numbers: 1..3, spare: Vec::new() }
        .lines(None)
}
