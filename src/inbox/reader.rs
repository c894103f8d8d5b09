//! Files to rows. Every file gives at least one, so that no complaint is lost in silence.

use super::Row;
use super::row::unique_name;

use crate::mailbox::{FileStamp, FolderKind, Holds, Listed, Location, MailFile, Message, Pasted};
use crate::message::guarded;
use crate::report::trust::{Trust, Verdict};
use crate::report::{self, Report, ReportId, Site};
use foldhash::HashMap;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// A thread takes this many files at a time, and hands on about this many rows at a time.
pub(super) const CHUNK: usize = 64;

/// A file that has been read.
#[derive(Clone)]
pub(super) struct KnownFile {
    pub(super) path: Arc<Path>,
    /// `None` if it is to be read again in any case.
    pub(super) stamp: Option<FileStamp>,
    /// By this a renamed file is known again.
    pub(super) first_id: Option<ReportId>,
}

pub(super) type KnownFiles = HashMap<Arc<Path>, KnownFile>;

/// What was found in some files.
#[derive(Default)]
pub(super) struct Findings {
    pub(super) rows: Vec<Row>,
    pub(super) read: Vec<KnownFile>,
    pub(super) unchanged: Vec<KnownFile>,
    /// A file went between being listed and being opened.
    pub(super) vanished: bool,
}

impl Findings {
    pub(super) fn absorb(&mut self, other: Self) {
        self.rows.extend(other.rows);
        self.read.extend(other.read);
        self.unchanged.extend(other.unchanged);
        self.vanished |= other.vanished;
    }
}

pub(super) struct Reader<'a> {
    pub(super) site: &'a Site,
    pub(super) roots: &'a [PathBuf],
    pub(super) before: &'a KnownFiles,
}

impl Reader<'_> {
    /// Reads those of the files that are new or have changed.
    pub(super) fn read_all(&self, files: &[Listed], hand_on: &mut dyn FnMut(Findings)) {
        let mut buffer = Vec::new();
        let mut found = Findings::default();
        for listed in files {
            let path = listed.path();
            if let Some(known) = self.unchanged(path) {
                found.unchanged.push(known.clone());
                continue;
            }
            let file = open(listed, &mut buffer);
            if file.as_ref().is_err_and(|error| self.has_vanished(path, error)) {
                found.vanished = true;
                continue;
            }
            let stamp = file.as_ref().ok().map(|file| file.stamp);
            let mut known = KnownFile {
                path: path.into(),
                stamp,
                first_id: None,
            };
            let mut add = |row: Row| {
                known.first_id.get_or_insert(row.report.id);
                found.rows.push(row);
                // An mbox may hold any number, and the first screen must not wait for them all.
                if found.rows.len() > CHUNK {
                    hand_on(std::mem::take(&mut found));
                }
            };
            if let Err(error) = file.and_then(|file| self.read(listed, &file, &mut add)) {
                add(unreadable(Location::of(path), &error));
            }
            found.read.push(known);
        }
        hand_on(found);
    }

    fn unchanged(&self, path: &Path) -> Option<&KnownFile> {
        let known = self.before.get(path)?;
        (known.stamp? == FileStamp::of_path(path)?).then_some(known)
    }

    /// A mail program renames files all the time. But a broken link, or a path that the user named, is a fault to show.
    fn has_vanished(&self, path: &Path, error: &io::Error) -> bool {
        error.kind() == ErrorKind::NotFound && !path.is_symlink() && !self.roots.iter().any(|root| root == path)
    }

    fn read(&self, listed: &Listed, file: &MailFile<'_>, add: &mut dyn FnMut(Row)) -> io::Result<()> {
        let location = Location::of(listed.path());
        let holds = if matches!(listed, Listed::File(_)) {
            Holds::Any
        } else {
            Holds::One
        };
        let by_ancestors = FolderKind::of_ancestors(&location.path, self.roots);
        let Some(folder_kind) = file.folder_if_bare(&location.path, holds) else {
            return file.unpack(&location, holds, |message| {
                let folder_kind = message.folder_kind.max(by_ancestors);
                for row in self.rows_of_unpacked(Message { folder_kind, ..message }) {
                    add(row);
                }
            });
        };
        for row in self.rows_of_bare(file, location)? {
            add(in_folder(row, folder_kind.max(by_ancestors)));
        }
        Ok(())
    }

    /// For a file that is one message as it stands. Its start is mostly enough.
    fn rows_of_bare(&self, file: &MailFile<'_>, location: Location) -> io::Result<Vec<Row>> {
        if let Some(start) = file.start()?
            && let Some(report) = guarded(|| report::read_start(start, self.site)).flatten()
        {
            return Ok(vec![Row::new(report, location, 0, &self.site.ours)]);
        }
        Ok(rows_of(&file.whole()?, location, self.site))
    }

    fn rows_of_unpacked(&self, message: Message<'_>) -> Vec<Row> {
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
        rows.into_iter()
            .map(|row| in_folder(row, message.folder_kind))
            .collect()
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

/// Mail in the user's own Sent or Drafts is no complaint, whatever it holds.
fn in_folder(mut row: Row, folder_kind: FolderKind) -> Row {
    if folder_kind == FolderKind::Own {
        row = Row::new(row.report.into_own(), row.location, row.nth, &Default::default());
    }
    row.folder_kind = folder_kind;
    row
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
    Row::new(
        Report::unreadable(ReportId(id), format!("Unreadable: {cause}.")),
        location,
        0,
        &Default::default(),
    )
}
