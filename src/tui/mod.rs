//! The inspector: `keys` turns a key into an action, `update` changes the `state`, `view` draws it.
//!
//! The loop below blocks on one channel, so an idle inspector uses no CPU.

mod keys;
mod loader;
mod state;
mod terminal;
#[cfg(test)]
mod tests;
mod update;
mod view;

use crate::mailbox::Changes;
use crate::mailbox::imap::Link;
use crate::sendlog::Memory;
use crate::setup::Setup;
use crate::suppress::webhook::Poster;
use anyhow::{Context, Result, ensure};
use loader::{Loader, News};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
use state::{App, Progress};
use std::io::{IsTerminal, stdin, stdout};
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};
use terminal::Screen;
use update::Effect;

/// A small inbox loads within this, and so opens whole.
const FIRST_FRAME: Duration = Duration::from_millis(30);

enum Event {
    Terminal(crossterm::event::Event),
    Signal(i32),
    Mail(News),
    DatabaseChanged,
    ActionEnded(Result<String, String>),
    Imap(usize, Link),
    Trouble(String),
}

pub(crate) fn run(setup: Setup, paths: &[PathBuf], volumes: &[PathBuf]) -> Result<()> {
    let account = setup.mirrored(paths)?.cloned();
    let scanner = setup.scanner(paths, Memory::Following)?;
    ensure!(
        stdin().is_terminal() && stdout().is_terminal(),
        "the inspector needs a terminal; use `fblview list` in a pipe or a script"
    );
    setup.logs().check()?;
    let (send, events) = mpsc::channel();
    let trouble = send.clone();
    let poster = Poster::new(&setup)?.map(|poster| poster.spawn(move |text| drop(trouble.send(Event::Trouble(text)))));
    let has_colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let mut app = App::new(setup, volumes, scanner.roots().to_vec(), has_colour)?;
    let loader = Loader::start(scanner, app.setup.clock, send.clone());
    let linked = send.clone();
    account.iter().for_each(|account| {
        account.follow({
            let send = linked.clone();
            move |folder, link| drop(send.send(Event::Imap(folder, link)))
        })
    });
    listen_for_signals(send.clone())?;
    let screen = Screen::enter().context("cannot use the terminal")?;
    listen_for_keys(send.clone());
    let outcome = Running { app: &mut app, screen, loader, poster, send, database: None }.run(&events);
    // Freeing every row would only delay the prompt.
    std::mem::forget(std::mem::take(&mut app.inbox));
    outcome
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
    poster: Option<Sender<()>>,
    send: Sender<Event>,
    database: Option<Changes>,
}

impl Running<'_> {
    fn run(mut self, events: &Receiver<Event>) -> Result<()> {
        self.app.size = self.screen.size()?;
        let first_frame = Instant::now() + FIRST_FRAME;
        let mut waiting = Vec::new();
        while self.app.progress != Progress::Done
            && let Ok(event) = events.recv_timeout(first_frame.saturating_duration_since(Instant::now()))
        {
            match event {
                Event::Mail(news) => self.app.take_news(news),
                other => waiting.push(other),
            }
        }
        loop {
            for event in waiting.drain(..) {
                if self.handle(event)? == Some(Effect::Quit) {
                    return Ok(());
                }
            }
            self.app.size = self.screen.size()?;
            self.app.prepare();
            self.screen.draw(|frame| view::draw(frame, self.app))?;
            self.watch_database();
            waiting.push(events.recv()?);
            waiting.extend(events.try_iter());
        }
    }

    fn handle(&mut self, event: Event) -> Result<Option<Effect>> {
        let mut effect = None;
        match event {
            Event::Terminal(event) => effect = self.app.handle(&event),
            Event::Signal(SIGTSTP) => effect = Some(Effect::Suspend),
            Event::Signal(SIGCONT) => self.screen.resume()?,
            Event::Signal(_) => effect = Some(Effect::Quit),
            Event::Mail(news) => self.app.take_news(news),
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
                    (job.clone(), self.app.setup.database.clone(), self.app.setup.clock, self.send.clone());
                std::thread::spawn(move || send.send(Event::ActionEnded(job.run_on_record(&database, clock))).is_ok());
            }
            Some(Effect::Quit) | None => {}
        }
        Ok(effect)
    }

    /// Its folder may not exist until the first decision. Until then, `r` or a change of tab looks.
    fn watch_database(&mut self) {
        let path = &self.app.setup.database;
        if self.database.is_none()
            && std::path::absolute(path).is_ok_and(|path| path.parent().is_some_and(std::path::Path::is_dir))
        {
            let (send, now) = (self.send.clone(), self.send.clone());
            self.database =
                Changes::watch(std::slice::from_ref(path), move || drop(send.send(Event::DatabaseChanged))).ok();
            if self.database.is_some() {
                drop(now.send(Event::DatabaseChanged));
            }
        }
    }
}
