//! The return paths of list managers.

use super::text::Caseless;

/// What follows the list's name: Mailman, mlmmj, ezmlm, Sympa.
const ENDINGS: [&str; 4] = ["-bounces", "+bounces", "-return-", "-owner"];

/// The address of the list whose bounces go to this return path. A newsletter's may look the same.
pub(crate) fn of_return_path(path: &str) -> Option<String> {
    let (local, host) = path.rsplit_once('@')?;
    if !local.contains(['-', '+']) || local.starts_with_ci("srs") {
        return None;
    }
    let sympa = || local.after_ci("==a==")?.split("==").nth(1);
    let smartlist =
        || Some(local.strip_prefix_ci("bounce-")?.split_once('=')?.0).filter(|_| local.matches('=').count() > 1);
    let by_ending = || Some(&local[..ENDINGS.iter().filter_map(|ending| local.find_ci(ending)).min()?]);
    let name = sympa().or_else(smartlist).or_else(by_ending).filter(|name| !name.is_empty())?;
    Some([name, "@", host].concat())
}

/// Whether two addresses name one list. A list often takes posts at another host than its bounces.
pub(crate) fn is_same(a: &str, b: &str) -> bool {
    a.split('@').next().zip(b.split('@').next()).is_some_and(|(a, b)| a.eq_ignore_ascii_case(b))
}
