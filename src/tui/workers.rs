//! A thread for each kind of job.

use super::Event;
use super::state::{Work, Worker};
use crate::ledger::{LOCK_WAIT, Ledger};
use crate::mailbox::Changes;
use std::path::Path;
use std::sync::mpsc::{self, Sender};

pub(super) struct Workers {
    /// Each takes a job and its number.
    queues: [Sender<(u64, Work)>; Worker::ALL.len()],
    /// How many jobs have been started, which numbers the next.
    pub(super) started: u64,
    _database_watch: Option<Changes>,
}

impl Workers {
    pub(super) fn new(database: &Path, send: &Sender<Event>) -> Self {
        let ledger = Ledger::at(database, LOCK_WAIT);
        Self {
            queues: Worker::ALL.map(|_| spawn_worker(ledger.sibling(), send.clone())),
            started: 0,
            _database_watch: watch(database, send),
        }
    }

    pub(super) fn start(&mut self, worker: Worker, work: Work) {
        let _ = self.queues[worker as usize].send((self.started, work));
        self.started += 1;
    }
}

fn spawn_worker(mut ledger: Ledger, send: Sender<Event>) -> Sender<(u64, Work)> {
    let (queue, jobs) = mpsc::channel::<(u64, Work)>();
    std::thread::spawn(move || {
        for (number, work) in jobs {
            let _ = send.send(Event::Reply(number, work(&mut ledger)));
        }
    });
    queue
}

/// Tells of each change to the database, until the result is dropped.
fn watch(database: &Path, send: &Sender<Event>) -> Option<Changes> {
    let tell = send.clone();
    match Changes::watch_database(database, move || drop(tell.send(Event::DatabaseChanged))) {
        Ok(changes) => Some(changes),
        Err(error) => {
            let text = format!("Other programs' decisions will not appear by themselves ({error}); press r.");
            let _ = send.send(Event::Trouble(text));
            None
        }
    }
}
