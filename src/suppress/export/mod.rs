//! The suppression list as text for other programs.

mod advised;
mod native;
mod services;
mod tables;
#[cfg(test)]
mod tests;

pub(crate) use advised::Advised;

use crate::base::clock::Time;
use crate::base::text::count;
use crate::ledger::{Scope, Suppression};
use anyhow::Result;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Format {
    /// fblview's own CSV, with every column
    #[default]
    Csv,
    /// The same columns, one object a line
    Json,
    /// One address a line (SendGrid groups, Mailchimp)
    Plain,
    /// A Postfix access(5) table
    Postfix,
    /// A Postfix transport(5) table
    PostfixTransport,
    /// An Exim lsearch file
    Exim,
    /// An Amazon SES import job
    Ses,
    /// A Mailgun complaints import
    Mailgun,
    /// A SparkPost suppression upload
    Sparkpost,
    /// A listmonk import, in blocklist mode
    Listmonk,
    /// Postmark suppressions requests, one a line
    Postmark,
}

impl Format {
    /// As `--format` spells it.
    pub(crate) fn name(self) -> &'static str {
        self.into()
    }

    /// What it is for.
    pub(crate) fn help(self) -> &'static str {
        strum::EnumMessage::get_documentation(&self).unwrap_or_default()
    }

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Csv | Self::Ses | Self::Mailgun | Self::Sparkpost | Self::Listmonk => "csv",
            Self::Json => "jsonl",
            Self::Postmark => "json",
            Self::Plain | Self::Postfix | Self::PostfixTransport | Self::Exim => "txt",
        }
    }

    /// Whether a row can say that it is for one list or customer.
    pub(crate) fn has_scopes(self) -> bool {
        matches!(self, Self::Csv | Self::Json)
    }
}

/// Which suppressions an export covers.
pub(crate) struct Selection {
    /// Besides those for all mail. `None` is every scope.
    pub(crate) scope: Option<Scope>,
    pub(crate) since: Option<Time>,
}

impl Selection {
    /// The name under which the ledger remembers how far these exports have got.
    pub(crate) fn mark(&self, format: Format) -> String {
        self.scope
            .as_ref()
            .map_or(format!("{} in every scope", format.name()), |scope| {
                format.name().to_owned() + &scope.suffix()
            })
    }
}

#[derive(Default)]
pub(crate) struct Export {
    pub(crate) bytes: Vec<u8>,
    pub(crate) rows: usize,
    /// What was left out, and why.
    pub(crate) notes: Vec<String>,
}

/// Writes the selected suppressions in a format. `all` is in order of address.
pub(crate) fn render(mut all: Vec<Suppression>, selection: &Selection, format: Format) -> Result<Export> {
    let mut export = Export::default();
    all.retain(|suppression| selection.since.is_none_or(|since| suppression.suppressed_at >= since));
    let before = all.len();
    all.retain(|suppression| {
        selection
            .scope
            .as_ref()
            .is_none_or(|scope| suppression.scope.covers(scope))
    });
    if all.len() < before {
        export.notes.push(format!(
            "left out {}; `export --scope NAME` or `--all-scopes` adds them",
            count(before - all.len(), "scoped entry")
        ));
    }
    if !format.has_scopes() {
        all.dedup_by(|a, b| a.address.lowercase() == b.address.lowercase());
    }
    all.retain(|suppression| {
        let obstacle =
            tables::obstacle(format, &suppression.address).or_else(|| services::obstacle(format, &suppression.address));
        if let Some(why) = obstacle {
            export.notes.push(format!(
                "left out {}: {why}; suppress it there by hand",
                suppression.address
            ));
        }
        obstacle.is_none()
    });
    export.rows = all.len();
    if format == Format::Ses && all.len() > services::SES_ROWS {
        export.notes.push(format!(
            "holds more than the {} that Amazon SES takes in a job; split the file",
            count(services::SES_ROWS, "row")
        ));
    }
    if format == Format::Postmark && all.len() > services::POSTMARK_ROWS {
        export.notes.push(format!(
            "has a request on each line, since Postmark takes {} addresses at a time",
            services::POSTMARK_ROWS
        ));
    }
    export.bytes = match format {
        Format::Csv => native::csv(&all)?,
        Format::Json => native::json(&all)?,
        Format::Plain => tables::lines(&all, |address| address.to_string()),
        Format::Postfix => tables::keys(&all, tables::postfix_access),
        Format::PostfixTransport => tables::keys(&all, tables::postfix_transport),
        Format::Exim => tables::keys(&all, tables::exim),
        Format::Ses => services::ses(&all)?,
        Format::Mailgun => services::mailgun(&all)?,
        Format::Sparkpost => services::sparkpost(&all)?,
        Format::Listmonk => services::listmonk(&all)?,
        Format::Postmark => services::postmark(&all)?,
    };
    Ok(export)
}
