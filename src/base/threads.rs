//! Work on several threads. Each call has a pool of its own, so that one slow job holds up no other.
//!
//! Where the system refuses more threads, the work is done on the caller's.

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread::{Builder, Scope};

/// How many items [`ahead`] makes before they are taken.
const MOST_AHEAD: usize = 16;

pub(crate) fn pool(threads: usize) -> Option<ThreadPool> {
    ThreadPoolBuilder::new().num_threads(threads).build().ok()
}

/// A thread for each core, up to `most`. `None` on a single core, where a pool gains nothing.
fn pool_for_cores(most: usize) -> Option<ThreadPool> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    if cores > 1 { pool(cores.min(most)) } else { None }
}

/// Runs `work` on each item, on up to `most` threads. What it hands on reaches `take` on this thread, in any order.
pub(crate) fn gather<Item: Send, Found: Send>(
    most: usize,
    items: impl Iterator<Item = Item> + Send,
    work: impl Fn(Item, &mut dyn FnMut(Found)) + Sync,
    mut take: impl FnMut(Found),
) {
    let Some(pool) = pool_for_cores(most) else {
        for item in items {
            work(item, &mut take);
        }
        return;
    };
    let (send, receive) = mpsc::channel();
    let work = &work;
    pool.in_place_scope(|scope| {
        scope.spawn(move |_| {
            let work_on = |item| work(item, &mut |found| drop(send.send(found)));
            items.par_bridge().for_each(work_on);
        });
        for found in receive {
            take(found);
        }
    });
}

/// The same items, made ahead on a thread of their own. It ends when the result is dropped.
pub(crate) fn ahead<'scope, Item: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    items: impl Iterator<Item = Item> + Send + 'scope,
) -> Box<dyn Iterator<Item = Item> + Send + 'scope> {
    let items = Arc::new(Mutex::new(items));
    let for_the_thread = items.clone();
    let (send, made) = mpsc::sync_channel(MOST_AHEAD);
    let make_all = move || lock(&for_the_thread).try_for_each(|item| send.send(item).ok());
    match Builder::new().spawn_scoped(scope, make_all) {
        Ok(_) => Box::new(made.into_iter()),
        Err(_) => Box::new(std::iter::from_fn(move || lock(&items).next())),
    }
}

/// Locks a mutex even if another thread panicked with it. That panic is reported where the thread is joined.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
