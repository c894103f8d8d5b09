//! A user's home folder, and fblview run in it.

use crate::mail::Mail;
use serde_json::Value;
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_fblview");
pub const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/samples");
pub const DATABASE: &str = ".local/share/fblview/fblview.db";
pub const CONFIG: &str = ".config/fblview/config.toml";
pub const TRUSTING: &str = "[trust]\nauthserv_id = 'mx.example.com'\n";

/// A certificate in this file is trusted.
pub const AUTHORITY: &str = "authority.pem";
pub const NOBODY: u32 = 65_534;

pub struct Home(TempDir);

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            code: output.status.code(),
            out: text(&output.stdout),
            err: text(&output.stderr),
        }
    }
}

impl Run {
    pub fn of(command: &mut Command, input: impl AsRef<[u8]>) -> Self {
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        // The program may rightly end before it has read everything.
        let _ = child.stdin.take().unwrap().write_all(input.as_ref());
        child.wait_with_output().unwrap().into()
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        self.exits(0, "")
    }

    #[track_caller]
    pub fn exits(self, code: i32, saying: &str) -> Self {
        assert!(
            self.code == Some(code) && self.err.contains(saying),
            "wanted {code} and {saying:?}, found {self:#?}"
        );
        self
    }

    pub fn json(&self) -> Vec<Value> {
        self.out
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }
}

impl Home {
    /// With an empty maildir at `inbox`.
    pub fn new() -> Self {
        let home = Self(tempfile::tempdir().unwrap());
        ["inbox/new", "inbox/cur", "inbox/tmp"]
            .into_iter()
            .for_each(|name| std::fs::create_dir_all(home.path(name)).unwrap());
        home
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// As a mail server does it: whole, or not at all.
    pub fn deliver(&self, name: &str, mail: &Mail) -> &Self {
        self.write(&format!("inbox/tmp/{name}"), mail.text());
        std::fs::rename(
            self.path(&format!("inbox/tmp/{name}")),
            self.path(&format!("inbox/new/{name}")),
        )
        .unwrap();
        self
    }

    pub fn mode(&self, name: &str) -> u32 {
        self.path(name).metadata().unwrap().mode() & 0o777
    }

    pub fn chmod(&self, name: &str, mode: u32) -> &Self {
        std::fs::set_permissions(self.path(name), PermissionsExt::from_mode(mode)).unwrap();
        self
    }

    pub fn is_roots(&self) -> bool {
        self.path("").metadata().unwrap().uid() == 0
    }

    pub fn program(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.path(""))
            .env_clear()
            .env("HOME", self.path(""))
            .env("TZ", "UTC")
            .env("PATH", "/usr/sbin:/usr/bin:/bin");
        if self.path(AUTHORITY).exists() {
            command.env("SSL_CERT_FILE", self.path(AUTHORITY));
        }
        command
    }

    /// Arguments are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(BINARY);
        command.args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.pipe("", arguments)
    }

    pub fn pipe(&self, input: impl AsRef<[u8]>, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments), input)
    }

    /// A shell command, in which `$0` is fblview.
    pub fn shell(&self, script: &str) -> Run {
        Run::of(self.program("sh").args(["-c", script, BINARY]), "")
    }

    /// As a user whom permissions bind: ourselves, or for root, nobody.
    pub fn run_unprivileged(&self, arguments: &str) -> Run {
        if !self.is_roots() {
            return self.run(arguments);
        }
        self.chmod("", 0o755).shell("test -e fblview || cp \"$0\" fblview").ok();
        Run::of(
            self.program(self.path("fblview"))
                .args(arguments.split(' '))
                .uid(NOBODY)
                .gid(NOBODY),
            "",
        )
    }

    pub fn suppressed(&self) -> Vec<String> {
        self.run("export --format plain --all-scopes")
            .ok()
            .out
            .lines()
            .map(Into::into)
            .collect()
    }

    /// Its standard error goes to `daemon.log`.
    pub fn start(&self, arguments: &str) -> Daemon {
        let log = std::fs::File::create(self.path("daemon.log")).unwrap();
        Daemon(
            self.command(arguments)
                .stdout(Stdio::null())
                .stderr(log)
                .spawn()
                .unwrap(),
        )
    }
}

pub struct Daemon(pub Child);

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

pub fn signal(name: &str, process: u32) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -{name} {process}")])
            .status()
            .unwrap()
            .success()
    );
}

/// Fails only if it hangs; speed is the benchmark's business.
#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(25);
    while !holds() {
        assert!(Instant::now() < deadline, "never saw {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}
