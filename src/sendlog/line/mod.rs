//! Cuts a log into lines, which threads parse a block at a time and hand on in order.

pub(super) mod calendar;
pub(super) mod wrapping;

use crate::base::limits::Limit;
use crate::base::text::clip;
use crate::base::threads::{self, lock};
use crate::sendlog::event::exim;
use crate::sendlog::event::postfix;
use crate::sendlog::event::sendmail;
use crate::sendlog::event::{Event, LogLine, Writer};
use anyhow::Result;
use std::borrow::Cow;
use std::collections::VecDeque;
use std::io::{self, BufRead, Read};
use std::sync::{Condvar, Mutex, PoisonError};
use wrapping::Unwrapped;

/// The rest of a longer line is the sender's text, and must not pass for a line.
const LINE_BYTES: usize = 1 << 16;
pub(super) const BLOCK_BYTES: usize = 1 << 18;
/// Lines are taken in by one thread at a time, which is about a third of the work.
const MOST_THREADS: usize = 3;
/// Blocks that a thread may parse ahead, as it can while another drops old queue entries.
const MOST_AHEAD: usize = 12;
const USUAL_LINE_BYTES: usize = 80;

type Parsed<'a> = Vec<LogLine<'a>>;
/// One thread's blocks that have not had their turn, by number.
type Pending<'a> = VecDeque<(usize, io::Result<Parsed<'a>>)>;

pub(super) fn parse(line: &str) -> Option<LogLine<'_>> {
    let Unwrapped {
        dated,
        host,
        program,
        process,
        message,
    } = wrapping::unwrap(line);
    // Every log quotes what strangers said, so the start of the line settles whose it is.
    let (writer, (queue_id, says)) = if sendmail::is_its_program(program) {
        (Writer::Sendmail, sendmail::parse(message)?)
    } else if (program.is_empty() || program.starts_with("exim"))
        && let Some((id, rest)) = exim::entry(message)
    {
        (Writer::Exim, (id, exim::says(rest)?))
    } else {
        (Writer::Postfix, postfix::parse(program, message)?)
    };
    Some(LogLine {
        host,
        process,
        dated,
        writer,
        queue_id,
        says,
    })
}

/// Gives `take` each line, in order. Returns how many bytes were taken, if reading can go on from there.
pub(super) fn each_line(
    stream: impl BufRead + Send,
    line_end: u8,
    take: impl FnMut(&LogLine<'_>) -> Result<(), Limit> + Send,
) -> Result<Option<u64>> {
    let blocks = Mutex::new(Blocks {
        stream,
        line_end,
        rest: Vec::new(),
        taken: 0,
        given: 0,
        has_ended: false,
    });
    let turns = Turns {
        taker: Mutex::new(Taker {
            take,
            turn: 0,
            outcome: Ok(()),
        }),
        next: Condvar::new(),
    };
    threads::share(MOST_THREADS, || {
        let mut buffers: [(Vec<u8>, String); MOST_AHEAD] = Default::default();
        loop {
            // A thread whose turn has not come parses further blocks, until it has no buffer left.
            let mut parsed = VecDeque::new();
            for (block, mended) in &mut buffers {
                let Some((number, filled)) = lock(&blocks).next(block) else {
                    return turns.wait_for_all(parsed);
                };
                parsed.push_back((number, filled.map(|()| parse_all(as_text(block, mended), line_end))));
                if !turns.take_due(&mut parsed) {
                    lock(&blocks).has_ended = true;
                }
                if parsed.is_empty() {
                    break;
                }
            }
            turns.wait_for_all(parsed);
        }
    });
    let blocks = lock(&blocks);
    let mut taker = turns.taker.into_inner().unwrap_or_else(PoisonError::into_inner);
    taker.outcome?;
    // Half a line may hold half a login or half a count. A delivery parses only with its status.
    let half = String::from_utf8_lossy(&blocks.rest);
    let line = parse(half.trim_ascii()).filter(|line| matches!(line.says, Event::Tried(_) | Event::Removed));
    Ok(line
        .map(|line| (taker.take)(&line))
        .transpose()?
        .is_none()
        .then_some(blocks.taken))
}

/// A block that is in JSON, or not all UTF-8, is read from a copy in `mended`.
fn as_text<'a>(block: &'a [u8], mended: &'a mut String) -> &'a str {
    let text = simdutf8::basic::from_utf8(block).map_or_else(|_| String::from_utf8_lossy(block), Cow::Borrowed);
    *mended = match (wrapping::from_json(&text), text) {
        (None, Cow::Borrowed(plain)) => return plain,
        (None, Cow::Owned(lines)) | (Some(lines), _) => lines,
    };
    mended
}

fn parse_all(block: &str, line_end: u8) -> Parsed<'_> {
    let mut lines = Vec::with_capacity(block.len() / USUAL_LINE_BYTES);
    let mut start = 0;
    for end in memchr::memchr_iter(line_end, block.as_bytes()).chain([block.len()]) {
        let text = clip(&block[start..end], LINE_BYTES);
        lines.extend(parse(text.trim_ascii()));
        start = end + 1;
    }
    lines
}

/// Lets the threads hand on their blocks in order.
struct Turns<F> {
    taker: Mutex<Taker<F>>,
    next: Condvar,
}

impl<F: FnMut(&LogLine<'_>) -> Result<(), Limit>> Turns<F> {
    /// Does not wait. Returns false if it learns that reading has failed.
    fn take_due(&self, parsed: &mut Pending<'_>) -> bool {
        let Ok(mut taker) = self.taker.try_lock() else {
            return true;
        };
        while let Some((_, lines)) = parsed.pop_front_if(|(number, _)| *number == taker.turn) {
            taker.take_turn(lines);
            self.next.notify_all();
        }
        taker.outcome.is_ok()
    }

    fn wait_for_all(&self, parsed: Pending<'_>) {
        for (number, lines) in parsed {
            let waited = self.next.wait_while(lock(&self.taker), |taker| taker.turn != number);
            waited.unwrap_or_else(PoisonError::into_inner).take_turn(lines);
            self.next.notify_all();
        }
    }
}

struct Taker<F> {
    take: F,
    /// The number of the block that comes next.
    turn: usize,
    outcome: Result<()>,
}

impl<F: FnMut(&LogLine<'_>) -> Result<(), Limit>> Taker<F> {
    fn take_turn(&mut self, lines: io::Result<Parsed<'_>>) {
        self.turn += 1;
        if self.outcome.is_ok() {
            let take_all = |lines: Parsed<'_>| Ok(lines.iter().try_for_each(&mut self.take)?);
            self.outcome = lines.map_err(Into::into).and_then(take_all);
        }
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
            (self.given - 1, self.fill(block).inspect_err(|_| self.has_ended = true))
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
