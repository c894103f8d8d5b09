//! One thread's share of a scan: files to rows. Every file gives at least one.

use super::Row;
use super::row::unique_name;
use crate::base::threads::lock;
use crate::mailbox::{FileStamp, FolderKind, Holds, Listed, Location, MailFile, Pasted, Walk};
use crate::message::guarded;
use crate::report::trust::{Trust, Verdict};
use crate::report::{self, Report, ReportId, Site};
use std::collections::HashMap;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// Files that a thread takes at a time.
const CHUNK: usize = 64;

/// A file that has been read.
#[derive(Clone)]
pub(super) struct KnownFile {
    pub(super) path: Arc<Path>,
    /// `None` if it is to be read again in any case.
    pub(super) stamp: Option<FileStamp>,
    pub(super) first_id: Option<ReportId>,
}

/// What a thread has found since it last handed it on.
#[derive(Default)]
pub(super) struct Findings {
    pub(super) rows: Vec<Row>,
    pub(super) read: Vec<KnownFile>,
    pub(super) unchanged: Vec<KnownFile>,
    pub(super) vanished: bool,
}

pub(super) struct Reader<'a> {
    pub(super) site: &'a Site,
    pub(super) roots: &'a [PathBuf],
    pub(super) before: &'a HashMap<Arc<Path>, KnownFile>,
    pub(super) hand_on: &'a (dyn Fn(&mut Findings) + Sync),
}

impl Reader<'_> {
    pub(super) fn work(&self, walk: &Mutex<Walk>) {
        let mut buffer = Vec::new();
        loop {
            let chunk: Vec<Listed> = lock(walk).by_ref().take(CHUNK).collect();
            if chunk.is_empty() {
                return;
            }
            let mut found = Findings { rows: Vec::with_capacity(CHUNK), ..Findings::default() };
            for listed in &chunk {
                match self.unchanged(listed.path()) {
                    Some(known) => found.unchanged.push(known.clone()),
                    None => self.visit(listed, &mut buffer, &mut found),
                }
            }
            (self.hand_on)(&mut found);
        }
    }

    fn unchanged(&self, path: &Path) -> Option<&KnownFile> {
        self.before.get(path).filter(|known| known.stamp.is_some() && known.stamp == FileStamp::of_path(path))
    }

    fn visit(&self, listed: &Listed, buffer: &mut Vec<u8>, found: &mut Findings) {
        let file = &open(listed, buffer);
        let path = listed.path();
        let location = Location::of(path);
        let holds = if matches!(listed, Listed::File(_)) { Holds::Any } else { Holds::One };
        let mut known =
            KnownFile { path: location.path.clone(), stamp: file.as_ref().ok().map(|file| file.stamp), first_id: None };
        let failure = match file {
            Ok(file) => self.read(file, &location, holds, &mut known, found).err().map(|error| error.to_string()),
            Err(error)
                if error.kind() == ErrorKind::NotFound
                    && !path.is_symlink()
                    && !self.roots.iter().any(|root| root == path) =>
            {
                found.vanished = true;
                return;
            }
            Err(error) => Some(error.to_string()),
        };
        self.add(failure.map(|cause| unreadable(location, &cause)), &mut known, found);
        found.read.push(known);
    }

    fn read(
        &self,
        file: &MailFile<'_>,
        location: &Location,
        holds: Holds,
        known: &mut KnownFile,
        found: &mut Findings,
    ) -> io::Result<()> {
        let Some(folder_kind) = file.folder_if_bare(&location.path, holds) else {
            return file.unpack(location, holds, |message| {
                let mut rows = match message.bytes {
                    Ok(bytes) => rows_of(bytes, message.location, self.site),
                    Err(cause) => vec![unreadable(message.location, &cause)],
                };
                for row in &mut rows {
                    if let Some(pasted) = message.may_be_pasted {
                        withhold_verification(&mut row.report, pasted);
                    }
                    if message.covers_another {
                        row.report.warn_of_covered_message();
                    }
                }
                self.add(in_folder(rows, message.folder_kind), known, found);
            });
        };
        let quick = file.start()?.and_then(|start| guarded(|| report::read_start(start, self.site)).flatten());
        match quick {
            Some(report) => {
                self.add(in_folder([Row::new(report, location.clone(), 0, &self.site.ours)], folder_kind), known, found)
            }
            None => {
                self.add(in_folder(rows_of(&file.whole()?, location.clone(), self.site), folder_kind), known, found)
            }
        }
        Ok(())
    }

    fn add(&self, rows: impl IntoIterator<Item = Row>, known: &mut KnownFile, found: &mut Findings) {
        // An mbox may hold any number.
        if found.rows.len() > CHUNK {
            (self.hand_on)(found);
        }
        for row in rows {
            known.first_id.get_or_insert(row.report.id);
            found.rows.push(row);
        }
    }
}

/// Our server's checks stand on top of the message around it, so this one's are only text.
fn withhold_verification(report: &mut Report, pasted: Pasted) {
    if report.trust.level() == Trust::Verified {
        report.trust = match pasted {
            Pasted::InEmlFile => Verdict::Pasted,
            Pasted::WithinContentLength => Verdict::WithinContentLength,
        };
    }
}

fn in_folder(rows: impl IntoIterator<Item = Row>, folder_kind: FolderKind) -> impl Iterator<Item = Row> {
    rows.into_iter().map(move |mut row| {
        if folder_kind == FolderKind::Own {
            row = Row::new(row.report.into_own(), row.location, row.nth, &Default::default());
        }
        row.folder_kind = folder_kind;
        row
    })
}

fn open<'a>(listed: &Listed, buffer: &'a mut Vec<u8>) -> io::Result<MailFile<'a>> {
    match listed {
        Listed::Message(path) | Listed::File(path) => MailFile::open(path, buffer),
        Listed::Unlistable(_, error) => Err(io::Error::other(format!("the folder cannot be listed: {error}"))),
    }
}

/// The rows for one whole message. There is always at least one.
pub(crate) fn rows_of(bytes: &[u8], location: Location, site: &Site) -> Vec<Row> {
    match guarded(|| report::read(bytes, site)) {
        Some(Ok(reports)) => reports
            .into_iter()
            .zip(0..)
            .map(|(report, nth)| Row::new(report, location.clone(), nth, &site.ours))
            .collect(),
        Some(Err(cause)) => vec![unreadable(location, &cause)],
        None => vec![unreadable(location, &"the mail parser failed on it")],
    }
}

fn unreadable(location: Location, cause: &dyn std::fmt::Display) -> Row {
    let id = xxh3_64_with_seed(unique_name(&location.path), location.place());
    Row::new(Report::unreadable(ReportId(id), format!("Unreadable: {cause}.")), location, 0, &Default::default())
}
