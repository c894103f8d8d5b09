//! Four weeks of rotated logs: read once, and then remembered.

use super::mail::Mail;
use super::{Bench, ROUNDS, TRUSTING, median, seconds, time};
use chrono::{DateTime, NaiveTime, TimeDelta, Utc};
use fastrand::Rng;
use flate2::{Compression, write::GzEncoder};
use std::fs::File;
use std::io::Write;
use std::process::{Command, Stdio};

const DAYS: usize = 28;
const MESSAGES_A_DAY: usize = 30_000;
const LOGINS: usize = 2_000;
const SMALL_DOMAINS: usize = 3_000;
const REPORTS_A_DAY: usize = 10;
const MEMBERS: usize = 55_000;
const SLOW_ROUNDS: usize = 5;
const PROVIDERS: [&str; 4] = ["yahoo", "gmail", "hotmail", "comcast"];
const LIST: &str = "list --format json weeks/inbox";
const CONFIG: &str = "--config weeks/config.toml";

pub(super) fn measure(bench: &Bench) {
    if !bench.folder.join("weeks").exists() {
        write_weeks(bench);
    }
    let first = first_reading(bench);
    later_command(bench);
    new_report(bench, first);
    for has_filter in [false, true] {
        daily_list(bench, has_filter);
    }
    aliases(bench);
}

/// One queue entry with one recipient.
struct Copy {
    at: DateTime<Utc>,
    queue_id: String,
    message_id: String,
    client: String,
    recipient: String,
}

impl Copy {
    /// The next server's reply, or for `None`, a mailbox provider's.
    fn lines(&self, filter_gives: Option<&str>) -> String {
        let Self {
            queue_id: id,
            message_id,
            client,
            recipient,
            ..
        } = self;
        let start = self.at.format("%Y-%m-%dT%H:%M:%S%.6f+00:00 out postfix").to_string();
        let (relay, reply) = match filter_gives {
            Some(next) => ("127.0.0.1[127.0.0.1]:10024".into(), format!("queued as {next}")),
            None => (
                format!("mx.{}[192.0.2.25]:25", recipient.split('@').nth(1).unwrap()),
                "dirdel".into(),
            ),
        };
        format!(
            "{start}/smtpd[811]: {id}: client={client}\n\
             {start}/cleanup[2114]: {id}: message-id=<{message_id}@example.com>\n\
             {start}/qmgr[880]: {id}: from=<news@example.com>, size=4210, nrcpt=1 (queue active)\n\
             {start}/smtp[2131]: {id}: to=<{recipient}>, relay={relay}, delay=1.2, delays=0.1/0/0.4/0.7, \
             dsn=2.0.0, status=sent (250 Ok: {reply})\n\
             {start}/qmgr[880]: {id}: removed\n"
        )
    }

    /// It hides the recipient.
    fn report(&self) -> String {
        let sent = self.at.to_rfc2822();
        let hop = format!("Received: by out.example.com (Postfix) id {}; {sent}", self.queue_id);
        let mail = Mail::new(&self.message_id).dated(&sent, &sent);
        mail.header(&hop).signed().text()
    }
}

fn midnight(days_ago: usize) -> DateTime<Utc> {
    Utc::now().with_time(NaiveTime::MIN).unwrap() - TimeDelta::days(days_ago as i64)
}

/// Every hundredth goes to Yahoo, so that a report can be about it.
fn usual_mail(days_ago: usize, number: usize) -> Copy {
    let mut rng = Rng::with_seed((days_ago * MESSAGES_A_DAY + number) as u64);
    let login = rng.usize(..LOGINS);
    let domain = match rng.usize(..6) {
        _ if number.is_multiple_of(100) => PROVIDERS[0].into(),
        provider @ 0..4 => PROVIDERS[provider].into(),
        _ => format!("firm{}", rng.usize(..SMALL_DOMAINS)),
    };
    Copy {
        at: midnight(days_ago) + TimeDelta::microseconds((number * 86_400_000_000 / MESSAGES_A_DAY) as i64),
        queue_id: format!("{:011X}", rng.u64(1 << 40..1 << 44)),
        message_id: format!("{:016x}", rng.u64(..)),
        client: format!(
            "pc[192.0.2.{}], sasl_method=PLAIN, sasl_username=user{login}",
            login % 250
        ),
        recipient: format!("reader{}@{domain}.example", rng.u32(..)),
    }
}

/// As logrotate leaves them: two plain files, and the rest compressed.
fn write_log(bench: &Bench, folder: &str, turn: usize, text: &str) {
    let path = |ending: &str| bench.folder.join(format!("{folder}/mail.log{ending}"));
    match turn {
        0 => std::fs::write(path(""), text).unwrap(),
        1 => std::fs::write(path(".1"), text).unwrap(),
        _ => {
            let file = File::create(path(&format!(".{turn}.gz"))).unwrap();
            let mut packed = GzEncoder::new(file, Compression::default());
            packed.write_all(text.as_bytes()).unwrap();
        }
    }
}

fn make_folder(bench: &Bench, folder: &str) {
    std::fs::create_dir_all(bench.folder.join(folder).join("inbox")).unwrap();
    bench.write(
        &format!("{folder}/config.toml"),
        &format!("{TRUSTING}[recover]\nsent = 'mail.log*'"),
    );
}

fn write_weeks(bench: &Bench) {
    make_folder(bench, "weeks");
    for turn in 0..DAYS {
        let lines = (0..MESSAGES_A_DAY).map(|number| usual_mail(turn + 1, number).lines(None));
        write_log(bench, "weeks", turn, &String::from_iter(lines));
        for report in 0..REPORTS_A_DAY {
            let text = usual_mail(turn + 1, report * 2_900).report();
            bench.write(&format!("weeks/inbox/{turn}-{report}.eml"), &text);
        }
    }
}

fn named(command: &mut Command) -> usize {
    let output = command.args(["--filter", "advice:suppress"]).output().unwrap();
    output.stdout.iter().filter(|&&byte| byte == b'\n').count()
}

/// Returns its time.
fn first_reading(bench: &Bench) -> f64 {
    let rounds = [(); SLOW_ROUNDS].map(|()| {
        bench.remove_database();
        let mut shell = bench.command("sh", "-c");
        let grep = time(shell.arg("zcat -f weeks/mail.log* | grep -c status=sent | cat")).unwrap();
        [grep, time(&mut bench.fblview(&format!("{LIST} {CONFIG}"))).unwrap()]
    });
    let [grep, first] = [0, 1].map(|at| median(rounds.map(|round| round[at]).into()));
    bench.remove_database();
    println!(
        "a first reading of four weeks takes {first:.2} s and {:.0} MB: {:.2} times zcat into grep; it stores {:.0} MB",
        bench.peak_megabytes(&format!("{LIST} {CONFIG}")),
        first / grep,
        bench.folder.join("db/bench.db").metadata().unwrap().len() as f64 / 1e6
    );
    first
}

fn later_command(bench: &Bench) {
    assert_eq!(
        named(&mut bench.fblview(&format!("{LIST} {CONFIG}"))),
        DAYS * REPORTS_A_DAY
    );
    for alone in [LIST, "stats weeks/inbox", "stats --by origin weeks/inbox"] {
        let with_logs = format!("{alone} {CONFIG}");
        let ratio = || time(&mut bench.fblview(&with_logs)).unwrap() / time(&mut bench.fblview(alone)).unwrap();
        println!(
            "a later `{alone}` takes {:.2} times as long as with no log, and {:.0} MB more",
            median([(); ROUNDS].map(|()| ratio()).into()),
            bench.peak_megabytes(&with_logs) - bench.peak_megabytes(alone)
        );
    }
}

fn new_report(bench: &Bench, first_reading: f64) {
    let ingest = |round: usize| {
        let mail = usual_mail(1, 100 + round * 2_500);
        bench.write("db/report", &mail.report());
        let mut command = bench.fblview(&format!("ingest db/inbox {CONFIG}"));
        command
            .stdin(File::open(bench.folder.join("db/report")).unwrap())
            .stderr(Stdio::null());
        seconds(|| assert!(String::from_utf8_lossy(&command.output().unwrap().stdout).contains(&mail.recipient)))
    };
    let usual = median((0..ROUNDS).map(ingest).collect());
    println!(
        "ingest of a report on yesterday's mail takes {usual:.2} s: {:.0}% of a first reading",
        100.0 * usual / first_reading
    );
}

/// A queue entry for each member, and a report on each day's post.
fn write_daily_list(bench: &Bench, folder: &str, has_filter: bool) {
    make_folder(bench, folder);
    for turn in 0..30 {
        let mut text = String::new();
        for member in 0..MEMBERS {
            let mut copy = usual_mail(turn + 1, member);
            copy.at = midnight(turn + 1) + TimeDelta::milliseconds(50 * member as i64);
            copy.message_id = format!("post{turn}");
            copy.client = "localhost[127.0.0.1]".into();
            if has_filter {
                let next = format!("F{}", copy.queue_id);
                text += &copy.lines(Some(&next));
                copy.queue_id = next;
            }
            text += &copy.lines(None);
            if member == turn * 1_800 {
                bench.write(&format!("{folder}/inbox/{turn}.eml"), &copy.report());
            }
        }
        write_log(bench, folder, turn, &text);
    }
}

fn daily_list(bench: &Bench, has_filter: bool) {
    let folder = if has_filter { "filtered" } else { "daily" };
    if !bench.folder.join(folder).exists() {
        write_daily_list(bench, folder, has_filter);
    }
    let list = format!("list --format json {folder}/inbox --config {folder}/config.toml");
    bench.remove_database();
    let mut megabytes = 0.0;
    let taken = seconds(|| megabytes = bench.peak_megabytes(&list));
    assert_eq!(named(&mut bench.fblview(&list)), 30);
    println!("a month of a list to {MEMBERS}, filter {has_filter}, is read in {taken:.1} s and {megabytes:.0} MB");
}

fn aliases(bench: &Bench) {
    let mail = usual_mail(1, 0);
    let lines = mail.lines(None);
    let lines = Vec::from_iter(lines.split_inclusive('\n'));
    bench.write("aliases.eml", &mail.report());
    let [few, many] = [5_000, 50_000].map(|aliases| {
        let forward = |n| {
            lines[3].replace(
                &mail.recipient,
                &format!("r{n}@yahoo.example>, orig_to=<a{n}@example.com"),
            )
        };
        let start = lines[..3].concat().replace("nrcpt=1", &format!("nrcpt={aliases}"));
        bench.write("aliases.log", &(start + &String::from_iter((0..aliases).map(forward))));
        let list = || time(&mut bench.fblview("list aliases.eml --sent aliases.log")).unwrap();
        median([(); SLOW_ROUNDS].map(|()| list()).into())
    });
    println!(
        "one queue entry with 50,000 aliases takes {:.1} times as long as with 5,000",
        many / few
    );
}
