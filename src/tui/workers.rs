//! A thread for each lane of jobs, with a connection of its own.

use super::Event;
use super::state::{Work, Worker};
use crate::ledger::{LOCK_WAIT, Ledger};
use crate::mailbox::Changes;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Sender};
use std::time::Duration;

pub(super) struct Workers {
    lanes: [Sender<(u64, Work)>; Worker::ALL.len()],
    /// How many jobs have been started, which numbers the next.
    pub(super) started: u64,
}

impl Workers {
    pub(super) fn new(database: &Path, send: &Sender<Event>) -> Self {
        let worker = |_| {
            let ((ask, jobs), mut ledger, send) =
                (mpsc::channel::<(u64, Work)>(), Ledger::at(database, LOCK_WAIT), send.clone());
            std::thread::spawn(move || {
                jobs.into_iter().all(|(number, work)| send.send(Event::Reply(number, work(&mut ledger))).is_ok())
            });
            ask
        };
        watch(database.into(), send.clone());
        Self { lanes: Worker::ALL.map(worker), started: 0 }
    }

    pub(super) fn start(&mut self, worker: Worker, work: Work) {
        let _ = self.lanes[worker as usize].send((self.started, work));
        self.started += 1;
    }
}

/// The database's folder may not exist until the first decision.
fn watch(database: PathBuf, send: Sender<Event>) {
    std::thread::spawn(move || {
        while !std::path::absolute(&database).is_ok_and(|path| path.parent().is_some_and(Path::is_dir)) {
            std::thread::sleep(Duration::from_secs(2));
        }
        let tell = move || drop(send.send(Event::DatabaseChanged));
        // It must outlive this thread.
        std::mem::forget(Changes::watch(&[database], tell.clone()));
        tell();
    });
}
