//! How much mail was delivered: from a CSV, or from the send logs.

use super::postmaster::{self, Figure};
use super::snds;
use crate::base::csv::{self, CsvFile, Names, values};
use crate::base::limits::check_json;
use crate::base::ours::Ours;
use crate::base::{files, providers};
use crate::inbox::Column;
use crate::journey;
use crate::sendlog::{Flow, SendLog};
use anyhow::{Context as _, Result, ensure};
use chrono::NaiveDate;
use std::path::PathBuf;

const DATE: Names = &["date", "day"];
const DELIVERED: Names = &["delivered"];
const DIMENSIONS: [(Column, Names); 7] = [
    (Column::Provider, &["provider"]),
    (Column::Ip, &["ip", "sourceip"]),
    (Column::Campaign, &["campaign"]),
    (Column::List, &["list"]),
    (Column::Customer, &["customer"]),
    (Column::Sender, &["sender"]),
    (Column::Origin, &["origin"]),
];

/// What the files given with `--volumes` hold.
#[derive(Debug, Default)]
pub(crate) struct Volumes {
    /// Files with the same columns share a table.
    pub(super) tables: Vec<Table>,
    pub(super) figures: Vec<Figure>,
    pub(super) snds: Vec<snds::Day>,
    /// The last Postmaster Tools reply says that there is another page.
    pub(crate) lacks_a_page: bool,
    pub(crate) warnings: Vec<String>,
}

/// Counts of delivered mail, by day and by the values of some columns.
#[derive(Debug)]
pub(super) struct Table {
    columns: Vec<Column>,
    pub(super) rows: Vec<Mailing>,
}

/// One row of a table: its values are in the order of the table's columns.
#[derive(Debug)]
pub(super) struct Mailing {
    pub(super) day: NaiveDate,
    values: Vec<String>,
    pub(super) delivered: u64,
}

impl Table {
    pub(super) fn of_log(log: &SendLog, ours: &Ours) -> Option<Self> {
        let mailing = |(flow, delivered): (&Flow, &u64)| Mailing {
            day: flow.day,
            values: vec![
                flow.provider.as_str().into(),
                journey::of_counted(&flow.sent_by, ours)
                    .as_deref()
                    .unwrap_or_default()
                    .into(),
            ],
            delivered: *delivered,
        };
        let rows: Vec<Mailing> = log.traffic.delivered.iter().map(mailing).collect();
        (!rows.is_empty()).then(|| Self {
            columns: vec![Column::Provider, Column::Origin],
            rows,
        })
    }

    pub(super) fn of_snds(days: &[snds::Day]) -> Option<Self> {
        let mailing = |snds: &snds::Day| Mailing {
            day: snds.day,
            values: vec![providers::MICROSOFT.into(), snds.ip.to_string()],
            delivered: snds.recipients,
        };
        (!days.is_empty()).then(|| Self {
            columns: vec![Column::Provider, Column::Ip],
            rows: days.iter().map(mailing).collect(),
        })
    }

    pub(super) fn has(&self, column: Column) -> bool {
        self.columns.contains(&column)
    }

    pub(super) fn value<'a>(&self, mailing: &'a Mailing, column: Column) -> Option<&'a str> {
        let at = self.columns.iter().position(|known| *known == column)?;
        mailing.values.get(at).map(String::as_str)
    }
}

impl Volumes {
    pub(crate) fn read(paths: &[PathBuf]) -> Result<Self> {
        let mut volumes = Self::default();
        for (at, path) in paths.iter().enumerate() {
            if paths[..at].iter().any(|earlier| files::is_same(earlier, path)) {
                continue;
            }
            csv::read_list(path)
                .and_then(|bytes| volumes.add(&bytes))
                .with_context(|| format!("cannot read the volumes in {}", path.display()))?;
        }
        if volumes.lacks_a_page {
            let warning = "the Postmaster Tools reply has more pages, so Gmail's figures are incomplete; \
                       fetch each with its nextPageToken, and give them in order";
            volumes.warnings.push(warning.into());
        }
        Ok(volumes)
    }

    /// A CSV, an SNDS file, or a saved reply of Google Postmaster Tools.
    pub(super) fn add(&mut self, input: &[u8]) -> Result<()> {
        let file = CsvFile::new(input)?;
        if file.start.trim_ascii_start().starts_with(b"{") {
            check_json(input)?;
            let reply: serde_json::Value = serde_json::from_reader(file.stream)?;
            self.lacks_a_page = reply["nextPageToken"].as_str().is_some_and(|token| !token.is_empty());
            self.figures.extend(postmaster::read(&reply, &mut self.warnings)?);
            return Ok(());
        }
        if let Some(delimiter) = snds::delimiter(&file) {
            // Downloads overlap, and the later one knows more.
            let days = snds::read(input, delimiter)?;
            let newer: std::collections::HashSet<_> = days.iter().map(|snds| (snds.ip, snds.day)).collect();
            self.snds.retain(|snds| !newer.contains(&(snds.ip, snds.day)));
            self.snds.extend(days);
            return Ok(());
        }
        ensure!(
            !file.start.trim_ascii_start().starts_with(b"<"),
            "this is a web page; if it came from SNDS, the link has expired"
        );
        let table = read_csv(file, input)?;
        match self.tables.iter_mut().find(|known| known.columns == table.columns) {
            Some(known) => known.rows.extend(table.rows),
            None => self.tables.push(table),
        }
        Ok(())
    }
}

fn read_csv(file: CsvFile<'_>, input: &[u8]) -> Result<Table> {
    let (layout, mut rows) = file.table(&[DATE, DELIVERED])?;
    let order = layout.date_order(input, layout.column(DATE))?;
    let present: Vec<_> = DIMENSIONS
        .iter()
        .filter_map(|(column, names)| Some((*column, layout.column(names)?)))
        .collect();
    let mut table = Table {
        columns: present.iter().map(|(column, _)| *column).collect(),
        rows: Vec::new(),
    };
    while let Some(row) = rows.next()? {
        let date = row.cell(layout.column(DATE));
        if ["total", "totals", "sum", "grandtotal"].contains(&csv::simplify(&date).as_str()) {
            continue;
        }
        if row.cells().skip(layout.width()).any(|cell| !cell.is_empty()) {
            return Err(row.error("there are more cells than the header has; a number may hold an unquoted comma"));
        }
        let value = |&(column, at): &(Column, usize)| {
            let cell = row.cell(Some(at));
            match column {
                Column::Provider => Ok(providers::canonical(&cell).into()),
                Column::Ip if !cell.is_empty() => match cell.parse::<std::net::IpAddr>() {
                    Ok(ip) => Ok(ip.to_canonical().to_string()),
                    Err(_) => Err(row.refuse(&cell, "is not an IP address")),
                },
                _ => Ok(values::unguard(&cell).into()),
            }
        };
        table.rows.push(Mailing {
            day: values::day(&date, order).map_err(|cause| row.error(cause))?,
            values: present.iter().map(value).collect::<Result<_>>()?,
            delivered: values::whole_number(&row.cell(layout.column(DELIVERED)), layout.thousands_mark())
                .map_err(|cause| row.error(cause))?,
        });
    }
    Ok(table)
}
