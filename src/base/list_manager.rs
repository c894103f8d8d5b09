//! The return paths of list managers.

use super::text::{Caseless, around_last_byte};

/// What follows the list's name: Mailman, mlmmj, ezmlm, Sympa.
const ENDINGS: [&str; 4] = ["-bounces", "+bounces", "-return-", "-owner"];

/// The address of the list whose bounces go to this return path. A newsletter's may look the same.
pub(crate) fn of_return_path(path: &str) -> Option<String> {
    let (local, host) = around_last_byte(path, b'@')?;
    if !local.contains(['-', '+']) || local.starts_with_ci("srs") {
        return None;
    }
    let name = sympa(local)
        .or_else(|| smartlist(local))
        .or_else(|| before_ending(local))?;
    (!name.is_empty()).then(|| [name, "@", host].concat())
}

/// `bounce+ana==a==example.org==LIST`
fn sympa(local: &str) -> Option<&str> {
    local.after_ci("==a==")?.split("==").nth(1)
}

/// `bounce-LIST=ana=example.org`
fn smartlist(local: &str) -> Option<&str> {
    let (list, recipient) = local.strip_prefix_ci("bounce-")?.split_once('=')?;
    recipient.contains('=').then_some(list)
}

/// `LIST-bounces+ana=example.org`
fn before_ending(local: &str) -> Option<&str> {
    let end = ENDINGS.iter().filter_map(|ending| local.find_ci(ending)).min()?;
    Some(&local[..end])
}

/// Whether two addresses name one list. A list often takes posts at another host than its bounces.
pub(crate) fn is_same(a: &str, b: &str) -> bool {
    a.split('@')
        .next()
        .zip(b.split('@').next())
        .is_some_and(|(a, b)| a.eq_ignore_ascii_case(b))
}
