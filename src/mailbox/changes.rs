//! Tells when files change. It polls only for a folder that is missing.

use notify::event::{MetadataKind, ModifyKind};
use notify::{EventKind, RecursiveMode, Watcher};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

pub(super) const WHILE_MISSING: Duration = Duration::from_millis(100);

/// Polling is for when inotify's watches run out, or a subfolder cannot be watched.
const POLL: Duration = Duration::from_millis(700);

/// Calls back until it is dropped.
pub(crate) struct Changes(Sender<Signal>);

#[derive(PartialEq)]
enum Signal {
    /// A watched path was removed, renamed or made. A watch does not pass to a new folder of that name.
    Replaced,
    Stop,
}

impl Drop for Changes {
    fn drop(&mut self) {
        let _ = self.0.send(Signal::Stop);
    }
}

impl Changes {
    /// Watches whole folders. A file is watched through its folder, since it may be replaced;
    /// names that extend its own (`-wal`, `.1`) count as the file.
    pub(crate) fn watch(paths: &[PathBuf], on_change: impl Fn() + Clone + Send + 'static) -> notify::Result<Self> {
        let paths = paths.iter().map(std::path::absolute).collect::<Result<Vec<_>, _>>()?;
        let folders = paths.iter().filter(|path| path.is_dir()).cloned().collect();
        let (signal, signals) = mpsc::channel();
        let watch = Watch {
            paths,
            folders,
            signal: signal.clone(),
            on_change,
        };
        let watcher = watch.start()?;
        std::thread::Builder::new().spawn(move || watch.keep(watcher, &signals))?;
        Ok(Self(signal))
    }
}

type AnyWatcher = Box<dyn Watcher + Send>;

#[derive(Clone)]
struct Watch<F> {
    paths: Vec<PathBuf>,
    /// Those of the paths that were folders at the start.
    folders: Vec<PathBuf>,
    signal: Sender<Signal>,
    on_change: F,
}

impl<F: Fn() + Clone + Send + 'static> Watch<F> {
    fn start(&self) -> notify::Result<AnyWatcher> {
        let watch = self.clone();
        let handler = move |event: notify::Result<notify::Event>| {
            if let Ok(event) = event {
                watch.handle(&event);
            }
        };
        let native = notify::RecommendedWatcher::new(handler.clone(), notify::Config::default());
        add_paths(native, &self.paths).or_else(|_| {
            let polling = notify::PollWatcher::new(handler, notify::Config::default().with_poll_interval(POLL));
            add_paths(polling, &self.paths)
        })
    }

    fn handle(&self, event: &notify::Event) {
        let is_name_change = matches!(
            event.kind,
            EventKind::Remove(_) | EventKind::Create(_) | EventKind::Modify(ModifyKind::Name(_))
        );
        if is_name_change && event.paths.iter().any(|path| self.folders.contains(path)) {
            let _ = self.signal.send(Signal::Replaced);
        } else if is_relevant(event, &self.paths) {
            (self.on_change)();
        }
    }

    /// Holds the watcher until it is told to stop, and starts a new one whenever a folder has been replaced.
    fn keep(&self, mut watcher: AnyWatcher, signals: &Receiver<Signal>) {
        while signals.recv() == Ok(Signal::Replaced) {
            (self.on_change)();
            loop {
                match signals.recv_timeout(WHILE_MISSING) {
                    Ok(Signal::Stop) | Err(RecvTimeoutError::Disconnected) => return,
                    Err(RecvTimeoutError::Timeout) if self.folders.iter().all(|folder| folder.is_dir()) => break,
                    _ => {}
                }
            }
            watcher = self.start().unwrap_or(watcher);
            (self.on_change)();
        }
    }
}

fn add_paths(watcher: notify::Result<impl Watcher + Send + 'static>, paths: &[PathBuf]) -> notify::Result<AnyWatcher> {
    let mut watcher = watcher?;
    let (folders, files): (Vec<_>, Vec<_>) = paths.iter().partition(|path| path.is_dir());
    for parent in files
        .into_iter()
        .filter_map(|file| file.parent())
        .filter(|parent| parent.is_dir())
    {
        watcher.watch(parent, RecursiveMode::NonRecursive)?;
    }
    for folder in folders {
        watcher.watch(folder, RecursiveMode::Recursive)?;
    }
    Ok(Box::new(watcher))
}

fn is_relevant(event: &notify::Event, wanted: &[PathBuf]) -> bool {
    // Our own reading must not wake us.
    if matches!(
        event.kind,
        EventKind::Access(_) | EventKind::Modify(ModifyKind::Metadata(MetadataKind::Any))
    ) {
        return false;
    }
    let extends = |path: &Path, root: &Path| {
        path.as_os_str()
            .as_encoded_bytes()
            .starts_with(root.as_os_str().as_encoded_bytes())
    };
    event.need_rescan()
        || event
            .paths
            .iter()
            .any(|path| wanted.iter().any(|root| extends(path, root)))
}
