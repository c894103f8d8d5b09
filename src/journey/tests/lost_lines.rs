//! With any lines taken from the log, the answer is the whole log's, the one with no log, or a less sure one.

use super::*;
use crate::inbox::Advice;
use crate::testing::seeded;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Start {
    Login,
    Script,
    App,
    Outsider,
}

/// What lies between the first queue entry and the last.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Passing {
    Nothing,
    /// It passes on the reply that names the next queue entry.
    Amavis,
    /// It gives the mail back through `sendmail`, and no line links the two entries.
    PipeFilter,
    Gateway,
    Mailman,
}

#[derive(Clone, Debug)]
struct Mailing {
    start: Start,
    passing: Passing,
    /// The first one complains.
    recipients: Vec<&'static str>,
    is_by_alias: bool,
    is_named: bool,
}

impl Mailing {
    /// The address of ours that it was sent to, if any.
    fn addressed(&self) -> Option<&'static str> {
        if self.passing == Passing::Mailman {
            Some("talk@example.com")
        } else {
            (self.is_by_alias || self.start == Start::Outsider).then_some("team@example.com")
        }
    }

    fn first_hop(&self) -> String {
        let by = if self.passing == Passing::Gateway {
            "inner"
        } else {
            "out"
        };
        let single = (self.recipients.len() == 1).then(|| self.recipients[0]);
        let clause = self
            .addressed()
            .or(single)
            .map(|to| format!("for <{to}>"))
            .unwrap_or_default();
        let server = format!("by {by}.example.com (Postfix)");
        match self.start {
            Start::Login => format!("Received: from pc ([198.51.100.2]) {server} with ESMTPSA id AAAAAAAAA {clause}"),
            Start::Script => format!("Received: by {by}.example.com (Postfix, from userid 33) id AAAAAAAAA"),
            Start::App => format!("Received: from app (app.example.com [203.0.113.40]) {server} id AAAAAAAAA {clause}"),
            Start::Outsider => format!("Received: {OUTSIDER} {server} id AAAAAAAAA {clause}"),
        }
    }

    /// The last queue entry's hop and first line, and where the first entry sent the mail.
    fn second_entry(&self) -> Option<(String, &'static str, &'static str)> {
        let from_here = hop("from localhost (localhost [127.0.0.1])", "id BBBBBBBBB");
        let by_localhost = "client=localhost[127.0.0.1]";
        Some(match self.passing {
            Passing::Nothing => return None,
            Passing::Amavis => (
                from_here,
                by_localhost,
                "127.0.0.1[127.0.0.1]:10024, status=sent (queued as BBBBBBBBB)",
            ),
            Passing::PipeFilter => (
                "Received: by out.example.com (Postfix, from userid 120) id BBBBBBBBB".into(),
                "uid=120 from=<a@example.com>",
                "scan, status=sent (delivered via scan service)",
            ),
            Passing::Gateway => (
                hop(
                    "from inner.example.com (inner.example.com [203.0.113.20])",
                    "id BBBBBBBBB",
                ),
                "client=inner.example.com[203.0.113.20]",
                "out.example.com[203.0.113.25]:25, status=sent (queued as BBBBBBBBB)",
            ),
            Passing::Mailman => (
                from_here,
                by_localhost,
                "mailman, status=sent (delivered via mailman service)",
            ),
        })
    }

    fn report(&self) -> Mail {
        let mut headers = Vec::from_iter(self.second_entry().map(|(hop, ..)| hop));
        headers.push(self.first_hop());
        if self.start == Start::Outsider {
            headers.push("From: deals@shop.example".into());
        }
        if self.passing == Passing::Mailman {
            headers.push("List-Post: <mailto:talk@example.com>".into());
        }
        let mail = hidden(&Vec::from_iter(headers.iter().map(String::as_str)));
        if self.is_named {
            mail.to(self.recipients[0])
        } else {
            mail
        }
    }

    fn log(&self) -> String {
        let came = match self.start {
            Start::Login => BY_CARL,
            Start::Script => BY_SCRIPT,
            Start::App => "client=app.example.com[203.0.113.40]",
            Start::Outsider => BY_OUTSIDER,
        };
        let to_provider = "mx.example.net[192.0.2.1]:25, status=sent (OK)";
        let entry = |id: &str, came: &str, recipients: &[&str], alias: Option<&str>, relay: &str| {
            let alias = alias.map(|alias| format!(" orig_to=<{alias}>,")).unwrap_or_default();
            let deliveries = recipients
                .iter()
                .map(|to| format!("{id}: to=<{to}>,{alias} relay={relay}\n"));
            queued(id, came, recipients.len()) + &String::from_iter(deliveries) + id + ": removed\n"
        };
        let Some((_, came_again, relay)) = self.second_entry() else {
            return entry("AAAAAAAAA", came, &self.recipients, self.addressed(), to_provider);
        };
        let last = entry("BBBBBBBBB", came_again, &self.recipients, None, to_provider);
        if self.passing == Passing::Mailman {
            return entry("AAAAAAAAA", came, &["talk@example.com"], None, relay)
                + &last.replace("<a@", "<talk-bounces@");
        }
        let first = entry("AAAAAAAAA", came, &self.recipients, self.addressed(), relay);
        let host = if self.passing == Passing::Gateway { "inner " } else { "" };
        String::from_iter(first.lines().map(|line| format!("{host}{line}\n"))) + &last
    }

    /// Whom it advises to suppress, and whom it blames.
    fn answer(&self, config: &str, log: &str) -> [Option<String>; 2] {
        let inbox = inbox(config, self.report(), log);
        let row = &inbox.rows()[0];
        let suppressed = if row.advice() == Advice::Suppress {
            row.address()
        } else {
            None
        };
        [suppressed.map(ToString::to_string), row.origin().map(str::to_owned)]
    }
}

fn mailing() -> impl Strategy<Value = Mailing> {
    let starts = select(vec![Start::Login, Start::Script, Start::App, Start::Outsider]);
    let passings = select(vec![
        Passing::Nothing,
        Passing::Amavis,
        Passing::PipeFilter,
        Passing::Gateway,
        Passing::Mailman,
    ]);
    let others = subsequence(vec!["bo@yahoo.example", "cy@gmail.example", "di@firm.example"], 0..=3);
    (starts, passings, others, any::<bool>(), any::<bool>()).prop_map(
        |(start, passing, others, is_by_alias, is_named)| Mailing {
            start,
            passing,
            recipients: [vec!["ana@yahoo.example"], others].concat(),
            is_by_alias,
            is_named,
        },
    )
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn lost_lines_never_give_a_third_sure_answer(
        mailing in mailing(),
        is_kept in prop::collection::vec(prop::bool::weighted(0.7), 16),
        config in select(vec![OURS, ""]),
    ) {
        let log = mailing.log();
        let kept = log.lines().zip(&is_kept).filter(|(_, is_kept)| **is_kept);
        let damaged = String::from_iter(kept.map(|(line, _)| format!("{line}\n")));
        let [whole, none, found] = [&log, "", &damaged].map(|log| mailing.answer(config, log));
        prop_assert!(whole[1].is_some(), "the whole log names no origin:\n{}", log);
        for part in 0..found.len() {
            let is_allowed = [&None, &whole[part], &none[part]].contains(&&found[part]);
            prop_assert!(is_allowed, "{:?}, but {:?} with the whole log and {:?} with none:\n{}", found, whole, none, damaged);
        }
    }
}
