//! Reads mail and logs on a thread of its own, at the start and whenever the mailbox changes.

use super::Event;
use crate::base::clock::Clock;
use crate::inbox::{Batch, Scanner};
use crate::mailbox::Changes;
use crate::sendlog::{LOG_POLL, SendLog};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

/// The inspector sorts again whenever rows arrive, so later ones come less often.
const FIRST_PAUSE: Duration = Duration::from_millis(10);
const LONGEST_PAUSE: Duration = Duration::from_millis(250);
/// Lets a burst of deliveries become one pass.
const SETTLE: Duration = Duration::from_millis(50);

pub(super) enum News {
    /// More rows of the first reading.
    Rows(Vec<Batch>),
    /// New rows come with their logs, so that none can be acted on without them.
    Done(Vec<Batch>, anyhow::Result<Option<Box<SendLog>>>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Request {
    Changed,
    Reload,
    Stop,
}

pub(super) struct Loader {
    pub(super) number: u8,
    ask: Sender<Request>,
}

impl Drop for Loader {
    fn drop(&mut self) {
        let _ = self.ask.send(Request::Stop);
    }
}

impl Loader {
    pub(super) fn start(number: u8, mut scanner: Scanner, clock: Clock, send: Sender<Event>) -> Self {
        let (ask, requests) = mpsc::channel();
        let changed = ask.clone();
        std::thread::spawn(move || {
            let tell = |event| send.send(event).is_ok();
            let mut batches = Vec::new();
            first_reading(&mut scanner, |rows| _ = tell(Event::Mail(number, News::Rows(rows))));
            // Setting a watch walks every folder, so it waits until the first rows are on screen.
            // One more pass then finds what came meanwhile.
            let mut changes = None;
            let mut is_asked = true;
            loop {
                let log = scanner.read_logs(clock).map(|log| log.map(Box::new));
                let pause = if scanner.has_logs() && log.is_ok() { LOG_POLL } else { Duration::MAX };
                if (is_asked || !matches!(log, Ok(None)))
                    && !tell(Event::Mail(number, News::Done(std::mem::take(&mut batches), log)))
                {
                    return;
                }
                if changes.is_none() {
                    let changed = changed.clone();
                    let watch = Changes::watch(scanner.roots(), move || _ = changed.send(Request::Changed));
                    changes = Some(watch.map_err(|error| {
                        tell(Event::Trouble(format!("New mail will not appear by itself ({error}); press r.")))
                    }));
                } else {
                    let first = requests.recv_timeout(pause);
                    is_asked = first.is_ok();
                    let first = match first {
                        Ok(request) => request,
                        Err(RecvTimeoutError::Timeout) => continue,
                        Err(RecvTimeoutError::Disconnected) => return,
                    };
                    std::thread::sleep(SETTLE);
                    let asked: Vec<Request> = requests.try_iter().chain([first]).collect();
                    if asked.contains(&Request::Stop) {
                        return;
                    } else if asked.contains(&Request::Reload) {
                        scanner.forget();
                    }
                }
                scanner.scan(|batch| batches.push(batch));
            }
        });
        Self { number, ask }
    }

    pub(super) fn reload(&self) {
        let _ = self.ask.send(Request::Reload);
    }
}

/// Sends rows as they are read. The batches stay small, so that the next rows reuse their memory.
fn first_reading(scanner: &mut Scanner, send: impl Fn(Vec<Batch>) + Sync) {
    let (mut pending, mut pause, mut last_sent) = (Vec::new(), FIRST_PAUSE, Instant::now());
    scanner.scan(|batch| {
        pending.push(batch);
        if last_sent.elapsed() >= pause {
            send(std::mem::take(&mut pending));
            (pause, last_sent) = ((pause * 4).min(LONGEST_PAUSE), Instant::now());
        }
    });
    send(pending);
}
