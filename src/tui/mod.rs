//! The inspector: `keys` turns a key into an action, `update` changes the `state`, `view` draws it,
//! and `event_loop` does these in turn. Files and the database are left to `loader` and `workers`.

mod backend;
mod event_loop;
mod keys;
mod loader;
mod state;
mod terminal;
#[cfg(test)]
mod tests;
mod update;
mod view;
mod workers;

pub(crate) use keys::keys_in_words;

use crate::base::ascii;
use crate::base::text::printable;
use crate::context::Context;
use crate::ledger::{Actor, Ledger};
use crate::mailbox::imap::MirrorStatus;
use crate::suppress::outbox::thread::OutboxThread;
use crate::suppress::outbox::{OutboxWorker, Sending};

use anyhow::{Context as _, Result, ensure};
use event_loop::EventLoop;
use loader::{Loader, News};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
use state::{App, Reply};
use std::io::{IsTerminal, Write, stderr, stdin, stdout};
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;
use terminal::Screen;

use workers::Workers;

/// All that the inspector waits for, on one channel.
enum Event {
    Terminal(crossterm::event::Event),
    Signal(i32),
    /// With the number of the loader, which is replaced after a set-up.
    Mail(u8, News),
    /// With the number of its job.
    Reply(u64, Reply),
    DatabaseChanged,
    ActionEnded(Result<String, String>),
    Imap(usize, MirrorStatus),
    Trouble(String),
}

/// Runs the inspector until the user quits.
pub(crate) fn run(mut context: Context, paths: &[PathBuf], volumes: &[PathBuf]) -> Result<()> {
    let account = context.mirrored(paths)?.cloned();
    let scanner = context.scanner(paths)?;
    ensure!(
        stdin().is_terminal() && stdout().is_terminal(),
        "the inspector needs a terminal; use `fblview list` in a pipe or a script"
    );
    context.logs().check()?;
    Ledger::check(&context.database)?;
    context.warnings.extend(context.imap_passed_over(paths));
    let mut app = App::new(context, volumes, scanner.roots().to_vec())?;
    app.has_colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    app.is_ascii = ascii::is_wanted();

    let (send, events) = mpsc::channel();
    let outbox_threads = start_outbox_threads(&app.context, send.clone());
    let loader = Loader::start(0, scanner, app.context.clock, send.clone());
    let workers = Workers::new(&app.context.database, &send);
    if let Some(account) = account {
        let send = send.clone();
        account.follow(move |folder, status| {
            let _ = send.send(Event::Imap(folder, status));
        });
    }
    listen_for_signals(send.clone())?;
    let screen = Screen::enter().context("cannot use the terminal")?;
    listen_for_keys(send.clone());

    let event_loop = EventLoop {
        app: &mut app,
        screen,
        loader,
        workers,
        outbox_threads: &outbox_threads,
        send,
        events: &events,
        waiting: Default::default(),
    };
    let outcome = event_loop.run();
    let closed = close(&mut app, &events);
    finish_actions(&app.context, outbox_threads);
    closed?;
    outcome
}

/// Every decision is saved, or named as lost, before the program ends.
fn close(app: &mut App, events: &Receiver<Event>) -> Result<()> {
    let mut lock_wait = Duration::from_millis(500);
    while app.triage.saving > 0 {
        match events.recv_timeout(lock_wait) {
            Ok(Event::Reply(_, reply)) => reply(app),
            Ok(_) => {}
            Err(_) => {
                say("waiting for the database, to save the last decisions".into());
                lock_wait = Duration::MAX;
            }
        }
    }
    // Only the marks for what is new rest on this, so a database that cannot be written is no error.
    let seen = app.newly_seen();
    if !seen.is_empty() {
        let mut ledger = Ledger::at(&app.context.database, Duration::from_millis(500));
        let _ = ledger.write(Actor::Inspector, app.context.clock.now(), |change| {
            change.record_seen(&seen)
        });
    }
    if !app.waiting_exports.is_empty() {
        app.triage
            .unsaved
            .push("Not exported: the mail was still being read.".into());
    }
    ensure!(app.triage.unsaved.is_empty(), "{}", app.triage.unsaved.join(" "));
    Ok(())
}

fn start_outbox_threads(context: &Context, send: Sender<Event>) -> Vec<OutboxThread> {
    context.start_outbox_threads(move |text| {
        let _ = send.send(Event::Trouble(text));
    })
}

/// Nothing can be undone any more, so the actions for the last decisions need wait no longer.
fn finish_actions(context: &Context, outbox_threads: Vec<OutboxThread>) {
    if let Some(runner) = context.action_runner() {
        outbox_threads.into_iter().for_each(OutboxThread::stop);
        runner.finish(Sending::Untried, &say);
    }
}

/// The terminal may be gone.
fn say(text: String) {
    let _ = writeln!(stderr(), "fblview: {}", printable(&text));
}

fn listen_for_signals(send: Sender<Event>) -> Result<()> {
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP, SIGCONT])?;
    std::thread::spawn(move || {
        for signal in signals.forever() {
            let _ = send.send(Event::Signal(signal));
        }
    });
    Ok(())
}

fn listen_for_keys(send: Sender<Event>) {
    // crossterm's reader never returns from a terminal that has hung up.
    let hung_up = send.clone();
    std::thread::spawn(move || {
        terminal::wait_for_hang_up();
        let _ = hung_up.send(Event::Signal(SIGHUP));
    });
    std::thread::spawn(move || {
        while let Ok(event) = crossterm::event::read() {
            if send.send(Event::Terminal(event)).is_err() {
                return;
            }
        }
        // The terminal is gone.
        let _ = send.send(Event::Signal(SIGHUP));
    });
}
