//! Orders rows by a column: dates and IP addresses by value, text without regard to case.

use super::{Column, Row};
use crate::base::clock::Time;
use std::cmp::{Ordering, Reverse};
use std::net::{IpAddr, Ipv6Addr};
use strum::VariantArray;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sort {
    pub(crate) column: Column,
    pub(crate) descending: bool,
}

impl Default for Sort {
    fn default() -> Self {
        Self {
            column: Column::Reported,
            descending: true,
        }
    }
}

impl std::str::FromStr for Sort {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, direction) = text.split_once(':').unwrap_or((text, "asc"));
        let column = name.parse::<Column>().map_err(|_| {
            let names: Vec<_> = Column::VARIANTS.iter().map(|column| column.name()).collect();
            format!("unknown column; use one of {}", names.join(", "))
        })?;
        match direction {
            "asc" | "desc" => Ok(Self {
                column,
                descending: direction == "desc",
            }),
            _ => Err("the direction must be asc or desc".into()),
        }
    }
}

/// What a row is sorted by.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Value {
    Time(Time),
    Ip(Ipv6Addr),
    /// In lower case.
    Text(String),
}

impl Sort {
    /// The places of the rows, in order. Unknown values come last in either direction.
    pub(crate) fn order(self, rows: &[Row]) -> Vec<usize> {
        let values: Vec<Option<Value>> = rows.iter().map(|row| self.value(row)).collect();
        // Ties go to the newest report, then by id, so that the order never depends on the disk's.
        let ties: Vec<_> = rows
            .iter()
            .map(|row| (Reverse(row.report.reported_at), row.report.id, row.copy))
            .collect();
        let mut order: Vec<usize> = (0..rows.len()).collect();
        order.sort_unstable_by(|&a, &b| self.compare(&values[a], &values[b]).then_with(|| ties[a].cmp(&ties[b])));
        order
    }

    pub(crate) fn sorted(self, rows: &[Row]) -> impl Iterator<Item = &Row> {
        self.order(rows).into_iter().map(|at| &rows[at])
    }

    fn value(self, row: &Row) -> Option<Value> {
        match self.column {
            Column::Reported => row.report.reported_at.map(Value::Time),
            Column::Arrived => row.report.arrived_at.map(|found| Value::Time(found.value)),
            Column::Ip => match row.report.ip()? {
                IpAddr::V4(ip) => Some(Value::Ip(ip.to_ipv6_mapped())),
                IpAddr::V6(ip) => Some(Value::Ip(ip)),
            },
            column => column.text(row).map(|text| Value::Text(text.to_lowercase())),
        }
    }

    fn compare(self, a: &Option<Value>, b: &Option<Value>) -> Ordering {
        match (a, b) {
            (Some(a), Some(b)) if self.descending => b.cmp(a),
            (Some(a), Some(b)) => a.cmp(b),
            _ => a.is_none().cmp(&b.is_none()),
        }
    }
}
