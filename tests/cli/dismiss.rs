//! `dismiss`: reports that need nothing, and reports and origins that were dealt with.

use crate::home::{CONFIG, Home, TRUSTING};
use crate::mail::Mail;

const OURS: &str = "[ours]\ndomains = ['example.com']\nnetworks = ['203.0.113.0/24']\n";
const PAST: &str = "Mon, 15 Dec 2025 09:00:00 +0000";
const FUTURE: &str = "Mon, 15 Dec 2098 09:00:00 +0000";

/// A report about mail from Bo's login that reached the provider at this time, whatever its `Date` says.
fn from_bo(name: &str, arrived: &str) -> Mail {
    let hops = format!(
        "Received: from out.example.com (out.example.com [203.0.113.9]) by mta5.am0.yahoodns.net with ESMTPS; {arrived}\n\
         Received: from pc (unknown [192.0.2.7]) (Authenticated sender: bo@example.com)\n\
         \tby out.example.com (Postfix) with ESMTPSA id 4A1B2C3D4E; {arrived}"
    );
    Mail::new(name)
        .to(&format!("{name}@yahoo.com"))
        .header(&hops)
        .dated(PAST, FUTURE)
        .signed()
}

fn statuses(home: &Home) -> Vec<String> {
    let rows = home.run("list inbox --format json --sort recipient").ok().json();
    rows.iter().map(|row| row["status"].as_str().unwrap().into()).collect()
}

#[test]
fn the_start_of_an_id_is_enough_and_a_wrong_one_changes_nothing() {
    let home = Home::new();
    home.deliver("1", &from_bo("ana", PAST))
        .deliver("2", &from_bo("cy", PAST));
    let rows = home.run("list inbox --format json --sort recipient").json();
    let [ana, cy] = [0, 1].map(|at| rows[at]["id"].as_str().unwrap()[..6].to_owned());

    home.run(&format!("dismiss {ana} fffffff --from inbox"))
        .exits(2, "no report in the mailbox has the id fffffff");
    assert_eq!(statuses(&home), ["open", "open"]);

    home.run(&format!("dismiss {ana} --note test-mail --from inbox")).ok();
    home.run(&format!("dismiss {cy} --handled --note called --from inbox"))
        .ok();
    assert_eq!(statuses(&home), ["dismissed", "handled"]);
    assert!(
        home.run(&format!("show {ana} --from inbox"))
            .ok()
            .out
            .contains("test-mail")
    );
    assert!(home.run(&format!("show {cy} --from inbox")).ok().out.contains("called"));
    assert_eq!(home.run("stats inbox --format json").json()[0]["complaints"], 2);
}

#[test]
fn a_closed_origin_settles_late_reports_but_not_those_about_later_mail() {
    let home = Home::new();
    home.write(CONFIG, format!("{OURS}role = 'host'\n"))
        .deliver("1", &from_bo("ana", PAST));
    home.run("dismiss --handled --origin b0@example.com --from inbox")
        .exits(2, "no report has the origin");
    home.run("dismiss --handled --origin BO@example.com --from inbox").ok();

    home.deliver("2", &from_bo("cy", PAST))
        .deliver("3", &from_bo("di", FUTURE));
    assert_eq!(statuses(&home), ["handled", "handled", "open"]);
}

#[test]
fn a_closed_origin_does_not_keep_a_later_complainant_on_a_newsletter() {
    let home = Home::new();
    let newsletter = |name| from_bo(name, PAST).header("List-Unsubscribe: <https://example.com/u>");
    home.write(CONFIG, format!("{TRUSTING}{OURS}"))
        .deliver("1", &newsletter("ana"));
    home.run("dismiss --handled --origin bo@example.com --from inbox").ok();
    home.deliver("2", &newsletter("cy")).run("watch inbox --once").ok();
    assert_eq!(home.suppressed(), ["cy@yahoo.com"]);
}
