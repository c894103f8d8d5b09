//! The password or token, from the user's own command. Neither it, the command nor the command's errors are ever shown.

use crate::base::program;
use anyhow::{Context as _, Result, bail, ensure};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::os::unix::process::CommandExt;
use std::process::{ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use wait_timeout::ChildExt;

/// Long enough to type a passphrase.
const TIME_LIMIT: Duration = Duration::from_secs(if cfg!(test) { 1 } else { 120 });
const MOST_BYTES: u64 = 1 << 16;

/// Each holds a shell command.
#[derive(Clone)]
pub(crate) enum Secret {
    Password(String),
    Token(String),
}

impl std::fmt::Debug for Secret {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.key())
    }
}

impl Secret {
    /// The setting that names the command, for an error message.
    pub(super) fn key(&self) -> &'static str {
        match self {
            Self::Password(_) => "imap.password_command",
            Self::Token(_) => "imap.token_command",
        }
    }

    /// The first line that it prints. It runs for each connection, since tokens expire.
    pub(super) fn fetch(&self) -> Result<String> {
        let (Self::Password(script) | Self::Token(script)) = self;
        let key = self.key();
        let mut shell = Command::new("/bin/sh");
        shell
            .args(["-c", script])
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        // Outside the terminal's process group it could not ask for a passphrase.
        if File::open("/dev/tty").is_err() {
            shell.process_group(0);
        }
        let mut child = shell.spawn().with_context(|| format!("{key} could not be run"))?;
        let deadline = Instant::now() + TIME_LIMIT;
        let printed = read_in_background(child.stdout.take());
        let status = child.wait_timeout(TIME_LIMIT)?;
        let text = printed.recv_timeout(deadline.saturating_duration_since(Instant::now()));
        let (Some(status), Ok(text)) = (status, text) else {
            program::stop(&mut child)?;
            bail!("{key} did not end within {} s", TIME_LIMIT.as_secs());
        };
        ensure!(status.success(), "{key} failed ({status}); run it by hand to see why");
        let line = text.lines().next().filter(|line| !line.is_empty());
        line.map(Into::into).with_context(|| format!("{key} printed nothing"))
    }
}

/// A pipe cannot be read with a time limit, so another thread reads it. What is not text counts as nothing.
/// The first line is handed on at once, since an agent that the command starts may keep the pipe open.
fn read_in_background(output: Option<ChildStdout>) -> Receiver<String> {
    let (send, printed) = mpsc::channel();
    std::thread::spawn(move || {
        let Some(output) = output else { return };
        let mut output = BufReader::new(output.take(MOST_BYTES));
        let mut line = String::new();
        let _ = output.read_line(&mut line);
        let _ = send.send(line);
        let _ = io::copy(&mut output, &mut io::sink());
    });
    printed
}
