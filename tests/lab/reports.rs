//! A copy as each provider reports it, with its recipient named or hidden.

use crate::world::{Copy, PROVIDERS, now};

pub struct Form {
    pub name: &'static str,
    pub is_named: bool,
    /// It strikes the address out of a return path too, or leaves that out.
    pub hides_return_path: bool,
    pub text: String,
}

/// The original as it lies in the mailbox.
fn delivered(copy: &Copy, notes_recipient: bool) -> String {
    let mail = &copy.mail;
    let domain = copy.mailbox.rsplit('@').next().unwrap();
    let host = PROVIDERS.iter().find(|(name, ..)| *name == domain).unwrap().1;
    let clause = if notes_recipient {
        format!("\n\tfor <{}>", copy.mailbox)
    } else {
        String::new()
    };
    format!(
        "Received: from inner (10.0.0.7) by store.{host} with HTTP; {date}\nReturn-Path: <{}>\n\
         Received-SPF: pass client-ip={ip};\n\
         Received: from {helo} ({helo} [{ip}])\n\tby {host} with ESMTP id a1{clause}; {date}\n{}",
        mail.sender,
        mail.text,
        date = now(),
        ip = mail.client,
        helo = mail.helo,
    )
}

pub fn arf(top: &str, fields: &str, original: &str) -> String {
    format!(
        "{top}Content-Type: multipart/report; report-type=feedback-report; boundary=lab\n\n--lab\n\nA complaint.\n\
         --lab\nContent-Type: message/feedback-report\n\nFeedback-Type: abuse\nVersion: 1\n{fields}\n\
         --lab\nContent-Type: message/rfc822\n\n{original}\n--lab--\n"
    )
}

/// Replaces each header that starts with `name` and is one line long.
fn rewrite(original: &str, name: &str, with: impl Fn(&str) -> String) -> String {
    let starts = |line: &str| {
        line.get(..name.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(name))
    };
    original
        .lines()
        .map(|line| if starts(line) { with(line) } else { format!("{line}\n") })
        .collect()
}

pub fn of(copy: &Copy, number: usize) -> Vec<Form> {
    let address = copy.mailbox.as_str();
    let ip = &copy.mail.client;
    let (local, domain) = address.rsplit_once('@').unwrap();
    // One in four goes to a desk whose address says nothing of who we are.
    let desk = if number.is_multiple_of(4) {
        "abuse@desk.example"
    } else {
        "fbl@example.com"
    };
    let top = |from: &str, subject: &str| {
        format!(
            "From: {from}\nTo: {desk}\nSubject: {subject}\nDate: {}\nMessage-ID: <r{number}@{domain}>\n",
            now()
        )
    };
    let original = delivered(copy, number.is_multiple_of(3) || domain == "inbox.example");
    let hidden = |stand_in: &str| original.replace(address, stand_in);
    let form = |name, is_named, hides_return_path, text| Form {
        name,
        is_named,
        hides_return_path,
        text,
    };
    let yahoo = |named: &str, original: &str| {
        let fields = format!("User-Agent: Yahoo!-Mail-Feedback/2.0\nOriginal-Rcpt-To: {named}\n");
        arf(
            &top("feedback@arf.mail.yahoo.com", "FW"),
            &fields,
            &format!("X-Originating-IP: [{ip}]\n{original}"),
        )
    };
    let validity = |named: &str, original: &str| {
        let fields =
            format!("User-Agent: ReturnPathFBL/2.0\nSource: Comcast\nSource-IP: {ip}\nOriginal-Rcpt-To: {named}\n");
        let hand_over = format!(
            "Received: from mx1.comcast.net ([192.0.2.4]) by in.senderscore.net\n\tfor <desk@senderscore.net>; {}\n",
            now()
        );
        arf(
            &top("feedbackloop@comcastfbl.senderscore.net", "Comcast Abuse Report"),
            &fields,
            &(hand_over + original),
        )
    };
    match domain {
        "yahoo.example" => vec![
            form("Yahoo", true, false, yahoo(address, &original)),
            form(
                "Yahoo, redacted",
                false,
                false,
                yahoo("redacted@yahoo.example", &hidden("redacted@yahoo.example")),
            ),
        ],
        "hotmail.example" | "corp.example" => {
            let old = format!(
                "{}Content-Type: multipart/mixed; boundary=lab\n\n--lab\nContent-Type: message/rfc822\n\nX-HmXmrOriginalRecipient: {address}\n{original}\n--lab--\n",
                top("staff@hotmail.com", &format!("complaint about message from {ip}"))
            );
            let new = rewrite(
                &rewrite(&hidden("X"), "To:", |_| "To: Undisclosed Recipients <X>\n".into()),
                "Return-Path:",
                |_| String::new(),
            );
            vec![
                form("old JMRP", true, false, old),
                form(
                    "new JMRP",
                    false,
                    true,
                    arf(&top("staff@hotmail.com", "complaint"), "User-Agent: JMRP/1.0\n", &new),
                ),
            ]
        }
        "comcast.example" => {
            let hash = format!("{:032x}@{domain}", xxhash_rust::xxh3::xxh3_128(address.as_bytes()));
            vec![
                form("Validity", true, false, validity(address, &original)),
                form("Validity, hashed", false, false, validity(&hash, &hidden(&hash))),
            ]
        }
        "aol.example" => {
            let original = hidden("redacted@aol.example").replace(&format!("{local}="), "redacted=");
            let fields = format!("User-Agent: AOL SComp\nSource-IP: {ip}\nRedacted-Address: redacted\n");
            vec![form(
                "AOL",
                false,
                true,
                arf(&top("scomp@aol.net", "Email Feedback Report"), &fields, &original),
            )]
        }
        "inbox.example" => {
            vec![form(
                "Mail.ru",
                true,
                false,
                arf(&top("noreply@corp.mail.ru", "Abuse"), "", &original),
            )]
        }
        _ => {
            let blanked = rewrite(&hidden("x"), "Message-ID:", |line| {
                format!("{}________{}\n", &line[..17], &line[25..])
            });
            let top = top("1@reports.spamcop.net", &format!("[SpamCop ({ip}) id:{number}]Kites"));
            vec![form(
                "SpamCop",
                false,
                false,
                format!("{top}\n[ Offending message ]\n{blanked}"),
            )]
        }
    }
}
