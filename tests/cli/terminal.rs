//! The real inspector in a pseudo-terminal.

use crate::home::{CONFIG, Home, TRUSTING, eventually, signal};
use crate::mail::Mail;
use crate::pty::Pty;

fn open(home: &Home) -> Pty {
    let mut pty = Pty::spawn(
        home.deliver("1", &Mail::new(1).to("ana@example.org").signed()).command("inbox").env("TERM", "xterm"),
        80,
        24,
    );
    pty.wait_for("1 report ·");
    pty
}

fn wait_until_restored(pty: &mut Pty) {
    pty.wait_until("the main screen", |pty| {
        !pty.terminal.screen().alternate_screen() && !pty.terminal.screen().hide_cursor()
    });
    eventually("cooked mode", || format!("{:?}", pty.master.get_termios().unwrap().local_flags).contains("ICANON"));
}

#[test]
fn from_opening_to_the_exported_file() {
    let home = Home::new();
    let mut pty = open(&home);
    home.deliver("2", &Mail::new(2).to("bo@example.org"));
    pty.wait_for("bo@example.org").press("s").wait_for("Suppressed ana@example.org");
    // Another program's decision shows by itself.
    home.run("suppress bo@example.org").ok();
    pty.wait_for("0 open").press("gy").wait_for("Copied");
    assert!(String::from_utf8_lossy(&pty.written).contains("\x1b]52;c;YW5hQGV4YW1wbGUub3Jn"));
    pty.press("e")
        .wait_for("Export to: suppressions-")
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
fn it_survives_ctrl_z_and_a_resize_and_restores_the_terminal_on_a_signal() {
    let home = Home::new();
    let mut pty = open(&home);
    let process = pty.child.process_id().unwrap();
    wait_until_restored(pty.press("\x1a"));
    eventually("the process stopped", || home.shell(&format!("ps -o stat= -p {process}")).out.starts_with('T'));
    signal("CONT", process);
    pty.wait_for("ana@example.org");
    for (cols, rows, text) in [(20, 4, "Window too small"), (80, 24, "q quit")] {
        pty.master.resize(portable_pty::PtySize { cols, rows, ..Default::default() }).unwrap();
        pty.wait_for(text);
    }
    signal("TERM", process);
    wait_until_restored(&mut pty);
}

#[test]
fn an_unattended_pass_respects_an_undo_and_a_dismissal() {
    for (keys, confirmation, saying) in [("su", "Undone", "a person undid this suppression"), ("x", "Dismissed", "")] {
        let home = Home::new();
        open(home.write(CONFIG, TRUSTING)).press(keys).wait_for(confirmation);
        assert_eq!(home.run("watch --once inbox").exits(0, saying).out, "");
    }
}
