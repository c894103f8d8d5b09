//! Reads mail and logs on a thread of its own, at the start and whenever the mailbox changes.

use super::Event;
use crate::base::clock::Clock;
use crate::inbox::{Batch, Scanner};
use crate::mailbox::{Follower, Wake, Waker};
use crate::sendlog::{LOG_POLL, SendLog};
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

/// The inspector sorts again whenever rows arrive, so later ones come less often.
const FIRST_PAUSE: Duration = Duration::from_millis(10);
const LONGEST_PAUSE: Duration = Duration::from_millis(250);

pub(super) enum News {
    /// More rows of the first reading.
    Rows(Vec<Batch>),
    /// New rows come with their logs, so that none can be acted on without them.
    Done(Vec<Batch>, anyhow::Result<Option<Box<SendLog>>>),
}

/// It stops when it is dropped.
pub(super) struct Loader {
    /// Tells its news from that of a loader which it replaced.
    pub(super) number: u8,
    waker: Waker,
}

impl Drop for Loader {
    fn drop(&mut self) {
        self.waker.wake(Wake::Stop);
    }
}

impl Loader {
    pub(super) fn start(number: u8, scanner: Scanner, clock: Clock, send: Sender<Event>) -> Self {
        let follower = Follower::new();
        let waker = follower.waker();
        let reading = Reading {
            number,
            scanner,
            clock,
            send,
        };
        std::thread::spawn(move || reading.run(follower));
        Self { number, waker }
    }

    pub(super) fn reload(&self) {
        self.waker.wake(Wake::Reload);
    }
}

/// The loader's thread.
struct Reading {
    number: u8,
    scanner: Scanner,
    clock: Clock,
    send: Sender<Event>,
}

impl Reading {
    fn run(mut self, follower: Follower) {
        self.first_reading();
        // Setting a watch walks every folder, so it waits until the first rows are on screen.
        // The follower's first pass then finds what came meanwhile.
        let watch = follower.waker().on_change(self.scanner.roots(), Wake::Mail);
        if let Err(error) = &watch {
            let _ = self.send.send(Event::Trouble(format!(
                "New mail will not appear by itself ({error}); press r."
            )));
        }
        follower.run(|why| self.pass(why));
    }

    /// Sends rows as they are read.
    fn first_reading(&mut self) {
        let mut pending = Vec::new();
        let mut pause = FIRST_PAUSE;
        let mut last_sent = Instant::now();
        self.scanner.scan(|batch| {
            pending.push(batch);
            if last_sent.elapsed() >= pause {
                let _ = self
                    .send
                    .send(Event::Mail(self.number, News::Rows(std::mem::take(&mut pending))));
                pause = (pause * 4).min(LONGEST_PAUSE);
                last_sent = Instant::now();
            }
        });
        self.tell(News::Rows(pending));
        let log = self.read_logs();
        self.tell(News::Done(Vec::new(), log));
    }

    /// Returns the longest pause before the next pass.
    fn pass(&mut self, why: Wake) -> Duration {
        if why == Wake::Reload {
            self.scanner.forget();
        }
        let mut batches = Vec::new();
        if why >= Wake::Mail {
            self.scanner.scan(|batch| batches.push(batch));
        }
        let log = self.read_logs();
        let pause = if self.scanner.has_logs() && log.is_ok() {
            LOG_POLL
        } else {
            Duration::MAX
        };
        let is_log_unchanged = matches!(log, Ok(None));
        if why >= Wake::Mail || !is_log_unchanged {
            self.tell(News::Done(batches, log));
        }
        pause
    }

    fn read_logs(&mut self) -> anyhow::Result<Option<Box<SendLog>>> {
        Ok(self.scanner.read_logs(self.clock)?.map(Box::new))
    }

    fn tell(&self, news: News) {
        let _ = self.send.send(Event::Mail(self.number, news));
    }
}
