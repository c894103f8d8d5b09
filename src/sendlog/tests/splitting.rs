use crate::sendlog::line::blocks::{BLOCK_BYTES, Blocks};
use crate::sendlog::line::each_block;
use std::io::{self, Read};

#[test]
fn no_line_is_lost_between_blocks_or_made_from_an_endless_one() {
    let lines = |ids: std::ops::Range<usize>| String::from_iter(ids.map(|n| format!("A{n}: removed\n")));
    let endless = format!("A70000: message-id={}\n", "B1: removed ".repeat(BLOCK_BYTES / 4));
    let log = [lines(0..70_000), endless, lines(70_001..200_000), "A1: client=".into()].concat();
    let mut ids = Vec::new();
    each_block(Blocks::new(log.as_bytes(), 0, b'\n'), |_, lines| {
        for line in lines {
            assert!(log[line.position as usize..].starts_with(line.text));
            ids.push(line.line.queue_id.to_owned());
        }
        Ok(())
    })
    .unwrap();
    assert!(ids.into_iter().eq((0..200_000).map(|n| format!("A{n}"))));
}

#[test]
fn a_failure_ends_the_reading_of_an_endless_log() {
    let blocks = Blocks::new(io::BufReader::new(Endless), 0, b'\n');
    let error = each_block(blocks, |_, _| anyhow::bail!("enough")).unwrap_err();
    assert_eq!(error.to_string(), "enough");
}

struct Endless;

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        b"A1: removed\n".as_slice().read(buffer)
    }
}
