//! `init`, `doctor`, `summary` and the help.

use crate::home::{BINARY, CONFIG, DATABASE, Home, SAMPLES, TRUSTING};
use crate::mail::Mail;
use crate::pty::Pty;

fn signed(name: &str) -> Mail {
    Mail::new(name).to(&format!("{name}@example.org")).signed()
}

#[track_caller]
fn finds(home: &Home, text: &str) {
    let run = home.run("doctor inbox").exits(1, "");
    let (_, after) = run.out.split_once(text).unwrap_or_else(|| panic!("{text:?} is not in:\n{}", run.out));
    assert!(after.lines().nth(1).unwrap().trim().starts_with("Remedy: "), "{}", run.out);
}

#[test]
fn one_command_leads_from_a_maildir_to_verified_reports() {
    let home = Home::new();
    home.deliver("1", &signed("ana")).deliver("2", &signed("bo"));
    finds(&home, "no authserv_id is set");
    home.run("init inbox").exits(2, "use --yes");
    home.pipe("n\n", "init inbox").exits(1, "nothing was written");
    let printed = home.run("init inbox --print").exits(0, "2 of 2 reports verified").out;
    home.run("init inbox --yes").ok();
    home.run("init inbox --yes").exits(2, "init replaces no file");
    assert_eq!((home.read(CONFIG), home.run("list --format json --filter trust:verified").json().len()), (printed, 2));
    assert!(home.run("doctor").ok().out.ends_with("All is well.\n"));
    home.pipe("\n", "init inbox --config deep/other.toml").ok();
    assert_eq!(home.read("deep/other.toml"), home.read(CONFIG));
}

#[test]
fn init_finds_the_samples_server_domain_and_log() {
    let printed = Home::new().run(&format!("init --print {SAMPLES}/inbox")).exits(0, "more recipients found").out;
    let values: Vec<&str> = printed.lines().filter(|line| line.contains(" = ")).skip(1).collect();
    assert!(
        values.contains(&"authserv_id = \"mx.example.com\"")
            && values.contains(&"domains = [\"example.com\"]")
            && printed.contains("samples/mail.log*"),
        "{printed}"
    );
}

#[test]
fn doctor_names_each_silent_failure_with_its_remedy() {
    let home = Home::new();
    let hop = "Received: from a (a [192.0.2.9]) by mx.example.com\nAuthentication-Results: mx.example.com; dkim=pass header.d=yahoo.com";
    home.deliver("1", &signed("ana").trace(hop))
        .deliver("2", &Mail::new(2))
        .deliver("3", &Mail::new(3).from("fbl@isp.example").signed());
    home.write(
        "log",
        "Dec 10 09:00:00 out postfix/smtp[1]: A1: to=<a@yahoo.example>, relay=mx[192.0.2.1]:25, status=sent (OK)\n",
    );
    home.write(
        CONFIG,
        format!(
            "{TRUSTING}[recover]\nsent = '~/log'\n[webhook]\nurl = 'http://{}/'\n",
            crate::receiver::Receiver::start(&[500; 9]).address()
        ),
    );
    home.run("suppress --from inbox").ok();
    for text in [
        "no Authentication-Results from mx.example.com",
        "fbl@isp.example, which is not among",
        "lets a forged Authentication-Results",
        "do not cover 2026-12-14",
        "stuck with 1 event unsent",
    ] {
        finds(&home, text);
    }
    home.shell(&format!("chmod 640 {DATABASE}; rm {DATABASE}-*")).ok();
    finds(&home, "-wal and -shm files were missing");
    finds(home.write("log", "no log"), "Nobody is suppressed while this lasts");
    finds(home.write(DATABASE, "not a database, though long enough for one"), "is corrupt");
}

#[test]
fn doctor_lists_a_suppression_that_its_report_no_longer_supports_and_lifts_none() {
    let home = Home::new();
    home.write(CONFIG, TRUSTING).deliver("1", &signed("ana")).run("suppress --from inbox").ok();
    home.run("doctor inbox").ok();
    home.write("log", "message_id,recipient,date\nana@example.com,jo@alumni.example,2026-12-14\n");
    home.write(CONFIG, format!("{TRUSTING}[ours]\ndomains = ['other.example']"));
    finds(&home, "ana@example.org is suppressed, but its report no longer advises that: the report is suspect");
    home.write(CONFIG, format!("{TRUSTING}[recover]\nsent = '~/log'"));
    finds(&home, "ana@example.org is suppressed, but its report now points to jo@alumni.example");
    assert_eq!(home.suppressed(), ["ana@example.org"]);
}

#[test]
fn a_summary_covers_the_days_asked_for() {
    let home = Home::new();
    assert!(home.run("--demo summary").ok().out.starts_with("Spam complaints, Dec 14 to Dec 20, 2026"));
    assert!(home.run("--demo summary --until 2026-12-10 --since 2w").ok().out.contains("Nov 27 to Dec 10"));
    home.run("--demo summary --since 2026-12-21").exits(2, "is after --until");
    home.run("--demo summary -o week.html").ok();
    assert!(home.read("week.html").contains("<svg"));
}

#[test]
fn a_mistyped_command_gets_a_suggestion_and_a_file_does_not() {
    let home = Home::new();
    for (typed, meant) in [("lsit", "list"), ("--db x supress a@example.org --note x", "suppress"), ("stat", "stats")] {
        home.run(typed).exits(2, &format!("did you mean `fblview {meant}`?"));
    }
    home.write("lsit", "").run("lsit").exits(2, "needs a terminal");
}

#[test]
fn every_command_has_examples_and_the_manual_has_the_keys_and_the_filter() {
    let home = Home::new();
    let help = home.run("--help").ok().out;
    let commands = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .lines()
        .take_while(|line| !line.is_empty())
        .filter(|line| !line.starts_with("   "));
    let commands: Vec<&str> =
        commands.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help").collect();
    assert!(commands.len() > 15);
    for command in commands {
        assert!(
            home.run(&format!("{command} --help")).ok().out.contains(&format!("\n  fblview {command}")),
            "{command}"
        );
    }
    let page = home.run("man").ok().out;
    assert!(
        [".SH KEYS", "needs a decision", ".SH FILTER", "is:new", ".SH EXAMPLES"].iter().all(|text| page.contains(text))
    );
}

#[test]
fn tables_fit_the_terminal() {
    let home = Home::new();
    for (arguments, width) in [("list", 80), ("list --sort subject", 60), ("stats --by sender", 60), ("doctor", 60)] {
        let mut shell = home.program("sh");
        let mut pty = Pty::spawn(
            shell.args(["-c", &format!("\"$0\" --demo {arguments} 2>/dev/null; echo THE END; sleep 60"), BINARY]),
            width,
            200,
        );
        let written = String::from_utf8(pty.wait_for("THE END").written.clone()).unwrap();
        let lines = written.split(['\r', '\n']).filter(|line| !line.contains('\x1b'));
        assert!(
            lines
                .map(unicode_width::UnicodeWidthStr::width)
                .max()
                .is_some_and(|widest| (width / 2..=width).contains(&(widest as u16))),
            "{written}"
        );
    }
}

#[test]
fn slow_work_shows_progress_on_a_terminal() {
    let home = Home::new();
    home.shell("mkfifo slow").ok();
    let mut pty = Pty::spawn(&home.command("import slow"), 80, 24);
    pty.wait_for("Importing... ");
    home.write("slow", "ana@example.org\n");
    assert!(!pty.wait_for("imported 1 address").terminal.screen().contents().contains("Importing"));
}

#[test]
fn a_locked_database_holds_up_no_key_and_the_decision_is_saved_after_q() {
    let home = Home::new();
    home.deliver("1", &signed("ana")).deliver("2", &signed("bo")).run("suppress cy@example.org").ok();
    let other = rusqlite::Connection::open(home.path(DATABASE)).unwrap();
    other.execute_batch("BEGIN EXCLUSIVE").unwrap();
    let mut pty = Pty::spawn(&home.command("inbox"), 80, 24);
    pty.wait_for("2 open")
        .wait_for("Suppress this")
        .press("s")
        .wait_for("Saving")
        .press("3")
        .wait_for("cy@example.org")
        .press("q")
        .wait_for("waiting for the database");
    drop(other);
    assert!(pty.child.wait().unwrap().success());
    home.deliver("3", &signed("di"));
    assert_eq!((home.suppressed().len(), home.run("list inbox --format json --filter is:new").json().len()), (2, 1));
}
