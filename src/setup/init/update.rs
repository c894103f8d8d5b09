//! Adds settings to a configuration that exists. The user's values and comments stay as they are.

use super::Setting;
use crate::base::clock::Time;
use crate::base::files::{self, IfExists};
use crate::base::text::printable;
use crate::config::{self, Config};
use anyhow::{Context as _, Result, ensure};
use std::path::{Path, PathBuf};
use toml_edit::{DocumentMut, Item, Key, Table, Value};

#[derive(Clone, Debug)]
pub(super) struct Existing {
    pub(super) text: String,
    document: DocumentMut,
}

impl Existing {
    /// `None` if there is no file. One with a mistake in it is an error.
    pub(super) fn read(path: &Path) -> Result<Option<Self>> {
        if path.symlink_metadata().is_err() {
            return Ok(None);
        }
        let text = config::read_text(path)?;
        Config::parse(&text, path)?;
        Ok(Some(Self {
            document: text.parse()?,
            text,
        }))
    }

    pub(super) fn has(&self, table: &str, key: &str) -> bool {
        let table = if table.is_empty() {
            Some(self.document.as_item())
        } else {
            self.document.get(table)
        };
        table.is_some_and(|table| table.get(key).is_some())
    }

    /// The file with these settings in it, each below its evidence.
    pub(super) fn with(&self, settings: &[Setting]) -> Result<String> {
        let mut document = self.document.clone();
        for setting in settings {
            let Some(value) = setting.toml() else { continue };
            let value: Value = value.parse()?;
            let item = if setting.table.is_empty() {
                document.as_item_mut()
            } else {
                document.entry(setting.table).or_insert(Item::Table(Table::new()))
            };
            match item {
                Item::Table(table) => {
                    let mut key = Key::new(setting.key);
                    key.leaf_decor_mut()
                        .set_prefix(format!("# {}\n", printable(&setting.evidence)));
                    table.insert_formatted(&key, Item::Value(value));
                }
                // A table in braces has no room for a comment.
                inline => inline[setting.key] = Item::Value(value),
            }
        }
        Ok(document.to_string())
    }

    /// Keeps a copy, and then replaces the file. Returns where the copy is.
    pub(super) fn replace(&self, path: &Path, text: &str, database: &Path, now: Time) -> Result<PathBuf> {
        ensure!(
            config::read_text(path)? == self.text,
            "{} has changed meanwhile; try again",
            path.display()
        );
        let mut name = path.as_os_str().to_owned();
        name.push(now.format(".before-%Y%m%d-%H%M%S").to_string());
        let copy = files::free_name(Path::new(&name), "");
        files::write(&copy, &std::fs::read(path)?, IfExists::Refuse, database).context("nothing was changed")?;
        files::write(path, text.as_bytes(), IfExists::Replace, database)?;
        Ok(copy)
    }
}
