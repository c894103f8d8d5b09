//! Processes: the programs that we start, and our own.

use super::text::fit;
use nix::errno::Errno;
use nix::sys::signal::{Signal, kill, killpg};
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

/// Ends a program and all that it started: its process group if it leads one, and its descendants in any case.
pub(crate) fn stop(child: &mut Child) -> io::Result<()> {
    let leader = Pid::from_raw(child.id().cast_signed());
    // Once it has been waited for, its number may be another program's. That of a group with members may not.
    let family = if child.try_wait()?.is_none() {
        with_descendants(leader)
    } else {
        Vec::new()
    };
    let _ = killpg(leader, Signal::SIGKILL);
    for process in family {
        let _ = kill(process, Signal::SIGKILL);
    }
    child.wait()?;
    Ok(())
}

/// Whether we were started with this signal ignored, as far as Linux tells.
pub(crate) fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    ignored.is_some_and(|ignored| ignored & (1 << (signal - 1)) != 0)
}

/// Whether a process has this number, whoever owns it.
pub(crate) fn is_alive(process: u32) -> bool {
    kill(Pid::from_raw(process.cast_signed()), None) != Err(Errno::ESRCH)
}

/// As far as Linux tells.
fn with_descendants(process: Pid) -> Vec<Pid> {
    let listed = std::fs::read_to_string(format!("/proc/{process}/task/{process}/children")).unwrap_or_default();
    let children = listed.split_whitespace().filter_map(|number| number.parse().ok());
    [process]
        .into_iter()
        .chain(children.map(Pid::from_raw).flat_map(with_descendants))
        .collect()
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
