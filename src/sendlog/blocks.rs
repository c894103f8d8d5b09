//! Cuts a log into lines, which threads parse a block at a time and hand on in order.

use super::line::{Line, Says, Tagged};
use super::{exim, postfix};
use crate::base::limits::Limit;
use crate::base::text::clip;
use crate::base::threads::{self, lock};
use anyhow::Result;
use std::io::{self, BufRead, Read};
use std::sync::{Condvar, Mutex, PoisonError};

/// The rest of a longer line is the sender's text, and must not pass for a line.
const LINE_BYTES: usize = 1 << 16;
const BLOCK_BYTES: usize = 1 << 18;
/// Lines are taken in by one thread at a time, which is about a third of the work.
const MOST_THREADS: usize = 3;
const USUAL_LINE_BYTES: usize = 80;

type Parsed<'a> = Vec<(&'a str, Line<'a>)>;

pub(super) fn parse(line: &str) -> Option<Line<'_>> {
    // Both logs quote what remote servers said, so settle the format by the start of the line.
    let tagged = Tagged::of(line);
    let by_exim = tagged.is_none_or(exim::may_be_one).then(|| exim::entry(line));
    match by_exim.flatten() {
        Some((queue_id, rest)) => Some(Line { host: "", queue_id, says: exim::says(rest)? }),
        None => postfix::parse(tagged?),
    }
}

/// Gives `take` each line with its text, in order. Returns how many bytes were taken, if reading can go on from there.
pub(super) fn each_line(
    stream: impl BufRead + Send,
    line_end: u8,
    take: impl FnMut(&str, &Line<'_>) -> Result<(), Limit> + Send,
) -> Result<Option<u64>> {
    let blocks = Mutex::new(Blocks { stream, line_end, rest: Vec::new(), taken: 0, given: 0, has_ended: false });
    let (taker, next_turn) = (Mutex::new(Taker { take, turn: 0, outcome: Ok(()) }), Condvar::new());
    threads::share(MOST_THREADS, || {
        let mut block = Vec::new();
        let next = |block: &mut Vec<u8>| lock(&blocks).next(block);
        while let Some((number, filled)) = next(&mut block) {
            let text = simdutf8::basic::from_utf8(&block).map_or_else(|_| String::from_utf8_lossy(&block), Into::into);
            let lines = filled.map(|()| parse_all(&text, line_end));
            let waited = next_turn.wait_while(lock(&taker), |taker| taker.turn != number);
            let is_going_on = waited.unwrap_or_else(PoisonError::into_inner).take_turn(lines);
            next_turn.notify_all();
            if !is_going_on {
                break;
            }
        }
    });
    let (blocks, mut taker) = (lock(&blocks), taker.into_inner().unwrap_or_else(PoisonError::into_inner));
    taker.outcome?;
    // Half a line may hold half a login or half a count. A delivery parses only with its status.
    let half = String::from_utf8_lossy(&blocks.rest);
    let line = parse(half.trim_ascii()).filter(|line| matches!(line.says, Says::Tried(_) | Says::Removed));
    Ok(line.map(|line| (taker.take)(&half, &line)).transpose()?.is_none().then_some(blocks.taken))
}

fn parse_all(block: &str, line_end: u8) -> Parsed<'_> {
    let (mut lines, mut start) = (Vec::with_capacity(block.len() / USUAL_LINE_BYTES), 0);
    for end in memchr::memchr_iter(line_end, block.as_bytes()).chain([block.len()]) {
        let text = clip(&block[start..end], LINE_BYTES);
        lines.extend(parse(text.trim_ascii()).map(|line| (text, line)));
        start = end + 1;
    }
    lines
}

struct Taker<F> {
    take: F,
    /// The number of the block that comes next.
    turn: usize,
    outcome: Result<()>,
}

impl<F: FnMut(&str, &Line<'_>) -> Result<(), Limit>> Taker<F> {
    /// Returns whether all is well so far.
    fn take_turn(&mut self, lines: io::Result<Parsed<'_>>) -> bool {
        self.turn += 1;
        if self.outcome.is_ok() {
            let take_all = |lines: Parsed<'_>| Ok(lines.iter().try_for_each(|(text, line)| (self.take)(text, line))?);
            self.outcome = lines.map_err(Into::into).and_then(take_all);
        }
        self.outcome.is_ok()
    }
}

struct Blocks<R> {
    stream: R,
    line_end: u8,
    /// What follows the last whole line.
    rest: Vec<u8>,
    /// The bytes and the blocks that have been given out.
    taken: u64,
    given: usize,
    has_ended: bool,
}

impl<R: BufRead> Blocks<R> {
    /// Returns the block's number.
    fn next(&mut self, block: &mut Vec<u8>) -> Option<(usize, io::Result<()>)> {
        (!self.has_ended).then(|| {
            self.given += 1;
            (self.given - 1, self.fill(block))
        })
    }

    fn fill(&mut self, block: &mut Vec<u8>) -> io::Result<()> {
        block.clear();
        block.append(&mut self.rest);
        self.has_ended = self.stream.by_ref().take(BLOCK_BYTES as u64).read_to_end(block)? < BLOCK_BYTES;
        let whole = memchr::memrchr(self.line_end, block).map_or(0, |at| at + 1);
        if block.len() - whole < LINE_BYTES {
            self.rest = block.split_off(whole);
        } else {
            self.taken += self.stream.skip_until(self.line_end)? as u64;
        }
        self.taken += block.len() as u64;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_line_is_lost_between_blocks_or_made_from_an_endless_one() {
        let lines = |ids: std::ops::Range<usize>| String::from_iter(ids.map(|n| format!("A{n}: removed\n")));
        let endless = format!("A70000: message-id={}\n", "B1: removed ".repeat(BLOCK_BYTES / 4));
        let whole = [lines(0..70_000), endless, lines(70_001..200_000)].concat();
        let mut ids = Vec::new();
        let note = |_: &str, line: &Line<'_>| {
            ids.push(line.queue_id.to_owned());
            Ok(())
        };
        let taken = each_line(format!("{whole}A1: client=").as_bytes(), b'\n', note).unwrap();
        assert_eq!(taken, Some(whole.len() as u64));
        assert!(ids.into_iter().eq((0..200_000).map(|n| format!("A{n}"))));
    }
}
