//! Reads every report under each configuration and each state of the log, and sets it against the truth.

use crate::reports::{self, Form};
use crate::site::{self, shell};
use crate::traffic::{Kind, Mark, Sender, Truth};
use crate::world::{Copy, World};
use chrono::{NaiveDateTime, TimeDelta};
use fastrand::Rng;
use serde_json::Value;
use std::collections::BTreeMap;

const MAILINGS: usize = 260;
/// Sent first. Their queue ids are then made to be those of later mail.
const EARLIER_MAILINGS: usize = 40;

/// The shares of lines that a log loses.
const LOSSES: [f32; 4] = [0.05, 0.1, 0.3, 0.5];

struct Case {
    truth: Truth,
    copy: Copy,
    form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
enum Log {
    Whole,
    /// Cut short at one end.
    Cut,
    /// With lines lost all through it, or without the inner server's.
    Holed,
    None,
}

#[derive(Default)]
struct Tally {
    readings: usize,
    wrong_suppressions: usize,
    nameable: usize,
    named: usize,
    origins_right: usize,
    falsely_blamed: usize,
}

fn queue_ids(log: &str) -> Vec<&str> {
    log.lines()
        .filter_map(|line| line.strip_suffix(": removed")?.rsplit(' ').next())
        .collect()
}

/// Postfix reuses a short queue id only when inode and microsecond both recur. So the earlier log is
/// given the later one's ids, and moved back by 67 minutes.
fn with_reused_ids(earlier: &str, later: &str) -> String {
    let pairs = queue_ids(earlier)
        .into_iter()
        .zip(queue_ids(later).into_iter().step_by(3));
    let renamed = pairs.fold(earlier.to_owned(), |log, (old, new)| log.replace(old, new));
    let year = chrono::Utc::now().format("%Y");
    let move_back = |line: &str| {
        let time = NaiveDateTime::parse_from_str(&format!("{year} {}", &line[..15]), "%Y %b %d %T").unwrap();
        format!(
            "{}{}\n",
            (time - TimeDelta::minutes(67)).format("%b %d %T"),
            &line[15..]
        )
    };
    renamed.lines().map(move_back).collect::<String>() + later
}

fn record(world: &World, seed: u64) -> (Vec<Case>, [String; 3]) {
    let mut sender = Sender::new(seed);
    let mut round = |mailings| {
        world.copies.lock().unwrap().clear();
        for _ in 0..mailings {
            sender.send_one();
        }
        site::drain();
        std::fs::read_to_string("postfix.log").unwrap()
    };
    let earlier = round(EARLIER_MAILINGS);
    let all = round(MAILINGS);
    let logs = [
        with_reused_ids(&earlier, &all[earlier.len()..]),
        std::fs::read_to_string("exim-spool/mainlog").unwrap(),
        std::fs::read_to_string("inner.log").unwrap(),
    ];
    let mut cases = Vec::new();
    let copies = world.copies.lock().unwrap();
    std::fs::create_dir("reports").unwrap();
    let number_of = |copy: &Copy| {
        copy.mail
            .text
            .rsplit_once("\n\nlab mail ")?
            .1
            .lines()
            .next()?
            .parse()
            .ok()
    };
    // A bounce quotes the mail too.
    let sent = copies.iter().filter(|copy| !copy.mail.sender.is_empty());
    let mut copies: Vec<(usize, &Copy)> = sent.filter_map(|copy| Some((number_of(copy)?, copy))).collect();
    copies.sort_by_key(|(mail, copy)| (*mail, &copy.mailed));
    copies.dedup_by_key(|(mail, copy)| (*mail, &copy.mailed));
    for (number, (mail, copy)) in copies.into_iter().enumerate() {
        for form in reports::of(copy, number) {
            std::fs::write(format!("reports/{}", cases.len()), &form.text).unwrap();
            cases.push(Case {
                truth: sender.truths[mail].clone(),
                copy: copy.clone(),
                form,
            });
        }
    }
    (cases, logs)
}

impl Case {
    /// Whether the evidence settles who was mailed, going by how the mail was made and not by any reading.
    fn is_nameable(&self, log: Log) -> bool {
        let Self { truth, copy, form } = self;
        let host = |address: &str| match address.rsplit('@').next().unwrap() {
            "corp.example" => "hotmail.example".to_owned(),
            "aol.example" if form.name.starts_with("Yahoo") && form.is_named => "yahoo.example".to_owned(),
            domain => domain.to_owned(),
        };
        let could_be_meant = |other: &&String| {
            !other.starts_with("gone") && (form.name == "SpamCop" || host(other) == host(&copy.mailed))
        };
        let is_alone_in_log = log == Log::Whole && truth.recipients.iter().filter(could_be_meant).count() == 1;
        let is_marked = truth.mark == Mark::Header || (truth.mark == Mark::ReturnPath && !form.hides_return_path);
        let looks_real = !copy.mailed.starts_with("xxx");
        let is_forwarded = copy.mailed != copy.mailbox;
        truth.kind == Kind::Newsletter
            && match (is_forwarded, form.is_named) {
                (false, true) => looks_real || is_alone_in_log,
                (false, false) => (is_marked && looks_real) || is_alone_in_log,
                // The forwarder's hop and `To` are two witnesses.
                (true, _) => truth.recipients.len() == 1 || is_alone_in_log,
            }
    }

    fn score(&self, row: &Value, config: &str, log: Log, tally: &mut Tally) -> Vec<&'static str> {
        let is_suppressed = row["advice"] == "suppress";
        let is_right = row["recipients"][0]["address"]
            .as_str()
            .is_some_and(|it| it.eq_ignore_ascii_case(&self.copy.mailed));
        let is_wrong = is_suppressed && (!is_right || self.truth.kind == Kind::PassedOn);
        // Without the log, mail that a forwarder brought is not known to be ours: under `[ours]` since the
        // sinks check no DKIM, and otherwise if the report's own address does not say who we are.
        let is_unknown_to_be_ours = if config == "none" {
            self.form.text.contains("To: abuse@desk.example")
        } else {
            row["trust"] == "suspect"
        };
        let is_nameable = self.is_nameable(log)
            && (log == Log::Whole || self.copy.mailed == self.copy.mailbox || !is_unknown_to_be_ours);
        let (via, origin) = &self.truth.origin;
        let is_blamed_rightly = row["via"] == *via && row["origin"] == **origin;
        // Postfix's `Delivered-To` spells a local alias with the host's name.
        let is_blamed_falsely = row["origin"]
            .as_str()
            .is_some_and(|named| named.replace("@out.", "@") != *origin);
        tally.readings += 1;
        for (holds, count) in [
            (is_wrong, &mut tally.wrong_suppressions),
            (is_nameable, &mut tally.nameable),
            (is_nameable && is_suppressed && is_right, &mut tally.named),
            (is_blamed_rightly, &mut tally.origins_right),
            (is_blamed_falsely, &mut tally.falsely_blamed),
        ] {
            if holds {
                *count += 1;
            }
        }
        let faults = [
            (is_wrong, "wrong suppression"),
            (is_blamed_falsely, "false blame"),
            (is_nameable && !is_suppressed, "not named"),
            (log == Log::Whole && !is_blamed_rightly, "no origin"),
        ];
        faults
            .into_iter()
            .filter_map(|(holds, fault)| holds.then_some(fault))
            .collect()
    }
}

/// Writes the logs in each state, and gives the arguments that name them.
fn states_of_the_log(logs: &[String; 3], seed: u64) -> Vec<(Log, String)> {
    let mut rng = Rng::with_seed(seed);
    let mut states = vec![(Log::None, String::new())];
    let mut add = |state: Log, logs: [String; 3]| {
        let name = format!("log-{}", states.len());
        for (log, server) in logs.iter().zip(["postfix", "exim", "inner"]) {
            std::fs::write(format!("{name}.{server}"), log).unwrap();
        }
        states.push((state, format!("--sent '{name}.*'")));
    };
    add(Log::Whole, logs.clone());
    for _ in 0..std::env::var("FBLVIEW_LAB_CUTS").map_or(6, |cuts| cuts.parse().unwrap()) {
        add(
            Log::Cut,
            logs.each_ref().map(|log| log[..rng.usize(..log.len())].to_owned()),
        );
        add(
            Log::Cut,
            logs.each_ref()
                .map(|log| log[rng.usize(..log.len())..].split_once('\n').unwrap().1.to_owned()),
        );
    }
    let [postfix, exim, inner] = logs;
    add(Log::Holed, [postfix.clone(), exim.clone(), String::new()]);
    // Exim does not count its recipients, so nothing can show that one of its lines is lost.
    for share in LOSSES {
        let mut lose = |log: &str| String::from_iter(log.split_inclusive('\n').filter(|_line| rng.f32() >= share));
        add(Log::Holed, [lose(postfix), exim.clone(), lose(inner)]);
    }
    states
}

pub fn check(world: &World, seed: u64) {
    let (cases, logs) = record(world, seed);
    for sign in [
        "by inner.example.com",
        "mailto:verp@",
        "mailto:wrapped@",
        "mailto:anonymous@",
        "mailto:digest@",
    ] {
        assert!(
            cases.iter().any(|case| case.form.text.contains(sign)),
            "no report has {sign}"
        );
    }
    let states = states_of_the_log(&logs, seed);
    shell("touch none.toml; head -n 2 site.toml >domains.toml");
    let mut tallies = BTreeMap::<_, Tally>::new();
    let mut faults = String::new();
    for config in ["site", "domains", "none"] {
        for (log, sent) in &states {
            let rows = site::list(&format!("--config {config}.toml {sent} reports"));
            assert_eq!(rows.len(), cases.len());
            for row in rows {
                let case = &cases[row["path"].as_str().unwrap()["reports/".len()..]
                    .parse::<usize>()
                    .unwrap()];
                for fault in case.score(&row, config, *log, tallies.entry((config, *log)).or_default()) {
                    let Truth { kind, origin, how, .. } = &case.truth;
                    let found = ["path", "recipients", "via", "origin", "advice_reason"]
                        .map(|key| row[key].to_string())
                        .join(" ");
                    faults += &format!(
                        "{fault} | {config} {sent} | {kind:?} {origin:?} {how} {} to {} | {found}\n",
                        case.form.name, case.copy.mailed
                    );
                }
            }
        }
    }
    std::fs::write("faults", &faults).unwrap();
    println!(
        "seed {seed}: {} reports\n[ours]   log    readings  wrong  nameable  suppress  origins  falsely blamed",
        cases.len()
    );
    let share = |part: usize, all: usize| 100.0 * part as f64 / all as f64;
    for ((config, log), it) in &tallies {
        let named = share(it.named, it.nameable);
        let origins = share(it.origins_right, it.readings);
        println!(
            "{config:8} {:6} {:8} {:6} {:9} {named:8.1}% {origins:7.1}% {:6}",
            format!("{log:?}"),
            it.readings,
            it.wrong_suppressions,
            it.nameable,
            it.falsely_blamed
        );
    }
    let worst: Vec<&str> = faults
        .lines()
        .filter(|line| line.starts_with("wrong") || line.starts_with("false"))
        .take(20)
        .collect();
    assert!(worst.is_empty(), "{}", worst.join("\n"));
    for ((config, log), it) in &tallies {
        assert!(
            it.nameable > 100 && share(it.named, it.nameable) >= 98.0,
            "too few complainants named: {config} {log:?}"
        );
        assert!(
            *log != Log::Whole || share(it.origins_right, it.readings) >= 97.0,
            "too few origins: {config}"
        );
    }
}
