//! The inspector: `keys` turns a key into an action, `update` changes the `state`, `view` draws it.
//!
//! The loop below blocks on one channel, so an idle inspector uses no CPU. Files and the database are left to `loader` and `workers`.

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
use crate::context::Context;
use crate::ledger::{Actor, Ledger};
use crate::mailbox::imap::MirrorStatus;
use crate::sendlog::LogMode;

use anyhow::{Context as _, Result, ensure};
use loader::{Loader, News};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
use state::{App, Progress, Reply};
use std::collections::VecDeque;
use std::io::{IsTerminal, Write, stderr, stdin, stdout};
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};
use terminal::Screen;
use update::Effect;
use workers::Workers;

/// A small inbox loads within this, and so opens whole.
const FIRST_FRAME: Duration = Duration::from_millis(30);
/// Most jobs end within this, and so their key needs only one frame.
const GLIMPSE: Duration = Duration::from_millis(20);

enum Event {
    Terminal(crossterm::event::Event),
    Signal(i32),
    /// With the number of the loader, which is replaced after a set-up.
    Mail(u8, News),
    Reply(u64, Reply),
    DatabaseChanged,
    ActionEnded(Result<String, String>),
    Imap(usize, MirrorStatus),
    Trouble(String),
}

pub(crate) fn run(context: Context, paths: &[PathBuf], volumes: &[PathBuf]) -> Result<()> {
    let account = context.mirrored(paths)?.cloned();
    let scanner = context.scanner(paths, LogMode::Following)?;
    ensure!(
        stdin().is_terminal() && stdout().is_terminal(),
        "the inspector needs a terminal; use `fblview list` in a pipe or a script"
    );
    context.logs().check()?;
    Ledger::check(&context.database)?;
    let (send, events) = mpsc::channel();
    let trouble = send.clone();
    let poster =
        context.webhook_sender().map(|poster| poster.spawn(move |text| drop(trouble.send(Event::Trouble(text)))));
    let mut app = App::new(context, volumes, scanner.roots().to_vec())?;
    app.has_colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    app.is_ascii = ascii::is_wanted();
    let loader = Loader::start(0, scanner, app.context.clock, send.clone());
    let (workers, linked) = (Workers::new(&app.context.database, &send), send.clone());
    account.inspect(|account| account.follow(move |folder, link| drop(linked.send(Event::Imap(folder, link)))));
    listen_for_signals(send.clone())?;
    let screen = Screen::enter().context("cannot use the terminal")?;
    listen_for_keys(send.clone());
    let outcome =
        Running { app: &mut app, screen, loader, workers, poster, send, events: &events, waiting: VecDeque::new() }
            .run();
    let closed = close(&mut app, &events);
    closed.and(outcome)
}

/// Every decision is saved, or named as lost, before the program ends.
fn close(app: &mut App, events: &Receiver<Event>) -> Result<()> {
    let mut lock_wait = Duration::from_millis(500);
    while app.triage.saving > 0 {
        match events.recv_timeout(lock_wait) {
            Ok(Event::Reply(_, reply)) => reply(app),
            Ok(_) => {}
            Err(_) => {
                let _ = writeln!(stderr(), "fblview: waiting for the database, to save the last decisions");
                lock_wait = Duration::MAX;
            }
        }
    }
    // Only the marks for what is new rest on this, so a database that cannot be written is no error.
    let seen = app.newly_seen();
    if !seen.is_empty() {
        let mut ledger = Ledger::at(&app.context.database, Duration::from_millis(500));
        let _ = ledger.write(Actor::Inspector, app.context.clock.now(), |change| change.record_seen(&seen));
    }
    ensure!(app.triage.unsaved.is_empty(), "{}", app.triage.unsaved.join(" "));
    Ok(())
}

fn listen_for_signals(send: Sender<Event>) -> Result<()> {
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP, SIGCONT])?;
    std::thread::spawn(move || signals.forever().all(|signal| send.send(Event::Signal(signal)).is_ok()));
    Ok(())
}

fn listen_for_keys(send: Sender<Event>) {
    std::thread::spawn(move || {
        while crossterm::event::read().is_ok_and(|event| send.send(Event::Terminal(event)).is_ok()) {}
        drop(send.send(Event::Signal(SIGHUP)));
    });
}

struct Running<'a> {
    app: &'a mut App,
    screen: Screen,
    loader: Loader,
    workers: Workers,
    poster: Option<Sender<()>>,
    send: Sender<Event>,
    events: &'a Receiver<Event>,
    waiting: VecDeque<Event>,
}

impl Running<'_> {
    fn run(mut self) -> Result<()> {
        let outcome = self.until_quit();
        std::mem::take(&mut self.app.jobs).into_iter().for_each(|(worker, work)| self.workers.start(worker, work));
        self.waiting.drain(..).for_each(|event| drop(self.send.send(event)));
        outcome
    }

    fn until_quit(&mut self) -> Result<()> {
        self.app.size = self.screen.size()?;
        let first_frame = Instant::now() + FIRST_FRAME;
        while self.app.progress != Progress::Done
            && let Ok(event) = self.events.recv_timeout(first_frame.saturating_duration_since(Instant::now()))
        {
            match event {
                Event::Mail(_, news) => self.app.take_news(news),
                other => self.waiting.push_back(other),
            }
        }
        loop {
            self.app.size = self.screen.size()?;
            self.settle();
            self.screen.draw(|frame| view::draw(frame, self.app))?;
            self.app.triage.unsaved_drawn = self.app.triage.unsaved.len();
            if self.waiting.is_empty() {
                self.waiting.push_back(self.events.recv()?);
            }
            self.waiting.extend(self.events.try_iter());
            for _ in 0..self.waiting.len() {
                let Some(event) = self.waiting.pop_front() else { break };
                if self.handle(event)? == Some(Effect::Quit) {
                    return Ok(());
                } else if !self.app.jobs.is_empty() {
                    self.settle();
                }
            }
        }
    }

    /// Starts the jobs that the state asks for, and gives them a moment. Slower ones reply later.
    fn settle(&mut self) {
        let (first, deadline, mut ended) = (self.workers.started, Instant::now() + GLIMPSE, 0);
        loop {
            if let Some(scanner) = self.app.next_scanner.take() {
                self.loader = Loader::start(self.loader.number + 1, scanner, self.app.context.clock, self.send.clone());
            }
            self.app.prepare();
            std::mem::take(&mut self.app.jobs).into_iter().for_each(|(worker, work)| self.workers.start(worker, work));
            loop {
                let Some(left) =
                    deadline.checked_duration_since(Instant::now()).filter(|_| ended < self.workers.started - first)
                else {
                    return;
                };
                match self.events.recv_timeout(left) {
                    Ok(Event::Reply(number, reply))
                        if number >= first
                            && !self.waiting.iter().any(|earlier| matches!(earlier, Event::Reply(..))) =>
                    {
                        ended += 1;
                        break reply(self.app);
                    }
                    Ok(event) => self.waiting.push_back(event),
                    Err(_) => return,
                }
            }
        }
    }

    fn handle(&mut self, event: Event) -> Result<Option<Effect>> {
        let mut effect = None;
        match event {
            Event::Terminal(event) => effect = self.app.handle(&event),
            Event::Signal(SIGTSTP) => effect = Some(Effect::Suspend),
            Event::Signal(SIGCONT) => self.screen.resume()?,
            Event::Signal(_) => effect = Some(Effect::Quit),
            Event::Mail(loader, news) if loader == self.loader.number => self.app.take_news(news),
            Event::Mail(..) => {}
            Event::Reply(_, reply) => reply(self.app),
            Event::DatabaseChanged => {
                self.app.follow_ledger();
                self.poster.iter().for_each(|poster| _ = poster.send(()));
            }
            Event::ActionEnded(outcome) => self.app.action_ended(outcome),
            Event::Imap(folder, link) => self.app.link_changed(folder, link),
            Event::Trouble(text) => self.app.show_error(text),
        }
        match &effect {
            Some(Effect::Suspend) => self.screen.suspend()?,
            Some(Effect::Redraw) => self.screen.resume()?,
            Some(Effect::Copy(text)) => self.screen.copy(text)?,
            Some(Effect::Reload) => self.loader.reload(),
            Some(Effect::Run(job)) => {
                let (job, database, clock, send) =
                    (job.clone(), self.app.context.database.clone(), self.app.context.clock, self.send.clone());
                std::thread::spawn(move || send.send(Event::ActionEnded(job.run_on_record(&database, clock))).is_ok());
            }
            Some(Effect::Quit) | None => {}
        }
        Ok(effect)
    }
}
