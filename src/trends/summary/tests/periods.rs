use super::*;
use crate::trends::Level;
use crate::trends::summary::comparison::{MOST_ROWS, shorten};

#[test]
fn a_week_stands_against_the_week_before() {
    let desk = Desk::new("volumes = 'v'").file(
        "v",
        "date,provider,delivered\n2026-12-13,Yahoo,2000\n2026-12-14,Yahoo,1000\n",
    );
    let desk = desk.mail([
        sent_on(6, "early"),
        sent_on(13, "ana"),
        sent_on(14, "bo"),
        sent_on(14, "cy"),
        sent_on(14, "di"),
    ]);
    let words = text::render(&week(&desk))
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    for wanted in [
        "drew 3 complaints, 2 more than in the 7 days before",
        "Yahoo 3 1 0.30% 0.05% high",
        "Mon Dec 14 3 0 ###",
        "Sun Dec 20 0 1",
        "5 reports still open",
    ] {
        assert!(words.contains(wanted), "{wanted}: {words}");
    }
}

#[test]
fn a_long_table_adds_up_and_keeps_a_providers_own_warning() {
    let line = |name: &str, now: Group| Comparison {
        name: name.into(),
        before: now.clone(),
        now,
    };
    let own = trends::OwnFigure {
        fraction: 0.01,
        day: NaiveDate::MIN,
        level: Level::High,
    };
    let ordinary = (0..MOST_ROWS + 3).map(|_| {
        line(
            "isp",
            Group {
                complaints: 2,
                ..Group::default()
            },
        )
    });
    let lines = shorten(
        ordinary
            .chain([line(
                "Gmail",
                Group {
                    own_figure: Some(own),
                    ..Group::default()
                },
            )])
            .collect(),
    );
    let last = lines[MOST_ROWS..]
        .iter()
        .map(|line| (line.name.as_str(), line.now.complaints))
        .collect::<Vec<_>>();
    assert_eq!(last, [("Gmail", 0), ("(3 more)", 6)]);
}
