//! The CSV that turns a subscriber id into an address.

use crate::base::csv::{self, CsvFile, EMAIL, Names, SWALLOWED};
use crate::base::text::count;
use crate::report::recover_rules::Subscribers;
use anyhow::{Context as _, Result};
use std::path::Path;

const ID: Names = &["id", "subscriberid", "uuid", "uid", "subscriberuid"];

/// A row without a usable address resolves nobody, so it is only a warning.
pub(crate) fn read_subscribers(path: &Path, warnings: &mut Vec<String>) -> Result<Subscribers> {
    let mut read = || {
        let bytes = csv::read_list(path)?;
        let (layout, mut rows) = CsvFile::new(&bytes[..])?.table(&[ID, EMAIL])?;
        let (ids, email) = (Vec::from_iter(ID.iter().filter_map(|name| layout.column(&[name]))), layout.column(EMAIL));
        let (mut subscribers, mut first_bad, mut bad) = (Subscribers::default(), None, 0);
        while let Some(row) = rows.next()? {
            match if row.swallows_rows() { Err(row.error(SWALLOWED)) } else { row.person(email) } {
                Ok(address) => ids
                    .iter()
                    .map(|id| row.cell(Some(*id)))
                    .filter(|id| !id.is_empty())
                    .for_each(|id| subscribers.add(&id, address.clone())),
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
