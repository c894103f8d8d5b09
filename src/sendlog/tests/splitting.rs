use crate::base::limits::Limit;
use crate::sendlog::event::LogLine;
use crate::sendlog::line::*;
use std::io::{self, Read};

#[test]
fn no_line_is_lost_between_blocks_or_made_from_an_endless_one() {
    let lines = |ids: std::ops::Range<usize>| String::from_iter(ids.map(|n| format!("A{n}: removed\n")));
    let endless = format!("A70000: message-id={}\n", "B1: removed ".repeat(BLOCK_BYTES / 4));
    let whole = [lines(0..70_000), endless, lines(70_001..200_000)].concat();
    let mut ids = Vec::new();
    let note = |line: &LogLine<'_>| {
        ids.push(line.queue_id.to_owned());
        Ok(())
    };
    let taken = each_line(format!("{whole}A1: client=").as_bytes(), b'\n', note).unwrap();
    assert_eq!(taken, Some(whole.len() as u64));
    assert!(ids.into_iter().eq((0..200_000).map(|n| format!("A{n}"))));
}

#[test]
fn a_failure_ends_the_reading_of_an_endless_log() {
    let mut taken = 0;
    let refuse = |_: &LogLine<'_>| {
        taken += 1;
        if taken < 100_000 { Ok(()) } else { Err(Limit::LogItems) }
    };
    let error = each_line(io::BufReader::new(Endless), b'\n', refuse).unwrap_err();
    assert!(matches!(error.downcast_ref(), Some(Limit::LogItems)));
    assert_eq!(taken, 100_000);
}

struct Endless;

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        b"A1: removed\n".as_slice().read(buffer)
    }
}
