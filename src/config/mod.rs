//! The optional TOML configuration, checked and with its paths resolved.

mod file;
mod subscribers;
#[cfg(test)]
mod tests;

pub(crate) use subscribers::read_subscribers;

use crate::base::limits::{CONFIG_BYTES, Limit};
use crate::base::ours::Ours;
use crate::base::{encoding, providers};
use crate::hooks::{Action, Triggers};
use crate::mailbox::imap::{Account, Refusals, Secret, Tls};
use crate::report::recover_rules::RecoverRule;
use crate::report::trust::{Policy, Trust};
use crate::sendlog::{LogCommand, LogFiles, Logs};
use crate::suppress::Automation;
use crate::suppress::outbox::webhook::Webhook;
use crate::trends::{Levels, Thresholds};
use anyhow::{Context as _, Result, anyhow};
use chrono::TimeDelta;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A year, and the month in which to compare with it.
const USUAL_KEEP_DAYS: u16 = 400;

#[derive(Debug)]
pub(crate) struct Config {
    pub(crate) mailbox: Vec<PathBuf>,
    pub(crate) volumes: Vec<PathBuf>,
    pub(crate) logs: Logs,
    pub(crate) subscribers: Option<PathBuf>,
    pub(crate) rules: Vec<RecoverRule>,
    pub(crate) ours: Ours,
    pub(crate) policy: Policy,
    pub(crate) automation: Automation,
    pub(crate) levels: Levels,

    pub(crate) actions: Vec<Action>,
    pub(crate) imap: Option<Account>,
}

/// A mistake, and the bytes of the file that it is in.
type Mistake = (Option<Range<usize>>, String);

impl Config {
    pub(crate) fn load(path: &Path) -> Result<Self> {
        Self::parse(&read_text(path)?, path)
    }

    /// Relative paths start at the folder of `path`.
    pub(crate) fn parse(text: &str, path: &Path) -> Result<Self> {
        let parsed = toml::from_str(text).map_err(|error: toml::de::Error| (error.span(), error.message().to_owned()));
        parsed
            .and_then(|file| Self::check(file, path.parent().unwrap_or(path)))
            .map_err(|(span, cause)| {
                let line = text
                    .bytes()
                    .take(span.map_or(0, |span| span.start))
                    .filter(|&b| b == b'\n')
                    .count()
                    + 1;
                anyhow!(
                    "{}, line {line}: {}",
                    path.display(),
                    cause.split_whitespace().collect::<Vec<_>>().join(" ")
                )
            })
    }

    fn check(file: file::File, folder: &Path) -> Result<Self, Mistake> {
        let resolve = |path: PathBuf| folder.join(expand_home(path));
        let paths = |list: file::OneOrMany<PathBuf>| list.0.into_iter().map(resolve).collect();
        let rule = |rule: &file::RecoverRule| {
            RecoverRule::new(&rule.header, rule.pattern.get_ref()).map_err(|cause| (Some(rule.pattern.span()), cause))
        };
        let actions = actions(file.action)?;
        let general = thresholds(Thresholds::default(), &file.rates.warn, &file.rates.high)?;
        let for_provider = |(name, own): (&String, &file::Thresholds)| {
            Ok((
                providers::canonical(name).to_lowercase(),
                thresholds(general, &own.warn, &own.high)?,
            ))
        };
        let webhook = match (file.webhook.url, file.webhook.secret) {
            (None, Some(secret)) => return Err((Some(secret.span()), "[webhook] has a secret but no url".into())),
            (url, secret) => url.map(|url| Webhook {
                url: url.0,
                secret: secret.map(toml::Spanned::into_inner),
            }),
        };
        let policy = Policy {
            authserv_ids: file.trust.authserv_id.0.into_iter().map(|id| id.0).collect(),
            service: file.trust.service,
            only_above_intake: file.trust.only_above_intake,
            reporters: file.trust.reporters.into_iter().map(|reporter| reporter.0).collect(),
        };
        Ok(Self {
            mailbox: paths(file.mailbox),
            volumes: paths(file.volumes),
            rules: file.recover.rule.iter().map(rule).collect::<Result<_, _>>()?,
            logs: Logs {
                configured: LogFiles(paths(file.recover.sent)),
                commands: file
                    .recover
                    .sent_commands
                    .into_iter()
                    .map(|words| LogCommand(words.0))
                    .collect(),
                keep: TimeDelta::days(file.recover.keep.map_or(USUAL_KEEP_DAYS, |days| days.0).into()),
                one_off: LogFiles::default(),
            },
            subscribers: file.recover.subscribers.map(resolve),
            ours: Ours {
                role: file.ours.role,
                panel: file.ours.panel,
                domains: file.ours.domains.into_iter().map(|name| name.0).collect(),
                networks: file.ours.networks.into_iter().map(|network| network.0).collect(),
            },
            automation: Automation {
                unattended: match file.trust.unattended {
                    file::Unattended::Verified => Trust::Verified,
                    file::Unattended::Unverified => Trust::Unverified,
                },
                account: file.webhook.account.unwrap_or("fblview".into()),
                webhook,
                triggers: Triggers::among(&actions, &policy),
            },
            policy,
            levels: Levels {
                general,
                providers: file
                    .rates
                    .provider
                    .iter()
                    .map(for_provider)
                    .collect::<Result<_, Mistake>>()?,
            },
            imap: file.imap.map(|imap| account(imap, resolve)).transpose()?,
            actions,
        })
    }
}

/// The file as text, however an editor saved it.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let read = || {
        let mut bytes = Vec::new();
        std::fs::File::open(path)?
            .take(CONFIG_BYTES as u64 + 1)
            .read_to_end(&mut bytes)?;
        anyhow::ensure!(bytes.len() <= CONFIG_BYTES, Limit::ConfigSize);
        Ok(bytes)
    };
    let bytes = read().with_context(|| format!("cannot read the configuration {}", path.display()))?;
    Ok(encoding::decode(&encoding::normalize(&bytes), None).into_owned())
}

fn actions(tables: Vec<toml::Spanned<Action>>) -> Result<Vec<Action>, Mistake> {
    let mut actions: Vec<Action> = Vec::new();
    for table in tables {
        let span = Some(table.span());
        let action = table.into_inner();
        if let Err(cause) = action.check() {
            return Err((span, format!("in the action {:?}, {cause}", action.name)));
        }
        // A call in the outbox knows its action by these two.
        let is_twin = |earlier: &Action| earlier.name == action.name && earlier.on == action.on;
        if action.on.is_some() && actions.iter().any(is_twin) {
            return Err((span, format!("two actions with this `on` are named {:?}", action.name)));
        }
        actions.push(action);
    }
    Ok(actions)
}

fn account(imap: toml::Spanned<file::Imap>, resolve: impl Fn(PathBuf) -> PathBuf) -> Result<Account, Mistake> {
    let span = Some(imap.span());
    let imap = imap.into_inner();
    let secret = match (imap.password_command, imap.token_command) {
        (Some(command), None) => Secret::Password(command),
        (None, Some(command)) => Secret::Token(command),
        _ => return Err((span, "[imap] needs either password_command or token_command".into())),
    };
    let own_folder = || {
        xdg(
            "XDG_DATA_HOME",
            ".local/share",
            &format!("mirror/{}@{}", imap.user.replace('/', "_"), imap.host.0),
        )
    };
    Ok(Account {
        maildir: imap
            .maildir
            .map(resolve)
            .or_else(own_folder)
            .ok_or((span, "there is no home folder for the mirror; set maildir".into()))?,
        host: imap.host.0,
        port: imap.port.unwrap_or(if imap.tls == Tls::Starttls { 143 } else { 993 }),
        tls: imap.tls,
        user: imap.user,
        refusals: Refusals::default(),
        secret,
        folders: if imap.folders.0.is_empty() {
            vec!["INBOX".into()]
        } else {
            imap.folders.0
        },
    })
}

pub(crate) fn from_environment(name: &str) -> Option<PathBuf> {
    std::env::var_os(name)
        .filter(|value| !value.is_empty())
        .map(PathBuf::from)
}

/// A file in an XDG base folder. The specification ignores a relative value.
pub(crate) fn xdg(variable: &str, fallback: &str, name: &str) -> Option<PathBuf> {
    let folder = from_environment(variable)
        .filter(|path| path.is_absolute())
        .or_else(|| Some(std::env::home_dir()?.join(fallback)))?;
    Some(folder.join("fblview").join(name))
}

/// A leading `~`, in a path that no shell has seen.
pub(crate) fn expand_home(path: PathBuf) -> PathBuf {
    path.strip_prefix("~")
        .ok()
        .and_then(|rest| Some(std::env::home_dir()?.join(rest)))
        .unwrap_or(path)
}

fn thresholds(inherited: Thresholds, warn: &file::Fraction, high: &file::Fraction) -> Result<Thresholds, Mistake> {
    let value = |given: &file::Fraction, inherited: f64| match given {
        // 0.1 and 0.3 are the usual levels as percentages; as fractions they would never be reached.
        Some(given) if !(f64::MIN_POSITIVE..0.1).contains(given.get_ref()) => Err((
            Some(given.span()),
            "a level is a fraction above 0 and below 0.1; write 0.001 for 0.1%".into(),
        )),
        given => Ok(given.as_ref().map_or(inherited, |given| *given.get_ref())),
    };
    let both = Thresholds {
        warn: value(warn, inherited.warn)?,
        high: value(high, inherited.high)?,
    };
    match warn.as_ref().or(high.as_ref()) {
        Some(given) if both.warn > both.high => Err((
            Some(given.span()),
            format!("warn ({}) is above high ({})", both.warn, both.high),
        )),
        _ => Ok(both),
    }
}
