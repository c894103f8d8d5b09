//! Orders rows by a column: dates and IP addresses by value, text without regard to case.

use super::{Column, Row};
use crate::base::clock::Time;
use std::net::IpAddr;
use strum::VariantArray;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sort {
    pub(crate) column: Column,
    pub(crate) descending: bool,
}

impl Default for Sort {
    fn default() -> Self {
        Self { column: Column::Reported, descending: true }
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
            "asc" | "desc" => Ok(Self { column, descending: direction == "desc" }),
            _ => Err("the direction must be asc or desc".into()),
        }
    }
}

/// A row with a fixed-size key, so that comparing touches no report.
#[derive(Clone, Copy)]
struct Keyed {
    key: u128,
    /// Ties go to the newest report, then by id, so that the order never depends on the disk's.
    tie: (i64, u64, u32),
    row: u32,
}

const KEY_BYTES: usize = size_of::<u128>();

impl Sort {
    /// The places of the entries, in order. Unknown values come last in either direction.
    pub(crate) fn order(self, rows: &[Row]) -> Vec<u32> {
        let (mut known, mut unknown, mut texts) = (Vec::with_capacity(rows.len()), Vec::new(), Texts::default());
        for (row, at) in rows.iter().zip(0..) {
            let text = self.column.text(row);
            text.into_iter().for_each(|text| texts.push(at, text));
            let key = self.number(row).or(text.map(|_| 0));
            let tie = (row.report.reported_at.map_or(i64::MAX, |time| -time.timestamp()), row.report.id.0, row.copy);
            if key.is_some() { &mut known } else { &mut unknown }.push(Keyed { key: key.unwrap_or(0), tie, row: at });
        }
        if texts.bytes.is_empty() {
            self.sort(&mut known);
        } else {
            self.sort_text(&mut known, &texts, 0);
        }
        self.sort(&mut unknown);
        known.iter().chain(&unknown).map(|keyed| keyed.row).collect()
    }

    fn number(self, row: &Row) -> Option<u128> {
        let moment = |time: Time| u128::from(time.timestamp().abs_diff(i64::MIN));
        match self.column {
            Column::Reported => row.report.reported_at.map(moment),
            Column::Arrived => row.report.arrived_at.map(|found| moment(found.value)),
            Column::Ip => row.report.ip().map(|ip| match ip {
                IpAddr::V4(ip) => ip.to_ipv6_mapped().to_bits(),
                IpAddr::V6(ip) => ip.to_bits(),
            }),
            _ => None,
        }
    }

    fn sort(self, rows: &mut [Keyed]) {
        rows.sort_unstable_by_key(|row| (if self.descending { !row.key } else { row.key }, row.tie));
    }

    /// Sorts by sixteen bytes of text at a time, going on only where rows are still tied.
    /// Comparing whole texts takes about twice as long: 90 ms for 100,000 recipients.
    fn sort_text(self, rows: &mut [Keyed], texts: &Texts, offset: usize) {
        rows.iter_mut().for_each(|row| row.key = texts.key(row.row, offset));
        rows.sort_unstable_by_key(|row| if self.descending { !row.key } else { row.key });
        for tied in rows.chunk_by_mut(|a, b| a.key == b.key).filter(|tied| tied.len() > 1) {
            let text_goes_on = tied[0].key & 0xff != 0;
            if text_goes_on { self.sort_text(tied, texts, offset + KEY_BYTES) } else { self.sort(tied) }
        }
    }
}

/// Every row's text in lower case, end to end.
#[derive(Default)]
struct Texts {
    bytes: Vec<u8>,
    spans: Vec<(usize, usize)>,
}

impl Texts {
    fn push(&mut self, row: u32, text: &str) {
        self.spans.resize(row as usize, (0, 0));
        let start = self.bytes.len();
        if text.is_ascii() {
            self.bytes.extend(text.bytes().map(|b| b.to_ascii_lowercase()));
        } else {
            self.bytes.extend_from_slice(text.to_lowercase().as_bytes());
        }
        self.spans.push((start, self.bytes.len()));
    }

    fn key(&self, row: u32, offset: usize) -> u128 {
        let (start, end) = self.spans[row as usize];
        let rest = &self.bytes[(start + offset).min(end)..end.min(start + offset + KEY_BYTES)];
        let mut key = [0; KEY_BYTES];
        key[..rest.len()].copy_from_slice(rest);
        u128::from_be_bytes(key)
    }
}
