//! The CSV that turns a subscriber id into an address.

use crate::base::csv::{self, CsvFile, EMAIL, Names, SWALLOWED};
use crate::base::text::count;
use crate::report::recover_rules::Subscribers;
use anyhow::{Context as _, Result};
use std::path::Path;

const ID: Names = &["id", "subscriberid", "uuid", "uid", "subscriberuid"];

/// A row without a usable address resolves nobody, so it is only a warning.
pub(crate) fn read_subscribers(path: &Path, warnings: &mut Vec<String>) -> Result<Subscribers> {
    read(path, warnings).with_context(|| format!("cannot read the subscribers in {}", path.display()))
}

fn read(path: &Path, warnings: &mut Vec<String>) -> Result<Subscribers> {
    let bytes = csv::read_list(path)?;
    let (layout, mut rows) = CsvFile::new(&bytes[..])?.table(&[ID, EMAIL])?;
    // A file may have several kinds of id, as listmonk's has a number and a UUID.
    let id_columns: Vec<usize> = ID.iter().filter_map(|name| layout.column(&[name])).collect();
    let email_column = layout.column(EMAIL);

    let mut subscribers = Subscribers::default();
    let mut first_error = None;
    let mut skipped = 0;
    while let Some(row) = rows.next()? {
        let person = if row.swallows_rows() {
            Err(row.error(SWALLOWED))
        } else {
            row.person(email_column)
        };
        match person {
            Ok(address) => {
                for id in id_columns
                    .iter()
                    .map(|column| row.cell(Some(*column)))
                    .filter(|id| !id.is_empty())
                {
                    subscribers.add(&id, address.clone());
                }
            }
            Err(error) => {
                first_error.get_or_insert(error);
                skipped += 1;
            }
        }
    }
    if let Some(error) = first_error {
        warnings.push(format!(
            "skipped {} of {}; {error}",
            count(skipped, "row"),
            path.display()
        ));
    }
    Ok(subscribers)
}
