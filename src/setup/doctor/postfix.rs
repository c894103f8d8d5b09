//! Whether Postfix can read the database, if a lookup table names it or its group is Postfix's.

use super::Finding;
use crate::base::database_files;
use crate::config::from_environment;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

const READ: u32 = 4;
const ENTER: u32 = 1;

struct User {
    id: u32,
    groups: Vec<u32>,
}

impl User {
    /// System users are in the local files, whatever directory service holds the others.
    fn postfix() -> Option<Self> {
        let (users, groups) =
            (std::fs::read_to_string("/etc/passwd").ok()?, std::fs::read_to_string("/etc/group").unwrap_or_default());
        let mut own = users
            .lines()
            .find_map(|line| line.strip_prefix("postfix:"))?
            .split(':')
            .skip(1)
            .map(|number| number.parse().ok());
        let further = groups.lines().filter_map(|line| {
            let mut fields = line.split(':').skip(2);
            fields
                .next()?
                .parse()
                .ok()
                .filter(|_| fields.next().is_some_and(|members| members.split(',').any(|name| name == "postfix")))
        });
        Some(Self { id: own.next()??, groups: further.chain(own.next()?).collect() })
    }

    fn may(&self, path: &Path, right: u32) -> bool {
        path.metadata().is_ok_and(|file| {
            let shift = if file.uid() == self.id {
                6
            } else if self.groups.contains(&file.gid()) {
                3
            } else {
                0
            };
            (file.mode() >> shift) & right != 0
        })
    }
}

/// The lookup table that names this database, with its text.
fn table(folder: &Path, database: &Path) -> Option<(PathBuf, String)> {
    let names_it = |text: &String| {
        let paths = text.lines().filter_map(|line| line.strip_prefix("dbpath")?.trim_start().strip_prefix('='));
        paths.into_iter().any(|path| crate::base::files::is_same(Path::new(path.trim()), database))
    };
    let files = std::fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path());
    files
        .filter(|path| path.extension().is_some_and(|ending| ending == "cf"))
        .find_map(|path| Some((path.clone(), std::fs::read_to_string(path).ok().filter(names_it)?)))
}

pub(super) fn check(database: &Path) -> Vec<Finding> {
    let folder = from_environment("MAIL_CONFIG").unwrap_or("/etc/postfix".into());
    let (Ok(database), table) = (database.canonicalize(), table(&folder, database)) else { return Vec::new() };
    let (user, sides) = (User::postfix(), database_files::side_files(&database));
    let is_shared = database.metadata().is_ok_and(|file| {
        file.mode() & 0o040 != 0
            && user.as_ref().is_none_or(|user| file.mode() & 0o004 == 0 || user.groups.contains(&file.gid()))
    });
    let fault = |text: String, remedy: &str| Finding::fault("Postfix", text, remedy);
    let mut findings = Vec::new();
    if (table.is_some() || is_shared) && !sides.iter().all(|side| side.exists()) {
        let remedy = "`fblview import /dev/null` makes them. Open it only with `sqlite3 -readonly`, and copy it with `fblview backup`.";
        findings.push(fault(
            "The database's -wal and -shm files were missing, and Postfix's lookups fail without them.".into(),
            remedy,
        ));
    }
    let (Some(user), true) = (user, table.is_some() || is_shared) else { return findings };
    let files =
        [&database].into_iter().chain(sides.iter().filter(|side| side.exists())).map(|file| (file.as_path(), READ));
    let barred = database
        .ancestors()
        .skip(1)
        .map(|folder| (folder, ENTER))
        .chain(files)
        .find(|(path, right)| !user.may(path, *right));
    let is_for_postfix = table.is_some() || database.metadata().is_ok_and(|file| user.groups.contains(&file.gid()));
    findings.extend(barred.filter(|_| is_for_postfix).map(|(path, _)| {
        fault(
            format!("The user postfix cannot read {}.", path.display()),
            "Give it the group postfix: mode 640 for a file, 2750 for the database's folder.",
        )
    }));
    if let Some((path, text)) = table {
        let main = std::fs::read_to_string(folder.join("main.cf")).unwrap_or_default();
        let is_direct = |line: &str| {
            !line.starts_with('#')
                && line.split([' ', ',', '=', '\t']).any(|word| word == format!("sqlite:{}", path.display()))
        };
        findings.extend(main.lines().any(is_direct).then(|| {
            fault(
                "main.cf opens the table directly, which fails in Debian's chroot.".into(),
                "Write proxy:sqlite: before its path.",
            )
        }));
        findings.extend((!text.contains("suppressed_spelling")).then(|| {
            fault(
                format!("{} finds an international address only in one spelling.", path.display()),
                "Write FROM suppressed_spelling in its query.",
            )
        }));
    }
    findings
        .extend((findings.is_empty() && is_for_postfix).then(|| Finding::fine("Postfix", "It can read the database.")));
    findings
}
