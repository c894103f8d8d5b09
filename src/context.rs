//! Gathers what every command starts from: the clock, the configuration and the paths.

use crate::base::clock::Clock;
use crate::config::{Config, from_environment, xdg};
use crate::hooks::Action;
use crate::inbox::{Inbox, Scanner};
use crate::ledger::{LOCK_WAIT, Ledger};
use crate::mailbox::imap::Account;
use crate::report::Site;
use crate::report::recover_rules::Subscribers;
use crate::sendlog::{Detail, LogFiles, LogReader, Logs, Storing};
use crate::suppress::Automation;
use crate::suppress::outbox::actions::ActionRunner;
use crate::suppress::outbox::thread::OutboxThread;
use crate::suppress::outbox::webhook::WebhookSender;
use crate::trends::{Levels, RateInputs, Volumes};
use crate::{config, mailbox};
use anyhow::{Context as _, Result};
use include_dir::{Dir, include_dir};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tempfile::TempDir;

static SAMPLES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/samples");
/// The morning after the samples' week, so that the demo never grows old.
pub(crate) const DEMO_TIME: &str = "2026-12-20T09:00:00Z";

/// What the command line says for every command.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub(crate) db: Option<PathBuf>,
    pub(crate) config: Option<PathBuf>,
    pub(crate) demo: bool,
    pub(crate) sent: Vec<PathBuf>,
}

pub(crate) struct Context {
    pub(crate) clock: Clock,
    pub(crate) database: PathBuf,
    pub(crate) site: Arc<Site>,
    pub(crate) automation: Automation,
    pub(crate) actions: Vec<Action>,
    pub(crate) imap: Option<Account>,
    /// Where the configuration is, or would be. The demo has no such place.
    pub(crate) config_path: Option<PathBuf>,
    pub(crate) is_demo: bool,
    pub(crate) warnings: Vec<String>,
    mailbox: Vec<PathBuf>,
    logs: Logs,
    storing: Storing,
    detail: Detail,
    volumes: Vec<PathBuf>,
    levels: Levels,
    /// Removed when this is dropped.
    _demo: Option<TempDir>,
}

/// Whether a command reads reports, and so needs the subscribers file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reads {
    Reports,
    OnlyTheDatabase,
}

impl Options {
    /// Where the configuration is, and whether the user named that place.
    pub(crate) fn config_path(&self) -> (Option<PathBuf>, bool) {
        let named = self.config.clone().or_else(|| from_environment("FBLVIEW_CONFIG"));
        (
            named
                .clone()
                .or_else(|| xdg("XDG_CONFIG_HOME", ".config", "config.toml")),
            named.is_some(),
        )
    }

    fn database(&self) -> Result<PathBuf> {
        let path = self
            .db
            .clone()
            .or_else(|| from_environment("FBLVIEW_DB"))
            .or_else(|| xdg("XDG_DATA_HOME", ".local/share", "fblview.db"));
        path.context("there is no home folder for the database; name a file with --db")
    }
}

impl Context {
    pub(crate) fn new(options: &Options, reads: Reads) -> Result<Self> {
        if options.demo {
            return Self::demo(options);
        }
        let (path, is_named) = options.config_path();
        let context = match &path {
            Some(path) if is_named || !is_absent(path) => {
                let mut config = Config::load(path)?;
                if reads == Reads::OnlyTheDatabase {
                    config.subscribers = None;
                }
                Self::with(config, options.database()?, Clock::System, &options.sent)?
            }
            _ => Self::unconfigured(options)?,
        };
        Ok(Self {
            config_path: path,
            ..context
        })
    }

    /// The built-in samples, unpacked into a folder of their own with a new database.
    fn demo(options: &Options) -> Result<Self> {
        let folder = tempfile::Builder::new()
            .prefix("fblview-demo-")
            .tempdir()
            .context("cannot make a folder for the demo")?;
        SAMPLES.extract(folder.path()).context("cannot unpack the demo")?;
        let config = Config::load(&folder.path().join("config.toml"))?;
        let clock = Clock::Fixed(DEMO_TIME.parse()?);
        let context = Self::with(config, folder.path().join("demo.db"), clock, &options.sent)?;
        Ok(Self {
            is_demo: true,
            _demo: Some(folder),
            ..context
        })
    }

    pub(crate) fn unconfigured(options: &Options) -> Result<Self> {
        Self::with(
            Config::parse("", Path::new(""))?,
            options.database()?,
            Clock::System,
            &options.sent,
        )
    }

    /// The same database, clock and logs, with nothing else configured.
    pub(crate) fn bare(&self) -> Result<Self> {
        let config = Config::parse("", Path::new(""))?;
        Self::with(config, self.database.clone(), self.clock, &self.logs.paths())
    }

    /// From a configuration that has been read. `sent` are the logs given on the command line.
    pub(crate) fn with(config: Config, database: PathBuf, clock: Clock, sent: &[PathBuf]) -> Result<Self> {
        let mut warnings = Vec::new();
        let subscribers = match &config.subscribers {
            Some(path) => config::read_subscribers(path, &mut warnings)?,
            None => Subscribers::default(),
        };
        Ok(Self {
            clock,
            database,
            site: Arc::new(Site {
                ours: config.ours,
                trust: config.policy,
                rules: config.rules,
                subscribers,
            }),
            automation: config.automation,
            actions: config.actions,
            config_path: None,
            is_demo: false,
            warnings,
            mailbox: config
                .mailbox
                .into_iter()
                .chain(config.imap.iter().map(|account| account.maildir.clone()))
                .collect(),
            imap: config.imap,
            logs: Logs {
                one_off: LogFiles(sent.into()),
                ..config.logs
            },
            storing: Storing::Yes,
            detail: Detail::Origins,
            volumes: config.volumes,
            levels: config.levels,
            _demo: None,
        })
    }

    pub(crate) fn ledger(&self) -> Result<Ledger> {
        Ledger::open(&self.database, LOCK_WAIT)
    }

    /// `None` if no webhook is configured.
    pub(crate) fn webhook_sender(&self) -> Option<WebhookSender> {
        let webhook = self.automation.webhook.clone()?;
        Some(WebhookSender::new(webhook, &self.database, self.clock))
    }

    /// `None` if no action runs by itself.
    pub(crate) fn action_runner(&self) -> Option<ActionRunner> {
        let triggers = &self.automation.triggers;
        if triggers.is_empty() {
            return None;
        }
        Some(ActionRunner::new(triggers.clone(), &self.database, self.clock))
    }

    /// One for the webhook and one for the actions, as far as they are configured.
    pub(crate) fn start_outbox_threads(&self, failed: impl Fn(String) + Clone + Send + 'static) -> Vec<OutboxThread> {
        let mut outbox_threads = Vec::new();
        if let Some(sender) = self.webhook_sender() {
            outbox_threads.push(OutboxThread::start(sender, self.clock, failed.clone()));
        }
        if let Some(runner) = self.action_runner() {
            outbox_threads.push(OutboxThread::start(runner, self.clock, failed));
        }
        outbox_threads
    }

    /// For a command that promises to store nothing.
    pub(crate) fn without_storing(self) -> Self {
        Self {
            storing: Storing::No,
            ..self
        }
    }

    /// For a command that shows neither a rate nor the activity of an origin.
    pub(crate) fn without_origins(self) -> Self {
        Self {
            detail: Detail::Providers,
            ..self
        }
    }

    pub(crate) fn logs(&self) -> &Logs {
        &self.logs
    }

    /// Whether there is one to read when no path is given.
    pub(crate) fn has_mailbox(&self) -> bool {
        !self.mailbox.is_empty() || from_environment("MAILDIR").is_some()
    }

    /// The IMAP account to keep mirrored, unless paths are given. Its maildir then exists.
    pub(crate) fn mirrored(&self, paths: &[PathBuf]) -> Result<Option<&Account>> {
        match &self.imap {
            Some(account) if paths.is_empty() => {
                account.make_maildir()?;
                Ok(Some(account))
            }
            _ => Ok(None),
        }
    }

    /// A warning, if there is an IMAP account and these paths stand in its place.
    pub(crate) fn imap_passed_over(&self, paths: &[PathBuf]) -> Option<String> {
        let account = self.imap.as_ref()?;
        if paths.is_empty() {
            return None;
        }
        Some(format!(
            "[imap] is passed over, since a path is given: nothing is fetched from {}",
            account.host
        ))
    }

    /// For the given paths, else `mailbox` in the configuration, else `$MAILDIR`.
    pub(crate) fn scanner(&self, paths: &[PathBuf]) -> Result<Scanner> {
        let choices = [
            paths.to_vec(),
            self.mailbox.clone(),
            from_environment("MAILDIR").into_iter().collect(),
        ];
        let roots = choices.into_iter().find(|roots| !roots.is_empty());
        let roots = roots.context(
            "no mailbox to read: give a PATH, set `mailbox` in the configuration or $MAILDIR, or try `fblview --demo`",
        )?;
        let is_unfetched = |account: &Account| roots.contains(&account.maildir) && !account.maildir.exists();
        anyhow::ensure!(
            !self.imap.as_ref().is_some_and(is_unfetched),
            "the IMAP mailbox has not been mirrored yet; run `fblview fetch`"
        );
        mailbox::check_roots(&roots)?;
        Ok(self.scanner_of(roots))
    }

    /// For exactly these paths, unchecked. With none, it reads only the logs.
    pub(crate) fn scanner_of(&self, roots: Vec<PathBuf>) -> Scanner {
        let logs = LogReader::new(self.logs.clone(), &self.database, self.detail, self.storing);
        Scanner::new(roots, self.database.clone(), self.site.clone(), logs)
    }

    /// The mailbox read whole, with its logs and no decisions.
    pub(crate) fn read(&self, paths: &[PathBuf]) -> Result<Inbox> {
        let mut scanner = self.scanner(paths)?;
        let mut inbox = Inbox::new(&self.site.ours);
        inbox.catch_up(&mut scanner);
        if let Some(log) = scanner.read_logs(self.clock)? {
            inbox.set_log(log);
        }
        Ok(inbox)
    }

    /// From the given files, else from those in the configuration.
    pub(crate) fn rate_inputs(&self, volumes: &[PathBuf]) -> Result<RateInputs> {
        let volumes = Volumes::read(if volumes.is_empty() { &self.volumes } else { volumes })?;
        Ok(RateInputs {
            volumes,
            levels: self.levels.clone(),
        })
    }
}

/// A file that cannot be looked at, or a broken link, may well be a configuration.
fn is_absent(path: &Path) -> bool {
    let error = path.symlink_metadata().err().map(|error| error.kind());
    matches!(error, Some(ErrorKind::NotFound | ErrorKind::NotADirectory))
}
