//! The user's own lists of people: suppressions to import, recipients to scrub, subscriber ids.

mod import;
mod scrub;

pub(crate) use import::read_suppressions;
pub(crate) use scrub::scrub;

use crate::base::text::count;
use crate::report::rules::Subscribers;
use crate::sheet::{self, EMAIL, Names, Peeked};
use anyhow::{Context, Result};
use std::path::Path;

const ID: Names = &["id", "subscriberid", "uuid", "uid", "subscriberuid"];

/// A row without a usable address resolves nobody, so it is only a warning.
pub(crate) fn read_subscribers(path: &Path, warnings: &mut Vec<String>) -> Result<Subscribers> {
    let mut read = || {
        let (layout, mut rows) = Peeked::new(sheet::open(path)?)?.table(&[ID, EMAIL])?;
        let (id, email) = (layout.column(ID), layout.column(EMAIL));
        let (mut subscribers, mut first_bad, mut bad) = (Subscribers::default(), None, 0);
        while let Some(row) = rows.next()? {
            match row.address(email) {
                Ok(address) => subscribers.add(&row.cell(id), address),
                Err(error) => {
                    first_bad.get_or_insert(error);
                    bad += 1;
                }
            }
        }
        warnings.extend(first_bad.map(|error| format!("skipped {} of {}; {error}", count(bad, "row"), path.display())));
        anyhow::Ok(subscribers)
    };
    read().with_context(|| format!("cannot read the subscribers in {}", path.display()))
}
