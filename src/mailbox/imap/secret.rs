//! The password or token, from the user's own command. Neither it, the command nor the command's errors are ever shown.

use anyhow::{Context as _, Result, bail, ensure};
use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Duration;

/// Long enough to type a passphrase.
const TIME_LIMIT: Duration = Duration::from_secs(120);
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
    pub(super) fn key(&self) -> &'static str {
        match self {
            Self::Password(_) => "imap.password_command",
            Self::Token(_) => "imap.token_command",
        }
    }

    /// The first line that it prints. It runs for each connection, since tokens expire.
    pub(super) fn fetch(&self) -> Result<String> {
        let (Self::Password(script) | Self::Token(script), key) = (self, self.key());
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", script]).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = shell.spawn().with_context(|| format!("{key} could not be run"))?;
        let (output, (send, printed)) = (child.stdout.take(), std::sync::mpsc::channel());
        std::thread::spawn(move || {
            let mut text = String::new();
            send.send(output.and_then(|output| output.take(MOST_BYTES).read_to_string(&mut text).ok()).map(|_| text))
        });
        let Ok(text) = printed.recv_timeout(TIME_LIMIT) else {
            let _ = (child.kill(), child.wait());
            bail!("{key} did not end within {} s", TIME_LIMIT.as_secs());
        };
        let status = child.wait()?;
        ensure!(status.success(), "{key} failed ({status}); run it by hand to see why");
        let line = text.as_deref().and_then(|text| text.lines().next()).filter(|line| !line.is_empty());
        line.map(Into::into).with_context(|| format!("{key} printed nothing"))
    }
}
