//! A worker on a thread of its own, so that a slow receiver or action holds up nothing.

use super::{Listener, OutboxWorker, Sending};
use crate::base::clock::Clock;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

const SHORTEST_WAIT: Duration = Duration::from_millis(200);
/// After the database could not be used.
const RETRY: Duration = Duration::from_secs(10);

pub(crate) struct OutboxThread {
    wake: Sender<()>,
    is_stopping: Arc<AtomicBool>,
    thread: JoinHandle<()>,
}

struct Owner<F> {
    failed: F,
    is_stopping: Arc<AtomicBool>,
}

impl<F: Fn(String)> Listener for Owner<F> {
    fn failed(&self, text: String) {
        (self.failed)(text);
    }

    fn is_stopping(&self) -> bool {
        self.is_stopping.load(Ordering::Relaxed)
    }
}

impl OutboxThread {
    pub(crate) fn start(
        worker: impl OutboxWorker + Send + 'static,
        clock: Clock,
        failed: impl Fn(String) + Send + 'static,
    ) -> Self {
        let (wake, woken) = mpsc::channel();
        let is_stopping = Arc::new(AtomicBool::new(false));
        let owner = Owner {
            failed,
            is_stopping: is_stopping.clone(),
        };
        Self {
            wake,
            is_stopping,
            thread: std::thread::spawn(move || work(worker, clock, &owner, &woken)),
        }
    }

    /// Something new may be in the outbox.
    pub(crate) fn wake(&self) {
        let _ = self.wake.send(());
    }

    /// Waits for the attempt that is under way. Without its outcome on the disk, it would be made again.
    pub(crate) fn stop(self) {
        self.is_stopping.store(true, Ordering::Relaxed);
        drop(self.wake);
        let _ = self.thread.join();
    }
}

fn work(mut worker: impl OutboxWorker, clock: Clock, owner: &dyn Listener, woken: &Receiver<()>) {
    while !owner.is_stopping() {
        let wait = match worker.run(Sending::Due, owner) {
            Ok(Some(due)) => (due - clock.now()).to_std().unwrap_or_default(),
            Ok(None) => Duration::MAX,
            Err(error) => {
                owner.failed(format!("outbox: {error:#}"));
                RETRY
            }
        };
        if woken.recv_timeout(wait.max(SHORTEST_WAIT)) == Err(mpsc::RecvTimeoutError::Disconnected) {
            return;
        }
        // One round serves every wake that has come meanwhile.
        while woken.try_recv().is_ok() {}
    }
}
