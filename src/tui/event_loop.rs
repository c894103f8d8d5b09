//! Draws, waits for events and applies them. It blocks on one channel, so an idle inspector uses no CPU.

use super::loader::Loader;
use super::state::{App, Progress, Reply};
use super::terminal::{self, Screen};
use super::update::Effect;
use super::workers::Workers;
use super::{Event, view};
use crate::hooks::{self, Job};
use crate::suppress::outbox::thread::OutboxThread;
use anyhow::Result;
use signal_hook::consts::{SIGCONT, SIGTSTP};
use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::mpsc::{Receiver, Sender};
use std::time::{Duration, Instant};

/// A small inbox loads within this, and so opens whole.
const FIRST_FRAME: Duration = Duration::from_millis(30);
/// Most jobs end within this, and so their key needs only one frame.
const QUICK_JOB: Duration = Duration::from_millis(20);

pub(super) struct EventLoop<'a> {
    pub(super) app: &'a mut App,
    pub(super) screen: Screen,
    pub(super) loader: Loader,
    pub(super) workers: Workers,
    pub(super) outbox_threads: &'a [OutboxThread],
    pub(super) send: Sender<Event>,
    pub(super) events: &'a Receiver<Event>,
    /// Taken from the channel, and not yet applied.
    pub(super) waiting: VecDeque<Event>,
}

impl EventLoop<'_> {
    /// At the end, the last jobs are started and unapplied events go back, so that no decision is lost.
    pub(super) fn run(mut self) -> Result<()> {
        let outcome = self.until_quit();
        self.start_jobs();
        for event in self.waiting.drain(..) {
            let _ = self.send.send(event);
        }
        outcome
    }

    fn until_quit(&mut self) -> Result<()> {
        self.app.size = self.screen.size()?;
        self.wait_for_first_rows();
        loop {
            self.draw()?;
            if self.app.is_leaving && self.app.waiting_exports.is_empty() {
                return Ok(());
            }
            if self.waiting.is_empty() {
                self.waiting.push_back(self.events.recv()?);
            }
            self.waiting.extend(self.events.try_iter());
            // Events that come meanwhile wait for the next round, so a flood cannot keep the screen from being drawn.
            for _ in 0..self.waiting.len() {
                let Some(event) = self.waiting.pop_front() else { break };
                if self.apply(event)?.is_break() {
                    return Ok(());
                }
                if !self.app.jobs.is_empty() {
                    self.finish_quick_jobs();
                }
            }
        }
    }

    fn wait_for_first_rows(&mut self) {
        let deadline = Instant::now() + FIRST_FRAME;
        while self.app.progress != Progress::Done {
            match self.next_event_by(deadline) {
                Some(Event::Mail(_, news)) => self.app.take_news(news),
                Some(other) => self.waiting.push_back(other),
                None => return,
            }
        }
    }

    fn next_event_by(&self, deadline: Instant) -> Option<Event> {
        let left = deadline.checked_duration_since(Instant::now())?;
        self.events.recv_timeout(left).ok()
    }

    fn draw(&mut self) -> Result<()> {
        self.app.size = self.screen.size()?;
        self.finish_quick_jobs();
        self.screen.draw(|frame| view::draw(frame, self.app))?;
        self.app.triage.unsaved_drawn = self.app.triage.unsaved.len();
        Ok(())
    }

    /// Starts the jobs that the state asks for, and gives them a moment. Slower ones reply later.
    fn finish_quick_jobs(&mut self) {
        let first_job = self.workers.started;
        let deadline = Instant::now() + QUICK_JOB;
        let mut finished = 0;
        loop {
            if let Some(scanner) = self.app.next_scanner.take() {
                self.loader = Loader::start(
                    self.loader.number + 1,
                    scanner,
                    self.app.context.clock,
                    self.send.clone(),
                );
            }
            // A reply may ask for more jobs: a saved decision is read back, for example.
            self.app.prepare();
            self.start_jobs();
            if first_job + finished == self.workers.started {
                return;
            }
            let Some(reply) = self.next_reply(first_job, deadline) else {
                return;
            };
            reply(self.app);
            finished += 1;
        }
    }

    fn start_jobs(&mut self) {
        for (worker, work) in self.app.jobs.drain(..) {
            self.workers.start(worker, work);
        }
    }

    /// The next reply to `first_job` or a later one. Every other event is kept for its turn.
    fn next_reply(&mut self, first_job: u64, deadline: Instant) -> Option<Reply> {
        loop {
            // Replies are applied in order, so none may pass one that already waits.
            let is_next = !self.waiting.iter().any(|event| matches!(event, Event::Reply(..)));
            match self.next_event_by(deadline)? {
                Event::Reply(job, reply) if job >= first_job && is_next => return Some(reply),
                other => self.waiting.push_back(other),
            }
        }
    }

    /// Breaks when the inspector is to end.
    fn apply(&mut self, event: Event) -> Result<ControlFlow<()>> {
        match event {
            Event::Terminal(event) => {
                if let Some(effect) = self.app.handle(&event) {
                    return self.carry_out(effect);
                }
            }
            Event::Signal(SIGTSTP) => self.suspend()?,
            Event::Signal(SIGCONT) => self.screen.resume()?,
            Event::Signal(_) => return Ok(ControlFlow::Break(())),
            Event::Mail(loader, news) if loader == self.loader.number => self.app.take_news(news),
            Event::Mail(..) => {}
            Event::Reply(_, reply) => reply(self.app),
            Event::DatabaseChanged => {
                self.app.follow_ledger();
                self.outbox_threads.iter().for_each(OutboxThread::wake);
            }
            Event::ActionEnded(outcome) => self.app.action_ended(outcome),
            Event::Imap(folder, status) => self.app.link_changed(folder, status),
            Event::Trouble(text) => self.app.show_error(text),
        }
        Ok(ControlFlow::Continue(()))
    }

    fn carry_out(&mut self, effect: Effect) -> Result<ControlFlow<()>> {
        match effect {
            Effect::Quit => return Ok(ControlFlow::Break(())),
            Effect::Suspend => self.suspend()?,
            Effect::Redraw => self.screen.resume()?,
            Effect::Copy(text) => self.screen.copy(&text)?,
            Effect::Reload => self.loader.reload(),
            Effect::Run(jobs) => self.start_action(jobs),
        }
        Ok(ControlFlow::Continue(()))
    }

    fn suspend(&mut self) -> Result<()> {
        if terminal::can_suspend() {
            self.screen.suspend()?;
        } else {
            self.app.say("There is no shell to go back to. Press q to quit.");
        }
        Ok(())
    }

    fn start_action(&self, jobs: Vec<Job>) {
        let database = self.app.context.database.clone();
        let clock = self.app.context.clock;
        let send = self.send.clone();
        std::thread::spawn(move || {
            let outcome = hooks::run_in_turn(&jobs, &database, clock);
            let _ = send.send(Event::ActionEnded(outcome));
        });
    }
}
