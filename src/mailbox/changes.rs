//! Tells when files change. Folders are watched. Single files are polled too, which needs no right to list
//! their folder, and sees through links.

use crate::base::database_files;
use notify::event::{MetadataKind, ModifyKind};
use notify::{EventKind, RecursiveMode, Watcher};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, SystemTime};

pub(super) const WHILE_MISSING: Duration = Duration::from_millis(100);

/// Folders are polled only when inotify's watches run out, or a subfolder cannot be watched.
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
            files: paths.iter().flat_map(|path| files_to_poll(path)).collect(),
            paths,
            folders,
            signal: signal.clone(),
            on_change,
        };
        let watcher = watch.start()?;
        let stamps = watch.stamps();
        std::thread::Builder::new().spawn(move || watch.keep(watcher, stamps, &signals))?;
        Ok(Self(signal))
    }

    /// A commit is in the write-ahead log first.
    pub(crate) fn watch_database(path: &Path, on_change: impl Fn() + Clone + Send + 'static) -> notify::Result<Self> {
        Self::watch(&[path.into(), database_files::log(path)], on_change)
    }
}

/// A file's inode, length and time of writing; `None` if it is missing. A `FileStamp` would also change when SQLite,
/// run as root, sets the owner of its log, which it does for every reader.
type Stamp = Option<(u64, u64, SystemTime)>;

fn stamp(file: &Path) -> Stamp {
    let metadata = file.metadata().ok()?;
    Some((metadata.ino(), metadata.len(), metadata.modified().ok()?))
}

/// The path if it is no folder, else the links to mailboxes in it. A watch on a link tells nothing of its file.
fn files_to_poll(path: &Path) -> Vec<PathBuf> {
    if !path.is_dir() {
        return vec![path.into()];
    }
    let mut links = Vec::new();
    for entry in path.read_dir().into_iter().flatten().flatten() {
        let Ok(kind) = entry.file_type() else { continue };
        let holds_single_messages = ["cur", "new", "tmp"].iter().any(|name| entry.file_name() == *name);
        if kind.is_symlink() && entry.path().is_file() {
            links.push(entry.path());
        } else if kind.is_dir() && !holds_single_messages {
            links.extend(files_to_poll(&entry.path()));
        }
    }
    links
}

type AnyWatcher = Box<dyn Watcher + Send>;

#[derive(Clone)]
struct Watch<F> {
    paths: Vec<PathBuf>,
    /// Those of the paths that were folders at the start.
    folders: Vec<PathBuf>,
    /// Those that are polled.
    files: Vec<PathBuf>,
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

    fn stamps(&self) -> Vec<Stamp> {
        self.files.iter().map(|file| stamp(file)).collect()
    }

    /// Polls the files until a signal comes.
    fn next_signal(&self, stamps: &mut Vec<Stamp>, signals: &Receiver<Signal>) -> Signal {
        let pause = if self.files.is_empty() { Duration::MAX } else { POLL };
        loop {
            match signals.recv_timeout(pause) {
                Ok(signal) => return signal,
                Err(RecvTimeoutError::Disconnected) => return Signal::Stop,
                Err(RecvTimeoutError::Timeout) => {}
            }
            let before = std::mem::replace(stamps, self.stamps());
            if *stamps != before {
                (self.on_change)();
            }
        }
    }

    /// Holds the watcher until it is told to stop, and starts a new one whenever a folder has been replaced.
    fn keep(&self, mut watcher: AnyWatcher, mut stamps: Vec<Stamp>, signals: &Receiver<Signal>) {
        while self.next_signal(&mut stamps, signals) == Signal::Replaced {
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
    // Our own reading must not wake us. Reading a database also writes its index.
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
    let is_wanted = |path: &PathBuf| {
        wanted
            .iter()
            .any(|root| extends(path, root) && !database_files::is_index(path))
    };
    event.need_rescan() || event.paths.iter().any(is_wanted)
}
