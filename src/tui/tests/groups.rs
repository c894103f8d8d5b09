//! One decision for one cause.

use super::*;
use crate::testing::{Desk, Mail};

const HOST: &str = "[ours]\nrole = 'host'\ndomains = ['example.com']\n";
const EARLIER: &str = "Sat, 19 Dec 2026 09:00:00 +0000";
const LATER: &str = "Sun, 20 Dec 2026 09:30:00 +0000";

fn stolen(n: usize, arrived: &str) -> Mail {
    let headers = format!(
        "Received: from out.example.com (out.example.com [203.0.113.9]) by mta5.am0.yahoodns.net; {arrived}\n\
         Received: from pc (unknown [192.0.2.7]) (Authenticated sender: bo@example.com)\n\
         \tby out.example.com (Postfix) with ESMTPSA id 4A1B2C3D4E; {arrived}\n\
         From: desk@prize.example"
    );
    Mail::new(n)
        .to(&format!("p{n}@yahoo.com"))
        .header(&headers)
        .dated(EARLIER, arrived)
}

fn forty(config: &str) -> Desk {
    Desk::new(&format!("{HOST}{config}")).mail((0..40).map(|n| stolen(n, EARLIER)))
}

#[test]
fn forty_reports_on_one_login_take_three_keys_and_one_to_undo() {
    let desk = forty("");
    let mut inspector = Inspector::open(desk.context());
    inspector
        .press("z")
        .shows("40 people login bo@example.…")
        .shows("Check the account bo@example.com");
    inspector
        .press("d\r")
        .shows("All done: 40 handled")
        .lacks("may be stolen");
    inspector
        .press("2")
        .shows("40 complaints")
        .press("1u")
        .shows("40 to decide")
        .shows("may be stolen");
}

#[test]
fn a_closed_origin_settles_late_reports_and_new_mail_opens_it_again() {
    let desk = forty("");
    let mut inspector = Inspector::open(desk.context());
    inspector.press("zdpassword reset\r");
    let desk = desk.mail([stolen(40, EARLIER)]);
    inspector
        .rescan()
        .shows("nothing to decide")
        .press("/p40@\r")
        .shows("after this mail: password reset");
    let _desk = desk.mail([stolen(41, LATER)]);
    inspector.rescan().shows("1 to decide").press("d").shows("2 to decide");
}

#[test]
fn an_origin_stays_open_while_a_filter_hides_some_of_its_reports() {
    let desk = forty("");
    Inspector::open(desk.context())
        .press("/p1\rzd")
        .lacks("Later reports")
        .press("\r")
        .shows("29 to decide");
}

#[test]
fn enter_lists_a_group_and_the_other_keys_act_on_all_of_it() {
    let desk = Desk::new("").mail((0..3).map(|n| Mail::new(n).to(&format!("p{}@example.org", n / 2))));
    let mut inspector = Inspector::open(desk.context());
    inspector
        .press("zz/p0\r")
        .shows("p0@example.org 2 reports")
        .press("\r")
        .shows("One group")
        .shows("/2");
    inspector
        .press("\x1b ")
        .shows("2 marked")
        .press("\x1bx")
        .shows("Dismissed 2 reports");
    assert_eq!(inspector.press("xsy").suppressed(), ["p0@example.org"]);
}

#[test]
fn an_action_runs_once_for_a_group_and_closes_it_only_on_success() {
    for (program, afterwards) in [("false", "40 to decide"), ("true", "nothing to decide")] {
        let desk = forty(&format!(
            "[[action]]\nname = 'Hold'\nhandles = true\nrun = ['{program}', '{{origin}}']"
        ));
        let mut inspector = Inspector::open(desk.context());
        let Some(Effect::Run(jobs)) = inspector
            .press("z!\r")
            .shows("closes 40 reports")
            .press("y")
            .effect
            .take()
        else {
            panic!("it did not run")
        };
        assert_eq!(jobs.len(), 1);
        let outcome = crate::hooks::run_in_turn(&jobs, &desk.path("test.db"), crate::testing::clock());
        inspector.app.action_ended(outcome);
        inspector.shows(afterwards);
    }
}
