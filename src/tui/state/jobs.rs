//! Work that waits for a file or the database. The drawing thread only asks for it, and takes the reply.

use super::App;
use crate::ledger::Ledger;

/// Each is a thread that works in order, so that a locked database holds up nothing but writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Worker {
    Write,
    Read,
    Search,
    Files,
}

impl Worker {
    pub(crate) const ALL: [Self; 4] = [Self::Write, Self::Read, Self::Search, Self::Files];
}

pub(crate) type Reply = Box<dyn FnOnce(&mut App) + Send>;
pub(crate) type Work = Box<dyn FnOnce(&mut Ledger) -> Reply + Send>;

impl App {
    /// Has a worker do `work`, and gives its outcome to `then` on the drawing thread.
    pub(crate) fn later<T: Send + 'static>(
        &mut self,
        worker: Worker,
        work: impl FnOnce(&mut Ledger) -> T + Send + 'static,
        then: impl FnOnce(&mut Self, T) + Send + 'static,
    ) {
        let job = move |ledger: &mut Ledger| {
            let outcome = work(ledger);
            Box::new(move |app: &mut Self| then(app, outcome)) as Reply
        };
        self.jobs.push((worker, Box::new(job)));
    }
}
