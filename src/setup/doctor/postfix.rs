//! Whether Postfix can read the database, if a lookup table names it or its group is Postfix's.

use super::Finding;
use crate::base::{database_files, files};
use crate::config::from_environment;
use nix::unistd::{Gid, Group, User};
use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

const TOPIC: &str = "Postfix";

/// The bits of a mode for one class of user.
const READ: u32 = 4;
const ENTER: u32 = 1;
/// Where each class has its bits.
const OWNER: u32 = 6;
const GROUP: u32 = 3;
const OTHERS: u32 = 0;

/// A lookup table of Postfix's that names the database.
struct Table {
    path: PathBuf,
    text: String,
}

pub(super) fn check(database: &Path) -> Vec<Finding> {
    let (Ok(database), Ok(file)) = (database.canonicalize(), database.metadata()) else {
        return Vec::new();
    };
    let folder = from_environment("MAIL_CONFIG").unwrap_or("/etc/postfix".into());
    let table = find_table(&folder, &database);
    let user = User::from_name("postfix").ok().flatten();
    if table.is_none() && !is_shared(&file, user.as_ref()) {
        return Vec::new();
    }
    let mut findings = Vec::new();
    findings.extend(missing_side_files(&database));
    let Some(user) = user else { return findings };
    if table.is_none() && !is_in_group_of(&user, &file) {
        return findings;
    }
    findings.extend(barred_path(&user, &database));
    if let Some(table) = table {
        findings.extend(lookup_in_chroot(&folder, &table));
        findings.extend(single_spelling(&table));
    }
    if findings.is_empty() {
        findings.push(Finding::fine(TOPIC, "It can read the database."));
    }
    findings
}

fn find_table(folder: &Path, database: &Path) -> Option<Table> {
    for entry in std::fs::read_dir(folder).ok()?.flatten() {
        let path = entry.path();
        if path.extension().is_some_and(|ending| ending == "cf")
            && let Ok(text) = std::fs::read_to_string(&path)
            && text
                .lines()
                .filter_map(dbpath)
                .any(|named| files::is_same(named, database))
        {
            return Some(Table { path, text });
        }
    }
    None
}

/// The value in a line `dbpath = /var/lib/fblview/fblview.db`.
fn dbpath(line: &str) -> Option<&Path> {
    let value = line.strip_prefix("dbpath")?.trim_start().strip_prefix('=')?;
    Some(Path::new(value.trim()))
}

/// Whether someone opened the file to a group on purpose. A file that everyone can read may owe that to a umask.
fn is_shared(file: &Metadata, postfix: Option<&User>) -> bool {
    if !allows(file, GROUP, READ) {
        return false;
    }
    !allows(file, OTHERS, READ) || postfix.is_none_or(|user| is_in_group_of(user, file))
}

fn allows(file: &Metadata, class: u32, right: u32) -> bool {
    (file.mode() >> class) & right != 0
}

fn is_in_group_of(user: &User, file: &Metadata) -> bool {
    let id = Gid::from_raw(file.gid());
    let group = Group::from_gid(id).ok().flatten();
    user.gid == id || group.is_some_and(|group| group.mem.contains(&user.name))
}

fn may(user: &User, path: &Path, right: u32) -> bool {
    let Ok(file) = path.metadata() else { return false };
    if file.uid() == user.uid.as_raw() {
        allows(&file, OWNER, right)
    } else if is_in_group_of(user, &file) {
        allows(&file, GROUP, right)
    } else {
        allows(&file, OTHERS, right)
    }
}

fn missing_side_files(database: &Path) -> Option<Finding> {
    if database_files::side_files(database).iter().all(|side| side.exists()) {
        return None;
    }
    Some(Finding::fault(
        TOPIC,
        "The database's -wal and -shm files were missing, and Postfix's lookups fail without them.",
        "`fblview import /dev/null` makes them. Open it only with `sqlite3 -readonly`, and copy it with `fblview backup`.",
    ))
}

/// The first folder above the database that Postfix cannot enter, or the first of its files that it cannot read.
fn barred_path(user: &User, database: &Path) -> Option<Finding> {
    let side_files = database_files::side_files(database);
    let mut files = vec![database];
    files.extend(side_files.iter().map(PathBuf::as_path).filter(|side| side.exists()));
    let barred_folder = database.ancestors().skip(1).find(|folder| !may(user, folder, ENTER));
    let barred_file = files.into_iter().find(|file| !may(user, file, READ));
    Some(Finding::fault(
        TOPIC,
        format!(
            "The user postfix cannot read {}.",
            barred_folder.or(barred_file)?.display()
        ),
        "Give it the group postfix: mode 640 for a file, 2750 for the database's folder.",
    ))
}

fn lookup_in_chroot(folder: &Path, table: &Table) -> Option<Finding> {
    let main = std::fs::read_to_string(folder.join("main.cf")).ok()?;
    let direct = format!("sqlite:{}", table.path.display());
    let settings = main.lines().filter(|line| !line.starts_with('#'));
    let mut words = settings.flat_map(|line| line.split([' ', ',', '=', '\t']));
    if !words.any(|word| word == direct) {
        return None;
    }
    Some(Finding::fault(
        TOPIC,
        "main.cf opens the table directly, which fails in Debian's chroot.",
        "Write proxy:sqlite: before its path.",
    ))
}

fn single_spelling(table: &Table) -> Option<Finding> {
    if table.text.contains("suppressed_spelling") {
        return None;
    }
    Some(Finding::fault(
        TOPIC,
        format!(
            "{} finds an international address only in one spelling.",
            table.path.display()
        ),
        "Write FROM suppressed_spelling in its query.",
    ))
}
