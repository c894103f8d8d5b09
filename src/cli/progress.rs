//! A line on the terminal for work that takes over a second. Pipes and logs never see it.

use crate::base::text::fit;
use std::io::{IsTerminal, Write, stderr};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

const QUIET: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(200);

#[derive(Default)]
pub(super) struct Line {
    /// What is being done, and since when the user has seen nothing.
    work: Option<(String, Instant)>,
    is_drawn: bool,
}

fn line() -> MutexGuard<'static, Line> {
    static LINE: Mutex<Line> = Mutex::new(Line { work: None, is_drawn: false });
    LINE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Names the work in hand. It is shown until the next [`clear`].
pub(super) fn show(work: impl Into<String>) {
    static DRAWING: Once = Once::new();
    if !stderr().is_terminal() || std::env::var_os("TERM").is_some_and(|name| name == "dumb") {
        return;
    }
    let mut line = line();
    line.work = Some((work.into(), line.work.take().map_or_else(Instant::now, |(_, since)| since)));
    DRAWING.call_once(|| drop(std::thread::Builder::new().spawn(draw)));
}

fn draw() {
    loop {
        std::thread::sleep(TICK);
        let mut line = line();
        if let Some((work, since)) = line.work.as_ref().filter(|(_, since)| since.elapsed() >= QUIET) {
            let width = crossterm::terminal::size().map_or(80, |(columns, _)| columns.max(20) - 1);
            let _ = write!(
                stderr(),
                "\r{}\x1b[K",
                fit(&format!("{work}... {} s", since.elapsed().as_secs()), width.into())
            );
            line.is_drawn = true;
        }
    }
}

/// Nothing is drawn while the result is held.
pub(super) fn erase() -> MutexGuard<'static, Line> {
    let mut line = line();
    if std::mem::take(&mut line.is_drawn) {
        let _ = write!(stderr(), "\r\x1b[K");
    }
    line
}

pub(super) fn clear() {
    erase().work = None;
}
