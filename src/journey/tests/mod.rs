//! Each rule on a small case. `tests/lab` holds them to real servers.

mod complainant;
mod mail_kind;
mod origin;

use crate::testing::{Desk, Mail, verdict};

const OURS: &str = "[ours]\ndomains = ['example.com']\nnetworks = ['203.0.113.0/24']\n";
const INTAKE: &str = "Received: from out.example.com (out.example.com [203.0.113.25]) by mta5.am0.yahoodns.net";
const OUTSIDER: &str = "from bulk (bulk.shop.example [198.51.100.77])";
const FORGED: &str = "Received: from pc ([203.0.113.81]) (Authenticated sender: ines) by out.example.com (Postfix) with ESMTPSA id FFFFFFFFF";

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

/// The verdict, then the way in. Each line of `log` lacks its syslog prefix.
fn read(config: &str, mail: Mail, log: &str) -> String {
    let earlier = (0..30).map(|n| format!("B{n}: uid=0 from=<root>"));
    let log: String = earlier
        .chain(log.lines().map(|line| line.trim().into()))
        .map(|line| format!("Dec 14 09:00:00 out postfix/x[1]: {line}\n"))
        .collect();
    let inbox = Desk::new(&format!("{config}[recover]\nsent = 'log'"))
        .file("log", log)
        .mail([mail])
        .inbox();
    let entry = &inbox.rows()[0];
    let origin = entry
        .journey
        .origin
        .as_ref()
        .map(|it| format!(" | {} {}", it.via.name(), it.name.as_deref().unwrap_or("?")));
    verdict(entry) + &origin.unwrap_or_default()
}

fn left(id: &str, to: &str) -> String {
    format!("{id}: to={to}, relay=mta5.am0.yahoodns.net[192.0.2.1]:25, status=sent (OK)\n")
}
