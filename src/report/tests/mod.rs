mod encodings;
mod fields;
mod formats;
mod handwritten;
mod limits;
mod short_read;
mod trust;
mod verp;

use super::*;

fn one(message: impl AsRef<[u8]>) -> Report {
    let mut reports = read(message.as_ref(), &Site::default()).unwrap();
    assert_eq!(reports.len(), 1);
    reports.remove(0)
}

fn addresses(report: &Report) -> Vec<&str> {
    report.clues.iter().map(|clue| clue.address.as_str()).collect()
}
