//! The summary as one page that loads nothing and runs nothing.

use super::{Comparison, Summary};
use crate::base::text::{fit, printable};
use crate::trends::{By, Level};

const STYLE: &str = include_str!("../../../assets/summary.css");
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";
/// The chart, in its own units.
const WIDTH: f64 = 800.0;
const HEIGHT: f64 = 150.0;
const MOST_LABELS: usize = 14;

/// Every text that is not ours passes here.
fn escaped(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

fn paragraphs(sentences: &[String]) -> String {
    sentences
        .iter()
        .map(|text| format!("<p>{}</p>\n", escaped(text)))
        .collect()
}

fn section(title: &str, body: &str) -> String {
    format!("<section>\n<h2>{title}</h2>\n{body}</section>\n")
}

pub(crate) fn render(summary: &Summary) -> String {
    let title = summary.title();
    let mut body = format!(
        "<h1>{title}</h1>\n{}{}",
        paragraphs(&summary.headline()),
        section("Complaints by the day that the mail was sent", &chart(summary))
    );
    if !summary.notices.is_empty() {
        body += &section(
            "Worth a look",
            &format!("<div class=\"notices\">{}</div>\n", paragraphs(&summary.notices)),
        );
    }
    body.extend(
        summary
            .tables
            .iter()
            .map(|(by, lines)| section(&format!("By {}", by.title().to_lowercase()), &table(*by, lines))),
    );
    body.extend([
        section("What was done", &paragraphs(&summary.done)),
        section("What waits", &paragraphs(&summary.waiting)),
    ]);
    let footnotes = paragraphs(&summary.footnotes());
    format!(
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<title>{title}</title>
<style>
{STYLE}</style>
</head>
<body>
{body}<footer>
{footnotes}</footer>
</body>
</html>
"#
    )
}

/// An SVG with two bars for each day: this period's, and that of the period before.
fn chart(summary: &Summary) -> String {
    let bars = summary.bars(31);
    let most = bars.iter().flat_map(|(_, counts)| *counts).fold(1, usize::max) as f64;
    let slot = WIDTH / bars.len() as f64;
    let floor = HEIGHT + 18.0;
    let mut shapes = format!("<line x1=\"0\" x2=\"{WIDTH}\" y1=\"{floor}\" y2=\"{floor}\"/>\n");
    for (at, (day, [now, before])) in bars.iter().enumerate() {
        let middle = slot * (at as f64 + 0.5);
        let width = (slot * 0.38).min(44.0);
        for (class, count, left) in [("before", before, middle - width), ("now", now, middle)]
            .into_iter()
            .filter(|(_, count, _)| **count > 0)
        {
            let height = HEIGHT * *count as f64 / most;
            shapes += &format!(
                "<rect class=\"{class}\" x=\"{left:.1}\" y=\"{:.1}\" width=\"{width:.1}\" height=\"{height:.1}\"/>",
                floor - height
            );
            if class == "now" || bars.len() <= MOST_LABELS {
                shapes += &format!(
                    "<text x=\"{:.1}\" y=\"{:.1}\">{count}</text>\n",
                    left + width / 2.0,
                    floor - height - 4.0
                );
            }
        }
        if at % bars.len().div_ceil(MOST_LABELS) == 0 {
            let label = day.format(if summary.period.days() <= 7 {
                "%a %b %-d"
            } else {
                "%b %-d"
            });
            shapes += &format!(
                "<text x=\"{:.1}\" y=\"{}\">{label}</text>\n",
                middle.max(22.0),
                floor + 16.0
            );
        }
    }
    let key = |class: &str, period: super::Period| format!("<span><i class=\"{class}\"></i>{}</span>", period.name());
    format!(
        "<svg viewBox=\"0 0 {WIDTH} {}\" role=\"img\" aria-label=\"Complaints by day\">\n{shapes}</svg>\n<p class=\"key\">{}{}</p>\n",
        floor + 22.0,
        key("now", summary.period),
        key("before", summary.period.before())
    )
}

fn table(by: By, lines: &[Comparison]) -> String {
    let most = lines.iter().map(|line| line.now.complaints).fold(1, usize::max);
    let row = |line: &Comparison| {
        let class = line
            .now
            .level()
            .filter(|level| *level > Level::Ok)
            .map_or("", Level::name);
        let [now, before, rate, earlier, level] = line.cells().map(|cell| escaped(&cell));
        format!(
            "<tr><td>{}</td><td><i class=\"now\" style=\"width:{}%\"></i></td><td>{now}</td><td>{before}</td>\
             <td>{rate}</td><td>{earlier}</td><td class=\"{class}\">{level}</td></tr>\n",
            escaped(&fit(&line.name, 100)),
            100 * line.now.complaints / most
        )
    };
    let titles: String = [by.title(), ""]
        .iter()
        .chain(&Comparison::TITLES)
        .map(|title| format!("<th>{title}</th>"))
        .collect();
    format!(
        "<table>\n<tr>{titles}</tr>\n{}</table>\n",
        lines.iter().map(row).collect::<String>()
    )
}
