//! The real inspector in a pseudo-terminal.

use crate::doctor::signed;
use crate::home::{BINARY, CONFIG, DATABASE, Daemon, Home, TRUSTING, eventually, signal};
use crate::mail::Mail;
use crate::pty::Pty;
use std::io::Read;
use std::os::unix::fs::OpenOptionsExt;

fn open(home: &Home) -> Pty {
    let mut pty = Pty::spawn(
        home.deliver("1", &Mail::new(1).to("ana@example.org").signed())
            .command("inbox")
            .env("TERM", "xterm"),
        80,
        24,
    );
    pty.wait_for("1 to decide");
    pty
}

/// Through a wrapper script, from a shell with job control.
fn open_from_a_shell(home: &Home) -> Pty {
    home.deliver("1", &signed("ana"))
        .write("wrapper", format!("{BINARY} inbox\necho done\n"));
    let mut pty = Pty::spawn(home.program("bash").arg("--norc").env("TERM", "xterm"), 80, 24);
    pty.press("sh wrapper\r")
        .wait_for("1 to decide")
        .wait_for("Suppress this");
    pty
}

fn wait_until_restored(pty: &mut Pty) {
    pty.wait_until("the main screen", |pty| {
        !pty.terminal.screen().alternate_screen() && !pty.terminal.screen().hide_cursor()
    });
    eventually("cooked mode", || {
        format!("{:?}", pty.master.get_termios().unwrap().local_flags).contains("ICANON")
    });
}

#[test]
fn from_opening_to_the_exported_file() {
    let home = Home::new();
    let mut pty = open(&home);
    home.deliver("2", &Mail::new(2).to("bo@example.org"));
    pty.wait_for("bo@example.org")
        .press("s")
        .wait_for("Suppressed ana@example.org");
    // Another program's decision shows by itself.
    home.run("suppress bo@example.org").ok();
    pty.wait_for("nothing to decide").press("gy").wait_for("Copied");
    assert!(String::from_utf8_lossy(&pty.written).contains("\x1b]52;c;YW5hQGV4YW1wbGUub3Jn"));
    pty.press("e")
        .wait_for("File: suppressions-")
        .press("\x15out.csv\r")
        .wait_for("Exported 2 suppressions")
        .press("q");
    wait_until_restored(&mut pty);
    assert!(pty.child.wait().unwrap().success());
    assert!(
        home.read("out.csv")
            .lines()
            .nth(1)
            .unwrap()
            .starts_with("ana@example.org,abuse,Yahoo,,,,<1@example.com>,2026-12-15T10:00:00Z,")
    );
}

#[test]
fn ctrl_z_gives_the_shell_back_even_through_a_wrapper_script() {
    let home = Home::new();
    let mut pty = open_from_a_shell(&home);
    pty.press("\x1a").wait_for("Stopped");
    pty.press("fg\r").wait_for("1 to decide");
    pty.press("s").wait_for("Suppressed ana");
}

#[test]
fn keys_work_after_a_stop_from_outside() {
    let home = Home::new();
    let mut pty = open_from_a_shell(&home);
    home.shell(&format!("kill -STOP -{}", pty.master.process_group_leader().unwrap()))
        .ok();
    pty.wait_for("Stopped").press("fg\r");
    pty.wait_until("the inspector again", |pty| {
        !pty.terminal.screen().contents().contains("Stopped")
    });
    pty.press("s").wait_for("Suppressed ana");
}

#[test]
fn it_ends_when_its_terminal_is_gone_though_no_signal_says_so() {
    let home = Home::new();
    home.deliver("1", &signed("ana"));
    let pair = portable_pty::native_pty_system().openpty(Default::default()).unwrap();
    let mut options = std::fs::File::options();
    options.read(true).write(true).custom_flags(nix::libc::O_NOCTTY);
    let terminal = || options.open(pair.master.tty_name().unwrap()).unwrap();
    // In a session of its own it has no controlling terminal, and so gets no SIGHUP.
    let mut command = home.program("setsid");
    command
        .args([BINARY, "inbox"])
        .stdin(terminal())
        .stdout(terminal())
        .stderr(terminal());
    let mut inspector = Daemon(command.spawn().unwrap());
    let mut screen = pair.master.try_clone_reader().unwrap();
    let mut drawn = Vec::new();
    while !String::from_utf8_lossy(&drawn).contains("ana@example.org") {
        let mut byte = [0];
        screen.read_exact(&mut byte).unwrap();
        drawn.extend(byte);
    }
    drop((screen, pair));
    eventually("its end", || inspector.0.try_wait().unwrap().is_some());
}

#[test]
fn with_no_shell_it_stays_on_ctrl_z_and_restores_the_terminal_on_a_signal() {
    let home = Home::new();
    let mut pty = open(&home);
    let process = pty.child.process_id().unwrap();
    pty.press("\x1a").wait_for("no shell to go back to").press("g");
    for (cols, rows, text) in [(20, 4, "Window too small"), (80, 24, "q quit")] {
        pty.master
            .resize(portable_pty::PtySize {
                cols,
                rows,
                ..Default::default()
            })
            .unwrap();
        pty.wait_for(text);
    }
    signal("TERM", process);
    wait_until_restored(&mut pty);
}

#[test]
fn an_unattended_pass_respects_an_undo_and_a_dismissal() {
    for (keys, confirmation, saying) in [
        ("su", "Undone", "a person undid this suppression"),
        ("x", "Dismissed", ""),
    ] {
        let home = Home::new();
        open(home.write(CONFIG, TRUSTING)).press(keys).wait_for(confirmation);
        assert_eq!(home.run("watch --once inbox").exits(0, saying).out, "");
    }
}

#[test]
fn tables_fit_the_terminal() {
    let home = Home::new();
    for (arguments, width) in [
        ("list", 80),
        ("list --sort subject", 60),
        ("stats --by sender", 60),
        ("doctor", 60),
    ] {
        let mut shell = home.program("sh");
        let mut pty = Pty::spawn(
            shell.args([
                "-c",
                &format!("\"$0\" --demo {arguments} 2>/dev/null; echo THE END; sleep 60"),
                BINARY,
            ]),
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
    let mut pty = Pty::spawn(home.command("import slow").env("TERM", "xterm"), 80, 24);
    pty.wait_for("Importing... ");
    home.write("slow", "ana@example.org\n");
    assert!(
        !pty.wait_for("imported 1 address")
            .terminal
            .screen()
            .contents()
            .contains("Importing")
    );
}

#[test]
fn a_locked_database_holds_up_no_key_and_the_decision_is_saved_after_q() {
    let home = Home::new();
    home.deliver("1", &signed("ana"))
        .deliver("2", &signed("bo"))
        .run("suppress cy@example.org")
        .ok();
    let other = rusqlite::Connection::open(home.path(DATABASE)).unwrap();
    other.execute_batch("BEGIN EXCLUSIVE").unwrap();
    let mut pty = Pty::spawn(&home.command("inbox"), 80, 24);
    pty.wait_for("2 to decide")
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
    assert_eq!(
        (
            home.suppressed().len(),
            home.run("list inbox --format json --filter is:new").json().len()
        ),
        (2, 1)
    );
}
