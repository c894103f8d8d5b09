//! Work that several threads share.

use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

/// Runs `work` on up to `most` threads, this one included. If no other can be had, this one does it all.
pub(crate) fn share(most: usize, work: impl Fn() + Sync) {
    static CORES: LazyLock<usize> = LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    std::thread::scope(|scope| {
        (1..most.min(*CORES)).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, &work)));
        work();
    });
}

/// Another thread's panic is reported where it is joined.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
