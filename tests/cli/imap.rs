//! The IMAP mirror against the real Dovecot. `.ci/run` installs it and runs these as root.

use crate::dovecot::{Dovecot, PASSWORD, TOKEN};
use crate::home::{Daemon, Home, Run, TRUSTING, eventually};
use crate::mail::Mail;
use crate::pty::Pty;
use std::process::{Command, Stdio};

fn report(n: usize) -> String {
    Mail::new(n).to(&format!("u{n}@example.org")).signed().text()
}

struct Site {
    home: Home,
    server: Dovecot,
}

impl Site {
    fn with(reports: usize) -> Self {
        let site = Self {
            home: Home::new(),
            server: Dovecot::start(),
        };
        for n in 0..reports {
            site.server.deliver(&format!("new/{n}"), report(n));
        }
        site.configure(&[]);
        site
    }

    fn configure(&self, changes: &[(&str, &str)]) {
        let config = changes
            .iter()
            .fold(self.server.config(), |config, (old, new)| config.replace(old, new));
        self.home.write("imap.toml", format!("{TRUSTING}{config}"));
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = self.home.command(&format!("--config imap.toml {arguments}"));
        command
            .env("SSL_CERT_FILE", self.server.path("cert.pem"))
            .env("LANG", "C.UTF-8");
        command
    }

    fn run(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments), "")
    }

    fn start(&self, arguments: &str) -> Daemon {
        let log = std::fs::File::create(self.home.path("daemon.log")).unwrap();
        Daemon(
            self.command(arguments)
                .stdout(Stdio::null())
                .stderr(log)
                .spawn()
                .unwrap(),
        )
    }

    fn rows(&self) -> usize {
        self.run("list --all --format json").ok().json().len()
    }

    /// Each message's name holds its flags.
    fn on_server(&self) -> String {
        self.home
            .shell(&format!(
                "cd {}; find . -type f -path '*/cur/*' -o -type f -path '*/new/*' | sort | xargs -d '\\n' md5sum",
                self.server.path("mail").display()
            ))
            .ok()
            .out
    }
}

#[test]
#[ignore = "needs root and Dovecot"]
fn a_fetch_copies_each_folder_once_and_changes_nothing() {
    let site = Site::with(3);
    site.server.make_folder(".Besch&APw-rden");
    site.server
        .deliver(".Besch&APw-rden/new/a", report(3).replace("Hello.", "A \0 byte."));
    site.server.deliver("cur/b:2,ST", report(4));
    site.server
        .deliver("new/huge", report(5) + &"a long line\n".repeat(6_000_000));
    site.configure(&[("maildir =", "folders = ['INBOX', 'Beschürden']\nmaildir =")]);
    site.run("list").exits(2, "run `fblview fetch`");
    let before = site.on_server();
    assert!(site.run("fetch").ok().out.starts_with("fetched 6 new messages"));
    assert!(site.run("fetch").ok().out.starts_with("fetched 0 new messages"));
    site.run("watch --once").exits(0, "over the message size limit");
    assert_eq!(
        (site.rows(), site.home.suppressed().len(), site.on_server()),
        (6, 4, before)
    );
}

#[test]
#[ignore = "needs root and Dovecot"]
fn tls_is_checked_and_no_secret_is_shown() {
    let site = Site::with(1);
    let [plain, secure] = site.server.ports.map(|port| port.to_string());
    let other = rcgen::generate_simple_self_signed(["localhost".to_owned()])
        .unwrap()
        .cert
        .pem();
    Run::of(
        site.command("fetch")
            .env("SSL_CERT_FILE", site.home.write("other.pem", other).path("other.pem")),
        "",
    )
    .exits(2, "certificate");
    let token = ("password_command", "token_command");
    for (changes, saying) in [
        (vec![("localhost", "127.0.0.1")], "certificate"),
        (vec![(&*secure, &*plain)], "check imap.port and imap.tls"),
        (vec![("wörd", "wrong")], "the login of fbl failed"),
        (vec![token], "the login of fbl failed"),
        (
            vec![("\"'", "\" >&2; exit 3'")],
            "imap.password_command failed (exit status: 3)",
        ),
        (
            vec![("maildir =", "folders = 'Nowhere'\nmaildir =")],
            "cannot open the folder Nowhere",
        ),
    ] {
        site.configure(&changes);
        assert!(!site.run("fetch").exits(2, saying).err.contains("s3cret"));
    }
    assert_eq!(site.rows(), 0);
    site.configure(&[
        (&secure, &format!("{plain}\ntls = 'starttls'")),
        token,
        (PASSWORD, TOKEN),
    ]);
    site.run("fetch").ok();
    assert_eq!(
        (site.rows(), site.home.shell("grep -rl -e s3cret -e t0ken .").out),
        (1, "./imap.toml\n".into())
    );
}

#[test]
#[ignore = "needs root and Dovecot"]
fn kills_rivals_and_a_new_uidvalidity_lose_nothing_and_repeat_nothing() {
    let mut site = Site::with(1500);
    let stored = |site: &Site| site.home.path("mirror/new").read_dir().map_or(0, Iterator::count);
    let killed = site.start("fetch");
    eventually("the first messages", || stored(&site) > 0);
    drop(killed);
    let mut dropped = site.start("fetch");
    let before = stored(&site);
    eventually("more messages", || stored(&site) > before);
    site.server.stop();
    assert_eq!(
        (dropped.0.wait().unwrap().code(), stored(&site) < 1500),
        (Some(2), true),
        "the faults must land in mid-fetch"
    );
    site.server.resume();
    [site.start("fetch"), site.start("fetch")]
        .iter_mut()
        .for_each(|rival| assert!(rival.0.wait().unwrap().success()));
    assert_eq!(site.rows(), 1500);

    site.server.stop();
    site.home
        .shell(&format!(
            "cd {}; rm dovecot*; rm new/1?; echo '3 V7 N1' >dovecot-uidlist; chown 65534 dovecot*",
            site.server.path("mail").display()
        ))
        .ok();
    site.server.deliver("new/late", report(1500));
    site.server.resume();
    assert!(site.run("fetch").ok().out.starts_with("fetched 1 new message "));
    assert_eq!(
        (
            site.rows(),
            site.home.shell("cut -d ' ' -f 1 mirror/.fblview-imap-*").out
        ),
        (1501, "7\n".into())
    );
}

#[test]
#[ignore = "needs root and Dovecot"]
fn a_message_that_the_server_cannot_read_holds_up_no_other() {
    let site = Site::with(3);
    site.server.deliver("cur/0a,S=9,W=9:2,", report(9));
    site.home
        .shell(&format!("chmod 0 {}/cur/0a*", site.server.path("mail").display()))
        .ok();
    site.run("fetch").exits(2, "did not hand over 1 of the messages");
    assert_eq!(site.rows(), 3);
    site.server.deliver("cur/0a,S=9,W=9:2,", "From: a\n\n");
    site.run("fetch").ok();
    assert_eq!(site.rows(), 4);
}

#[test]
#[ignore = "needs root and Dovecot"]
fn watch_and_the_inspector_follow_arrivals_through_an_outage() {
    let mut site = Site::with(1);
    let watch = site.start("watch");
    for n in 1..3 {
        eventually("the suppression", || site.home.suppressed().len() == n);
        site.server.deliver(&format!("new/{n}"), report(n));
    }
    eventually("the last suppression", || site.home.suppressed().len() == 3);
    site.server.stop();
    eventually("the outage in the log", || {
        site.home.read("daemon.log").contains("trying again")
    });
    site.server.deliver("new/3", report(3));
    site.server.resume();
    eventually("mail from the outage", || site.home.suppressed().len() == 4);
    drop(watch);

    site.server.stop();
    let mut inspector = Pty::spawn(&site.command(""), 100, 24);
    inspector
        .wait_for("u3@example.org")
        .wait_for("IMAP is down")
        .wait_for("cannot be reached");
    site.server.deliver("new/4", report(4));
    site.server.resume();
    inspector.wait_for("u4@example.org").wait_until("the link", |pty| {
        !pty.terminal.screen().contents().contains("IMAP is down")
    });
}
