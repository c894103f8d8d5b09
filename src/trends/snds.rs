//! Microsoft's SNDS file: a row for each IP and day, with no header.

use super::Level;
use crate::base::csv::{CsvFile, CsvRow, values};
use crate::base::date::DateOrder;
use crate::base::text::Caseless;
use anyhow::Result;
use chrono::NaiveDate;
use std::net::IpAddr;

const IP: usize = 0;
const START: usize = 1;
const RECIPIENTS: usize = 5;
const COLOUR: usize = 6;

/// How much of an IP's mail Microsoft's filter took for spam: under 10%, up to 90%, or more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Colour {
    Green,
    Yellow,
    Red,
}

impl Colour {
    fn parse(cell: &str) -> Option<Self> {
        [Self::Green, Self::Yellow, Self::Red]
            .into_iter()
            .find(|colour| cell.eq_ignore_ascii_case(colour.name()))
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Green => "green",
            Self::Yellow => "yellow",
            Self::Red => "red",
        }
    }

    pub(super) fn level(self) -> Level {
        match self {
            Self::Green => Level::Ok,
            Self::Yellow => Level::Warn,
            Self::Red => Level::High,
        }
    }
}

#[derive(Debug, PartialEq)]
pub(super) struct Day {
    pub(super) ip: IpAddr,
    pub(super) day: NaiveDate,
    pub(super) recipients: u64,
    pub(super) colour: Colour,
}

/// The delimiter, if some row starts with an IP address and has a colour in its place.
pub(super) fn delimiter(file: &CsvFile<'_>) -> Option<u8> {
    file.delimiter_where(|row| {
        row.cell(Some(IP)).parse::<IpAddr>().is_ok() && Colour::parse(&row.cell(Some(COLOUR))).is_some()
    })
}

pub(super) fn read(input: &[u8], delimiter: u8) -> Result<Vec<Day>> {
    let layout = crate::base::csv::Layout::without_header(delimiter);
    let mut rows = CsvFile::new(input)?.rows(&layout);
    let mut days = Vec::new();
    let order = layout.date_order(input, Some(START))?;
    while let Some(row) = rows.next()? {
        let ip = row.cell(Some(IP));
        let colour = row.cell(Some(COLOUR));
        // A spreadsheet may have been given a title, a header or a total.
        if (days.is_empty() || ip.starts_with_ci("total"))
            && ip.parse::<IpAddr>().is_err()
            && Colour::parse(&colour).is_none()
        {
            continue;
        }
        days.push(Day {
            ip: ip
                .parse::<IpAddr>()
                .map_err(|_| row.refuse(&ip, "is not an IP address"))?
                .to_canonical(),
            day: day(row, order)?,
            recipients: values::whole_number(&row.cell(Some(RECIPIENTS)), layout.thousands_mark())
                .map_err(|cause| row.error(cause))?,
            colour: Colour::parse(&colour).ok_or_else(|| row.refuse(&colour, "is not GREEN, YELLOW or RED"))?,
        });
    }
    Ok(days)
}

/// Microsoft writes the month first, with AM or PM. Any other form has been through a spreadsheet.
pub(super) fn day(row: &CsvRow, order: DateOrder) -> Result<NaiveDate> {
    let cell = row.cell(Some(START));
    let is_microsofts = ["AM", "PM"].iter().any(|half| cell.strip_suffix_ci(half).is_some());
    let starts_with_month = cell.find('/') < Some(3);
    if is_microsofts
        && starts_with_month
        && let Ok((day, _)) = NaiveDate::parse_and_remainder(&cell, "%m/%d/%Y")
    {
        return Ok(day);
    }
    values::day(&cell, order).map_err(|cause| row.error(cause))
}
