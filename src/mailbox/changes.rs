//! Tells when files change, without polling.

use notify::event::{MetadataKind, ModifyKind};
use notify::{EventKind, RecursiveMode, Watcher};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Calls back until it is dropped.
pub(crate) struct Changes {
    _watcher: Box<dyn Watcher + Send>,
}

impl Changes {
    /// Watches whole folders. A file is watched through its folder, since it may be replaced;
    /// names that extend its own (`-wal`, `.1`) count as the file.
    pub(crate) fn watch(paths: &[PathBuf], on_change: impl Fn() + Clone + Send + 'static) -> notify::Result<Self> {
        let paths = paths.iter().map(std::path::absolute).collect::<Result<Vec<_>, _>>()?;
        let wanted = paths.clone();
        let handler = move |event: notify::Result<notify::Event>| {
            if event.is_ok_and(|event| is_relevant(&event, &wanted)) {
                on_change();
            }
        };
        let config = notify::Config::default();
        Self::start(notify::RecommendedWatcher::new(handler.clone(), config.clone()), &paths).or_else(|_| {
            // Out of inotify watches, or a subfolder cannot be watched.
            Self::start(
                notify::PollWatcher::new(handler, config.with_poll_interval(Duration::from_millis(700))),
                &paths,
            )
        })
    }

    fn start(watcher: notify::Result<impl Watcher + Send + 'static>, paths: &[PathBuf]) -> notify::Result<Self> {
        let mut watcher = watcher?;
        let (folders, files): (Vec<_>, Vec<_>) = paths.iter().partition(|path| path.is_dir());
        for parent in files.into_iter().filter_map(|file| file.parent()).filter(|parent| parent.is_dir()) {
            watcher.watch(parent, RecursiveMode::NonRecursive)?;
        }
        for folder in folders {
            watcher.watch(folder, RecursiveMode::Recursive)?;
        }
        Ok(Self { _watcher: Box::new(watcher) })
    }
}

fn is_relevant(event: &notify::Event, wanted: &[PathBuf]) -> bool {
    // Our own reading must not wake us.
    if matches!(event.kind, EventKind::Access(_) | EventKind::Modify(ModifyKind::Metadata(MetadataKind::Any))) {
        return false;
    }
    let extends =
        |path: &Path, root: &Path| path.as_os_str().as_encoded_bytes().starts_with(root.as_os_str().as_encoded_bytes());
    event.need_rescan() || event.paths.iter().any(|path| wanted.iter().any(|root| extends(path, root)))
}
