//! Each rule on a small case. `tests/lab` holds them to real servers.

mod complainant;
mod complainant_rules;
mod doubts;
mod lost_lines;
mod mail_kind;
mod origin;
mod origin_rules;

use crate::inbox::Inbox;
use crate::testing::{Desk, Mail, verdict};

const OURS: &str = "[ours]\ndomains = ['example.com']\nnetworks = ['203.0.113.0/24']\n";
const INTAKE: &str = "Received: from out.example.com (out.example.com [203.0.113.25]) by mta5.am0.yahoodns.net";
const OUTSIDER: &str = "from bulk (bulk.shop.example [198.51.100.77])";
const FORGED: &str = "Received: from pc ([203.0.113.81]) (Authenticated sender: ines) by out.example.com (Postfix) with ESMTPSA id FFFFFFFFF";

const SCRIPT: &str = "Received: by out.example.com (Postfix, from userid 33) id AAAAAAAAA";
const BY_SCRIPT: &str = "uid=33 from=<www-data>";
const BY_CARL: &str = "client=pc[198.51.100.2], sasl_method=PLAIN, sasl_username=carl";
const BY_OUTSIDER: &str = "client=bulk.shop.example[198.51.100.77]";

/// A hop of ours: the client, then what follows the server's name.
fn hop(from: &str, rest: &str) -> String {
    format!("Received: {from} by out.example.com (Postfix) {rest}\n")
}

fn ana(hops: &[&str]) -> Mail {
    hidden(hops).to("ana@yahoo.example")
}

fn hidden(hops: &[&str]) -> Mail {
    hops.iter()
        .fold(Mail::new(1).header(INTAKE), |mail, hop| mail.header(hop))
}

/// One report beside a log, each of whose lines lacks its syslog prefix. A line may start with `HOST `.
fn inbox(config: &str, mail: Mail, log: &str) -> Inbox {
    let line = |line: &str| {
        let (host, line) = line
            .strip_prefix("inner ")
            .map_or(("out", line), |line| ("inner", line));
        format!("Dec 14 09:00:00 {host} postfix/x[1]: {line}\n")
    };
    // The rules need nothing stored, and a database for each of thousands of cases takes over a minute.
    let sent = if log.is_empty() {
        ""
    } else {
        "[recover]\nsent = 'log'\nkeep = '0d'"
    };
    let desk =
        Desk::new(&format!("{config}{sent}")).file("log", String::from_iter(log.lines().map(str::trim).map(line)));
    desk.mail([mail]).inbox()
}

/// The verdict, then the way in.
fn read(config: &str, mail: Mail, log: &str) -> String {
    let inbox = inbox(config, mail, log);
    let row = &inbox.rows()[0];
    let origin = row
        .journey
        .origin
        .as_ref()
        .map(|origin| format!(" | {} {}", origin.via.name(), row.origin().unwrap_or("?")));
    verdict(row) + &origin.unwrap_or_default()
}

/// The first lines of a queue entry of the reported mail.
fn queued(id: &str, came: &str, recipients: usize) -> String {
    format!(
        "{id}: {came}\n{id}: message-id=<1@example.com>\n{id}: from=<a@example.com>, size=1, nrcpt={recipients} (queue active)\n"
    )
}

/// The names in the first column of the table under this heading of the manual.
fn rules_in_the_manual(heading: &str) -> Vec<&'static str> {
    let manual = include_str!("../../../docs/reference/rules.md");
    let section = manual
        .split("\n## ")
        .find(|section| section.starts_with(heading))
        .unwrap();
    section
        .lines()
        .filter_map(|line| line.strip_prefix("| `")?.split('`').next())
        .collect()
}

fn left(id: &str, to: &str) -> String {
    format!("{id}: to={to}, relay=mta5.am0.yahoodns.net[192.0.2.1]:25, status=sent (OK)\n")
}
