//! What all the programs that we start have in common.

use super::text::fit;
use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::Child;

/// Of what a program printed, this much of the end is looked at.
const TAIL_BYTES: u64 = 1_000;

/// Quoted as for a shell, so that each argument's bounds show.
pub(crate) fn command_line(words: &[String]) -> String {
    let words = words.iter().map(String::as_str);
    shlex::Quoter::new().allow_nul(true).join(words).unwrap_or_default()
}

/// Ends a program that was started in a process group of its own, and its children with it.
pub(crate) fn stop(child: &mut Child) -> io::Result<()> {
    killpg(Pid::from_raw(child.id().cast_signed()), Signal::SIGKILL)?;
    child.wait()?;
    Ok(())
}

/// The last line of the output after a colon, or nothing if there was none.
pub(crate) fn last_words(mut output: &File) -> io::Result<String> {
    let start = output.metadata()?.len().saturating_sub(TAIL_BYTES);
    output.seek(io::SeekFrom::Start(start))?;
    let mut tail = Vec::new();
    output.take(TAIL_BYTES).read_to_end(&mut tail)?;
    Ok(match String::from_utf8_lossy(&tail).trim().lines().next_back() {
        Some(line) => format!(": {}", fit(line, 200)),
        None => String::new(),
    })
}
