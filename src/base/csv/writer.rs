//! Writes CSV that is safe to open.

use super::values::guard;
use crate::base::text::printable;
use anyhow::Result;

/// CSV for people: no cell that a spreadsheet would run or a terminal obey.
pub(crate) struct CsvWriter(csv::Writer<Vec<u8>>);

impl CsvWriter {
    pub(crate) fn new(header: &[&str]) -> Result<Self> {
        let mut writer = Self(csv::Writer::from_writer(Vec::new()));
        writer.row(header)?;
        Ok(writer)
    }

    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
        for cell in cells {
            let cell = cell.as_ref();
            // A note may have several lines, which CSV can hold.
            let safe = if cell.contains('\n') {
                cell.split('\n').map(printable).collect::<Vec<_>>().join("\n").into()
            } else {
                printable(cell)
            };
            self.0.write_field(guard(&safe).as_bytes())?;
        }
        Ok(self.0.write_record(None::<&[u8]>)?)
    }

    pub(crate) fn finish(self) -> Result<Vec<u8>> {
        Ok(self.0.into_inner()?)
    }
}
