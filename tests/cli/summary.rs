//! `summary`: one period against the one before.

use crate::home::Home;

#[test]
fn a_summary_covers_the_days_asked_for() {
    let home = Home::new();
    assert!(
        home.run("--demo summary")
            .ok()
            .out
            .starts_with("Spam complaints, Dec 14 to Dec 20, 2026")
    );
    assert!(
        home.run("--demo summary --until 2026-12-10 --since 2w")
            .ok()
            .out
            .contains("Nov 27 to Dec 10")
    );
    home.run("--demo summary --since 2026-12-21")
        .exits(2, "is after --until");
    home.run("--demo summary -o week.html").ok();
    assert!(home.read("week.html").contains("<svg"));
}
