//! A line on the terminal for work that takes over a second. Pipes and logs never see it.

use crate::base::threads::lock;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::io::{IsTerminal, stderr};
use std::sync::Mutex;
use std::time::Duration;

const QUIET: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(200);

static LINE: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Names the work in hand. It is shown until the next [`clear`].
pub(super) fn show(work: impl Into<String>) {
    if stderr().is_terminal() {
        lock(&LINE).get_or_insert_with(start).set_message(work.into());
    }
}

/// A line that stays hidden for the first second.
fn start() -> ProgressBar {
    let line = ProgressBar::hidden();
    if let Ok(style) = ProgressStyle::with_template("{msg}... {elapsed}") {
        line.set_style(style);
    }
    let waiting = line.clone();
    let _ = std::thread::Builder::new().spawn(move || {
        std::thread::sleep(QUIET);
        let _held = lock(&LINE);
        if !waiting.is_finished() {
            waiting.set_draw_target(ProgressDrawTarget::stderr());
            waiting.enable_steady_tick(TICK);
        }
    });
    line
}

/// Takes the line off the screen while `print` writes.
pub(super) fn print_above(print: impl FnOnce()) {
    match &*lock(&LINE) {
        Some(line) => line.suspend(print),
        None => print(),
    }
}

pub(super) fn clear() {
    if let Some(line) = lock(&LINE).take() {
        line.finish_and_clear();
    }
}
