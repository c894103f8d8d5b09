//! Mirrors an IMAP mailbox into a maildir. It only reads: `EXAMINE` and `BODY.PEEK` change no flag.

mod bodies;
mod mirror;
mod refusals;
mod search;
mod secret;
mod session;
#[cfg(test)]
mod tests;
mod wire;

use anyhow::{Context as _, Result, ensure};
use mirror::{FetchState, Mirror};
use session::{FolderState, Session};
use std::path::PathBuf;
use std::time::{Duration, Instant};

pub(crate) use refusals::Refusals;
pub(crate) use secret::Secret;

/// Messages that are asked for, and made durable, together.
const BATCH: usize = 200;
const FIRST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(300);
/// A connection that held this long resets the pause.
const STEADY: Duration = Duration::from_secs(10);

#[derive(Clone, Debug)]
pub(crate) struct Account {
    pub(crate) host: String,
    pub(crate) port: u16,
    pub(crate) tls: Tls,
    pub(crate) user: String,
    pub(crate) secret: Secret,
    pub(crate) folders: Vec<String>,
    pub(crate) maildir: PathBuf,
    pub(crate) refusals: Refusals,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Tls {
    #[default]
    Implicit,
    Starttls,
}

/// How the mirror of one folder stands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum MirrorStatus {
    Fetching { done: usize, all: usize },
    Current,
    Down(String),
}

/// How many messages of a folder did not come. The connection is still good.
#[derive(Debug)]
struct Withheld(usize, String);

impl std::fmt::Display for Withheld {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "the server did not hand over {} of the messages in {}; the next fetch asks again",
            self.0, self.1
        )
    }
}

impl Account {
    pub(crate) fn make_maildir(&self) -> Result<()> {
        super::maildir::create(&self.maildir)
            .with_context(|| format!("cannot make the mirror {}", self.maildir.display()))
    }

    fn failure(&self) -> String {
        format!("cannot fetch from {}:{}", self.host, self.port)
    }

    /// Copies what is new, once. Returns how many messages that was. One folder's failure spares the others.
    pub(crate) fn fetch(&self, tell: &dyn Fn(MirrorStatus)) -> Result<usize> {
        self.make_maildir()?;
        let mut session = Session::open(self).with_context(|| self.failure())?;
        let mut outcomes = Vec::new();
        for folder in &self.folders {
            let state = session.examine(folder);
            outcomes.push(state.and_then(|state| self.copy_new(&mut session, folder, state, tell)));
        }
        session.close();
        outcomes
            .into_iter()
            .sum::<Result<usize>>()
            .with_context(|| self.failure())
    }

    /// Logs in and opens each folder, but copies nothing. Returns how many messages wait.
    pub(crate) fn check(&self) -> Result<usize> {
        let check = || {
            let mut session = Session::open(self)?;
            let waiting = |folder: &String| {
                let state = session.examine(folder)?;
                anyhow::Ok(new_uids(&mut session, &Mirror::of(self, folder).fetched(state.validity), state)?.len())
            };
            self.folders.iter().map(waiting).sum::<Result<usize>>()
        };
        check().with_context(|| self.failure())
    }

    /// Keeps each folder current on a thread of its own, for the life of the process. `tell` learns the folder's place.
    pub(crate) fn follow(&self, tell: impl Fn(usize, MirrorStatus) + Clone + Send + 'static) {
        for (at, folder) in self.folders.iter().cloned().enumerate() {
            let account = self.clone();
            let tell = tell.clone();
            std::thread::spawn(move || account.follow_folder(&folder, &|status| tell(at, status)));
        }
    }

    /// Connects again after each failure, with a longer pause each time.
    fn follow_folder(&self, folder: &str, tell: &dyn Fn(MirrorStatus)) {
        let mut pause = FIRST_PAUSE;
        loop {
            let started = Instant::now();
            let Err(error) = self.stay_current(folder, tell);
            let error = self.refusals.check().err().unwrap_or(error);
            tell(MirrorStatus::Down(format!("{}: {error:#}", self.failure())));
            if started.elapsed() > STEADY + pause {
                pause = FIRST_PAUSE;
            }
            std::thread::sleep(pause);
            pause = (pause * 2).min(LONGEST_PAUSE);
        }
    }

    fn stay_current(&self, folder: &str, tell: &dyn Fn(MirrorStatus)) -> Result<std::convert::Infallible> {
        let mut session = Session::open(self)?;
        let mut copied = None;
        let mut status = MirrorStatus::Current;
        loop {
            // The server tells of an arrival only once, perhaps in the middle of a fetch. So wait
            // only straight after a look that found nothing new.
            let state = session.examine(folder)?;
            if copied != Some(state) {
                copied = Some(state);
                status = match self.copy_new(&mut session, folder, state, tell) {
                    Err(error) if error.is::<Withheld>() => MirrorStatus::Down(format!("{}: {error}", self.failure())),
                    Err(error) => return Err(error),
                    Ok(_) => MirrorStatus::Current,
                };
                continue;
            }
            tell(status.clone());
            session.wait()?;
            // Opening a large folder again can take the server a second, so an arrival is copied first.
            // If that fails, the look above finds the folder changed and tries again.
            let _ = self.copy_new(&mut session, folder, state, tell);
        }
    }

    fn copy_new(
        &self,
        session: &mut Session,
        folder: &str,
        state: FolderState,
        tell: &dyn Fn(MirrorStatus),
    ) -> Result<usize> {
        let mut mirror = Mirror::of(self, folder);
        let mut fetched = mirror.fetched(state.validity);
        let uids = new_uids(session, &fetched, state)?;
        if uids.is_empty() {
            return Ok(0);
        }
        mirror.prepare()?;
        fetched.missing.retain(|uid| uids.binary_search(uid).is_ok());
        let deleted = session.search(uids[0], "DELETED")?;
        let mut added = 0;
        for (at, batch) in uids.chunks(BATCH).enumerate() {
            tell(MirrorStatus::Fetching {
                done: at * BATCH,
                all: uids.len(),
            });
            let mut arrived = Vec::new();
            let outcome = session.bodies(batch, &mirror, &mut arrived);
            fetched.advance(batch, &arrived.iter().map(|(uid, _)| *uid).collect::<Vec<_>>());
            let drafts = arrived
                .into_iter()
                .map(|(uid, draft)| (draft, deleted.contains(&uid)))
                .collect();
            added += mirror.store(drafts, &fetched)?;
            outcome?;
        }
        // One that was expunged meanwhile is no loss.
        let withheld = if fetched.missing.is_empty() {
            0
        } else {
            new_uids(session, &fetched, state)?
                .iter()
                .filter(|uid| fetched.missing.contains(uid))
                .count()
        };
        ensure!(withheld == 0, Withheld(withheld, folder.into()));
        Ok(added)
    }
}

fn new_uids(session: &mut Session, fetched: &FetchState, state: FolderState) -> Result<Vec<u32>> {
    if state.messages == 0 {
        return Ok(Vec::new());
    }
    let first = fetched.missing.first().copied().unwrap_or(fetched.highest.max(1));
    let uids = session.search(first, "ALL")?;
    // Past the last UID, most servers give the last message and Cyrus gives none. From the first, all must give some.
    ensure!(
        first > 1 || !uids.is_empty(),
        "the server's list of messages could not be read"
    );
    let is_new = |uid: &u32| *uid > fetched.highest || fetched.missing.contains(uid);
    Ok(uids.into_iter().filter(is_new).collect())
}
