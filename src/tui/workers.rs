//! A thread for each kind of job, with a connection of its own.

use super::Event;
use super::state::{Work, Worker};
use crate::ledger::{LOCK_WAIT, Ledger};
use crate::mailbox::Changes;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

/// The database's folder may not exist until the first decision, so it is looked for this often.
const FOLDER_POLL: Duration = Duration::from_secs(2);

pub(super) struct Workers {
    /// Each takes a job and its number.
    queues: [Sender<(u64, Work)>; Worker::ALL.len()],
    /// How many jobs have been started, which numbers the next.
    pub(super) started: u64,
    _database_watch: Sender<()>,
}

impl Workers {
    pub(super) fn new(database: &Path, send: &Sender<Event>) -> Self {
        Self {
            queues: Worker::ALL.map(|_| spawn_worker(database, send.clone())),
            started: 0,
            _database_watch: watch(database.into(), send.clone()),
        }
    }

    pub(super) fn start(&mut self, worker: Worker, work: Work) {
        let _ = self.queues[worker as usize].send((self.started, work));
        self.started += 1;
    }
}

fn spawn_worker(database: &Path, send: Sender<Event>) -> Sender<(u64, Work)> {
    let (queue, jobs) = mpsc::channel::<(u64, Work)>();
    let mut ledger = Ledger::at(database, LOCK_WAIT);
    std::thread::spawn(move || {
        for (number, work) in jobs {
            let _ = send.send(Event::Reply(number, work(&mut ledger)));
        }
    });
    queue
}

/// Tells of each change to the database, until the result is dropped.
fn watch(database: PathBuf, send: Sender<Event>) -> Sender<()> {
    let (handle, dropped) = mpsc::channel();
    std::thread::spawn(move || {
        while !has_its_folder(&database) {
            if dropped.recv_timeout(FOLDER_POLL) == Err(RecvTimeoutError::Disconnected) {
                return;
            }
        }
        let tell = move || drop(send.send(Event::DatabaseChanged));
        let _changes = Changes::watch(&[database], tell.clone());
        tell();
        let _ = dropped.recv();
    });
    handle
}

fn has_its_folder(database: &Path) -> bool {
    std::path::absolute(database).is_ok_and(|path| path.parent().is_some_and(Path::is_dir))
}
