//! The loop behind `watch` and the inspector: wait for a change, let it settle, and read again.

use super::changes::Changes;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

/// Lets a burst of deliveries become one pass.
const SETTLE: Duration = Duration::from_millis(50);

/// Why a pass runs. Each reason asks for the work of those above it too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Wake {
    /// The pause that the last pass asked for has ended.
    Timeout,
    Database,
    Mail,
    /// Every file is to be read again, changed or not.
    Reload,
    Stop,
}

/// Wakes a [`Follower`] from another thread.
#[derive(Clone)]
pub(crate) struct Waker(Sender<Wake>);

impl Waker {
    pub(crate) fn wake(&self, why: Wake) {
        let _ = self.0.send(why);
    }

    /// Wakes it whenever one of the paths changes, until the result is dropped.
    pub(crate) fn on_change(&self, paths: &[PathBuf], why: Wake) -> notify::Result<Changes> {
        let waker = self.clone();
        Changes::watch(paths, move || waker.wake(why))
    }
}

pub(crate) struct Follower {
    waker: Waker,
    reasons: Receiver<Wake>,
}

impl Follower {
    pub(crate) fn new() -> Self {
        let (send, reasons) = mpsc::channel();
        Self {
            waker: Waker(send),
            reasons,
        }
    }

    pub(crate) fn waker(&self) -> Waker {
        self.waker.clone()
    }

    /// Runs `pass` now and after each change, until it is told to stop. A pass returns the longest pause before the next.
    pub(crate) fn run(self, mut pass: impl FnMut(Wake) -> Duration) {
        let mut why = Wake::Mail;
        while why != Wake::Stop {
            let pause = pass(why);
            why = self.wait(pause);
        }
    }

    fn wait(&self, pause: Duration) -> Wake {
        let Ok(first) = self.reasons.recv_timeout(pause) else {
            return Wake::Timeout;
        };
        std::thread::sleep(SETTLE);
        self.reasons.try_iter().fold(first, Wake::max)
    }
}
